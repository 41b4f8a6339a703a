"""Looking after the ledger itself: tokens, backups, verification and upgrades."""
