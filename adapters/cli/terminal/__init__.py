"""What a person sees at a terminal: tables that fit, short receipts, and completion."""
