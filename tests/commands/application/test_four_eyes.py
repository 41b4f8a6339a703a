"""Four eyes: nothing takes effect until a second actor approves it, and every input stays on record."""

import io
import json

import pytest

from kijun import Refusal
from tests.adapters.sql.small_market import LEVELS, offering, price_levels
from tests.desk import csv_file

MONDAY = "2026-04-06"


@pytest.fixture
def maker(market):
    market.send("set_four_eyes", required=True)
    return market.ledger.acting_as("maker 一")


@pytest.fixture
def checker(maker):
    return maker.acting_as("checker")


def approve(ledger, proposal, **options):
    return ledger.apply({"type": "approve", "proposal": proposal}, **options)


def reject(ledger, proposal):
    return ledger.apply({"type": "reject", "proposal": proposal, "reason": "not the notice's figure"})


def statuses(ledger):
    return [each.status for each in ledger.proposals()]


def test_a_command_waits_for_approval_and_then_bears_both_names(maker, checker):
    receipt = maker.apply(offering(1000, "2026-04-03", reason="as filed"))
    assert [line.amount for line in receipt.schedule] == [1000 * 500]
    assert (maker.schedule(), statuses(maker)) == ([], ["open"])
    approve(checker, receipt.proposal)
    (line,) = maker.log(limit=1)
    assert (line.type, line.actor, line.approved_by, line.reason) == (
        "change_shares",
        "maker 一",
        "checker",
        "as filed",
    )
    assert not line.authenticated
    assert [line.amount for line in maker.schedule()] == [1000 * 500]


@pytest.mark.parametrize(
    "spelling", ["maker 一", "MAKER 一", "ｍａｋｅｒ\u3000一", "maker一", "maker\u200b 一"]
)
def test_nobody_approves_their_own_proposal(maker, spelling):
    proposal = maker.apply(offering(1000)).proposal
    with pytest.raises(Refusal, match="Someone else must approve"):
        approve(maker.acting_as(spelling), proposal)


def test_a_wrong_command_or_a_dry_run_is_never_proposed(maker):
    head = maker.head()
    with pytest.raises(Refusal, match="9999"):
        maker.apply([offering(1000), offering(1000, code="9999")])
    assert maker.apply(offering(1000), dry_run=True).proposal is None
    assert maker.head() == head


def test_a_proposal_is_checked_again_on_approval(market, maker, checker):
    proposal = maker.apply([offering(5), offering(1000, "2026-04-03")]).proposal
    market.price(MONDAY)
    approve(checker, maker.close(MONDAY).proposal)
    with pytest.raises(Refusal, match=f"proposal {proposal}, line 2.*already published"):
        approve(checker, proposal)
    assert (maker.schedule(), statuses(maker)) == ([], ["open", "approved"])


def test_a_rejection_needs_a_reason_is_final_and_keeps_the_input_on_record(maker, checker):
    proposal = maker.apply(offering(1000)).proposal
    with pytest.raises(Refusal, match="needs a reason"):
        checker.apply({"type": "reject", "proposal": proposal})
    reject(checker, proposal)
    with pytest.raises(Refusal, match="no open proposal"):
        approve(checker, proposal)
    (found,) = maker.proposals()
    assert (found.status, found.decided_by, found.reason) == (
        "rejected",
        "checker",
        "not the notice's figure",
    )
    assert found.proposed_at < found.decided_at
    assert [json.loads(command) for command in found.commands] == [offering(1000)]
    assert maker.schedule() == []


def test_a_proposer_may_take_a_proposal_back(maker):
    reject(maker, maker.apply(offering(1000)).proposal)
    assert statuses(maker) == ["rejected"]


def test_a_verdict_cannot_carry_other_commands_past_the_check(maker, checker):
    verdict = {"type": "approve", "proposal": maker.apply(offering(1000)).proposal}
    for batch in ([verdict, offering(1)], [offering(1), verdict]):
        with pytest.raises(Refusal, match="cannot share a batch"):
            checker.apply(batch)


def test_turning_four_eyes_off_takes_four_eyes(maker, checker):
    proposal = maker.apply({"type": "set_four_eyes", "required": False}).proposal
    assert maker.apply(offering(1)).proposal
    approve(checker, proposal)
    assert maker.apply(offering(2)).proposal is None


def test_no_command_follows_the_switch_unapproved_even_in_its_own_batch(market):
    switch = {"type": "set_four_eyes", "required": True}
    with pytest.raises(Refusal, match="line 2: this needs approval"):
        market.ledger.apply([switch, offering(1)])
    assert market.ledger.apply([offering(1), switch]).events == 2


@pytest.mark.parametrize(
    "command",
    [
        offering(1000),
        {"type": "split", "code": "1001", "record_date": "2026-06-30", "ratio": "1/3"},
        {"type": "estimate_dividend", "code": "1001", "ex_date": "2026-09-29", "amount": None},
        {"type": "set_ffw", "code": "1001", "date": "2026-06-01", "ffw": "0.50", "reason": "block sale"},
        {
            "type": "define_index",
            "index": "second",
            "preset": "prime",
            "start": MONDAY,
            "start_level": "12.50",
        },
    ],
    ids=lambda command: command["type"],
)
def test_a_retry_makes_no_second_proposal_before_or_after_approval(maker, checker, command):
    command |= {"id": "once"}
    proposal = maker.apply(command).proposal
    retry = maker.apply(command)
    assert (retry.proposal, retry.events) == (proposal, 0)
    approve(checker, proposal)
    retry = maker.apply(command)
    assert (retry.proposal, retry.events, retry.dry_run) == (None, 0, False)


def test_a_command_whose_id_is_in_two_proposals_takes_effect_once(maker, checker):
    once = offering(1, id="once")
    for batch in ([once], [once, offering(2)]):
        maker.apply(batch)
    for each in maker.proposals():
        approve(checker, each.proposal)
    assert len(maker.log(type="change_shares", actor="maker 一")) == 2


def test_a_file_of_commands_is_proposed_with_its_checksum(maker, checker):
    proposal = maker.apply_file(io.BytesIO(json.dumps(offering(1000)).encode())).proposal
    assert [line.type for line in maker.log(after=proposal - 1)] == ["commands_proposed", "file_imported"]
    sheet = csv_file("type,code,ex_date,ratio", [("split", "1001", "2026-06-29", 2)])
    assert maker.import_actions(sheet).proposal
    assert maker.schedule() == []


def test_prices_go_in_at_once_and_the_close_that_uses_them_waits(market, maker, checker):
    market.trade(MONDAY, {"1001": 1144})
    market.price(MONDAY)
    proposal = maker.close(MONDAY).proposal
    assert str(approve(checker, proposal, dry_run=True).levels[0].level) == "1060.00"  # (4,620 + 44) ÷ 4,400
    assert price_levels(maker) == LEVELS
    approve(checker, proposal)
    found = maker.explain("prime", MONDAY)
    assert (found.actor, found.approved_by) == ("maker 一", "checker")


def test_a_close_is_not_approved_on_prices_that_changed_after_it_was_proposed(market, maker, checker):
    market.price(MONDAY)
    proposal = maker.close(MONDAY).proposal
    maker.import_prices(csv_file("date,code,close", [(MONDAY, "1001", 1144)]))
    with pytest.raises(Refusal, match="changed after this was proposed"):
        approve(checker, proposal)
    reject(checker, proposal)
    assert approve(checker, maker.close(MONDAY).proposal).published


def test_the_command_line_proposes_lists_and_approves(maker, kijun):
    proposal = maker.head().position + 1
    assert (
        f"kijun approve {proposal}" in kijun("record split --code 1001 --ex-date 2026-06-29 --ratio 2").stdout
    )
    assert "split" in kijun("proposals").stdout
    kijun(f"approve {proposal}", status=1)
    kijun(f"approve {proposal} --actor checker")
    assert "split" not in kijun("proposals").stdout
    assert "approved" in kijun("proposals --all").stdout


def test_a_proposals_schedule_claims_no_position_and_a_dry_run_says_that_it_would_be_one(maker):
    command = offering(1000, "2026-04-03")
    assert any("proposal" in warning for warning in maker.apply(command, dry_run=True).warnings)
    assert [line.action for line in maker.apply(command).schedule] == [None]


def test_a_file_whose_proposal_was_rejected_can_be_proposed_again(maker, checker):
    def sheet():
        return csv_file("type,code,ex_date,ratio", [("split", "1001", "2026-06-01", 2)])

    reject(checker, maker.import_actions(sheet()).proposal)
    approve(checker, maker.import_actions(sheet()).proposal)
    assert maker.import_actions(sheet()).events == 0
    assert statuses(maker) == ["rejected", "approved"]


def test_a_close_that_is_proposed_again_on_new_prices_is_a_new_proposal(market, maker, checker):
    market.price(MONDAY)
    stale = maker.close(MONDAY).proposal
    maker.import_prices(csv_file("date,code,close", [(MONDAY, "1001", 1101)]))
    fresh = maker.close(MONDAY).proposal
    assert stale != fresh == maker.close(MONDAY).proposal
    assert approve(checker, fresh).published


def test_an_id_that_waits_in_a_proposal_cannot_be_given_to_another_command(maker):
    proposal = maker.apply(offering(1000, "2026-04-03", id="one")).proposal
    with pytest.raises(Refusal, match=f"proposal {proposal}"):
        maker.apply(offering(2000, "2026-04-03", id="one"))


def test_an_issues_history_shows_the_proposals_about_it_that_were_rejected(maker, checker):
    reject(checker, maker.apply(offering(1000, "2026-04-03", code="1003")).proposal)
    assert [line.type for line in maker.history("1003").events[-2:]] == [
        "commands_proposed",
        "proposal_rejected",
    ]
    assert "commands_proposed" not in [line.type for line in maker.history("1001").events]


def test_a_way_of_reading_files_needs_no_more_approval_than_the_files_do(desk):
    desk.send("set_four_eyes", required=True)

    receipt = desk.ledger.save_profile("broker", columns={"close": "引値"})

    assert (receipt.events, receipt.proposal, desk.ledger.verify().position) == (1, None, 3)
