"""The invented story in the stored ledgers. `python -m tests.promises.every_event FILE` makes the newest.

Kijun 1.0 told the first part, which is format-1.sqlite.gz. Each later format carries on from the one before.
"""

import gzip
import sys
from pathlib import Path

from kijun import Ledger
from tests.desk import Desk, csv_file

WHY = {"reason": "the desk's decision"}


def open_the_books(desk):
    desk.send("change_calendar", closed=["2020-05-25"], no_trades=["2020-03-17"], **WHY)
    desk.send(
        "set_rulebook",
        rulebook="tse-2025",
        date="2020-06-01",
        rules={"dividends": {"disclosure_business_days": 2}},
    )
    desk.send("set_market_rules", date="2020-06-01", rules={"margin": {"watch": "0.9"}})
    for number in range(1, 7):
        desk.register(f"100{number}", "first fse", 10_000_000, local=True, ffw="0.8")
        desk.register(f"200{number}", "prime", 10_000_000 * number**2)
    desk.register("3001", "second")
    desk.register("3002", "second", name="髙見本㈱")
    desk.define("topix-2019 second prime fukuoka", "2020-03-02")
    desk.define("topix", "2020-03-02", members=["2001", "2002"])


def enter_notices(desk):
    desk.list("130A", "first", "2020-03-04", shares=4_000_000, notice="所報 1")
    desk.send("trade_when_issued", code="130A", date="2020-04-20", last_date="2020-05-08")
    desk.register(
        "2100",
        "prime",
        type="technical_listing",
        date="2020-04-01",
        replaces=["2003"],
        delisting_date="2020-03-30",
        base_price=1000,
    )
    desk.send("change_segment", code="3001", date="2020-03-10", segment="first")
    desk.send("change_local", code="1002", date="2020-03-11", local=False)
    desk.send("change_particulars", code="1003", date="2020-04-01", name="見本ホールディングス", unit=10)
    desk.send("designate_for_delisting", code="1006", date="2020-04-06")
    desk.send("delist_security", code="1006", date="2020-05-07")
    desk.send(
        "change_shares", code="1001", cause="third_party_allotment", date="2020-03-05", shares=500_000, id="a"
    )
    desk.send("amend", target="a", changes={"shares": 600_000}, **WHY)
    desk.send("defer", target="a", adjust_on="2020-03-19", adjust_indices=["fukuoka"], **WHY)
    desk.send("change_shares", code="1001", cause="warrant_exercise", date="2020-03-05", shares=7000, id="b")
    desk.send("withdraw", target="b", **WHY)
    desk.send(
        "merge", code="1004", date="2020-04-01", shares=900_000, absorbed="1005", delisting_date="2020-03-30"
    )
    desk.send("split", code="1001", record_date="2020-03-31", ratio="4/3", effective_date="2020-04-01")
    desk.send("rights_issue", code="2001", ex_date="2020-04-13", ratio="1/4", price=800)
    desk.send(
        "spin_off",
        code="2002",
        ex_date="2020-04-14",
        effective_date="2020-04-16",
        ratio=1,
        reference_price=50,
    )
    holders = [{"name": "見本興産", "shares": 3_100_000, "category": "major"}]
    desk.send(
        "review_ffw", code="1002", fiscal_year_end="2019-09-30", listed_shares=10_000_000, holders=holders
    )
    desk.send("set_ffw", code="1003", date="2020-03-12", ffw="0.61234", cause="tender_offer", id="c")
    desk.send("review_liquidity", year=2020, codes=["1004"])
    desk.send("estimate_dividend", code="1001", ex_date="2020-03-30", amount="12.5")
    desk.send("estimate_dividend", code="2001", ex_date="2020-03-30", amount=None)
    desk.send("confirm_dividend", code="1001", ex_date="2020-03-30", amount=14, disclosed="2020-05-12")
    desk.send("set_withholding_tax", date="2020-06-01", rate="0.2")


def use_judgement(desk):
    desk.send("add_member", index="topix", code="2004", date="2020-04-30", **WHY)
    desk.send("set_joining_price", code="2004", date="2020-04-30", price=990, **WHY)
    desk.send("remove_member", index="topix", code="2001", date="2020-05-29", **WHY)
    desk.send("set_cap_factor", index="prime", code="2005", date="2020-03-13", factor="0.9", **WHY)
    desk.send("set_transition_factor", index="topix", code="2002", date="2020-04-30", factor="0.875", **WHY)
    desk.send("set_price", code="3002", date="2020-03-06", price=1010, **WHY)
    desk.trade("2020-03-09", {"2006": 1400})
    desk.send("waive_guard", code="2006", date="2020-03-09", **WHY)
    desk.send(
        "set_base", index="topix", variant="net", date="2020-05-01", base_market_cap=60_000_000_000, **WHY
    )
    desk.send("suspend_index", index="second", date="2020-03-23", **WHY)
    desk.send("resume_index", index="second", date="2020-03-25", **WHY)
    desk.send("retire_index", index="second", date="2020-06-01", **WHY)


def screen_margin(desk):
    def report(day):
        rows = [(day, code, 0, 2_500_000, 1000, 0, 0) for code in ("1002", "1006")]
        desk.ledger.import_margin(
            csv_file("date,code,short_balance,long_balance,volume,new_short,new_long", rows)
        )

    desk.send("await_margin_confirmation", code="1002", date="2020-04-08", **WHY)
    report("2020-04-08")
    report("2020-04-09")
    desk.send("hold_margin_release", code="1002", date="2020-04-10", **WHY)
    desk.send("release_margin", code="1006", date="2020-04-10", **WHY)


def tell_in_format_1(ledger):
    desk = Desk(ledger)
    for chapter in (open_the_books, enter_notices, use_judgement):
        chapter(desk)
    desk.close("2020-04-10")
    screen_margin(desk)
    desk.send("reverse", target="c", adjust_on="2020-04-13", **WHY)
    desk.send("split", code="3002", ex_date="2020-04-08", ratio="1.1", adjust_on="2020-04-14", **WHY)
    desk.close("2020-10-30")  # through the staged entry and the cap review
    desk.send("change_shares", code="1003", cause="public_offering", date="2020-10-30", shares=1_000_000)
    desk.send("set_four_eyes", required=True)
    for verdict, amount in (("approve", 5), ("reject", 50)):
        proposal = desk.send("estimate_dividend", code="1002", ex_date="2021-03-30", amount=amount).proposal
        ledger.acting_as("checker").apply({"type": verdict, "proposal": proposal, **WHY})


def trade_and_close(desk, *days):
    codes = [each.code for each in desk.ledger.securities()]
    rows = [(day, code, "", 1_000_000) for day in days for code in codes]
    desk.ledger.import_prices(csv_file("date,code,close,value", rows))
    desk.ledger.close(days[-1])


def tell_in_format_2(ledger):
    desk = Desk(ledger)
    proposal = desk.send("set_four_eyes", required=False).proposal
    ledger.acting_as("checker").apply({"type": "approve", "proposal": proposal})
    trade_and_close(desk, "2020-11-02")
    ledger.save_profile("broker", columns={"close": "引値"})
    ledger.import_turnover(csv_file("month,code,value", [("2020-08", f"200{n}", 10**9) for n in (2, 4)]))

    desk.send("classify", code="2002", date="2020-11-04", sector="3700", size="core30")
    desk.send("classify", code="2004", date="2020-11-04", sector="3650")
    desk.send("move_index", index="topix", preset="topix-by-rule", date="2020-11-04", **WHY)
    desk.define("topix-sector-3700 topix-core30", "2020-11-04", parent="topix")
    desk.send("designate_special_alert", code="2006", date="2020-11-04")
    desk.send("lift_special_alert", code="2006", date="2020-11-20")
    desk.send("recalculate", since="2020-10-01", adjust_on="2020-11-04", **WHY)
    trade_and_close(desk, "2020-11-04", "2020-11-05")

    overrides = [{"code": "2002", "result": "small2", "reason": "an invented exception"}]
    ledger.adopt_review("size", "topix", "2020-08-31", overrides=overrides, adjust_on="2020-11-06", **WHY)
    offering = desk.send(
        "change_shares", code="1004", cause="public_offering", date="2020-11-05", shares=1000
    )
    desk.send("set_embargo", required=True)
    trade_and_close(desk, "2020-11-06")
    changes = {"shares": 2000}
    desk.send("amend", target=offering.commands[0].position, changes=changes, adjust_on="2020-11-09", **WHY)
    trade_and_close(desk, "2020-11-09")

    desk.send("set_strict")
    doubted = {
        "type": "set_ffw",
        "code": "1002",
        "date": "2020-12-01",
        "ffw": "0.01",
        "announce_on": "2096-01-04",
    }
    ledger.accepting_doubts("a tender offer").apply(doubted)
    desk.send("set_strict", strict=False, **WHY)
    desk.send("change_shares", code="1003", cause="public_offering", date="2020-11-09", shares=1_000_000)
    desk.send("set_four_eyes", required=True)


if __name__ == "__main__":
    earlier = Path(__file__).with_name("format-1.sqlite.gz")
    Path(sys.argv[1]).write_bytes(gzip.decompress(earlier.read_bytes()))
    with Ledger.open(sys.argv[1], actor="desk") as opened:
        tell_in_format_2(opened)
        print(opened.verify())
