"""The read models' tables: their rows, who adds them, and how a question reaches them."""
