"""Invented markets: a dozen issues, a few indices, and some 55 business days of prices.

Prices wander between 900 and 1,100 yen whatever happens to an issue, so a `close` needs `force`.
"""

import json
import shutil
import tempfile
from contextlib import contextmanager
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import cache, lru_cache
from itertools import groupby
from pathlib import Path

from kijun import Ledger
from tests.desk import csv_file

CODES = ("1001", "1002", "1003", "1004", "2001", "2002", "2003", "7001")  # the issues that things happen to
BUSY = ("1001", "1001", "1002", "2001", "7001")  # most things happen to these, so that they meet
LEAVERS = ("1003", "1004", "2003")  # only these are delisted, absorbed or replaced
PROMOTED = "2004"  # moves to the upper segment on the third day
ANCHORS = ("9001", "9002", "9003")  # one in each segment, so that no index runs empty
NEW_CODES = ("130A", "131A", "132A", "133A")  # priced, and free for listings
UNKNOWN_CODES = ("5001", "5002", "5003")  # priced, and free for registrations and files of weights
SECTORS = ("3650", "3700")
LOT = 1_200_000  # counts are multiples of it, so that they survive splits exactly
LENGTH = 56  # business days
FAR_YEAR = 2046  # so far ahead that a review is still under embargo
HOLIDAYS = {
    *(f"2019-{day}" for day in ("04-29", "04-30", "05-01", "05-02", "05-03", "05-06", "07-15", "08-12")),
    *(f"2025-{day}" for day in ("04-29", "05-05", "05-06", "07-21", "08-11")),
}


@dataclass(frozen=True)
class Review:
    """A kind of review that one index has, and its timetable."""

    kind: str
    index: str
    months: tuple[int, ...]
    months_to_effect: int


@dataclass(frozen=True)
class Market:
    era: str
    days: list[str]
    setup: list[dict]
    prices: dict[str, dict[str, int | str]]  # an empty price: it did not trade
    turnover: list[tuple]  # month, code, value, float_value
    segments: tuple[str, str]  # the upper and the lower
    indices: tuple[str, ...]  # the first is the upper segment's
    named: str  # the index whose members are changed by hand, and the parent of the sub-indices
    rulebook: str
    shares: dict[str, int]  # as registered
    reviews: tuple[Review, ...] = ()
    cap_months: tuple[int, ...] = ()  # the cap's reference month and effective month, if they fall inside

    def day(self, number):
        """The day of that number, or the nearest that there is."""
        return self.days[min(max(number, 0), len(self.days) - 1)]

    def month_ends(self):
        """The number of each month's last business day. The last month is cut short, and has none."""
        return [n for n, day in enumerate(self.days[:-1]) if day[:7] != self.days[n + 1][:7]]

    def timetable(self, review):
        """The numbers of each reference day and its effective day, where both fall inside."""
        ends = self.month_ends()
        pairs = zip(ends, ends[review.months_to_effect :], strict=False)
        return [pair for pair in pairs if int(self.days[pair[0]][5:7]) in review.months]

    def turning_days(self):
        """The numbers of the reference days and effective days of the reviews and the cap."""
        of_reviews = {n for review in self.reviews for pair in self.timetable(review) for n in pair}
        of_cap = {n for n in self.month_ends() if int(self.days[n][5:7]) in self.cap_months}
        return sorted(of_reviews | of_cap)

    def without(self, holiday):
        """The same market with one day fewer. Its ledger must still be told, with `change_calendar`."""
        prices = {day: row for day, row in self.prices.items() if day != holiday}
        return replace(self, days=list(prices), prices=prices)


def invent_market(rng, era=None):
    """A market of one of the `ERAS`."""
    era = era or rng.choice(list(ERAS))
    return ERAS[era](rng, era)


# The real calendar and rules. Spring has the liquidity review, and July 2019 the change of settlement.


def _as_it_was(rng, era):
    start = {"spring-2019": "03-25", "summer-2019": "06-17", "spring-2025": "03-24", "summer-2025": "06-16"}
    first = date.fromisoformat(f"{era[-4:]}-{start[era]}")
    days = [day for day in _weekdays(first, 100) if day not in HOLIDAYS][:LENGTH]
    shares = {code: LOT * size for size, code in enumerate([*CODES, PROMOTED], 1)}
    shares |= dict.fromkeys(ANCHORS, 10**4 * LOT)
    if first.year == 2019:
        indices = [_index(name, days) for name in ("topix-2019", "tse-composite", "second", "fukuoka")]
        return _market(rng, era, days, shares, indices, segments=("first", "second"), rulebook="tse-2019")
    topix = _topix(days, rng.choice(["topix", "topix-by-rule", "topix-by-rule"]), ["9001", *CODES[:4]])
    indices = [_index("prime", days), _index("standard", days), topix, _index("fukuoka", days)]
    return _market(rng, era, days, shares, indices)


# Invented calendars and timetables, under which caps and reviews come round within the days.


def _capped(rng, era):
    """Prime's cap binds. It is worked out at the end of August, and in force a month later."""
    days = _invented_days(rng.choice([None, 12]))
    indices = [_index("prime", days), _topix(days, "topix-by-rule", ["9001", *CODES[:4]])]
    return _market(rng, era, days, _close_sizes(rng), indices, rules=_rules(days), cap_months=(8, 9))


WAYS_TO_SELECT = (
    {},
    {"enter_within": 3, "keep_within": 5},
    {"weights": "equal"},
    {"newcomers": True, "rank_by": "market_cap", "weighed_at_start": False},  # as Growth 250 does
    {"among": "prime", "classes": {"size": ["core30", "large70", "small1"]}},
)


def _selecting(rng, era):
    """The index `top` selects four issues: once, or every month, with two months until each is in force."""
    monthly = era == "monthly"
    days = _invented_days(8 if monthly else None)
    review = Review(
        "selection", "top", (8, 9, 10) if monthly else (8,), rng.choice([1, 2, 2]) if monthly else 1
    )
    selection = {"months": list(review.months), "months_to_effect": review.months_to_effect, "count": 4}
    selection |= rng.choice(WAYS_TO_SELECT)
    definition = {
        "name": "Top Four",
        "rulebook": "tse-2025",
        "segments": ["prime"],
        "free_float": True,
        "base_date": days[0],
        "base_value": 1000,
        "variants": ["price", "total"],
        "review": selection | {"announcement_business_day": 2},
    } | ({"cap": "0.3"} if "weights" not in selection and rng.random() < 0.5 else {})
    top = {"type": "define_index", "index": "top", "start": days[0], "definition": definition}
    top |= rng.choice([{}, {"members": ["9001", "1001", "1003", "1004"]}])
    indices = [_index("prime", days), top]
    return _market(
        rng, era, days, _close_sizes(rng), indices, rules=_rules(days), reviews=(review,), cap_months=(8, 9)
    )


def _reviewed_topix(rng, era):
    """TOPIX has its review and its size review. With three days a month, the retest comes round as well."""
    retest = era == "retest"
    days = _invented_days(3 if retest else 8)[: 54 if retest else LENGTH]
    steps = {"steps": 8, "months_between_steps": 3} if retest else {"steps": 3, "months_between_steps": 1}
    tiers = [
        {"size": "core30", "count": 2, "liquidity_rank": 6, "size_rank": 3},
        {"size": "large70", "count": 4, "liquidity_rank": 8, "size_rank": 5},
    ]
    reviews = {
        "months_to_effect": 1,
        "announcement_business_day": 2,
        "size": {"tiers": tiers, "trading_months": 12},
        "topix": {"transition": {"year": FAR_YEAR, "retest_year": FAR_YEAR + 1, **steps}},
    }
    topix = _topix(days, "topix-by-rule", ["9001", *CODES[:5], "2003"])
    small = _index("small", days, preset="topix-small", parent="topix")
    market = _market(
        rng,
        era,
        days,
        _close_sizes(rng),
        [_index("prime", days), topix, small],
        rules=_rules(days, reviews=reviews),
        reviews=(Review("topix", "topix", (8,), 1), Review("size", "topix", (8,), 1)),
        cap_months=(8, 9),
    )
    return replace(market, turnover=_turnover(rng, years=2 if retest else 1))


ERAS = {
    **dict.fromkeys(("spring-2019", "summer-2019", "spring-2025", "summer-2025"), _as_it_was),
    "capped": _capped,
    "selecting": _selecting,
    "monthly": _selecting,
    "phase-out": _reviewed_topix,
    "retest": _reviewed_topix,
}


def _weekdays(first, span):
    return [str(day) for day in (first + timedelta(n) for n in range(span)) if day.weekday() < 5]


def _invented_days(a_month):
    """From August on: every weekday, or only so many at the end of each month."""
    if a_month is None:
        return _weekdays(date(FAR_YEAR, 8, 16), 100)[:LENGTH]
    months = groupby(_weekdays(date(FAR_YEAR, 8, 1), 620), key=lambda day: day[:7])
    return [day for _, days in months for day in list(days)[-a_month:]][:LENGTH]


def _rules(days, **more):
    """The commands that make these the only business days, and bring the cap's effective month forward."""
    first, last = date.fromisoformat(days[0]), date.fromisoformat(days[-1])
    closed = sorted(set(_weekdays(first, (last - first).days)) - set(days))
    cap = {"reference_month": 8, "effective_month": 9}
    return [
        {"type": "change_calendar", "open": days, "closed": closed},
        {"type": "set_rulebook", "rulebook": "tse-2025", "rules": {"cap": cap, **more}},
    ]


def _close_sizes(rng):
    """Counts so near each other that one notice or one price can change a ranking."""
    shares = {code: LOT * rng.randint(5, 9) for code in [*CODES, PROMOTED]}
    return shares | dict.fromkeys(ANCHORS, 8 * LOT)


def _turnover(rng, years):
    """Each year some issues hardly trade, and fail the TOPIX review. One of the first year's recovers."""
    failing = [*rng.sample(["1003", "1004", "2003"], 2), rng.choice(["1002", "2002"])]
    rows = []
    for year in range(years):
        values = {code: rng.randint(30, 99) for code in (*CODES, PROMOTED, *ANCHORS, *NEW_CODES)}
        values |= dict.fromkeys(failing[year:], 1)
        numbers = range((FAR_YEAR + year) * 12 - 4, (FAR_YEAR + year) * 12 + 8)
        months = [f"{n // 12}-{n % 12 + 1:02}" for n in numbers]
        rows += [(month, code, value, 1200) for month in months for code, value in values.items()]
    return rows


def _index(name, days, **more):
    return {"type": "define_index", "index": name, "preset": name, "start": days[0], **more}


def _topix(days, preset, members):
    return _index("topix", days, preset=preset, members=members)


def _market(rng, era, days, shares, indices, *, segments=("prime", "standard"), rules=(), **more):
    names = [each["index"] for each in indices]
    named = next((name for name in ("topix", "top") if name in names), names[0])
    core = _index("core", days, preset="topix-core30", parent=named)
    promotion = {"type": "change_segment", "code": PROMOTED, "date": days[2], "segment": segments[0]}
    return Market(
        era=era,
        days=days,
        setup=[*rules, *_issues(shares, segments), *indices, core, promotion],
        prices=_prices(rng, days),
        turnover=[],
        segments=segments,
        indices=(*names, "core"),
        named=named,
        shares=shares,
        **{"rulebook": "tse-2025"} | more,
    )


def _issues(shares, segments):
    where = {"1": [segments[0]], "2": [segments[1]], "7": ["fse", segments[0]]}
    anchored = dict(zip(ANCHORS, [*segments, "fse"], strict=True))
    for number, (code, count) in enumerate(shares.items()):
        yield {
            "type": "register_security",
            "code": code,
            "name": f"見本{code}",
            "segments": [anchored[code]] if code in anchored else where[code[0]],
            "listed_shares": count,
            "ffw": "1" if code in anchored else "0.5",
            "local": code[0] in "79",
            "sector": SECTORS[number % 2],
            "size": "small1" if number % 2 and code not in anchored else "core30",
        }


def _prices(rng, days):
    codes = [*CODES, PROMOTED, *ANCHORS, *NEW_CODES]
    return {
        day: {code: rng.randint(900, 1100) if day == days[0] or rng.random() < 0.9 else "" for code in codes}
        | {code: rng.randint(900, 1100) for code in UNKNOWN_CODES}
        for day in days
    }


# A ledger for a market

_scratch = tempfile.TemporaryDirectory(dir="/dev/shm" if Path("/dev/shm").is_dir() else None)


@cache
def _empty_ledger():
    path = Path(_scratch.name, "empty.db")
    Ledger.create(path, actor="desk").disconnect()
    return path


@contextmanager
def open_ledger(market, prices=None):
    """A new ledger with the market's setup, turnover and prices (or these `prices`), and no day closed."""
    loaded = _loaded_ledger(json.dumps([market.setup, prices or market.prices, market.turnover]))
    with (
        tempfile.TemporaryDirectory(dir=_scratch.name) as folder,
        Ledger.open(shutil.copy(loaded, folder), actor="desk") as ledger,
    ):
        yield ledger


@lru_cache(maxsize=1)
def _loaded_ledger(contents):
    """The file to copy. Twins, and the trials of a history that shrinks, ask for the same one again."""
    setup, prices, turnover = json.loads(contents)
    path = shutil.copy(_empty_ledger(), Path(_scratch.name, "loaded.db"))
    with Ledger.open(path, actor="desk") as ledger:
        ledger.apply(setup)
        rows = [(day, *pair) for day, row in prices.items() for pair in row.items()]
        ledger.import_prices(csv_file("date,code,close", rows))
        if turnover:
            ledger.import_turnover(csv_file("month,code,value,float_value", turnover))
    return path
