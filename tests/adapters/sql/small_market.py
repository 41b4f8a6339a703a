"""Three issues and three days, small enough to work out by hand.

Day         1001              1002             1003              Market cap  Base     Level
2026-04-01  1,000,000 × 1000  2,000,000 × 500  1,000,000 × 2000  4,000 m     4,000 m  1000.00
2026-04-02  1,000,000 × 1100  2,000,000 × 500  1,000,000 × 2000  4,100 m     4,000 m  1025.00
2026-04-03  1,000,000 × 1100  2,820,000 × 500  1,000,000 × 2110  4,620 m     4,400 m  1050.00

The offering of 820,000 × 500 = 410 m moves the base to 4,000 × (4,100 + 410) ÷ 4,100 = 4,400 m.
"""

from tests.desk import Desk

LEVELS = ["1000.00", "1025.00", "1050.00"]


def offering(shares, date="2026-06-01", code="1002", **fields):
    command = {"type": "change_shares", "cause": "public_offering"}
    return command | {"code": code, "date": date, "shares": shares, **fields}


def open_market(ledger):
    """Everything up to the first close."""
    desk = Desk(ledger)
    desk.register("1001", "prime", 1_000_000, 1000)
    desk.register("1002", "prime", 2_000_000, 500)
    desk.register("1003", "prime", 1_000_000, 2000)
    desk.define("prime", "2026-04-01")
    desk.close("2026-04-01")
    return desk


def run_market(ledger):
    desk = open_market(ledger)
    desk.trade("2026-04-02", {"1001": 1100})
    desk.trade("2026-04-03", {"1003": 2110})
    ledger.apply(offering(820_000, "2026-04-02", id="offering"))
    desk.close("2026-04-03")
    return desk


def price_levels(ledger, **where):
    return [str(each.level) for each in ledger.levels("prime", variant="price", **where)]
