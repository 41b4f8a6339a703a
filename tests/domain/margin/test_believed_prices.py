from datetime import date, timedelta

import pytest

from tests.desk import csv_file
from tests.domain.margin.screen import WHY, day


def test_a_reversed_price_leaves_the_average(screen):
    screen.issue("1001", {11: 1000})
    wrong = screen.desk.send("set_price", code="1001", date=day(10), price=10_000, **WHY).commands[0].position
    screen.desk.close(day(11))
    screen.desk.send("reverse", target=wrong, adjust_on=day(12), **WHY)
    screen.report("1001", [25])
    screen.run(25)

    assert screen.row("1001").average == 1000


def test_a_reversed_price_stays_out_of_an_average_that_spans_many_months(screen):
    desk, later = screen.desk, [date(2025, 5, 23) + timedelta(n) for n in range(216)]
    open_days = [str(each) for each in later if each.weekday() == 2 and (each.day - 1) // 7 in (1, 3)]
    desk.send("change_calendar", closed=[str(each) for each in later if str(each) not in open_days], **WHY)
    screen.issue("1001", {11: 1000})
    for code, wrong_on, noticed_on, reversed_on in (
        ("1001", day(10), day(11), day(12)),
        ("9999", open_days[-2], open_days[-2], open_days[-1]),  # 218 days after the first wrong price
    ):
        wrong = desk.send("set_price", code=code, date=wrong_on, price=1100, **WHY).commands[0].position
        desk.close(noticed_on)
        desk.send("reverse", target=wrong, adjust_on=reversed_on, **WHY)
    desk.close(open_days[-1])
    columns = "date,code,short_balance,long_balance,volume,new_short,new_long"
    screen.ledger.import_margin(csv_file(columns, [(open_days[-1], "1001", 0, 0, 0, 0, 0)]))

    assert screen.row("1001").average == 1000


@pytest.mark.parametrize(
    ("action", "price"),
    [
        ({"type": "rights_issue", "ratio": 1, "price": 100}, 550),  # (1,000 + 100) ÷ 2
        ({"type": "spin_off", "ratio": 2, "reference_price": 150, "effective_date": day(27)}, 700),
    ],
)
def test_earlier_prices_are_restated_as_the_reference_price_is(screen, action, price):
    screen.issue("1001", {25: price})
    screen.ledger.apply({"code": "1001", "ex_date": day(25), **action})
    screen.report("1001", [25])
    screen.run(25)

    assert screen.row("1001").average == price
