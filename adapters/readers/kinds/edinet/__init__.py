"""A report from EDINET: its tagged figures, and what its footnotes add to them."""
