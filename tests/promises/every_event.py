"""The invented story in the stored ledgers. `python -m tests.promises.every_event FILE` makes the newest.

Each format carries on from the one before. Kijun 1.0's copy of this file made format-1.sqlite.gz.
"""

import gzip
import sys
from pathlib import Path

from kijun import Ledger
from tests.desk import Desk, csv_file

WHY = {"reason": "the desk's decision"}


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
    ledger.adopt_review("size", "topix", "2020-08-31", adjust_on="2020-11-09", **WHY)
    desk.send("withdraw_review", review="size", index="topix", date="2020-08-31", **WHY)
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
