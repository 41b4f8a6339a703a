from decimal import Decimal

import pytest

from tests.desk import csv_file

TRILLION = 10**12


def test_the_exchanges_example_moves_the_base_from_20_to_20_01_trillion_and_not_the_level(desk):
    desk.register("1001", "first", 200 * 10**9, 2000)
    desk.define("topix-2019", "2019-06-03", start_level=2000)
    desk.send("change_shares", code="1001", cause="public_offering", date="2019-06-03", shares=10**8)
    desk.close("2019-06-04")
    before, after = (desk.level("topix-2019", day) for day in ("2019-06-03", "2019-06-04"))
    assert (before.market_cap, before.base_market_cap) == (400 * TRILLION, 20 * TRILLION)
    assert desk.lines() == [("2019-06-04", "1001", "public_offering", 200 * 10**9)]
    assert after.base_market_cap == Decimal("20.01") * TRILLION
    assert str(before.level) == str(after.level) == "2000.00"


@pytest.mark.parametrize(
    ("preset", "members", "ffw", "base_date", "base_value", "variants"),
    [
        ("topix-2019", "1001", "0.5", "1968-01-04", 100, "price total net"),
        ("tse-composite", "1001", "1", "1968-01-04", 100, "price total"),
        ("second", "1002", "0.5", "1968-01-04", 100, "price total"),
        ("mothers", "1003", "0.5", "2003-09-12", 1000, "price total"),
        ("jasdaq", "1004 1005", "1", "1991-10-28", 100, "price"),
        ("jasdaq-standard", "1004", "1", "2010-10-08", 100, "price"),
        ("jasdaq-growth", "1005", "1", "2010-10-08", 100, "price"),
        ("prime", "1006", "0.5", "2022-04-01", 1000, "price total"),
        ("standard", "1007", "0.5", "2022-04-01", 1000, "price total"),
        ("growth", "1008", "0.5", "2022-04-01", 1000, "price total"),
        ("fukuoka", "1009", "1", "1968-01-04", 100, "price"),
        ("topix", "1006 1008", "0.5", "1968-01-04", 100, "price total net"),
    ],
)
def test_each_preset_has_its_members_base_and_variants(
    desk, preset, members, ffw, base_date, base_value, variants
):
    segments = "first second mothers jasdaq-standard jasdaq-growth prime standard growth fse"
    for code, segment in enumerate(segments.split(), 1001):
        desk.register(str(code), segment, ffw="0.5", local=True)
    desk.register("1010", "fse", local=False)
    desk.define(preset, "2025-06-02", members=members.split() if preset == "topix" else [])
    desk.close("2025-06-02")
    assert {code: m.ffw for code, m in desk.members(preset).items()} == dict.fromkeys(
        members.split(), Decimal(ffw)
    )
    assert {each.variant: each.level for each in desk.ledger.levels()} == dict.fromkeys(
        variants.split(), base_value
    )
    assert str(desk.ledger.indices()[0].base_date) == base_date


def test_only_domestic_common_stock_is_eligible(desk):
    for code, kind in enumerate(
        ["common", "preferred", "warrant", "investment_certificate", "foreign"], 1001
    ):
        desk.register(str(code), "prime", kind=kind)
    desk.define("prime topix", "2025-06-02")
    desk.list("1100", "prime", "2025-06-03", kind="reit")
    desk.close("2025-07-31")
    assert list(desk.members("prime")) == ["1001"]
    refusal = desk.refusal("add_member", index="topix", code="1002", date="2025-08-01", reason="asked for")
    assert refusal.field == "code"


def test_index_shares_are_not_rounded(desk):
    desk.register("1001", "first", 1_333_333_200, ffw="0.752")
    desk.define("topix-2019", "2019-06-03")
    desk.close("2019-06-03")
    assert desk.members("topix-2019")["1001"].index_shares == Decimal("1002666566.4")


@pytest.mark.parametrize(("price", "level"), [("1000.0049", "1000.00"), ("1000.005", "1000.01")])
def test_a_level_is_rounded_half_up_to_two_decimals(desk, price, level):
    desk.register("1001", "prime")
    desk.define("prime", "2025-06-02")
    desk.trade("2025-06-03", {"1001": price})
    desk.close("2025-06-03")
    assert str(desk.level("prime", "2025-06-03").level) == level


def test_a_base_carries_34_significant_digits(desk):
    desk.register("1001", "prime", 2_000_000)
    desk.define("prime", "2025-06-02", start_level=3000)
    desk.close("2025-06-02")
    assert desk.level("prime", "2025-06-02").base_market_cap == Decimal("666666666." + "6" * 24 + "7")


def test_the_adopted_price_is_the_quote_then_the_trade_then_the_base_price_then_the_last_price(desk):
    for code in ("1001", "1002", "1003", "1004"):
        desk.register(code, "prime")
    desk.define("prime", "2025-06-02")
    desk.close("2025-06-02")
    rows = [
        ("1001", 1010, 1020, 1030),
        ("1002", 1010, "", 1030),
        ("1003", "", "", 1030),
        ("1004", "", "", ""),
    ]
    desk.ledger.import_prices(csv_file("code,close,quote,base_price", rows), date="2025-06-03")
    desk.ledger.close("2025-06-03")
    assert [each.price for each in desk.members("prime").values()] == [1020, 1010, 1030, 1000]


def test_prices_can_be_replaced_until_their_day_is_closed(segments):
    segments.price("2025-06-03")
    for price in (1100, 1050):
        segments.ledger.import_prices(csv_file("date,code,close", [("2025-06-03", "1002", price)]))
    segments.close("2025-06-03")
    assert segments.members("prime")["1002"].price == 1050


def test_one_days_events_apply_in_a_fixed_order_whatever_the_order_of_recording(desk):
    desk.register("1001", "prime")
    desk.define("prime", "2025-06-02")
    ex = {"code": "1001", "ex_date": "2025-06-03"}
    desk.send("set_ffw", code="1001", date="2025-06-03", ffw="0.5")
    desk.send("change_shares", code="1001", cause="company_split", date="2025-06-03", shares=100_000)
    desk.send("split", ratio=2, **ex)
    desk.send("rights_issue", ratio="0.5", price=500, **ex)
    desk.send("spin_off", effective_date="2025-06-05", ratio=2, reference_price=100, **ex)
    desk.send("estimate_dividend", amount=10, **ex)
    receipt = desk.close("2025-06-03")
    # 1,000 − 2 × 100 = 800; (800 + 0.5 × 500) ÷ 1.5 = 700; 700 ÷ 2 = 350.
    assert [line[2:] for line in desk.lines()] == [
        ("dividend", -1_000_000 * 10),
        ("spin_off", -1_000_000 * 200),
        ("rights_issue", 500_000 * 500),
        ("split", 0),
        ("company_split", 100_000 * 350),
        ("extraordinary_ffw", -1_550_000 * 350),
    ]
    assert [(each.base_market_cap, str(each.level)) for each in receipt.levels] == [
        (542_500_000, "1000.00"),
        (532_500_000, "1018.78"),
    ]


def test_a_leaver_goes_at_its_shares_and_price_of_the_day_before(segments):
    segments.send("split", code="2002", ex_date="2025-06-04", ratio=2)
    segments.send("change_segment", code="2002", date="2025-06-04", segment="prime")
    segments.trade("2025-06-03", {"2002": 1100})
    segments.trade("2025-06-04", {"2002": 600})
    segments.close("2025-06-04")
    assert [(a.index, a.shares, a.price) for a in segments.ledger.adjustments(code="2002")] == [
        ("prime", 1_000_000, 550),
        ("standard", -500_000, 1100),
    ]
