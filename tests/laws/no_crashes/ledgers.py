"""A small running ledger, kept as it was at a few moments, in which every command's example can be taken."""

import shutil
from contextlib import contextmanager
from datetime import date
from tempfile import TemporaryDirectory

from kijun import Ledger
from kijun.domain.basics.calendar import every_day
from tests.desk import Desk, csv_file
from tests.domain.reviews.reviewing import SMALL_RULES, turnover

CODES = ["1001", "1002", "1003", "1004"]
LAST_PRICED = date(2026, 11, 2)
WHY = {"reason": "the desk's decision"}
OFFERING = {"type": "change_shares", "code": "1003", "cause": "public_offering", "shares": 1000}


def build(folder):
    """Write the ledger's file for each moment, and return the paths by name, earliest first."""
    working, kept = folder / "working.db", {}
    Ledger.create(working, actor="desk").disconnect()
    for tell in (_march, _may, _september, _reviewed, _four_eyes):
        with Ledger.open(working, actor="founder") as ledger:
            tell(Desk(ledger))
        name = tell.__name__.lstrip("_")
        kept[name] = shutil.copy(working, folder / f"{name}.db")
    return kept


@contextmanager
def copy_of(path):
    with TemporaryDirectory() as folder, Ledger.open(shutil.copy(path, folder), actor="desk") as ledger:
        yield ledger


def _march(desk):
    desk.send("set_rulebook", rulebook="tse-2025", rules={"reviews": SMALL_RULES})
    desk.register("1001", "growth", 50_000_000, sector="3050", size="core30")
    desk.register("1002", "prime", 40_000_000, sector="3050", size="large70")
    desk.register("1003", "prime fse", 30_000_000, sector="3700", size="small2", local=True)
    desk.register("1004", "standard", 20_000_000, sector="3700")
    desk.define("prime growth growth-250 fukuoka", "2026-03-13")
    desk.define("topix", "2026-03-13", members=CODES[:3])
    desk.send("designate_special_alert", code="1004", date="2026-10-15")
    days = every_day(date(2026, 3, 13), LAST_PRICED)
    rows = [(day, code, 1000, 10**9) for day in days if day.weekday() < 5 for code in CODES]
    desk.ledger.import_prices(csv_file("date,code,close,value", rows), skip_bad_rows=True)
    desk.ledger.apply(OFFERING | {"id": "applied", "date": "2026-04-20"})
    desk.ledger.apply(OFFERING | {"id": "pending", "date": "2026-06-22", "shares": 2000})
    desk.ledger.close("2026-03-13")


def _may(desk):
    rows = [(day, code, 1000, 1000) for day in ("2026-05-08", "2026-05-11") for code in CODES]
    desk.ledger.import_margin(csv_file("date,code,short_balance,long_balance", rows))
    desk.ledger.close("2026-05-12")
    desk.send("designate_margin", code="1003", date="2026-05-11", criterion="discretion", **WHY)


def _september(desk):
    turnover(desk, dict.fromkeys(CODES, 600))
    desk.ledger.close("2026-08-31")


def _reviewed(desk):
    desk.ledger.adopt_review("size", "topix", "2026-08-31")


def _four_eyes(desk):
    desk.send("set_four_eyes", required=True)
    desk.ledger.apply(OFFERING | {"date": "2026-09-24", "shares": 3000})


def proposal_in(path):
    with copy_of(path) as ledger:
        return ledger.proposals()[-1].proposal
