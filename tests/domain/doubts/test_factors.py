"""Factors by hand and trading units, in the market of tests/doubted.py."""

import pytest

from tests.doubted import NEXT, close, closes, kinds

MEMBER = {"index": "prime", "code": "1002", "date": NEXT, "reason": "as announced"}
CAP = {"type": "set_cap_factor", **MEMBER}
TRANSITION = {"type": "set_transition_factor", **MEMBER}
NEW = {"code": "130A", "name": "見本", "segments": ["prime"], "listed_shares": 8_000_000}


@pytest.mark.parametrize(
    ("kind", "right", "slip"),
    [
        ("factor_change", CAP | {"factor": "0.8"}, {"factor": "0.08"}),
        ("factor_change", TRANSITION | {"factor": "0.125"}, {"factor": "0.0125"}),
        ("factor_change", TRANSITION | {"factor": 0}, {"factor": "0.0875"}),
        ("trading_unit", {"type": "list_security", **NEW, "date": NEXT, "unit": 100}, {"unit": 1000}),
        ("trading_unit", {"type": "register_security", **NEW, "kind": "reit", "unit": 1}, {"kind": "common"}),
        (
            "trading_unit",
            {"type": "change_particulars", "code": "1002", "date": NEXT, "unit": 100},
            {"unit": 10},
        ),
    ],
)
def test_a_slip_is_doubted_and_its_correct_twin_is_not(running, kind, right, slip):
    assert kinds(running.apply(right, dry_run=True)) == []
    assert kinds(running.apply(right | slip, dry_run=True)) == [kind]


def test_a_low_factor_is_judged_against_the_one_in_force(running):
    running.apply(CAP | {"factor": "0.02"})
    close(running, closes(2010))
    later = CAP | {"date": "2025-06-30"}

    found = [kinds(running.apply(later | {"factor": each}, dry_run=True)) for each in ("0.03", "0.3")]

    assert found == [[], ["factor_change"]]


def test_a_unit_of_a_thousand_was_usual_before_october_2018(desk):
    desk.define("topix-2019", "2018-09-28")

    assert kinds(desk.register("1001", "first", unit=1000)) == []
    assert kinds(desk.list("1002", "first", "2018-10-01", unit=1000)) == ["trading_unit"]
