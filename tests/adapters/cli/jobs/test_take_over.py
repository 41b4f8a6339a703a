from decimal import Decimal

import pytest

from kijun import Refusal
from tests.desk import csv_file

ISSUES = [("1001", "甲", "prime", 1000, 1), ("1002", "乙", "prime", 1000, 1)]
PRICES = [("2026-04-01", "1001", 1100, 1000), ("2026-04-01", "1002", "-", 1000)]


def take_over(ledger, issues=ISSUES, prices=PRICES, **options):
    listed = csv_file("code,name,segments,listed_shares,ffw", issues)
    closes = csv_file("date,code,close,前日終値", prices)
    return ledger.take_over("prime", securities=listed, prices=closes, **options)


def test_all_that_is_missing_is_said_at_once_and_nothing_is_recorded(desk):
    issues = [
        *ISSUES,
        *((f"20{n:02}", "丙", "prime", "", "") for n in range(30)),
        ("3001", "丁", "growth", "", ""),
    ]

    found = take_over(desk.ledger, issues)

    lacks = {(f"20{n:02}", needs) for n in range(30) for needs in ("listed_shares", "ffw", "price")}
    assert {(each.code, each.needs) for each in found.missing} == {(None, "level"), *lacks}
    assert (found.receipt, desk.ledger.head().position) == (None, 1)
    assert take_over(desk.ledger, issues, level=2100, skip_incomplete=True).members == 2


@pytest.mark.parametrize(("previous", "difference"), [(2000, 0), (2010, Decimal("-49.75"))])
def test_the_previous_closes_must_give_the_previous_level(desk, previous, difference):
    found = take_over(desk.ledger, level=2100, previous_level=previous, tolerance=1)

    assert [(str(e.date), e.ours, e.difference_bp) for e in found.reconciled] == [
        ("2026-03-31", 2000, difference)
    ]
    assert bool(desk.ledger.indices()) == (difference == 0)


def test_only_a_column_that_no_part_of_a_take_over_reads_is_called_unread(desk):
    rows = [("2026-04-01", *issue, 1100, 1000, 5) for issue in ISSUES]
    listed = csv_file("date,code,name,segments,listed_shares,ffw,終値,前日終値,出来高", rows)

    found = desk.ledger.take_over("prime", securities=listed, level=2200, previous_level=2000)

    assert [each.rpartition(": ")[2] for each in found.warnings if "not read" in each] == ["'出来高'"]


def test_a_tolerance_is_not_met_by_checking_nothing_and_a_dry_run_records_nothing(desk):
    assert take_over(desk.ledger, level=2100, tolerance=1).receipt is None
    assert take_over(desk.ledger, level=2100, dry_run=True).receipt.dry_run
    assert desk.ledger.head().position == 1


def test_weights_start_an_index_under_its_own_name_and_later_days_are_only_tried(desk):
    prices = [(f"2026-04-0{day}", code, 1000) for day in (1, 2) for code in ("1001", "1002")]
    prices[2] = ("2026-04-02", "1001", 1100)

    found = desk.ledger.take_over(
        "large",
        weights=csv_file("date,code,weight", [("2026-04-01", "1001", 0.75), ("2026-04-01", "1002", 0.25)]),
        prices=csv_file("date,code,close", prices),
        published=csv_file("date,level", [("2026-04-01", 100), ("2026-04-02", 107.5)]),
        total_level=150,
    )

    assert [(each.ours, each.difference_bp) for each in found.reconciled] == [(Decimal("107.5"), 0)]
    assert ([each.name for each in desk.ledger.indices()], desk.ledger.levels()) == (["large"], [])
    levels = desk.ledger.close("2026-04-01").levels
    assert {each.variant: each.level for each in levels} == {"price": 100, "total": 150, "net": 100}


def test_under_four_eyes_a_take_over_is_a_proposal(desk):
    desk.send("set_four_eyes", required=True)

    proposal = take_over(desk.ledger, level=2100).receipt.proposal

    assert desk.ledger.indices() == []
    desk.ledger.acting_as("checker").apply({"type": "approve", "proposal": proposal})
    assert [each.index for each in desk.ledger.indices()] == ["prime"]


def test_a_take_over_that_is_refused_under_four_eyes_keeps_none_of_its_prices(desk):
    desk.send("set_strict")
    desk.send("set_four_eyes", required=True)
    head = desk.ledger.head()

    with pytest.raises(Refusal, match="in doubt"):
        take_over(desk.ledger, [("1001", "甲", "prime", 1000, "0.001"), ISSUES[1]], level=2100)

    assert desk.ledger.head() == head
