"""The 20% cap."""

from fractions import Fraction

from tests.model.rounding import down

CAP = Fraction(1, 5)


def cap_factors(values: dict[str, Fraction]) -> dict[str, Fraction]:
    """A factor for every member, from market caps without factors."""
    factors = dict.fromkeys(values, Fraction(1))
    if len(values) * CAP < 1:
        return factors
    capped: set[str] = set()
    while True:
        free = {code: value for code, value in values.items() if code not in capped}
        total = sum(free.values()) / (1 - CAP * len(capped))
        above = {code for code, value in free.items() if value > CAP * total}
        if not above:
            return factors | {code: down(CAP * total / values[code], 6) for code in capped}
        capped |= above
