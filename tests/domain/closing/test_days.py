from datetime import date

import pytest

from kijun import Refusal
from tests.desk import csv_file, dates, warns


def one_date(desk, type, **fields):
    """The day of a command's last step, however far off."""
    desk.register("1001", "first", 10**9)
    desk.register("1002", "first")
    desk.define("topix-2019", fields.pop("start"))
    return desk.send(type, **fields).schedule[-1]


@pytest.mark.parametrize(
    ("designated", "leaves"),
    [("2020-01-17", "2020-01-23"), ("2020-06-05", "2020-06-11"), ("2020-10-22", "2020-10-28")],
)
def test_real_designations_for_delisting(desk, designated, leaves):
    line = one_date(desk, "designate_for_delisting", start=designated, code="1002", date=designated)
    assert str(line.date) == leaves


@pytest.mark.parametrize(
    ("listed", "joins"),
    [("2015-11-04", "2015-12-30"), ("2016-10-25", "2016-11-30"), ("2024-10-23", "2024-11-29")],
)
def test_real_new_listings(desk, listed, joins):
    issue = {"code": "1100", "name": "見本", "segments": ["first"], "listed_shares": 1000}
    assert str(one_date(desk, "list_security", start=listed, date=listed, **issue).date) == joins


@pytest.mark.parametrize(
    ("year_end", "announced", "in_force"),
    [
        ("2010-03-31", "2010-10-07", "2010-10-29"),
        ("2020-06-30", "2021-01-08", "2021-01-29"),
        ("2021-06-30", "2022-01-11", "2022-01-31"),
    ],
)
def test_real_ffw_reviews(desk, year_end, announced, in_force):
    report = {"code": "1002", "fiscal_year_end": year_end, "listed_shares": 100, "fixed_shares": 50}
    line = one_date(desk, "review_ffw", start=year_end, **report)
    assert str(line.date) == in_force
    assert announced in line.rule


@pytest.mark.parametrize(
    ("record_date", "ex_date"),
    [
        ("2020-02-29", "2020-02-27"),
        ("2025-09-30", "2025-09-29"),
        ("2019-07-17", "2019-07-12"),  # the last T+3 record date, over a holiday weekend
        ("2019-07-18", "2019-07-17"),
        ("2019-03-31", "2019-03-27"),
    ],
)
def test_the_ex_date_follows_from_the_record_date(desk, record_date, ex_date):
    start = f"{record_date[:4]}-02-13"
    line = one_date(desk, "split", start=start, code="1002", record_date=record_date, ratio=2)
    assert str(line.date) == ex_date


def test_a_record_date_before_2010_needs_its_ex_date(desk):
    desk.register("1001", "first")
    assert "ex_date" in desk.refusal("split", code="1001", record_date="2009-09-30", ratio=2).remedy


def test_the_olympic_holidays_and_the_turn_of_the_year(desk):
    def can_start(day):
        try:
            desk.ledger.apply({"type": "define_index", "index": "x", "preset": "prime", "start": day})
        except Refusal:
            return False
        return True

    closed = "2020-07-23 2020-07-24 2020-08-10 2021-07-22 2021-07-23 2021-08-09 2020-12-31 2020-01-03"
    assert not any(map(can_start, closed.split()))
    assert all(map(can_start, ["2020-10-12", "2021-07-19", "2021-10-11", "2020-12-30", "2021-01-04"]))


def test_the_first_of_october_2020_closes_without_prices(desk):
    desk.register("1001", "first")
    desk.define("topix-2019", "2020-09-30")
    desk.close("2020-09-30")
    assert desk.ledger.close("2020-10-01").levels[0].level == 100


def test_a_day_without_prices_closes_only_once_it_is_declared_to_have_had_no_trades(segments):
    segments.send("split", code="1002", ex_date="2025-06-03", ratio=2)
    assert "no prices" in segments.refusal("close", through="2025-06-03", force=True, reason="hurry").problem
    segments.send("change_calendar", no_trades=["2025-06-03"])
    segments.ledger.close("2025-06-03")
    assert segments.members("prime")["1002"].price == 500
    assert segments.level("prime", "2025-06-03").level == 1000


def test_a_change_of_calendar_dates_pending_actions_again(segments):
    segments.send("designate_for_delisting", code="2002", date="2025-06-04")
    segments.send("change_calendar", closed=["2025-06-05", "2025-06-06"], open=["2025-06-07"])
    assert [str(line.date) for line in segments.ledger.schedule()] == ["2025-06-11"]


def test_the_published_past_of_the_calendar_cannot_change(segments):
    assert segments.refusal("change_calendar", closed=["2025-06-02"]).field == "closed"
    assert segments.refusal("change_calendar", open=["2025-06-01"]).field == "open"
    assert "both" in segments.refusal("change_calendar", open=["2025-06-09"], closed=["2025-06-09"]).problem


@pytest.mark.parametrize(
    "action",
    [
        {"type": "split", "record_date": "2025-06-30", "ratio": 2},
        {"type": "change_shares", "cause": "other", "month": "this", "date": "2025-06-10", "shares": 10**6},
    ],
)
def test_a_sudden_holiday_that_dates_an_action_in_the_past_is_a_warning_and_the_action_still_applies(
    segments, action
):
    segments.ledger.apply(action | {"code": "2002"})
    last = "2025-06-26" if action["type"] == "split" else "2025-06-27"
    segments.close(last)
    assert warns(segments.send("change_calendar", closed=["2025-06-30"]), "in the past")
    segments.close("2025-07-01")
    assert segments.members("standard")["2002"].listed_shares == 2_000_000
    assert segments.level("standard", "2025-07-01").level == 1000


def test_a_price_by_judgement_lapses_with_its_day(segments):
    segments.send("set_price", code="1002", date="2025-06-03", price=900, reason="bad tick")
    segments.send("change_calendar", closed=["2025-06-03"])
    segments.trade("2025-06-04", {"1002": 1010})
    segments.close("2025-06-04")
    assert segments.members("prime")["1002"].price == 1010


def test_an_index_whose_start_becomes_a_holiday_starts_on_the_next_day(desk):
    desk.register("1001", "prime")
    desk.define("prime", "2025-06-02")
    desk.send("change_calendar", closed=["2025-06-02"])
    desk.trade("2025-06-03", {"1001": 1000})
    assert desk.close("2025-06-03").published == [date(2025, 6, 3)]


def test_an_imported_list_of_holidays_moves_pending_actions(segments):
    receipt = segments.send(
        "change_shares", code="2002", cause="public_offering", date="2025-07-21", shares=9
    )
    assert dates(receipt) == {"standard": ["2025-07-22"]}
    holidays = [("2025-07-21", "海の日"), ("2025-07-22", "見本の日"), ("2025-08-11", "山の日")]
    segments.ledger.import_holidays(csv_file("date,name", holidays))
    assert str(segments.ledger.schedule()[0].date) == "2025-07-23"


def test_the_years_of_saturday_trading_need_an_imported_calendar(desk):
    desk.register("1001", "first")
    start = {"index": "topix-2019", "preset": "topix-2019", "start": "1988-06-03"}
    assert "import calendar" in desk.refusal("define_index", **start).remedy
    days = ["1988-06-02", "1988-06-03", "1988-06-04", "1988-06-06"]
    desk.ledger.import_calendar(csv_file("date", [[day] for day in days]))
    desk.send("define_index", **start)
    desk.ledger.import_prices(csv_file("date,code,close", [(day, "1001", 1000) for day in days]))
    assert list(map(str, desk.ledger.close("1988-06-06").published)) == days[1:]
