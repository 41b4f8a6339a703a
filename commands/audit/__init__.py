"""Replaying the log, to verify it or to rebuild what is made from it."""
