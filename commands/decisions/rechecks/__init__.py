"""Looking again at what was derived from earlier facts, after any change to those facts."""
