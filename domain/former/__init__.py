"""What earlier releases calculated, faults included, so that their publications still verify.

Nothing imports this package by name, and nobody who works on today's rules needs to read it.
"""

from kijun.domain.former import arithmetic_1, arithmetic_2

__all__ = ["arithmetic_1", "arithmetic_2"]
