"""The invented story in the stored ledgers. `python -m tests.promises.every_event FILE` makes the newest.

Each format carries on from the one before. The earlier releases' copies of this file made theirs.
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


def tell_in_format_3(ledger):
    desk = Desk(ledger)
    proposal = desk.send("set_four_eyes", required=False).proposal
    ledger.acting_as("checker").apply({"type": "approve", "proposal": proposal})
    trade_and_close(desk, "2020-11-10")

    largest = {"cap": False, "segments": ["first"], "review": {"months": [11], "count": 2}}
    desk.send("define_index", index="largest", preset="prime", start="2020-11-11", definition=largest)
    desk.send("recalculate", since="2020-11-02", adjust_on="2020-11-11", **WHY)
    november = [f"2020-11-{day}" for day in (11, 12, 13, 16, 17, 18, 19, 20, 24, 25, 26, 27, 30)]
    trade_and_close(desk, *november)
    ledger.adopt_review("selection", "largest", "2020-11-30", adjust_on="2020-12-01", **WHY)
    trade_and_close(desk, "2020-12-01")

    counts = {each.code: each.listed_shares for each in ledger.securities()}
    desk.send("report_shares", code="2002", date="2020-11-30", listed_shares=counts["2002"])
    desk.send("report_shares", code="2004", date="2020-11-30", listed_shares=counts["2004"] + 1000)
    desk.send("change_shares", code="1003", cause="public_offering", date="2020-12-01", shares=1_000_000)
    desk.send("set_four_eyes", required=True)


if __name__ == "__main__":
    earlier = Path(__file__).with_name("format-2.sqlite.gz")
    Path(sys.argv[1]).write_bytes(gzip.decompress(earlier.read_bytes()))
    with Ledger.open(sys.argv[1], actor="desk") as opened:
        tell_in_format_3(opened)
        print(opened.verify())
