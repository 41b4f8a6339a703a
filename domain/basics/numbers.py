"""Every scale and every rounding in Kijun. No binary float comes near a stored number.

Daily sums run on integers: a price counts 1/10,000 yen and index shares count 10^-16 of a share
(FFW five decimals, cap factor six, transition factor five), so a market cap counts 10^-20 yen.
"""

from decimal import ROUND_HALF_EVEN, Context, Decimal
from fractions import Fraction
from functools import lru_cache

Plain = str
"""An exact decimal in plain notation, as publications carry it."""

PRICE_PLACES = 4
FFW_PLACES = 5
CAP_PLACES = 6
TRANSITION_PLACES = 5
SHARE_PLACES = FFW_PLACES + CAP_PLACES + TRANSITION_PLACES
YEN_PLACES = SHARE_PLACES + PRICE_PLACES
DIVIDEND_PLACES = 8
LEVEL_PLACES = 2

ONE_YEN = 10**4
FULL_FFW = 10**5
NO_CAP = 10**6
FULL_TRANSITION = 10**5

# Wide enough that no sum or product of accepted input is ever rounded.
EXACT = Context(prec=200)
_BASE = Context(prec=34, rounding=ROUND_HALF_EVEN)


def half_up(value: Fraction) -> int:
    """The nearest integer; a half goes away from zero (四捨五入)."""
    return divide_half_up(value.numerator, value.denominator)


def divide_half_up(numerator: int, denominator: int) -> int:
    size = (2 * abs(numerator) + denominator) // (2 * denominator)
    return size if numerator >= 0 else -size


@lru_cache(maxsize=4096)
def scaled(value: Decimal, places: int) -> int:
    """`value` counted in units of 10^-places, half up."""
    numerator, denominator = value.as_integer_ratio()
    return divide_half_up(numerator * 10**places, denominator)


@lru_cache(maxsize=4096)  # most figures recur: a factor of 1, or one member's shares in several indices
def written(units: int, places: int) -> Plain:
    """The exact decimal that `units` of 10^-places make, without trailing zeros."""
    digits = str(abs(units)).zfill(places + 1)
    text = f"{digits[:-places]}.{digits[-places:]}".rstrip("0").rstrip(".")
    return f"-{text}" if units < 0 else text


def unscaled(units: int, places: int) -> Decimal:
    return Decimal(written(units, places))


def fixed(units: int, places: int) -> Decimal:
    """The same, with exactly `places` decimals."""
    return Decimal(units).scaleb(-places, EXACT)


def rounded(value: Fraction, places: int) -> Decimal:
    """`value` with exactly `places` decimals, half up."""
    return fixed(half_up(value * 10**places), places)


def plain(value: Decimal) -> Plain:
    """Every digit and no exponent."""
    return format(value, "f")


def trimmed(value: Decimal) -> Decimal:
    """The same number without trailing zeros or an exponent, so that equal numbers read alike."""
    return Decimal(plain(value.normalize(EXACT)))


def rescaled_base(base: Decimal, after: Decimal, before: Decimal) -> Decimal:
    """base × after ÷ before, rounded once to 34 significant digits, half even."""
    return trimmed(_BASE.divide(EXACT.multiply(base, after), before))


def level_of(market_cap: Decimal, base_value: Decimal, base: Decimal) -> Decimal:
    """Level (指数値) = market cap × base value ÷ base market cap, to two decimals, half up."""
    top, top_unit = EXACT.multiply(market_cap, base_value).as_integer_ratio()
    bottom, bottom_unit = base.as_integer_ratio()
    hundredths = divide_half_up(top * bottom_unit * 10**LEVEL_PLACES, top_unit * bottom)
    return fixed(hundredths, LEVEL_PLACES)
