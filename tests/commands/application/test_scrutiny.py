"""A doubt is a warning in an ordinary ledger, and in a strict one a refusal until it is accepted."""

from datetime import UTC, datetime, timedelta
from pathlib import Path

import pytest

from kijun import Ledger, Refusal
from kijun.adapters.rules import opening_event
from kijun.domain.rules.doubt import Thresholds
from tests.doubted import NEXT, close, closes, kinds, offering, price_file

SLIP = offering(40_000_000)
FFW = {"type": "set_ffw", "code": "1002", "ffw": "0.45"}


def acceptances(ledger):
    return [(line.actor, line.reason) for line in ledger.log() if line.type == "doubts_accepted"]


def refused(ledger, command):
    head = ledger.head()
    with pytest.raises(Refusal) as refusal:
        ledger.apply(command)
    assert ledger.head() == head
    return refusal.value


def test_an_ordinary_ledger_records_the_command_alone_and_warns(running):
    receipt = running.apply(SLIP)

    assert receipt.events == 1
    assert receipt.warnings == ["40,000,000 shares are 80.00% of the 50,000,000 that 1002 lists"]


def test_a_strict_ledger_refuses_until_someone_accepts_and_keeps_who_and_why(strict):
    assert kinds(refused(strict, SLIP)) == ["large_share_change"]

    strict.acting_as("入力係").accepting_doubts("a rescue, by the notice").apply(SLIP)

    assert acceptances(strict) == [("入力係", "a rescue, by the notice")]
    assert "large_share_change" in strict.history("1002").events[-1].summary
    refused(strict, offering(41_000_000))  # only the copy accepted


def test_where_nothing_is_in_doubt_nothing_is_accepted(strict):
    strict.accepting_doubts("just in case").apply(offering(4_000_000))

    assert acceptances(strict) == []


@pytest.mark.parametrize("reason", ["", "  ", "two\nlines"])
def test_accepting_needs_a_reason(running, reason):
    with pytest.raises(Refusal, match="reason"):
        running.accepting_doubts(reason)


def test_a_dry_run_shows_the_doubts_and_just_those_can_be_accepted(strict):
    careful = strict.accepting_doubts("seen", only=strict.apply(SLIP, dry_run=True).doubts)

    refused(careful, offering(400_000_000))
    assert careful.apply(SLIP).events == 2


def test_a_ledger_can_be_strict_from_its_start_and_stops_only_for_a_reason(tmp_path):
    with Ledger.create(tmp_path / "strict.db", strict=True) as ledger:
        assert ledger.status().strict
        assert refused(ledger, {"type": "set_strict", "strict": False}).field == "reason"
        ledger.apply({"type": "set_strict", "strict": False, "reason": "a rehearsal"})
        assert not ledger.status().strict
        ledger.verify()


def test_a_batch_cannot_slip_through_by_ending_strictness(strict):
    assert refused(strict, [{"type": "set_strict", "strict": False, "reason": "hurry"}, SLIP]).doubts


def test_under_four_eyes_proposer_and_approver_each_accept(strict):
    strict.apply({"type": "set_four_eyes", "required": True})
    maker, checker = strict.acting_as("maker"), strict.acting_as("checker")
    refused(maker, SLIP)
    approval = {"type": "approve", "proposal": maker.accepting_doubts("read it").apply(SLIP).proposal}

    assert kinds(refused(checker, approval)) == ["large_share_change"]
    checker.accepting_doubts("read it too").apply(approval)

    assert acceptances(strict) == [("maker", "read it"), ("checker", "read it too")]


@pytest.mark.parametrize(
    ("proposed", "is_overtaken"),
    [
        (FFW | {"date": NEXT}, True),
        (FFW | {"date": "2025-06-05"}, False),
        (offering(100_000, cause="warrant_exercise", date="2025-05-20"), False),  # adjusted on 30 June
        (offering(100_000, date="2025-06-03"), True),  # adjusted on the day after payment
        ({"type": "withdraw", "target": "due", "reason": "called off"}, True),
        ({"type": "withdraw", "target": "later", "reason": "called off"}, False),
        ({"type": "change_calendar", "closed": [NEXT]}, True),
        ({"type": "close", "through": NEXT}, False),
    ],
)
def test_a_close_past_the_day_of_a_waiting_proposal_is_doubted(running, proposed, is_overtaken):
    running.import_prices(price_file(NEXT, closes(2010)))
    pending = FFW | {"code": "1003"}
    running.apply([pending | {"date": NEXT, "id": "due"}, pending | {"date": "2025-06-30", "id": "later"}])
    running.apply({"type": "set_four_eyes", "required": True})
    running.apply(proposed)

    assert kinds(running.status()) == kinds(running.close(NEXT)) == ["waiting_proposal"] * is_overtaken


def test_status_lists_the_doubts_of_the_next_close(strict):
    strict.import_prices(price_file(NEXT, closes(2000)))

    status = strict.status()

    assert kinds(status) == ["stale_closes"]
    assert "--accept-doubts" in status.needs
    assert strict.accepting_doubts("a quiet day").close(NEXT).doubts == status.doubts


@pytest.mark.parametrize(("days", "expected"), [(10, []), (365, ["clock_jump"])])
def test_a_clock_far_ahead_of_the_last_entry_is_doubted(running, monkeypatch, days, expected):
    monkeypatch.setattr(running._app, "_clock", lambda: datetime.now(UTC) + timedelta(days))

    assert kinds(running.apply(offering(4_000_000))) == expected


def test_thresholds_are_market_rules(running):
    rules = {"doubts": {"large_share_change": "0.9", "outsider_move": "1.3"}}
    running.apply({"type": "set_market_rules", "date": NEXT, "rules": rules})

    assert kinds(running.apply(SLIP)) == []
    assert kinds(close(running, closes(2010) | {"3001": 2750})) == ["outsider_move"]


def test_rules_without_thresholds_have_the_defaults_and_are_stored_as_they_were():
    recorded = opening_event().market_rules
    older = recorded.model_copy(update={"doubts": None})

    assert older.thresholds.model_dump() == recorded.doubts.model_dump()
    assert "doubts" not in older.model_dump_json(exclude_none=True)


def test_the_manual_names_every_threshold():
    page = (Path(__file__).parents[3] / "docs/doubts.md").read_text("utf-8")

    assert [name for name in Thresholds.model_fields if f"`{name}`" not in page] == []
