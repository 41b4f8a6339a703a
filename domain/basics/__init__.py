"""What everything else is made of: errors, numbers, kinds of value and business days."""
