import pytest

from tests.domain.margin.screen import WHY, day


def test_a_reversed_price_leaves_the_average(screen):
    screen.issue("1001", {11: 1000})
    wrong = screen.desk.send("set_price", code="1001", date=day(10), price=10_000, **WHY).commands[0].position
    screen.desk.close(day(11))
    screen.desk.send("reverse", target=wrong, adjust_on=day(12), **WHY)
    screen.report("1001", [25])
    screen.run(25)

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
