"""Part I of the guideline. Each table runs in one ledger, with an issue for each of its rows."""

from decimal import Decimal

import pytest

from tests.domain.margin.screen import WHY, around_1000, day

TICK = Decimal("0.0001")
SIDES = [("short", -1), ("long", 1)]


def designated(screen, cases, through):
    """Run cases of (prices, {days: figures}, fields), and give each one's decisions."""
    codes = [str(code) for code in range(1001, 1001 + len(cases))]
    for code, (prices, reports, *fields) in zip(codes, cases, strict=True):
        screen.issue(code, prices, **dict(*fields))
        for days, figures in reports.items():
            screen.report(code, days, **figures)
    screen.run(through)
    decisions = screen.decisions()
    return [decisions.get(code) for code in codes]


def test_the_balance_criterion_at_under_and_over_each_threshold(screen):
    table = {
        (99_999, 100_000): None,
        (100_000, 100_000): "balance_short",
        (100_001, 100_000): "balance_short",
        (100_000, 0): "balance_short",
        (107_999, 180_000): None,
        (108_000, 180_000): "balance_short",  # 60% of the long balance
        (108_001, 180_000): "balance_short",
        (0, 199_999): None,
        (0, 200_000): "balance_long",
        (0, 200_001): "balance_long",
    }
    cases = [({}, {(1,): {"short_balance": short, "long_balance": long}}) for short, long in table]
    assert designated(screen, cases, 1) == [name and [(1, name)] for name in table.values()]


@pytest.mark.parametrize(("side", "sign"), SIDES)
def test_the_ratio_criterion_at_under_and_over_each_threshold(screen, side, sign):
    at, enough = 1000 + sign * 300, {"short": 20_000, "long": 40_000}[side]

    def case(price=at, volume=100_000, new=enough, **fields):
        """Days 25 and 27 are just at every threshold, and day 26 is as given."""
        reports = {
            (25, 27): {"volume": 100_000, f"new_{side}": enough},
            (26,): {"volume": volume, f"new_{side}": new},
        }
        return around_1000(at, price, at), reports, fields

    met = [
        case(),
        case(price=at + sign * TICK),
        case(new=enough + 1),
        case(volume=100_001, new=enough + 1),
        case(volume=1000, new=400, unit=1),
    ]
    missed = [
        case(price=at - sign * TICK),
        case(new=enough - 1),
        case(volume=99_999),
        case(price=1000 - sign * 300),  # as far from the average, on its other side
        case(unit=1000),
    ]
    assert designated(screen, met + missed, 27) == [[(27, f"ratio_{side}")]] * 5 + [None] * 5


def test_a_day_without_a_row_breaks_the_run_of_three(screen):
    busy, prices = {"volume": 100_000, "new_long": 40_000}, around_1000(*[1300] * 6)
    cases = [(prices, {(25, 26, 28, 29, 30): busy}), (prices, {(27,): {}})]
    assert designated(screen, cases, 30) == [[(30, "ratio_long")], None]


def test_a_day_without_any_rows_breaks_the_run_too(screen):
    busy = {"volume": 100_000, "new_long": 40_000}
    assert designated(screen, [(around_1000(*[1300] * 5), {(25, 26, 28, 29): busy})], 29) == [None]


@pytest.mark.parametrize(("side", "sign"), SIDES)
def test_the_turnover_criterion_at_under_and_over_each_threshold(screen, side, sign):
    at, new = 1000 + sign * 200, {"short": 300_000, "long": 600_000}[side]

    def case(price=at, volume=1_000_000, new=new):
        return around_1000(price), {(25,): {"volume": volume, f"new_{side}": new}}

    met = [case(), case(price=at + sign * TICK), case(new=new + 1), case(volume=1_000_001, new=new + 1)]
    missed = [
        case(price=at - sign * TICK),
        case(new=new - 1),
        case(volume=999_999),
        case(price=1000 - sign * 200),
    ]
    assert designated(screen, met + missed, 25) == [[(25, f"turnover_{side}")]] * 4 + [None] * 4


def test_the_average_is_rounded_half_up_to_one_decimal_before_the_deviation_is_taken(screen):
    busy = {(25,): {"volume": 1_000_000, "new_long": 600_000}}
    # With day 1 at 800 the 25 prices add up to 25,000; 1.25 more makes the average 1,000.05.
    cases = [({1: first, 2: 1000, 25: 1200}, busy) for first in ("801.2499", "801.25")]
    assert designated(screen, cases, 25) == [[(25, "turnover_long")], None]
    assert [screen.row(code).average for code in ("1001", "1002")] == [1000, Decimal("1000.1")]


def test_without_25_prices_there_is_no_average(screen):
    busy = {"volume": 1_000_000, "new_long": 600_000}
    assert designated(screen, [({24: 2000}, {(24, 25): busy})], 25) == [[(25, "turnover_long")]]
    assert "turnover_long" in screen.row("1001", 24).not_judged


def test_earlier_prices_are_restated_for_a_split_and_balances_count_against_the_listed_shares(screen):
    screen.issue("1001", {20: 500})
    screen.desk.send("split", code="1001", ex_date=day(20), effective_date=day(26), ratio=2)
    screen.report("1001", [25, 26], long_balance=150_000, volume=2_000_000, new_short=2_000_000)
    screen.run(26)
    assert screen.decisions() == {}
    rows = [screen.row("1001", number) for number in (25, 26)]
    assert [(row.average, row.long_to_listed) for row in rows] == [
        (500, Decimal("0.15")),
        (500, Decimal("0.075")),
    ]


@pytest.mark.parametrize(
    ("side", "orders", "limit", "prices"),
    [("short", "sell_orders", "down", (700, 700, 550)), ("long", "buy_orders", "up", (1300, 1300, 1600))],
)
def test_on_a_limit_day_orders_stand_in_for_volume(screen, side, orders, limit, prices):
    new = {"short": 20_000, "long": 40_000}[side]

    def case(prices=prices, total=100_000, new_orders=new, **figures):
        last = {"volume": 100, orders: total, f"new_{side}_orders": new_orders, **figures}
        return around_1000(*prices), {(25, 26): {"volume": 100_000, f"new_{side}": new}, (27,): last}

    within = (*prices[:2], prices[1])
    met = [
        case(),
        case(within, limit=limit),
        case(total=0, new_orders=0, volume=100_000, **{f"new_{side}": new}),
    ]
    missed = [case(within), case(total=99_999), case(new_orders=new - 1)]
    assert designated(screen, met + missed, 27) == [[(27, f"ratio_{side}")]] * 3 + [None] * 3


def test_a_new_listing_is_measured_against_its_first_price_on_limit_days_up_to_its_24th_day(screen):
    listing = {"type": "list_security", "date": day(1)}
    buying, selling = ({"volume": 1_000_000, f"new_{side}": 600_000} for side in ("long", "short"))
    cases = [
        ({2: 1300}, {(2,): buying}, listing),  # the limit at 1,000 yen is 300
        ({2: 700}, {(2,): selling}, listing),
        ({2: 1299}, {(2,): buying}, listing),
        ({24: 1300}, {(24,): buying}, listing),
        ({2: 900, 3: 1050}, {(3,): buying}, listing),  # at its limit, but only 5% from its first price
        ({25: 1299}, {(25,): buying}, listing),  # it has a 25-day average now, and needs no limit
        ({3: 1300, 4: 1600}, {(3, 4): buying}, listing | {"price": None, "base_price": 1000}),
    ]
    long = "turnover_long"
    expected = [[(2, long)], [(2, "turnover_short")], None, [(24, long)], None, [(25, long)], [(4, long)]]
    assert designated(screen, cases, 25) == expected


def test_a_balance_can_wait_a_day_for_confirmation(screen):
    for code, second_day in (("1001", 200_000), ("1002", 199_999)):
        screen.issue(code)
        screen.desk.send("await_margin_confirmation", code=code, date=day(1), **WHY)
        screen.report(code, [1], long_balance=200_000)
        screen.report(code, [2], long_balance=second_day)
    screen.run(2)
    assert screen.decisions() == {"1001": [(2, "balance_long")]}
    assert "awaiting confirmation" in screen.row("1002", 1).watch
    assert screen.desk.refusal("await_margin_confirmation", code="1002", date=day(2), **WHY).field == "date"


def test_waiting_for_confirmation_does_not_hold_up_the_other_criteria(screen):
    screen.issue("1001", around_1000(1200))
    screen.desk.send("await_margin_confirmation", code="1001", date=day(25), **WHY)
    screen.report("1001", [25], long_balance=200_000, volume=1_000_000, new_long=600_000)
    screen.run(25)
    assert screen.decisions() == {"1001": [(25, "turnover_long")]}


@pytest.mark.parametrize("criterion", ["discretion", "anticipation"])
def test_the_exchange_can_designate_with_a_reason_on_a_published_day(screen, criterion):
    screen.issue("1001")
    screen.desk.close(day(1))
    designation = {"code": "1001", "criterion": criterion}
    assert screen.desk.refusal("designate_margin", date=day(1), **designation).field == "reason"
    assert screen.desk.refusal("designate_margin", date=day(2), **designation, **WHY).field == "date"
    screen.desk.send("designate_margin", date=day(1), **designation, **WHY)
    assert [(each.criterion, each.reason) for each in screen.ledger.margin_decisions()] == [
        (criterion, WHY["reason"])
    ]
    assert "already" in screen.desk.refusal("designate_margin", date=day(1), **designation, **WHY).problem


def test_securities_other_than_stock_are_screened_alike(screen):
    cases = [({}, {(1,): {"long_balance": 200_000}}, {"kind": kind, "unit": 1}) for kind in ("reit", "etf")]
    assert designated(screen, cases, 1) == [[(1, "balance_long")]] * 2


def test_thresholds_are_rules_that_change_from_a_day(screen):
    screen.desk.send("set_market_rules", date=day(2), rules={"margin": {"long_balance": "0.1"}})
    assert designated(screen, [({}, {(1, 2): {"long_balance": 100_000}})], 2) == [[(2, "balance_long")]]
