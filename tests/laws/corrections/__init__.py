"""Twin ledgers: one is told an invented history on time, the other with mistakes that are all put right.

`python -m tests.laws.corrections FIRST LAST` runs many seeds, and shrinks any that fails to a few commands.
"""
