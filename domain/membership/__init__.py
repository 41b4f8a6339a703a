"""Who is in which index, and with what factor."""
