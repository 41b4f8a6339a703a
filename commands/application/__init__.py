"""The transaction that takes commands, decides them and commits their events."""
