"""Decisions about reviews: taking in trading values, and adopting a result."""
