"""What was traded: prices, trading values and margin balances."""
