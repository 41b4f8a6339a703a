"""Programs that use the service from outside, with the standard library alone."""
