"""Arithmetic 1, wherever arithmetic 2 differs. Each function says what was wrong with it."""

from kijun.domain.basics.arithmetic import replaces
from kijun.domain.closing import calculation
from kijun.domain.market.index import Index
from kijun.domain.worksheet.opening import IndexSheet, Opening


@replaces(calculation.first_joiners_bases, before=2)
def first_joiners_bases(opening: Opening, index: Index, sheet: IndexSheet) -> calculation.Bases:
    """An index that started empty took its base from its members' first close, and lost that day's move."""
    return {}
