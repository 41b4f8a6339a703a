"""An invented history with every kind of action, and the mistakes that a desk makes with it."""

import random
from dataclasses import dataclass, field
from datetime import date, timedelta

CODES = ["1001", "1002", "1003", "1004", "2001", "2002", "2003", "7001"]
FACT_DAYS = range(2, 34)
LAST_MISTAKE = 44
OLD_MARKET = ("first", "second"), ("topix-2019", "tse-composite", "second", "fukuoka")
NEW_MARKET = ("prime", "standard"), ("prime", "standard", "topix", "fukuoka")
ERAS = [  # spring has the liquidity review, and the summer of 2019 the change of settlement
    (date(2019, 3, 25), *OLD_MARKET),
    (date(2019, 6, 17), *OLD_MARKET),
    (date(2025, 3, 24), *NEW_MARKET),
    (date(2025, 6, 16), *NEW_MARKET),
]
HOLIDAYS = {
    *(f"2019-{day}" for day in ("04-29", "04-30", "05-01", "05-02", "05-03", "05-06", "07-15", "08-12")),
    *(f"2025-{day}" for day in ("04-29", "05-05", "05-06", "07-21", "08-11")),
}


@dataclass(frozen=True)
class Belief:
    """What the desk comes to believe about a fact, once `after` days are published, and how it says so."""

    after: int
    command: dict | None  # none: there is no such fact
    way: str = "amend"  # or "resend", "defer", "reverse": each falls back on amend where it does not apply
    delay: int = 0  # business days until the correction day


@dataclass(frozen=True)
class Fact:
    truth: dict | None
    beliefs: tuple[Belief, ...]  # the last is the truth


@dataclass(frozen=True)
class History:
    setup: list[dict]
    days: list[str]
    prices: dict[str, dict[str, int]]
    facts: list[Fact]
    wrong_prices: list[tuple[int, str, int]] = field(default_factory=list)  # day, code, when it is noticed
    holiday: tuple[str, int] | None = None  # and how many days are published when the desk hears of it


def invent(seed):
    rng = random.Random(seed)
    start, segments, presets = rng.choice(ERAS)
    weekdays = (start + timedelta(n) for n in range(84))
    days = [str(day) for day in weekdays if day.weekday() < 5 and str(day) not in HOLIDAYS]
    holiday = None
    if rng.random() < 0.3:
        at = rng.choice(FACT_DAYS)
        holiday = days.pop(at), at - rng.choice([0, 0, 1])
    prices = _prices(rng, days)
    notices = Notices(rng, days, segments, presets, holiday and holiday[0])
    facts = [_with_mistakes(rng, notices, *made) for made in notices.some(rng.randint(4, 9))]
    wrong = [
        (at := rng.choice(FACT_DAYS), rng.choice(CODES), at + rng.randint(1, 9))
        for _ in range(rng.randint(0, 2))
    ]
    wrong = [
        (day, code, noticed)
        for day, code, noticed in wrong
        if prices[days[day]][code] and notices.is_apart({"type": "set_price", "code": code}, day)
    ]
    return History(_setup(rng, days, segments, presets), days, prices, facts, wrong, holiday)


def _setup(rng, days, segments, presets):
    start = days[0]
    where = {"1": [segments[0]], "2": [segments[1]], "7": ["fse", segments[0]]}
    issues = [
        {
            "type": "register_security",
            "code": code,
            "name": f"見本{code}",
            "segments": where[code[0]],
            "listed_shares": 1_200_000 * size,
            "ffw": "0.5",
            "local": code[0] == "7",
            "size": "core30" if size % 2 else "small1",
        }
        for size, code in enumerate([*CODES, "2004"], 1)
    ]
    anchors = [
        {
            "type": "register_security",
            "code": code,
            "name": "見本",
            "segments": [segment],
            "listed_shares": 10**10,
            "local": True,
            "size": "core30",
        }
        for code, segment in zip(["9001", "9002", "9003"], [*segments, "fse"], strict=True)
    ]
    topix = {
        "preset": rng.choice(["topix", "topix-by-rule", "topix-by-rule"]),
        "members": ["9001", *CODES[:4]],
    }
    indices = [
        {"type": "define_index", "index": preset, "preset": preset, "start": start}
        | (topix if preset == "topix" else {})
        for preset in presets
    ]
    parent = "topix" if "topix" in presets else presets[0]
    core = {
        "type": "define_index",
        "index": "core",
        "preset": "topix-core30",
        "parent": parent,
        "start": start,
    }
    promotion = {"type": "change_segment", "code": "2004", "date": days[2], "segment": segments[0]}
    return [*issues, *anchors, *indices, core, promotion]


def _prices(rng, days):
    codes = [*CODES, "9001", "9002", "9003", "2004", "130A", "131A"]
    return {
        day: {code: rng.randint(900, 1100) if day == days[0] or rng.random() < 0.9 else "" for code in codes}
        for day in days
    }


class Notices:
    """Each kind gives a function from a day's number to a notice, with figures drawn afresh on every call."""

    def __init__(self, rng, days, segments, presets, holiday):
        self.rng, self.days, self.segments, self.index, self.holiday = (
            rng,
            days,
            segments,
            presets[0],
            holiday,
        )
        self.named = "topix" if "topix" in presets else presets[0]
        self.new_codes, self.leaving = ["130A", "131A"], ["1004", "2003"]
        self.taken = set()
        self.year, self.is_spring = int(days[0][:4]), days[0][5:7] == "03"

    def some(self, count):
        kinds = [self.ex_event] * 3 + [self.dividend, self.shares, self.free_float, self.move] * 2
        kinds += [self.newcomer, self.exit, self.exit, self.by_hand, self.particulars]
        kinds += [self.classify, self.spun_off_child, self.priced_joiner]
        kinds += [self.special_alert if self.named == "topix" else self.when_issued]
        kinds += [self.liquidity] * 2 * self.is_spring
        for _ in range(count):
            code, day = self.rng.choice(["1001", "1001", "1002", "2001", "7001"]), self.rng.choice(FACT_DAYS)
            made = [(notice, day) for notice in self.rng.choice(kinds)(code)]
            if all([self.is_apart(notice(day), day) for notice, _ in made]):  # noqa: C419
                yield from made

    def is_apart(self, command, day):
        """Two facts of one kind and issue stay far enough apart that no wrong day makes them one."""
        kind = command["type"], command.get("code")
        reach = 99 if command["type"] in ("review_ffw", "review_liquidity") else 9
        clashes = any(other == kind and abs(day - at) < reach for other, at in self.taken)
        self.taken.add((kind, day))
        return not clashes

    def pick(self, *options):
        return self.rng.choice(options)

    def goes_ex(self):
        """By its ex-date, or by the record date that follows, which a holiday can take away."""
        if self.rng.random() < 0.5:
            return lambda n: {"ex_date": self.days[n]}
        return lambda n: {"record_date": self.days[n + 2]}

    def ex_event(self, code):
        ex = self.goes_ex()
        figures = self.pick(
            lambda n: {"type": "split", "ratio": self.pick(2, 3, "1/2", 4)},
            lambda n: {"type": "split", "ratio": self.pick(2, 3, 5), "effective_date": self.days[n + 3]},
            lambda n: {
                "type": "rights_issue",
                "ratio": self.pick(1, "1/2"),
                "price": self.pick(100, 200, 300),
            },
            lambda n: {
                "type": "spin_off",
                "ratio": 1,
                "reference_price": self.pick(10, 20, 30),
                "effective_date": self.days[n + 3],
            },
        )
        yield lambda n: {"code": code, **ex(n), **figures(n)}

    def dividend(self, code):
        ex = self.goes_ex()
        yield lambda n: {"type": "estimate_dividend", "code": code, **ex(n), "amount": self.pick(5, 10, 20)}
        if self.rng.random() < 0.5:
            yield lambda n: {
                "type": "confirm_dividend",
                "code": code,
                **ex(n),
                "amount": self.pick(8, 12, 16),
                "disclosed": self.days[36],
            }

    def shares(self, code):
        cause = self.pick(
            "public_offering", "third_party_allotment", "treasury_cancellation", "company_split"
        )
        yield lambda n: {
            "type": "change_shares",
            "code": code,
            "cause": cause,
            "date": self.days[n],
            "shares": self.pick(24_000, 48_000, 72_000),
        }

    def free_float(self, code):
        yield self.pick(
            lambda n: {
                "type": "set_ffw",
                "code": code,
                "date": self.days[n],
                "ffw": self.pick("0.3", "0.6", "0.9"),
            },
            lambda n: {
                "type": "set_ffw",
                "code": code,
                "date": self.days[n],
                "ffw": self.pick("0.2", "0.7", "0.8"),
            },
            lambda n: {
                "type": "review_ffw",
                "code": code,
                "fiscal_year_end": f"{self.year - 1}-{'09-30' if self.is_spring else '12-31'}",
                "listed_shares": 100,
                "fixed_shares": self.pick(10, 35, 60),
            },
        )

    def liquidity(self, _):
        yield lambda n: {
            "type": "review_liquidity",
            "year": self.year,
            "codes": sorted(self.rng.sample(["1001", "1002", "1003", "2001"], 2)),
        }

    def classify(self, code):
        yield lambda n: {
            "type": "classify",
            "code": code,
            "date": self.days[n],
            "size": self.pick("core30", "large70"),
        }

    def special_alert(self, _):
        yield lambda n: {"type": "designate_special_alert", "code": "1002", "date": self.days[n]}

    def when_issued(self, _):
        """It may put off the weight of the issue that is promoted at the start."""
        yield lambda n: {
            "type": "trade_when_issued",
            "code": "2004",
            "date": self.days[n],
            "last_date": self.days[n + self.pick(4, 12)],
        }

    def priced_joiner(self, _):
        yield lambda n: {"type": "add_member", "index": self.named, "code": "2002", "date": self.days[n]}
        yield lambda n: {
            "type": "set_joining_price",
            "code": "2002",
            "date": self.days[n],
            "price": self.pick(800, 1200),
        }

    def spun_off_child(self, _):
        parent = "9001"  # nothing else happens to it: a late change to a parent does not reach its child
        if self.new_codes:
            child = self.new_codes.pop()
            yield lambda n: {
                "type": "spin_off",
                "code": parent,
                "ex_date": self.days[n],
                "effective_date": self.days[n + 3],
                "ratio": self.pick("1/2", "1/4"),
                "reference_price": self.pick(20, 40),
            }
            yield lambda n: {"type": "list_security", "spun_off_from": parent, **self._listing(child, n + 2)}

    def move(self, code):
        if code == "7001" and self.rng.random() < 0.5:
            yield lambda n: {
                "type": "change_local",
                "code": code,
                "date": self.days[n],
                "local": self.pick(True, False),
            }
        else:
            yield lambda n: {
                "type": "change_segment",
                "code": code,
                "date": self.days[n],
                "segment": self.pick(*self.segments),
            }

    def _listing(self, code, n):
        return {
            "code": code,
            "name": "見本",
            "segments": [self.pick(*self.segments)],
            "date": self.days[n],
            "listed_shares": self.pick(1_200_000, 2_400_000),
            "base_price": 1000,
        }

    def newcomer(self, _):
        if self.new_codes:
            code = self.new_codes.pop()
            yield lambda n: {"type": "list_security", **self._listing(code, n)}

    def exit(self, survivor):
        if not self.leaving:
            return
        code = self.leaving.pop()
        options = [
            lambda n: {"type": "delist_security", "code": code, "date": self.days[n]},
            lambda n: {"type": "designate_for_delisting", "code": code, "date": self.days[n]},
            lambda n: {
                "type": "merge",
                "code": survivor,
                "absorbed": code,
                "delisting_date": self.days[n],
                "date": self.days[n + 2],
                "shares": self.pick(24_000, 48_000),
            },
        ]
        if self.new_codes and self.rng.random() < 0.3:
            heir = self.new_codes.pop()
            options = [
                lambda n: {
                    "type": "technical_listing",
                    "replaces": [code],
                    "delisting_date": self.days[n],
                    **self._listing(heir, n + 2),
                }
            ]
        yield self.pick(*options)

    def by_hand(self, code):
        yield self.pick(
            lambda n: {
                "type": "set_price",
                "code": code,
                "date": self.days[n],
                "price": self.pick(800, 1200, 1300),
            },
            lambda n: {
                "type": "set_cap_factor",
                "index": self.index,
                "code": "1003",
                "date": self.days[n],
                "factor": self.pick("0.25", "0.5"),
            },
            lambda n: {
                "type": "set_transition_factor",
                "index": self.named,
                "code": "1003",
                "date": self.days[n],
                "factor": self.pick("0.25", "0.5"),
            },
            lambda n: {"type": "add_member", "index": self.named, "code": "2002", "date": self.days[n]},
            lambda n: {"type": "remove_member", "index": self.named, "code": "2002", "date": self.days[n]},
            lambda n: {"type": "set_withholding_tax", "date": self.days[n], "rate": self.pick("0.1", "0.2")},
        )

    def particulars(self, code):
        yield lambda n: {
            "type": "change_particulars",
            "code": code,
            "date": self.days[n],
            "name": self.pick("甲", "乙", "丙"),
        }


def _with_mistakes(rng, notices, notice, day):
    """Up to three wrong beliefs, each of a wrong figure, a wrong day or no such fact, and then the truth."""
    truth = notice(day) if rng.random() < 0.85 else None
    after = rng.choice([0, 0, max(0, day - 1), day + rng.randint(1, 4)])
    beliefs = []
    for _ in range(rng.choice([0, 1, 1, 2, 2, 3])):
        near = min(max(day + rng.choice([-3, -2, -1, 1, 2, 4]), FACT_DAYS[0]), FACT_DAYS[-1])
        wrong = rng.choice([notice(day), notice(day), notice(near), notice(near), None, truth])
        beliefs.append(_belief(rng, after, wrong))
        after = min(LAST_MISTAKE, max(after, rng.choice([0, day - 2, day, day])) + rng.randint(0, 4))
    return Fact(truth, (*beliefs, _belief(rng, after, truth)))


def _belief(rng, after, command):
    return Belief(
        after, command, rng.choice(["amend", "resend", "defer", "reverse"]), rng.choice([0, 0, 0, 1, 2])
    )
