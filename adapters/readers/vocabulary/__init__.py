"""The names that publishers use for markets, notices and holders."""
