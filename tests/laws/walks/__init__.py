"""Walks: seeded random histories of every command, and the five laws that are checked on them.

| Module | Holds |
|---|---|
| `walk` | What a walk is, how a seed gives one, and the commands of a move |
| `desk`, `past` | The ledger under a simulated clock, and what it has recorded |
| `checking` | Taking a walk under some laws, and shrinking one that breaks a law |
| `laws/` | One module for each law |
"""
