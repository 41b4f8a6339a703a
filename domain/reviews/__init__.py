"""Periodic reviews: the figures from the log, each review's rule, and the actions that a result becomes."""
