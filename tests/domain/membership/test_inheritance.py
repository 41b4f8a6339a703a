from decimal import Decimal

WHY = {"reason": "as announced"}


def succeed(desk, listing, delisting, shares=1_000_000, replaces=("1001",)):
    fields = {"date": listing, "delisting_date": delisting, "replaces": replaces, "base_price": 1000}
    return desk.register("1100", "growth", shares, type="technical_listing", **fields).commands[0].position


def test_a_successor_inherits_its_cap_factor_index_by_index_whatever_day_it_joins(desk):
    desk.register("1001", "growth")
    desk.register("1002", "growth", 3_000_000)
    desk.register("1003", "growth")
    desk.define("growth", "2025-06-02")
    desk.send("define_index", index="own", preset="growth", start="2025-06-02")
    desk.send("set_cap_factor", index="own", code="1001", date="2025-06-03", factor="0.2", **WHY)
    listing = succeed(desk, "2025-06-09", "2025-06-05", replaces=["1001", "1002"])
    desk.send("defer", target=listing, adjust_on="2025-06-11", adjust_steps=["join"], **WHY)
    desk.close("2025-06-11")

    # (1 × 0.2 + 3 × 1) ÷ 4 in the one index that capped a predecessor.
    assert [desk.members(name)["1100"].cap_factor for name in ("growth", "own")] == [1, Decimal("0.8")]


def test_a_successor_takes_the_cap_factor_that_its_predecessor_was_due(desk):
    desk.register("1001", "growth", 5_000_000)
    for code in range(1002, 1007):
        desk.register(str(code), "growth")
    desk.define("growth", "2025-08-29")
    succeed(desk, "2025-10-01", "2025-09-29", 5_000_000)
    desk.close("2025-10-31")

    factors = [desk.members("growth", day)["1100"].cap_factor for day in ("2025-10-30", "2025-10-31")]
    assert factors == [1, Decimal("0.25")]  # 20% × (5 ÷ 0.8) ÷ 5


def test_an_index_that_starts_empty_takes_its_first_members_at_the_price_of_the_day_before(desk):
    desk.register("1001", "first")
    desk.register("2001", "second")
    desk.define("second prime", "2022-04-01")
    desk.send("change_segment", code="1001", date="2022-04-04", segment="prime")
    desk.trade("2022-04-04", {"1001": 1020})
    desk.close("2022-04-04")

    assert desk.level("prime", "2022-04-04").level == 1020
