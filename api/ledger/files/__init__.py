"""Files into the ledger."""
