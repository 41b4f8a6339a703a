"""The market as it stands: securities, prices and indices."""
