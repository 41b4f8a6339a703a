"""JSON: strict values, and the shapes in which it holds a table."""
