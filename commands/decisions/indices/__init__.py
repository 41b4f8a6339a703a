"""Starting indices: from a definition, from weights, or a whole family."""
