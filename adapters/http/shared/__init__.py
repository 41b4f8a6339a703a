"""What the routes of one process share."""
