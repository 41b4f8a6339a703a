from datetime import date

from kijun.adapters.readers.kinds.holidays import read_holidays
from tests.adapters.readers.files import read, refusal_of


def test_the_cabinet_office_list_names_each_holiday() -> None:
    holidays, _ = read(
        read_holidays, "国民の祝日・休日月日,国民の祝日・休日名称\r\n2026/1/1,元日\r\n".encode("cp932")
    )
    assert holidays == {date(2026, 1, 1): "元日"}


def test_business_days_in_a_trading_calendar_are_not_holidays() -> None:
    holidays, tally = read(read_holidays, "Date,HolDiv\n2026-01-02,0\n2026-01-05,1\n2026-01-12,3\n")
    assert (holidays, tally.left) == ({date(2026, 1, 2): "", date(2026, 1, 12): ""}, {"business day": 1})


def test_an_impossible_last_date_is_not_a_footer() -> None:
    assert refusal_of(read_holidays, "date,name\n2026-01-01,元日\n令和8年4月31日,昭和の日\n").line == 3


def test_a_price_file_is_not_a_list_of_holidays() -> None:
    refusal_of(read_holidays, "date,code,close\n2026-04-30,1301,5\n")
