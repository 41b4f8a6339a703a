"""File formats: from bytes to a grid of text."""
