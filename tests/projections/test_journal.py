"""`log` and `history`: who recorded what, and all that is known of one issue."""

from datetime import date

import pytest

from kijun import Refusal
from tests.adapters.sql.small_market import offering


def positions(ledger, **filters):
    return [line.position for line in ledger.log(**filters)]


def test_the_log_is_filtered_by_type_actor_code_position_and_time(small_market):
    ledger = small_market.ledger
    ledger.acting_as("担当").apply(offering(1, code="1003"))
    moment = ledger.log(type="change_shares")[0].recorded_at
    assert positions(ledger) == list(range(1, 16))
    assert positions(ledger, type="day_published") == [8, 13, 14]
    assert positions(ledger, actor="担当") == [15]
    assert positions(ledger, code="1002") == [3, 9]
    assert positions(ledger, code="1002", after=3) == [9]
    assert positions(ledger, since=moment, until=moment) == [9]
    assert positions(ledger, type="change_shares", actor="desk") == [9]
    assert positions(ledger, limit=2) == [14, 15]
    assert positions(ledger, limit=2, after=4) == [5, 6]


def test_the_command_line_passes_the_filters_on(market, kijun):
    filters = "--by desk --code 1002 --type change_shares --since 2001-01-01 --until 2999-01-01"
    _, row = kijun(f"log {filters} --format csv").stdout.splitlines()
    assert row.startswith("9,")
    assert "shares=820000" in row
    assert "410,000,000" in kijun("history 1002").stdout
    assert "no security 9999" in kijun("history 9999", status=1).stderr


def test_a_history_keeps_withdrawn_amended_and_replaced_inputs(market):
    market.ledger.apply(offering(1000, id="second"))
    market.send("amend", target="second", changes={"shares": 2000}, reason="amended notice")
    market.send("withdraw", target="second", reason="called off")
    for amount in (10, 12):
        market.send("estimate_dividend", code="1002", ex_date="2026-09-29", amount=amount)
    history = market.ledger.history("1002")
    assert [(line.position, line.type, line.reason) for line in history.events] == [
        (3, "register_security", None),
        (9, "change_shares", None),
        (15, "change_shares", None),
        (16, "action_amended", "amended notice"),
        (17, "action_withdrawn", "called off"),
        (18, "estimate_dividend", None),
        (19, "estimate_dividend", None),
    ]
    assert "replaces_action=18" in history.events[-1].summary
    assert [line.amount for line in history.adjustments] == [820_000 * 500]


def test_a_reused_code_has_the_history_of_both_its_bearers(market):
    market.send("delist_security", code="1001", date="2026-04-06")
    market.close("2026-04-06")
    market.list("1001", "prime", "2026-05-11")
    types = [line.type for line in market.ledger.history("1001").events]
    assert types == ["register_security", "delist_security", "list_security"]


def test_a_misspelled_filter_is_refused_and_does_not_read_as_nothing(market, kijun):
    assert "Write split" in kijun("log --type splt", status=1).stderr
    assert positions(market.ledger, type="change-shares") == [9]
    assert 9 in positions(market.ledger, type="action_recorded")
    with pytest.raises(Refusal, match="no variant prise"):
        market.ledger.levels(variant="prise")


def test_positions_and_times_are_accepted_as_they_are_shown(market, kijun):
    assert kijun("log --after @13 --format csv").stdout.splitlines()[1].startswith("14,")
    for when in ("2999-01-01 06:08:15 JST", "2999/01/01", date(2999, 1, 1)):
        assert market.ledger.head(as_of=when).position == 14
