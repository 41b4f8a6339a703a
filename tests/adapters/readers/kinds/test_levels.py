from decimal import Decimal

from kijun.adapters.readers.kinds.levels import LevelRow, read_levels
from tests.adapters.readers.files import APRIL_30, read, refusal_of


def test_a_date_and_a_close_are_enough_and_a_day_without_a_level_is_counted() -> None:
    levels, tally = read(read_levels, '日付,始値,終値\n2026/4/30,1,"3,727.21"\n2026/5/1,-,-\n')
    assert (levels, tally.left) == ([LevelRow(APRIL_30, Decimal("3727.21"), None, None, 2)], {"no level": 1})


def test_one_day_has_one_level_for_each_index_and_variant() -> None:
    table = "date,index,variant,level\n2026-04-30,a,price,100\n2026-04-30,a,total,101\n"
    levels, _ = read(read_levels, table)
    assert [(row.index, row.variant) for row in levels] == [("a", "price"), ("a", "total")]
    assert refusal_of(read_levels, f"{table}2026-04-30,a,total,102\n").line == 4
