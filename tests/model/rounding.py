"""Rounding of positive fractions."""

from decimal import ROUND_HALF_EVEN, Context, Decimal
from fractions import Fraction
from math import floor


def down(value: Fraction, places: int) -> Fraction:
    return Fraction(floor(value * 10**places), 10**places)


def half_up(value: Fraction, places: int) -> Fraction:
    return Fraction((floor(value * (2 * 10**places)) + 1) // 2, 10**places)


def significant(value: Fraction, digits: int) -> Fraction:
    context = Context(prec=digits, rounding=ROUND_HALF_EVEN)
    return Fraction(context.divide(Decimal(value.numerator), Decimal(value.denominator)))
