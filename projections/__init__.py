"""Read models: the rows that each event adds, and the answers made from them."""
