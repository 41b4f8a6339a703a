"""Kijun (基準): an event-sourced ledger for administering Japanese stock indices."""
