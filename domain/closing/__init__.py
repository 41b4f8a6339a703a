"""Closing a day: the calculation, what stops it, corrections, and the same run ahead as a forecast."""
