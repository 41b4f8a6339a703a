from decimal import Decimal

import pytest

LATE = {"adjust_on": "2025-06-11", "reason": "found late"}
MISSED = {
    "split": ({"ratio": 2}, 500),
    "rights_issue": ({"ratio": "1/2", "price": 100}, 700),  # (1,000 + ½ × 100) ÷ 1½
    "spin_off": ({"ratio": "1/2", "reference_price": 600, "effective_date": "2025-06-06"}, 700),
}


def market(desk):
    """Three members, with an offering, a dividend and an FFW change between mistake and correction."""
    desk.register("1001", "prime fse", 1_000_000, 1000, local=True)
    desk.register("1002", "prime fse", 3_000_000, 1000, local=True)
    desk.register("1003", "prime", 2_000_000, 500)
    desk.define("prime fukuoka", "2025-06-02")
    desk.send("change_shares", code="1001", cause="public_offering", date="2025-06-05", shares=100_000)
    desk.send("estimate_dividend", code="1001", ex_date="2025-06-09", amount=10)
    desk.send("confirm_dividend", code="1001", ex_date="2025-06-09", amount=12, disclosed="2025-07-15")
    desk.send("set_ffw", code="1003", date="2025-06-10", ffw="0.5")
    desk.trade("2025-06-05", {"1002": 1040})
    desk.trade("2025-06-12", {"1002": 990})
    return desk


def assert_caught_up(late, timely, day="2025-06-11"):
    """From the correction day on, true-up included, both publish the same; nothing earlier changes."""
    published = late.ledger.levels(), late.ledger.adjustments(), late.members("prime")
    last = published[0][-1].date
    for desk in (late, timely):
        desk.close("2025-08-29")
    assert late.ledger.levels(since=day) == timely.ledger.levels(since=day)
    assert late.members("prime", day) == timely.members("prime", day)
    assert (
        late.ledger.levels(until=last),
        late.ledger.adjustments(until=last),
        late.members("prime", last),
    ) == published
    replayed = {(c.date, c.index, c.variant): c.replayed for c in late.ledger.corrections()}
    assert replayed
    for level in timely.ledger.levels(until=last):
        key = level.date, level.index, level.variant
        assert replayed.get(key, late.level(level.index, level.date, level.variant).level) == level.level
    late.ledger.verify()


@pytest.mark.parametrize("kind", MISSED)
def test_after_a_missed_ex_event_the_level_is_that_of_timely_processing(new_desk, kind):
    terms, ex_price = MISSED[kind]
    late, timely = market(new_desk()), market(new_desk())
    timely.send(kind, code="1001", ex_date="2025-06-04", **terms)
    for desk in (late, timely):
        desk.trade("2025-06-04", {"1001": ex_price})
    late.close("2025-06-10", force=True, reason="the price is confirmed")

    late.send(kind, code="1001", ex_date="2025-06-04", **terms, **LATE)

    assert_caught_up(late, timely)


def test_after_a_wrong_price_the_level_is_that_of_timely_processing(new_desk):
    late, timely = market(new_desk()), market(new_desk())
    late.trade("2025-06-05", {"1001": 1110})  # the price that values the offering
    timely.trade("2025-06-05", {"1001": 1010})
    late.close("2025-06-10")

    late.send("set_price", code="1001", date="2025-06-05", price=1010, **LATE)

    assert_caught_up(late, timely)


@pytest.mark.parametrize(
    "mistake",
    [
        {"type": "split", "ex_date": "2025-06-04", "ratio": "1.1"},
        {"type": "change_shares", "cause": "company_split", "date": "2025-06-04", "shares": 900_000},
        {"type": "delist_security", "date": "2025-06-04"},
        {"type": "change_segment", "date": "2025-06-04", "segment": "standard"},
        {"type": "estimate_dividend", "ex_date": "2025-06-04", "amount": 50},
    ],
    ids=lambda mistake: mistake["type"],
)
def test_a_reversed_action_leaves_the_level_as_if_it_had_never_been(new_desk, mistake):
    late, timely = market(new_desk()), market(new_desk())
    late.send(**mistake, code="1002", id="wrong")
    late.close("2025-06-10")

    late.send("reverse", target="wrong", **LATE)

    assert_caught_up(late, timely)


def test_a_late_version_of_an_applied_split_replaces_it(new_desk):
    late, timely = market(new_desk()), market(new_desk())
    late.send("split", code="1001", ex_date="2025-06-04", ratio="1.1")
    timely.send("split", code="1001", ex_date="2025-06-04", ratio="1.2")
    for desk in (late, timely):
        desk.trade("2025-06-04", {"1001": 840})
    late.close("2025-06-10")

    late.send("split", code="1001", ex_date="2025-06-04", ratio="1.2", **LATE)

    assert_caught_up(late, timely)


@pytest.mark.parametrize("first_fixed", ["1001", "1003"])
def test_corrections_that_overlap_all_hold(new_desk, first_fixed):
    late, timely = market(new_desk()), market(new_desk())
    splits = {"1001": ("2025-06-04", 500), "1003": ("2025-06-06", 250)}
    for code, (ex_date, price) in splits.items():
        timely.send("split", code=code, ex_date=ex_date, ratio=2)
        for desk in (late, timely):
            desk.trade(ex_date, {code: price})
    second_fixed = next(code for code in splits if code != first_fixed)

    late.close("2025-06-06", force=True, reason="confirmed")
    late.send(
        "split",
        code=first_fixed,
        ex_date=splits[first_fixed][0],
        ratio=2,
        **LATE | {"adjust_on": "2025-06-09"},
    )
    late.close("2025-06-10")
    late.send("split", code=second_fixed, ex_date=splits[second_fixed][0], ratio=2, **LATE)

    assert_caught_up(late, timely)


def test_a_correction_can_itself_be_reversed(new_desk):
    late, timely = market(new_desk()), market(new_desk())
    late.close("2025-06-05")
    late.send(
        "split",
        code="1002",
        ex_date="2025-06-04",
        ratio="1.1",
        id="wrong",
        **LATE | {"adjust_on": "2025-06-06"},
    )
    late.close("2025-06-10")

    late.send("reverse", target="wrong", **LATE)

    assert_caught_up(late, timely)


def test_the_correction_records_the_difference_that_it_makes(desk):
    desk.register("1001", "prime", 1_000_000, 1000)
    desk.register("1002", "prime", 3_000_000, 1000)
    desk.define("prime", "2025-06-02")
    desk.trade("2025-06-04", {"1001": 500})
    desk.close("2025-06-10", force=True, reason="confirmed")
    receipt = desk.send("split", code="1001", ex_date="2025-06-04", ratio=2, **LATE)
    desk.close("2025-06-11")

    # A million shares at ¥500 were missing: 3.5 of 4 billion yen were counted.
    assert [(str(line.date), line.amount) for line in receipt.schedule] == [("2025-06-11", 500_000_000)]
    assert desk.lines() == [("2025-06-11", "1001", "late_split", 500_000_000)]
    assert [desk.level("prime", day).level for day in ("2025-06-10", "2025-06-11")] == [875, 1000]
    first = desk.ledger.corrections("prime")[0]
    assert (str(first.date), first.published, first.replayed, first.difference_bp) == (
        "2025-06-04",
        875,
        1000,
        Decimal(-1250),
    )


def test_a_late_ex_event_is_refused_until_it_has_a_correction_day_and_a_reason(desk):
    market(desk).close("2025-06-10")
    split = {"code": "1001", "ex_date": "2025-06-04", "ratio": 2}

    assert "adjust_on (2025-06-11 or later)" in str(desk.refusal("split", **split))
    assert desk.refusal("split", **split, adjust_on="2025-06-11").field == "reason"
    assert desk.refusal("split", **split, **LATE | {"adjust_on": "2025-06-10"}).field == "adjust_on"


def test_a_correction_can_be_deferred_or_withdrawn_until_its_day(desk):
    market(desk).close("2025-06-10")
    desk.send("split", code="1002", ex_date="2025-06-04", ratio=2, id="late", **LATE)

    desk.send("defer", target="late", adjust_on="2025-06-13", reason="notice period")
    desk.close("2025-06-12")
    assert desk.members("prime")["1002"].listed_shares == 3_000_000

    desk.send("withdraw", target="late")
    desk.close("2025-06-13")
    assert desk.members("prime")["1002"].listed_shares == 3_000_000
    assert desk.ledger.corrections() == []


def test_only_an_action_that_has_taken_effect_is_reversed_and_only_once(desk):
    market(desk).send("set_ffw", code="1002", date="2025-06-05", ffw="0.9", id="ffw")
    assert "withdraw it" in str(desk.refusal("reverse", target="ffw", **LATE))

    desk.close("2025-06-10")
    assert "use reverse" in str(desk.refusal("withdraw", target="ffw"))
    desk.send("reverse", target="ffw", **LATE)
    assert "already reversed" in str(desk.refusal("reverse", target="ffw", **LATE))


@pytest.mark.parametrize("mistake", ["missed", "wrong"])
def test_a_split_is_fixed_back_to_the_merger_whose_count_it_divides(new_desk, mistake):
    late, timely = market(new_desk()), market(new_desk())
    split = {"code": "1002", "ex_date": "2025-06-06", "ratio": "1.1", "id": "split"}
    for desk in (late, timely):
        desk.register("1004", "standard")
        desk.send(
            "merge",
            code="1002",
            date="2025-06-06",
            shares=110_000,
            absorbed="1004",
            delisting_date="2025-06-04",
        )
    (timely if mistake == "missed" else late).send("split", **split)
    late.close("2025-06-10")

    if mistake == "missed":
        late.send("split", **split, **LATE)
    else:
        late.send("reverse", target="split", **LATE)

    assert_caught_up(late, timely)
    # (3,000,000 + 110,000 ÷ 1.1) × 1.1 with the split, and 3,000,000 + 110,000 without it.
    assert late.members("prime")["1002"].listed_shares == (3_410_000 if mistake == "missed" else 3_110_000)


def test_reversed_when_issued_trading_is_replayed_from_the_join_that_it_put_off(desk):
    desk.register("1001", "first", 10**8)
    desk.define("topix-2019", "2019-09-02")
    desk.list("1100", "first", "2019-09-10")
    desk.send("trade_when_issued", id="wrong", code="1100", date="2019-10-21", last_date="2019-11-15")
    desk.trade("2019-11-05", {"1100": 1200})
    desk.close("2019-11-20")
    desk.send("reverse", target="wrong", adjust_on="2019-11-21", reason="another issue's")
    desk.close("2019-11-21")
    # 750,000 index shares from 31 October gain 200 yen, in a market cap of 100.75 billion: 0.149%.
    assert desk.level("topix-2019", "2019-11-21").level == Decimal("100.15")


def test_a_level_keeps_its_correction_day_until_a_later_correction_changes_it(desk, tmp_path):
    desk.register("1001", "prime")
    desk.register("1002", "prime")
    desk.define("prime", "2026-04-01")
    for day in ("02", "03", "06"):
        desk.trade(f"2026-04-{day}", {"1001": 1000, "1002": 1000})
    desk.close("2026-04-06")
    for code, wrong_on, fixed_on in (("1001", "02", "07"), ("1001", "03", "08"), ("1002", "03", "09")):
        days = {"date": f"2026-04-{wrong_on}", "adjust_on": f"2026-04-{fixed_on}"}
        desk.send("set_price", code=code, price=1100, **days, reason="wrong close")
        desk.close(days["adjust_on"])

    marks = {each.date.day: each.corrected_on.day for each in desk.ledger.levels() if each.corrected_on}
    (file,) = (each for each in desk.ledger.export(tmp_path, date="2026-04-08") if "corrections" in each.name)

    assert marks == {2: 7, 3: 9}
    assert "2026-04-03,prime,price,1000.00,1050.00," in file.read_text("utf-8")  # as of the 8th: 1001 alone


def test_a_late_action_goes_ex_by_a_holiday_that_was_declared_after_that_day(desk):
    desk.register("1001", "prime")
    desk.define("prime", "2026-04-01")
    desk.trade("2026-04-02", {"1001": 900})
    desk.close("2026-04-02")
    desk.send("change_calendar", closed=["2026-04-06"])  # so a record date of the 6th goes ex on the 2nd
    desk.close("2026-04-03")

    late = {"adjust_on": "2026-04-07", "reason": "missed"}
    desk.send("rights_issue", code="1001", record_date="2026-04-06", ratio=1, price=800, **late)
    desk.close("2026-04-07")

    assert desk.level("prime", "2026-04-07").level == 1000  # (1,000 + 800) ÷ 2 is the ex-rights price
