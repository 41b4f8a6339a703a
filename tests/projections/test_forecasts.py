"""A forecast runs the real day, so it gives what will be published if no price moves."""

from decimal import Decimal

from tests.adapters.sql.small_market import offering, open_market
from tests.desk import moves, warns

WHY = {"reason": "a further notice"}
LARGEST = {"cap": False, "review": {"months": [8], "count": 1}}


def index_shares(members):
    return {each.code: each.index_shares for each in members}


def test_pro_forma_holdings_have_a_correction_that_is_due_after_the_next_day(desk):
    desk = open_market(desk.ledger)
    desk.ledger.apply(offering(500_000, "2026-04-01", id="notice"))
    desk.close("2026-04-03")
    desk.send("amend", target="notice", changes={"shares": 50_000}, adjust_on="2026-04-08", **WHY)

    before, after = (desk.ledger.pro_forma("prime", day).constituents for day in ("2026-04-07", "2026-04-08"))

    assert (index_shares(before)["1002"], index_shares(after)["1002"]) == (2_500_000, 2_050_000)


def test_a_corrections_receipt_has_the_steps_that_follow_the_correction_day(desk):
    desk = open_market(desk.ledger)
    desk.ledger.apply(offering(500_000, "2026-04-01", id="notice"))
    desk.close("2026-04-03")

    receipt = desk.send(
        "amend", target="notice", changes={"date": "2026-04-09"}, adjust_on="2026-04-07", **WHY
    )

    assert moves(receipt) == {("prime", "1002"): [("2026-04-07", -500_000), ("2026-04-10", 500_000)]}


def test_an_index_that_selects_opens_with_those_it_would_select(desk):
    desk = open_market(desk.ledger)  # 1003 is the largest
    desk.send("define_index", index="top", preset="prime", start="2026-04-02", definition=LARGEST)

    assert list(index_shares(desk.ledger.opening("top")[0].constituents)) == ["1003"]
    assert list(index_shares(desk.ledger.pro_forma("top", "2026-04-08").constituents)) == ["1003"]


def test_without_prices_a_forecast_says_that_it_cannot_select(desk):
    desk.register("1001", "prime")
    desk.send("define_index", index="top", preset="prime", start="2026-04-01", definition=LARGEST)

    assert warns(desk.ledger.opening("top")[0], "shows every candidate")
    assert warns(desk.ledger.pro_forma("top"), "shows every candidate")


def test_a_coming_cap_is_estimated_for_the_desk_but_not_announced_before_its_reference_day(desk):
    for number in range(6):
        desk.register(f"100{number}", "prime", 10**6 if number else 2 * 10**6)
    desk.define("prime", "2026-08-27")
    desk.close("2026-08-27")

    holdings = desk.ledger.pro_forma("prime", "2026-10-30")

    assert holdings.constituents[0].cap_factor == Decimal("0.625")  # 0.2 × (5 ÷ 0.8) ÷ 2
    assert warns(holdings, "estimated at the latest prices")
    assert [(line.code, line.shares) for line in desk.ledger.schedule()] == [("1000", -750_000)]
    desk.send("set_price", code="1001", date="2026-08-27", price=1001, adjust_on="2026-09-02", **WHY)
    assert "cap_review" not in [each.cause for each in desk.ledger.announcement().changes]
    desk.send("withdraw", target=desk.ledger.head().position)
    desk.close("2026-08-31")
    assert [each.cause for each in desk.ledger.announcement().changes] == ["cap_review"]


def test_what_would_stop_a_coming_close_stops_no_forecast_of_a_later_correction(desk):
    desk = open_market(desk.ledger)
    desk.list("130A", "prime", "2026-04-02", price=None)  # it is to join on 29 May, and has no price yet

    receipt = desk.send(
        "set_price", code="1001", date="2026-04-01", price=1100, adjust_on="2026-06-02", **WHY
    )

    assert [(line.code, line.amount) for line in receipt.schedule] == [("1001", 100 * 1_000_000)]
