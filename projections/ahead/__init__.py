"""What stands today and what is to come."""
