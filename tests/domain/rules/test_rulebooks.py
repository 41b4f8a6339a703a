from pathlib import Path

from tests.desk import dates

OWN_RULES = """
[membership]
listing = { kind = "business_days_after", days = 2 }
"""
OWN_INDEX = """
name = "見本指数"
rulebook = "quick"
segments = ["standard", "growth"]
free_float = false
base_date = 2025-06-02
base_value = 10000
variants = ["price", "net"]
"""


def designation(days):
    return {"membership": {"designation": {"kind": "business_days_after", "days": days}}}


def leaves(desk, designated):
    command = {"type": "designate_for_delisting", "code": "2002", "date": designated}
    return dates(desk.ledger.apply(command, dry_run=True))["standard"]


def test_ones_own_rulebook_and_index_come_from_toml_files(kijun):
    Path("rules.toml").write_text(OWN_RULES, "utf-8")
    Path("index.toml").write_text(OWN_INDEX, "utf-8")
    Path("prices.csv").write_text("date,code,close\n2025-06-02,2001,500\n")
    issue = "--name 見本 --segments growth --listed-shares 1000 --ffw 0.5"
    kijun("init")
    kijun("record set-rulebook --rulebook quick --extends tse-2025 --rules rules.toml")
    kijun("record define-index --index mine --definition index.toml --start 2025-06-02")
    kijun(f"record register-security --code 2001 {issue}")
    kijun("import prices prices.csv")
    kijun("close --through 2025-06-02")
    kijun(f"record list-security --code 2002 {issue} --date 2025-06-05")
    assert "2025-06-02,mine,net,10000.00,500000,500000,1" in kijun("levels --format csv").stdout
    assert "2025-06-09,mine,2002" in kijun("schedule --format csv").stdout
    kijun("verify")


def test_a_definition_can_be_a_preset_with_changes(segments):
    changes = {"free_float": False, "cap": False, "segments": ["standard", "growth"]}
    segments.send("define_index", index="small", preset="prime", definition=changes, start="2025-06-03")
    segments.close("2025-06-03")
    assert segments.level("small", "2025-06-03").market_cap == 2 * 1_001_000_000 * 1000


def test_a_definition_or_rulebook_that_cannot_work_is_refused(segments):
    for changes in (
        {"rulebook": "nothing"},
        {"segments": ["fse"]},
        {"cap": 2},
        {"variants": []},
        {"capp": 1},
    ):
        segments.refusal("define_index", index="x", preset="prime", definition=changes, start="2025-06-03")
    for rules in (
        {"exchange": "fukuoka"},
        designation(0),
        {"membership": {"listing": {"kind": "month_end"}}},
    ):
        segments.refusal("set_rulebook", rulebook="tse-2025", date="2025-06-10", rules=rules)
    segments.refusal("set_rulebook", rulebook="new", rules=designation(1))


def test_a_rulebook_changes_only_from_a_future_day(segments):
    for day in (None, "2025-06-02"):
        assert (
            segments.refusal("set_rulebook", rulebook="tse-2025", date=day, rules=designation(1)).field
            == "date"
        )


def test_a_change_of_rulebook_governs_the_actions_dated_from_its_day_even_if_already_recorded(segments):
    segments.send("designate_for_delisting", code="3002", date="2025-06-10")
    segments.send("set_rulebook", rulebook="tse-2025", date="2025-06-10", rules=designation(1))
    assert [str(line.date) for line in segments.ledger.schedule("growth")] == ["2025-06-11"]
    assert leaves(segments, "2025-06-09") == ["2025-06-13"]


def test_a_change_lasts_through_a_later_one_that_was_recorded_first(segments):
    listing = {"membership": {"listing": {"kind": "next_business_day"}}}
    for day, rules in (
        ("2025-08-01", designation(2)),
        ("2025-07-01", listing),
        ("2025-06-10", designation(1)),
    ):
        segments.send("set_rulebook", rulebook="tse-2025", date=day, rules=rules)
    assert leaves(segments, "2025-07-01") == ["2025-07-02"]
    assert leaves(segments, "2025-08-04") == ["2025-08-06"]
    assert dates(segments.list("1100", "prime", "2025-08-04")) == {"prime": ["2025-08-05"]}


def test_a_change_from_the_beginning_does_not_bring_a_future_one_forward(desk):
    desk.register("2001", "standard")
    desk.register("2002", "standard")
    desk.define("standard", "2025-06-02")
    desk.send("set_rulebook", rulebook="tse-2025", date="2025-07-01", rules=designation(1))
    desk.send("set_rulebook", rulebook="tse-2025", rules={"free_float": {"step": "0.1"}})
    assert leaves(desk, "2025-06-09") == ["2025-06-13"]


def test_a_new_liquidity_factor_is_an_adjustment_on_its_day(desk):
    desk.register("1001", "prime", low_liquidity=True)
    desk.define("prime", "2025-06-02")
    rules = {"free_float": {"liquidity_factor": "0.5"}}
    desk.send("set_rulebook", rulebook="tse-2025", date="2025-06-04", rules=rules)
    desk.close("2025-06-04")
    assert desk.lines() == [("2025-06-04", "1001", "liquidity", -250_000_000)]


def test_the_guards_are_rules_that_can_change(segments):
    segments.send("set_market_rules", date="2025-06-04", rules={"guards": {"missing_weight": "0.5"}})
    segments.send("set_market_rules", date="2025-06-03", rules={"guards": {"price_move": "0.6"}})
    segments.trade("2025-06-04", {"1002": 400})
    assert len(segments.close("2025-06-04").published) == 2
