"""An invented history with every kind of command, and the mistakes that a desk makes with it."""

import random
from dataclasses import dataclass

from tests.laws.corrections.facts import FACT_DAYS, LAST_MISTAKE, SETTINGS, Fact, day_of
from tests.laws.corrections.mistakes import Mistakes
from tests.laws.generators import GENERATORS, Draw
from tests.laws.market import CODES, LEAVERS, Market, invent_market

# These are the ways of putting things right, so the administrator sends them.
REVISIONS = (
    *("amend", "defer", "withdraw", "reverse", "correct_prices", "recalculate", "withdraw_review"),
    *("approve", "reject", "close"),
)
APART = (*REVISIONS, *SETTINGS, "adopt_review", "change_calendar")  # each has its own place in a history
KINDS = sorted(set(GENERATORS) - set(APART))
OFTEN = {  # any other kind counts once
    **dict.fromkeys(("change_shares", "report_shares", "technical_listing", "spin_off", "split"), 4),
    **dict.fromkeys(("rights_issue", "change_segment", "set_ffw", "merge", "start_from_weights"), 2),
}


@dataclass(frozen=True)
class History:
    market: Market  # without the sudden holiday
    facts: tuple[Fact, ...]
    wrong_prices: tuple[tuple[int, str, int], ...] = ()  # day, code, and when it is noticed
    holiday: tuple[str, int] | None = None  # and how many days are published when the desk hears of it
    settings: tuple[tuple[int, dict], ...] = ()  # each after so many days; they should change no result
    recalculation: int | None = None  # after so many days
    is_prompt: bool = True  # whether a warning's remedy is followed at once, or only at the end
    is_thorough: bool = True  # whether a late action is fixed forward even though no warning asks for it

    def on_business_days(self, command):
        """The command, with each ex-date or listing day that fell on the sudden holiday a day later."""
        if not (command and self.holiday):
            return command
        holiday = self.holiday[0]
        next_day = min(day for day in self.market.days if day > holiday)
        names = ("date", "delisting_date") if "base_price" in command else ("ex_date", "effective_date")
        return command | {name: next_day for name in names if command.get(name) == holiday}


@dataclass(frozen=True)
class Topic:
    """One call of a generator, which can be repeated for other figures or another day."""

    market: Market
    kind: str
    subject: float
    day: int

    def commands(self, rng, shift=0):
        day = min(max(self.day + shift, FACT_DAYS[0]), FACT_DAYS[-1]) if shift else self.day
        return GENERATORS[self.kind](Draw(self.market, rng, day, self.subject))


def invent(seed, kinds=None):
    """The history of a seed: of these kinds of command, or else of a few that chance picks."""
    rng = random.Random(seed)
    planned = invent_market(rng)
    kinds = kinds or rng.choices(KINDS, [OFTEN.get(each, 1) for each in KINDS], k=rng.randint(3, 7))
    topics = list(_topics(rng, planned, kinds))
    holiday = _sudden_holiday(rng, planned, topics) if rng.random() < 0.3 else None
    market = planned.without(holiday[0]) if holiday else planned
    mistakes = Mistakes(rng, market)
    facts = [fact for topic in topics for fact in mistakes.with_topic(topic)] + mistakes.with_reviews()
    return History(
        market,
        tuple(facts),
        wrong_prices=tuple(_wrong_prices(rng, market, facts)),
        holiday=holiday,
        settings=tuple(_settings(rng, market)),
        recalculation=rng.randint(3, LAST_MISTAKE) if rng.random() < 0.1 else None,
        is_prompt=rng.random() < 0.7,
        is_thorough=rng.random() < 0.6,
    )


def _topics(rng, market, kinds):
    """A thing that happens for each kind, unless it clashes with an earlier one."""
    taken = []
    for kind in kinds:
        topic = Topic(market, kind, rng.random(), _day_for(rng, market, kind))
        claims = [claim for command in topic.commands(rng) for claim in _claims(market, command)]
        if not any(_clash(ours, theirs) for ours in claims for theirs in taken):
            taken += claims
            yield topic


def _day_for(rng, market, kind):
    """Half of all things come just before a cap's or a review's day, and a total's notice before its own."""
    is_total = kind == "report_shares"
    targets = [
        day for day in (market.month_ends() if is_total else market.turning_days()) if day in FACT_DAYS
    ]
    if targets and (is_total or rng.random() < 0.5):
        return max(rng.choice(targets) - rng.randint(0, 5), FACT_DAYS[0])
    return rng.choice(FACT_DAYS)


def _claims(market, command):
    """What no other fact may be about, with the number of the day; or with none, for the whole history."""
    kind, code = command["type"], command.get("code")
    if kind in ("delist_security", "designate_for_delisting", "list_security", "technical_listing"):
        yield code, None
    if kind == "spin_off" and code in LEAVERS:
        yield code, None
    for leaver in filter(None, [command.get("absorbed"), *command.get("replaces", ())]):
        yield leaver, None
    kind = {"confirm_outcome": "review_outcome"}.get(kind, kind)
    is_once = "date" not in command and "ex_date" not in command and "record_date" not in command
    is_once |= code is None or kind in ("report_shares", "designate_margin", "designate_special_alert")
    is_once |= kind in ("review_outcome", "await_margin_confirmation")
    yield (kind, code), None if is_once else sum(day < day_of(command) for day in market.days)


def _clash(ours, theirs):
    """Two facts of one kind and issue stay far enough apart that no wrong day makes them one."""
    (about, day), (other, other_day) = ours, theirs
    return about == other and (day is None or other_day is None or abs(day - other_day) < 11)


def _sudden_holiday(rng, market, topics):
    """On any day, on a reference day or an effective day, or on a listing day."""
    commands = [command for topic in topics for command in topic.commands(rng)]
    listings = [market.days.index(each["date"]) for each in commands if "base_price" in each]
    choices = [[day for day in days if 2 < day < LAST_MISTAKE] for days in (market.turning_days(), listings)]
    day = rng.choice(rng.choice([FACT_DAYS[1:], *filter(None, choices)]))
    return market.days[day], min([day - rng.choice([0, 0, 1]), *_ex_dates_moved(market, commands, day)])


def _ex_dates_moved(market, commands, holiday):
    """A published ex-date stays, so the desk must hear of the holiday before any that it brings forward."""
    settlement = 2 if market.rulebook == "tse-2019" else 1
    records = [market.days.index(each["record_date"]) for each in commands if "record_date" in each]
    return [record - settlement for record in records if record - settlement < holiday <= record]


def _wrong_prices(rng, market, facts):
    """Often on a reference day, and never where a price is set by judgement."""
    judged = {
        belief.command["code"]
        for f in facts
        if f.kind == "set_price"
        for belief in f.beliefs
        if belief.command
    }
    for code in rng.sample(CODES, rng.choice([0, 1, 1, 2])):
        day = rng.choice(rng.choice([FACT_DAYS, market.turning_days() or FACT_DAYS]))
        if market.prices[market.days[day]][code] and code not in judged:
            yield day, code, min(day + rng.randint(1, 9), LAST_MISTAKE + 1)


def _settings(rng, market):
    """Some are set early and set again later, perhaps to the same."""
    for kind in SETTINGS:
        if rng.random() < 0.15:
            first = rng.randint(0, 20)
            for after in (first, first + rng.randint(5, 20)):
                yield from ((after, command) for command in GENERATORS[kind](Draw(market, rng, after)))
