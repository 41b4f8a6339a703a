from datetime import date
from decimal import Decimal

import pytest

from kijun.adapters.readers.tables.cells import parse_code, parse_date, parse_decimal, parse_integer


@pytest.mark.parametrize(
    "text",
    [
        *("2026-04-30", "20260430", "20260430.0", "2026/4/30", "2026.04.30", "２０２６／４／３０"),
        *(
            "2026年4月30日",
            "2026年4月30日（木）",
            "令和8年4月30日",
            "R8.4.30",
            "30-Apr-2026",
            "April 30, 2026",
        ),
        *("2026-04-30 00:00:00", "2026-04-30 00:00:00+09:00", "2026-04-29T15:00:00Z"),
        str((date(2026, 4, 30) - date(1899, 12, 30)).days),
    ],
)
def test_every_spelling_of_a_day_is_that_day_in_tokyo(text: str) -> None:
    assert parse_date(text) == date(2026, 4, 30)


def test_the_first_year_of_an_era_is_gannen() -> None:
    assert parse_date("令和元年5月7日") == date(2019, 5, 7)


@pytest.mark.parametrize("text", ["03/04/2026", "30/04/2026", "26/4/30"])
def test_a_date_that_does_not_start_with_its_year_is_ambiguous(text: str) -> None:
    with pytest.raises(ValueError, match="ambiguous"):
        parse_date(text)


@pytest.mark.parametrize("text", ["", "2026-02-30", "20261301", "7203", "99999", "0001-01-01T00:00+23:00"])
def test_what_is_no_day_is_refused(text: str) -> None:
    with pytest.raises(ValueError, match="not a date"):
        parse_date(text)


@pytest.mark.parametrize(
    ("text", "code"),
    [
        *((text, "7203") for text in ("7203.0", "72030", "7203.T", "７２０３", "7203 JT Equity")),
        ("130A0", "130A"),
        ("130a", "130A"),
        ("13000", "1300"),
        ("25935", "25935"),
    ],
)
def test_a_code_keeps_its_fifth_character_unless_that_is_zero(text: str, code: str) -> None:
    assert parse_code(text) == code


@pytest.mark.parametrize("text", ["1E+10", "1.00E+10", "1E10"])
def test_a_code_that_became_a_number_is_refused_with_the_cause(text: str) -> None:
    with pytest.raises(ValueError, match="spreadsheet turned into a number"):
        parse_code(text)


@pytest.mark.parametrize(
    ("text", "number"),
    [
        ("１，２３４．５", "1234.5"),
        ("△1,200", "-1200"),
        ("▲ 3.5", "-3.5"),
        ("−7", "-7"),
        ("¥2,500", "2500"),
        ("2500円", "2500"),
        ("6.1e-05", "0.000061"),
        ("4.505E+03", "4505"),
        ("0.1234567890123456789012345678901234", "0.1234567890123456789012345678901234"),
    ],
)
def test_numbers_are_read_exactly(text: str, number: str) -> None:
    assert parse_decimal(text) == Decimal(number)


@pytest.mark.parametrize(
    "text", ["NaN", "inf", "12,5", "0,750", "1_000", "①", "1.09E+07", "1e-999", "9" * 41]
)
def test_what_is_not_surely_a_number_is_refused(text: str) -> None:
    with pytest.raises(ValueError, match=r"not a number|digits"):
        parse_decimal(text)


def test_a_whole_number_may_end_in_point_zero_but_not_in_what_may_be_thousands() -> None:
    assert parse_integer("10928283.0") == 10_928_283
    with pytest.raises(ValueError, match="whole number"):
        parse_integer("100.000")
