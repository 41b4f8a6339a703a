"""What a report or a list from outside means for the ledger: share counts, listings, a running index."""
