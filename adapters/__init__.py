"""The outside world: command line, HTTP, SQL and files."""
