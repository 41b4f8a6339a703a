"""A review as the desk's act: forecast, exceptions, approval, second thoughts and verification."""

import csv
import io

import pytest

from kijun import Ledger, LedgerDamaged, Refusal
from kijun.domain.reviews import topix_pools
from tests.desk import Desk, csv_file, moves
from tests.domain.reviews.reviewing import by_code, factors, open_market, turnover

DAY = "2026-08-31"
DEFERRED = [{"code": "2001", "result": "stay_out", "reason": "its assets are mostly crypto-assets"}]


def prepare(desk, through=DAY):
    open_market(desk, {"1001": 10, "2001": 10, "2002": 10}, ["1001"])
    turnover(desk, {"1001": 50, "2001": 50, "2002": 50})
    desk.close(through)
    return desk.ledger


def refusal(call, *arguments, **options):
    with pytest.raises(Refusal) as refused:
        call(*arguments, **options)
    return str(refused.value)


def test_before_its_reference_day_is_closed_a_review_is_only_a_forecast(desk):
    ledger = prepare(desk, "2026-08-28")
    head = ledger.head()

    forecast = ledger.review("topix", "topix")

    days = forecast.reference_day, forecast.announcement_day, forecast.effective_day
    assert (forecast.forecast, *map(str, days)) == (True, DAY, "2026-10-07", "2026-10-30")
    assert by_code(forecast, "decision")["2001"] == "add"
    assert "is not closed" in refusal(ledger.review, "topix", "topix", DAY)
    assert "only a forecast" in refusal(ledger.adopt_review, "topix", "topix", "2026-08-28")
    assert ledger.head() == head


@pytest.mark.parametrize(
    ("override", "words"),
    [
        ({"code": "2001", "result": "stay_out"}, "reason"),
        ({"code": "2001", "result": "keep", "reason": "x"}, "one of add, stay_out"),
        ({"code": "9999", "result": "add", "reason": "x"}, "does not cover 9999"),
    ],
)
def test_an_override_needs_a_reason_and_a_result_that_the_issue_can_have(desk, override, words):
    assert words in refusal(prepare(desk).adopt_review, "topix", "topix", DAY, overrides=[override])


def test_adopting_again_replaces_the_result_until_it_is_in_force(desk):
    ledger = prepare(desk)
    ledger.adopt_review("topix", "topix", DAY)
    assert ledger.adopt_review("topix", "topix", DAY).events == 0

    ledger.adopt_review("topix", "topix", DAY, overrides=DEFERRED)
    desk.close("2026-10-30")

    assert factors(desk) == {"1001": "1", "2002": "0.75"}
    assert "came into force" in refusal(ledger.adopt_review, "topix", "topix", DAY)


def test_one_issues_result_can_be_withdrawn_like_any_action(desk):
    receipt = prepare(desk).adopt_review("topix", "topix", DAY)

    desk.send("withdraw", target=next(line.action for line in receipt.schedule if line.code == "2002"))
    desk.close("2026-10-30")

    assert list(desk.members("topix")) == ["1001", "2001"]


def test_a_review_that_is_late_needs_a_day_and_a_reason(desk):
    ledger = prepare(desk, "2026-10-30")

    assert "already published" in refusal(ledger.adopt_review, "topix", "topix", DAY)
    assert "reason" in refusal(ledger.adopt_review, "topix", "topix", DAY, adjust_on="2026-11-02")
    receipt = ledger.adopt_review("topix", "topix", DAY, adjust_on="2026-11-02", reason="it was overlooked")
    assert moves(receipt)["topix", "2001"] == [("2026-11-02", 7_500_000)]


def test_one_approval_adopts_the_whole_review(desk):
    ledger = prepare(desk)
    desk.send("set_four_eyes", required=True)

    proposal = ledger.adopt_review("topix", "topix", DAY).proposal
    assert ledger.schedule() == []
    ledger.acting_as("second").apply({"type": "approve", "proposal": proposal})

    assert [line.code for line in ledger.schedule("topix")] == ["2001", "2002"]


def test_a_result_that_has_changed_since_it_was_proposed_cannot_be_approved(desk):
    ledger = prepare(desk)
    desk.send("set_four_eyes", required=True)
    approval = {"type": "approve", "proposal": ledger.adopt_review("topix", "topix", DAY).proposal}

    turnover(desk, {"2001": 1})

    assert "no longer the one that was seen" in refusal(ledger.acting_as("second").apply, approval)


def test_verify_runs_the_review_again_on_what_was_known_then(new_desk, monkeypatch):
    desk = new_desk()
    ledger = prepare(desk)
    ledger.adopt_review("topix", "topix", DAY, overrides=DEFERRED)
    turnover(desk, {"2002": 1})
    ledger.verify()

    monkeypatch.setitem(topix_pools.DECISIONS, False, ("stay_out", "add"))

    with pytest.raises(LedgerDamaged, match="do not give this review"):
        ledger.verify()


@pytest.mark.parametrize("month", ["2026-08", "2026/8", "202608", "2026年8月", "2026/8/1", "令和8年8月"])
def test_a_month_is_read_as_a_spreadsheet_may_have_left_it(desk, month):
    open_market(desk, {"1001": 1}, ["1001"])
    desk.ledger.import_turnover(csv_file("年月,コード,売買代金", [(month, 1001, 5)]))
    desk.close(DAY)

    assert desk.ledger.review("size", "topix").lines[0].trading_value == 5 * 36


@pytest.mark.parametrize(
    ("row", "field"),
    [("2026-13,1001,5,", "month"), ("2026-08,1001,-5,", "value"), ("2026-08,1001,5,6", "median_value")],
)
def test_a_bad_turnover_row_is_refused_by_line_and_field(desk, row, field):
    with pytest.raises(Refusal) as refused:
        desk.ledger.import_turnover(csv_file("month,code,value,median_value", [["2026-07,1001,5,1"], [row]]))

    assert (refused.value.line, refused.value.field, desk.ledger.head().position) == (3, field, 1)


def test_the_command_line_shows_a_review_and_adopts_exactly_that(kijun):
    with Ledger.create() as ledger:
        prepare(Desk(ledger))
    line = f"review topix --index topix --date {DAY} --override 2001 stay_out crypto-assets"

    shown = kijun(f"{line} --changes --format csv")
    fingerprint = shown.stderr.split("--fingerprint ")[1].split()[0]

    rows = {row["code"]: row for row in csv.DictReader(io.StringIO(shown.stdout))}
    assert (rows["2001"]["step"], rows["2001"]["reason"]) == ("override", "crypto-assets")
    kijun(f"{line} --fingerprint {fingerprint}", status=2)
    kijun(f"review topix --index topix --date {DAY} --adopt --fingerprint {fingerprint}", status=1)
    assert "2026-10-30" in kijun(f"{line} --adopt --fingerprint {fingerprint}").stdout
