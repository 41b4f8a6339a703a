"""Command models, their decisions, and the application that commits them."""
