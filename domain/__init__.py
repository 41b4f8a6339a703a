"""Events, calendar, rulebooks, arithmetic and state. No I/O and no clock."""
