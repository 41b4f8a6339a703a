"""The ledger in SQLite or PostgreSQL, through one set of statements."""
