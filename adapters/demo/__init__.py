"""The demo: an invented market, administered day by day, with a few mishaps for an auditor to find."""

from kijun.adapters.demo.days import LAST_DAY, PRESETS, administer, calendar_of, invent
from kijun.adapters.demo.mishaps import Mishaps
from kijun.ledger import Ledger

DESK = "demo-desk"


def build_demo(ledger: Ledger, *, issues: int, days: int, rules: str, seed: int) -> list[tuple[str, str]]:
    """Fill a new ledger, and return the commands to try next, each with its purpose."""
    calendar, desk = calendar_of(ledger), ledger.acting_as(DESK)
    published = calendar.business_days(calendar.before(LAST_DAY, days - 1), LAST_DAY)
    mishaps = Mishaps(published, seed)
    invented = invent(calendar, published, issues, rules, seed, family=True)
    administer(desk, map(mishaps.befall, invented), days)
    index = PRESETS[rules][0]
    code = desk.constituents(index)[0].code
    desk.apply({"type": "set_four_eyes", "required": True, "reason": "the demo shows a proposal"})
    offering = {
        "type": "change_shares",
        "code": code,
        "cause": "public_offering",
        "date": "2026-10-05",
        "shares": 500_000,
    }
    proposal = desk.apply(offering).proposal
    return [
        (f"explain {index}", "why the last day's base and level are what they are"),
        (f"constituents {index}", "members and weights"),
        ("indices", "the whole family: 33 sectors, TOPIX-17 and eight sizes"),
        ("explain topix-core30", "the same for a sub-index"),
        ("schedule", "what takes effect in the days to come"),
        ("corrections", "a missed split, fixed forward"),
        (f"history {mishaps.missed_split or code}", "all that is known of one issue"),
        ("margin decisions", "designations for daily publication"),
        (f"approve {proposal}", "be the second pair of eyes on an offering"),
        ("export out", "the day's files for consumers"),
        ("serve", "the console and the HTTP API, at http://127.0.0.1:8000"),
    ]
