"""The log: its hash chain, its stored bytes, and the checkpoints that save replaying it."""
