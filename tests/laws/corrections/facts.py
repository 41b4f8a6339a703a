"""A fact, and what a desk believes about it from day to day."""

from dataclasses import dataclass

FACT_DAYS = range(2, 34)  # the numbers of the days on which things happen
LAST_MISTAKE = 43  # the days after it are for putting things right
LATE_DAY = 50  # the number of a day after every fact and mistake, which even the shortest market has
DEFINITIONS = ("define_index", "define_family", "start_from_weights")
RULES = ("set_rulebook", "set_market_rules")
MARGIN = ("designate_margin", "await_margin_confirmation", "hold_margin_release", "release_margin")
SETTINGS = ("set_strict", "set_embargo", "set_four_eyes")
DAYS = ("ex_date", "record_date", "date", "start", "fiscal_year_end")


@dataclass(frozen=True)
class Belief:
    """What the desk comes to believe about a fact, once `after` days are published, and how it says so."""

    after: int
    command: dict | None  # none: there is no such fact
    way: str = "amend"  # or "resend", "defer", "reverse", "stray"; each falls back on the usual way
    delay: int = 0  # business days until the correction day


@dataclass(frozen=True)
class Fact:
    kind: str  # the type of its command
    truth: dict | None
    beliefs: tuple[Belief, ...]  # the last is the truth
    due: int = 0  # how many days are published when the ledger without mistakes hears of it


def day_of(command):
    """The day that dates a command; later than any, if it has none."""
    return next((command[name] for name in DAYS if name in command), "9")
