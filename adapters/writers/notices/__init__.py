"""Notices to the market: a printable page for people, and the same rows for programs."""
