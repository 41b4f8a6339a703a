from decimal import Decimal

import pytest

from kijun.adapters.readers.kinds.weights import read_weights
from tests.adapters.readers.files import APRIL_30, read, refusal_of, workbook

HEADER = ["日付", "銘柄名", "コード", "TOPIXに占める個別銘柄のウェイト", "調整係数対象銘柄"]


def weight_file(first: object, second: object, second_day: int = 20260430) -> bytes:
    return workbook(
        [HEADER, [20260430, "甲", 1301, first, "○"], [second_day, "乙", 1332, second], ["（注1）見本"]]
    )


@pytest.mark.parametrize("pair", [(6.1e-05, 0.999939), ("0.0061%", "99.9939％"), (0.0061, 99.9939)])
def test_weights_are_exact_fractions_however_they_are_written(pair: tuple[object, object]) -> None:
    weights, _ = read(read_weights, weight_file(*pair))
    assert weights.day == APRIL_30
    assert [(row.weight, row.low_liquidity) for row in weights.rows] == [
        (Decimal("0.000061"), True),
        (Decimal("0.999939"), False),
    ]


def test_weights_that_make_neither_one_nor_a_hundred_are_refused() -> None:
    assert "add up to 40.6" in refusal_of(read_weights, weight_file("60%", 40)).problem


def test_weights_that_fall_short_are_a_warning() -> None:
    _, tally = read(read_weights, weight_file(0.5, 0.25))
    assert "75.00%" in tally.notes[0]


def test_weights_of_two_days_are_refused() -> None:
    assert refusal_of(read_weights, weight_file(0.5, 0.5, second_day=20260501)).line == 3
