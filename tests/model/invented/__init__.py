"""The seeded, invented histories that the model and the product are both given."""
