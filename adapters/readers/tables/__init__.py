"""Table mechanics: finding the header, and reading cells and rows."""
