"""When a day is screened, what it does with late or partial rows, and what the queries show."""

from decimal import Decimal

from tests.desk import csv_file, warns
from tests.domain.margin.screen import QUIET, around_1000, day

MISSING = dict.fromkeys(QUIET)


def test_a_day_is_screened_when_its_close_or_its_rows_come_whichever_is_last(screen):
    for code, number in (("1001", 1), ("1002", 2)):
        screen.issue(code)
        screen.report(code, [number], long_balance=200_000)
    screen.desk.close(day(1))
    assert screen.load().decisions == [f"{day(1)} 1001 designated (balance_long)"]
    assert screen.desk.close(day(2)).decisions == [f"{day(2)} 1002 designated (balance_long)"]


def test_rows_that_come_late_are_judged_by_the_listed_shares_of_their_own_day(screen):
    screen.issue("1001")
    screen.desk.send("change_shares", code="1001", cause="public_offering", date=day(1), shares=1_000_000)
    screen.report("1001", [1], long_balance=200_000)
    screen.run(3)
    assert screen.decisions() == {"1001": [(1, "balance_long")]}


def test_a_later_correction_is_recorded_and_changes_no_decision(screen):
    for code, balance in (("1001", 200_000), ("1002", 0)):
        screen.issue(code)
        screen.report(code, [1], long_balance=balance)
    screen.run(1)
    screen.report("1001", [1])
    screen.report("1002", [1], long_balance=200_000)
    receipt = screen.load()
    assert receipt.events
    assert warns(receipt, "change no decision")
    assert screen.decisions() == {"1001": [(1, "balance_long")]}
    assert screen.row("1001").long_balance == 200_000


def test_files_of_balances_and_of_trades_add_up_until_the_day_is_screened(screen):
    screen.issue("1001", around_1000(1200))
    for figures in ({"long_balance": 7}, {"volume": 1_000_000, "new_long": 600_000}):
        screen.report("1001", [25], **MISSING | figures)
        screen.load()
    screen.desk.close(day(25))
    assert screen.decisions() == {"1001": [(25, "turnover_long")]}
    assert screen.row("1001").long_balance == 7


def test_a_criterion_that_lacks_its_figures_is_reported_as_not_judged(screen):
    table = {
        "1001": ({}, ""),
        "1002": ({"volume": None}, "ratio_short ratio_long turnover_short turnover_long"),
        "1003": ({"new_short": None}, "ratio_short turnover_short"),
        "1004": ({"short_balance": None}, "balance_short"),
        "1005": ({"long_balance": None}, "balance_short balance_long"),
    }
    for code, (figures, _) in table.items():
        screen.issue(code)
        screen.report(code, [25], **figures)
    assert warns(screen.run(25), "not judged")
    for code, (_, names) in table.items():
        assert screen.row(code).not_judged.replace(";", "").replace(",", "") == names


def test_implied_shares_are_no_count_to_judge_a_balance_by(screen):
    screen.issue("1001", implied=True)
    screen.report("1001", [1], long_balance=900_000)
    screen.run(1)
    assert screen.decisions() == {}
    assert "balance_long" in screen.row("1001").not_judged


def test_rows_of_unknown_unlisted_and_delisted_issues_are_not_screened(screen):
    screen.issue("1001", type="list_security", date=day(3))
    screen.issue("1002")
    screen.desk.send("delist_security", code="1002", date=day(2))
    for code in ("1001", "1002", "1003"):
        screen.report(code, [2], long_balance=900_000)
    assert warns(screen.run(3), "not screened: 1003")
    assert screen.ledger.margin_issues() == []


def test_rows_of_a_day_that_is_never_closed_are_not_screened(screen, tmp_path):
    screen.issue("1001")
    before_the_start = csv_file("date,code,long_balance", [("2025-05-02", "1001", 900_000)])
    assert warns(screen.ledger.import_margin(before_the_start), "before the first close")
    screen.report("1001", [2, 3], long_balance=200_000)
    screen.load()
    screen.desk.send("change_calendar", closed=[day(2)])
    screen.desk.close(day(1))
    assert screen.ledger.export(tmp_path / "out")
    screen.desk.close(day(3))
    assert screen.decisions() == {"1001": [(3, "balance_long")]}


def test_new_trades_above_the_volume_are_a_warning(screen):
    screen.issue("1001")
    screen.report("1001", [1], volume=1000, new_long=40_000)
    assert warns(screen.load(), "exceed their total for 1001")


def test_a_dry_run_previews_the_decisions(screen):
    screen.issue("1001")
    screen.desk.close(day(1))
    screen.report("1001", [1], long_balance=200_000)
    assert len(screen.load(dry_run=True).decisions) == 1
    assert screen.decisions() == {}


def test_a_decision_shows_the_figures_that_met_each_threshold(screen):
    screen.issue("1001")
    screen.report("1001", [1], short_balance=120_000, long_balance=150_000)
    screen.run(1)
    assert screen.ledger.margin_decisions(code="1001")[0].figures.split() == [
        "short_to_listed=0.12",
        "short_to_listed_threshold=0.1",
        "short_to_long=0.8",
        "short_to_long_threshold=0.6",
    ]


def test_the_list_has_the_designated_issues_of_a_day_and_joins_the_daily_files(screen, tmp_path):
    for code in ("1001", "1002", "1003"):
        screen.issue(code)
    screen.report("1001", [1, 2], short_balance=5000, long_balance=250_000)
    screen.report("1002", [1], long_balance=200_000)
    screen.report("1003", [1, 2])
    screen.report("1003", [3], long_balance=200_000)
    screen.desk.send("delist_security", code="1002", date=day(3))
    screen.run(3)
    assert [(i.code, i.short_balance, i.long_to_listed) for i in screen.ledger.margin_list(day(2))] == [
        ("1001", 5000, Decimal("0.25")),
        ("1002", None, None),
    ]
    assert [each.code for each in screen.ledger.margin_list()] == ["1001", "1003"]
    (file,) = (each for each in screen.ledger.export(tmp_path / "out") if "margin_list" in each.name)
    assert "1003" in file.read_text("utf-8")


def test_the_watch_list_has_issues_at_four_fifths_of_a_criterion_or_part_way_through_a_run(screen):
    screen.issue("1001")
    screen.issue("1002")
    screen.issue("1003", around_1000(1300, 1300))
    screen.issue("1004")
    screen.report("1001", [26], long_balance=160_000)
    screen.report("1002", [26], long_balance=159_999)
    screen.report("1003", [25, 26], volume=100_000, new_long=40_000)
    screen.report("1004", [25], long_balance=200_000)
    screen.report("1004", [26])
    screen.run(26)
    assert {each.code: each.watch for each in screen.ledger.margin_watch()} == {
        "1001": "near balance_long",
        "1003": "ratio_long day 2 of 3",
        "1004": "release day 1 of 5",
    }


def test_rows_that_come_late_are_judged_by_the_trading_unit_of_their_own_day(screen):
    screen.issue("1001", around_1000(1300, 1300, 1300), unit=1000)
    screen.desk.send("change_particulars", code="1001", date=day(28), unit=100)
    screen.report("1001", [25, 26, 27], volume=100_000, new_long=40_000)
    screen.run(28)
    assert screen.decisions() == {}


def test_a_day_whose_rows_come_in_two_files_is_screened_on_both(screen):
    screen.issue("1001")
    screen.desk.close(day(1))
    screen.report("1001", [1], short_balance=None, long_balance=None)
    screen.load(wait=True)
    screen.report("1001", [1], **MISSING | {"short_balance": 0, "long_balance": 200_000})
    screen.load()
    assert screen.decisions() == {"1001": [(1, "balance_long")]}


def test_a_listing_that_is_entered_late_is_averaged_from_its_listing_day(screen):
    screen.desk.trade(day(2), {"1001": 1250})
    screen.desk.trade(day(4), {"1001": 1000})
    screen.desk.close(day(3))
    screen.desk.list("1001", "fse", day(2), price=None)
    screen.report("1001", [26])
    screen.run(26)
    assert screen.row("1001").average == (2 * 1250 + 23 * 1000) / 25


def test_a_price_that_was_fixed_forward_counts_as_corrected_in_later_averages(screen):
    screen.issue("1001", {20: 10_000, 21: 1000})
    screen.desk.close(day(21))
    screen.desk.send("set_price", code="1001", date=day(20), price=1250, adjust_on=day(22), reason="a typo")
    screen.report("1001", [30])
    screen.run(30)
    assert screen.row("1001").average == (1250 + 24 * 1000) / 25
