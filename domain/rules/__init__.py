"""The rules as data: date rules, rulebooks, the exchange's own rules, and the order of a day's steps."""
