"""Part II of the guideline."""

from decimal import Decimal

import pytest

from tests.domain.margin.screen import WHY, around_1000, day

TICK = Decimal("0.0001")
MET = "balance_and_price"


def carried_over(screen, code, prices=None, price_was=None):
    screen.issue(code, prices)
    designation = {"date": "2025-04-01", "criterion": "carried_over", "price_was": price_was}
    screen.desk.send("designate_margin", code=code, **designation, **WHY)


def releases(screen):
    decisions = screen.ledger.margin_decisions()
    return {each.code: str(each.date) for each in decisions if each.decision == "released"}


def test_release_needs_five_days_under_every_threshold(screen):
    table = [
        (79_999, 159_999, 1000, True),
        (80_000, 0, 1000, False),
        (80_001, 0, 1000, False),
        (0, 160_000, 1000, False),
        (0, 160_001, 1000, False),
        (0, 0, 1150 - TICK, True),
        (0, 0, 1150, False),
        (0, 0, 1150 + TICK, False),
        (0, 0, 850 + TICK, True),
        (0, 0, 850, False),
        (0, 0, 850 - TICK, False),
    ]
    expected = {}
    for number, (short, long, price, counts) in enumerate(table, 1001):
        code = str(number)
        carried_over(screen, code, around_1000(1000, 1000, price, *[1000] * 5))
        screen.report(code, range(25, 33))
        screen.report(code, [27], short_balance=short, long_balance=long)
        expected[code] = day(29 if counts else 32)
    screen.run(32)
    assert releases(screen) == expected


def test_the_five_days_count_from_the_day_after_the_designation_and_a_missing_row_starts_them_again(screen):
    for code in ("1001", "1002"):
        screen.issue(code)
    screen.desk.close(day(25))
    for code in ("1001", "1002"):
        screen.desk.send("designate_margin", code=code, date=day(25), **WHY)
    screen.report("1001", range(25, 33))
    screen.report("1002", [25, 26, *range(28, 33)])
    screen.run(32)
    assert releases(screen) == {"1001": day(30), "1002": day(32)}


def test_a_price_that_has_crossed_its_average_counts_as_near_it(screen):
    table = {
        "1001": (1100, 800),
        "1002": (900, 1200),
        "1003": (1100, 1200),
        "1004": (900, 800),
        "1005": (1000, 800),
    }
    for code, (when_designated, afterwards) in table.items():
        screen.issue(code, around_1000(when_designated, *[afterwards] * 5))
        screen.report(code, [25], long_balance=200_000)
        screen.report(code, range(26, 31))
    screen.run(30)
    assert releases(screen) == {"1001": day(30), "1002": day(30)}


def test_a_carried_over_issue_says_on_which_side_it_was_designated(screen):
    for code, side in (("1001", "above"), ("1002", "below")):
        carried_over(screen, code, around_1000(*[800] * 5), side)
        screen.report(code, range(25, 30))
    screen.run(29)
    assert releases(screen) == {"1001": day(29)}


def test_a_carried_over_designation_cannot_lie_in_the_future(screen):
    screen.issue("1001")
    designation = {"code": "1001", "date": "2052-04-01", "criterion": "carried_over"}
    assert screen.desk.refusal("designate_margin", **designation, **WHY).field == "date"


def test_a_new_listing_is_released_against_its_average_since_listing_from_its_tenth_day(screen):
    table = {
        "1001": {},
        "1002": {2: 1100, 10: 500},  # designated above its first price, and now far below its average
        "1003": {2: 900, 10: 2000},
        "1004": {2: 900, 10: 500},
        "1005": {2: 1100, 10: 2000},
    }
    for code, prices in table.items():
        screen.issue(code, prices, type="list_security", date=day(1))
        screen.report(code, [2], long_balance=200_000)
        screen.report(code, range(3, 15))
    screen.run(14)
    assert releases(screen) == dict.fromkeys(("1001", "1002", "1003"), day(14))
    assert screen.row("1001", 9).not_judged == "release"
    assert screen.row("1002", 11).average == Decimal("981.8")  # (1,000 + 8 × 1,100 + 2 × 500) ÷ 11


@pytest.mark.parametrize(("until", "released"), [(28, 29), (29, 30), (30, 31), (None, None)])
def test_a_release_can_be_held_back(screen, until, released):
    carried_over(screen, "1001")
    screen.desk.send("hold_margin_release", code="1001", date=day(27), until=until and day(until), **WHY)
    screen.report("1001", range(25, 32))
    screen.run(31)
    assert releases(screen) == ({"1001": day(released)} if released else {})
    if not released:
        assert screen.row("1001").watch == "release met, held back"


def test_an_issue_can_be_released_once_its_delisting_is_decided_and_is_not_designated_again(screen):
    screen.issue("1001")
    screen.report("1001", [1], long_balance=200_000)
    screen.run(1)
    release = {"code": "1001", "date": day(2), **WHY}
    assert "no delisting" in screen.desk.refusal("release_margin", **release).problem
    screen.desk.send("designate_for_delisting", code="1001", date=day(2))
    screen.desk.send("release_margin", **release)
    screen.report("1001", [2, 3], long_balance=200_000)
    screen.run(3)
    assert screen.decisions() == {"1001": [(1, "balance_long"), (2, "delisting")]}


def test_an_issue_whose_delisting_is_called_off_is_screened_again(screen):
    carried_over(screen, "1001")
    screen.desk.send("delist_security", code="1001", date=day(20), id="exit")
    screen.desk.send("release_margin", code="1001", date=day(1), **WHY)
    screen.desk.send("withdraw", target="exit")
    screen.report("1001", [2], long_balance=200_000)
    assert screen.run(2).decisions == [f"{day(2)} 1001 designated (balance_long)"]


def test_a_released_issue_can_be_designated_again(screen):
    screen.issue("1001")
    screen.report("1001", [25, 31], long_balance=200_000)
    screen.report("1001", range(26, 31))
    screen.run(31)
    assert screen.decisions() == {"1001": [(25, "balance_long"), (30, MET), (31, "balance_long")]}


def test_the_days_of_an_earlier_designation_do_not_count_towards_the_next_release(screen):
    carried_over(screen, "1001")
    screen.report("1001", range(25, 29))
    screen.run(28)
    screen.desk.send("release_margin", code="1001", date=day(27), criterion="mistake", **WHY)
    screen.desk.send("designate_margin", code="1001", date=day(28), **WHY)
    screen.report("1001", range(29, 34))
    screen.run(33)
    assert releases(screen) == {"1001": day(33)}


def test_only_a_designated_issue_can_be_held_or_released(screen):
    screen.issue("1001")
    for command in ("hold_margin_release", "release_margin"):
        assert "not designated" in screen.desk.refusal(command, code="1001", date=day(1), **WHY).problem
