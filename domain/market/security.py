"""A security (銘柄): its identity, its share counts, and where it is listed on any day."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import Literal, NamedTuple

from kijun.domain.basics.numbers import FULL_FFW
from kijun.domain.basics.values import Ratio, exchange_of
from kijun.domain.rules.steps import Override, Phase

EXCHANGES = ("tokyo", "fukuoka")
# Arrivals come before exits, so that an issue which swaps exchanges in one day is never listed nowhere.
_SAME_DAY = ("local", "segment", "designation", "delisting", "succession")
UNSTATED_CLASSES = {"size": "small2"}
TOTALS_KEPT = 2  # an older total has been overtaken, and any difference from it made up


class Terms(NamedTuple):
    """What an index weighs a security by."""

    shares: int  # index-listed shares (指数用上場株式数)
    ffw: int  # before the liquidity factor
    low_liquidity: bool
    float_in_count: bool = False  # the count came from a weight, and has an unknown FFW inside it

    def with_implied_count(self, shares: int) -> "Terms":
        """These terms with a count worked back from a weight. An FFW of 1 then means that none was given."""
        return self._replace(shares=shares, float_in_count=self.ffw == FULL_FFW)


class Change(NamedTuple):
    """A recorded change of standing, past or still to come."""

    day: date
    position: int
    kind: Literal["segment", "local", "designation", "delisting", "succession"]
    value: str  # the segment; "yes" or ""; or the exchange, where "" is every exchange
    overrides: tuple[Override, ...] = ()

    @property
    def delists(self) -> bool:
        return self.kind in ("delisting", "succession")

    def covers(self, exchange: str) -> bool:
        return self.value in ("", exchange)


class Standing(NamedTuple):
    segments: tuple[str, ...]
    local: bool
    left: tuple[str, ...] = ()  # the exchanges that have delisted it

    def segment_on(self, exchange: str) -> str | None:
        return next((segment for segment in self.segments if exchange_of(segment) == exchange), None)

    def after(self, change: Change) -> "Standing":
        if change.kind == "segment":
            exchange = exchange_of(change.value)
            kept = (segment for segment in self.segments if exchange_of(segment) != exchange)
            left = tuple(name for name in self.left if name != exchange)
            return Standing(tuple(sorted((*kept, change.value))), self.local, left)
        if change.kind == "local":
            return self._replace(local=bool(change.value))
        if change.delists:
            segments = tuple(s for s in self.segments if not change.covers(exchange_of(s)))
            return Standing(segments, self.local, (*self.left, change.value) if segments else EXCHANGES)
        return self


@dataclass(frozen=True, slots=True, order=True)
class SplitNote:
    ex_date: date
    effective_date: date
    ratio: Ratio


class Restatement(NamedTuple):
    """An ex-event, as it restates a price."""

    day: date
    phase: Phase
    ratio: Ratio
    price: int  # of a child's share, or the subscription price

    def applied_to(self, price: Fraction | int) -> Fraction:
        if self.phase == Phase.SPIN_OFF:
            return max(price - self.ratio * self.price, Fraction(1))
        if self.phase == Phase.RIGHTS:
            return (price + self.ratio * self.price) / (1 + self.ratio)
        return price / self.ratio


class Mark(NamedTuple):
    """When a value was set. The first three say which of two facts is the later."""

    day: date
    phase: Phase
    rank: date
    position: int


Seat = Literal["join", "leave", "keep", "stay_out"]


@dataclass(frozen=True, slots=True)
class ReviewResult:
    """What one review states for one issue, from the day of its mark."""

    index: str
    review: str
    reference_day: date
    mark: Mark
    taken_on: date
    membership: Seat | None = None
    size: str | None = None
    cap: int | None = None
    transition: int | None = None
    factors_only_on_joining: bool = False
    gave_seat: bool = False  # the issue is a member by this result, or by one just before it

    @property
    def series(self) -> str:
        return series_of(self.index, self.review)


def series_of(index: str, review: str) -> str:
    """The name that one index's reviews of one kind share, year after year."""
    return f"{index}/{review}"


class SharesIssued(NamedTuple):
    """A change of shares that the listed count has taken in."""

    listed_on: date
    happened_on: date  # from this day it is in the company's own total
    stated_on: date  # it counts the shares of this day
    shares: int
    corrects: int | str | None = None  # the earlier change that it puts right


class Total(NamedTuple):
    """A company's own count of its listed shares."""

    shares: int
    action: int | None = None  # the change of shares that made up the difference, if there was any


@dataclass(slots=True)
class Security:
    id: int  # its own identity: codes get reused
    code: str
    name: str
    kind: str
    first_standing: Standing
    terms: Terms
    listed_shares: int  # 上場株式数, which follows the exchange's listing days
    unlisted_shares: int = 0  # issued but not listed, such as the government's
    unit: int = 100
    implied: bool = False  # its shares were derived from a weight
    status: Literal["announced", "listed", "delisted", "withdrawn"] = "announced"
    listed_on: date | None = None  # none: before the ledger began
    admission: int = 0  # the position of the action that gave its particulars
    admission_overrides: tuple[Override, ...] = ()  # that action's days by hand
    is_successor: bool = False  # it came by a technical listing
    known_after: date | None = None  # the last published day when it was recorded
    extraordinary_ffw_on: date | None = None
    newcomer_on: date | None = None  # the day it was given the liquidity factor for being new
    terms_in: dict[str, Terms] = field(default_factory=dict)  # the indices that see it differently
    changes: list[Change] = field(default_factory=list)
    splits: dict[int, SplitNote] = field(default_factory=dict)  # by position, past and to come
    spin_offs: dict[int, tuple[date, date]] = field(default_factory=dict)  # ex-date to effective date
    when_issued: dict[int, tuple[date, date]] = field(default_factory=dict)  # first to last trading day
    restatements: list[Restatement] = field(default_factory=list)  # past rights issues and spin-offs
    set_on: dict[str, dict[str, Mark]] = field(default_factory=dict)  # by dated value, and index
    units_before: list[tuple[date, int]] = field(default_factory=list)
    listed_shares_before: list[tuple[date, int]] = field(default_factory=list)
    shares_issued: list[SharesIssued] = field(default_factory=list)
    totals: dict[date, Total] = field(default_factory=dict)  # the latest few, by the day they are as at
    classes: dict[str, str] = field(default_factory=dict)  # in force: sector, size and the desk's own
    classified_on: dict[str, date] = field(default_factory=dict)  # of those changed since its admission
    alerts: dict[int, tuple[date, bool]] = field(default_factory=dict)  # special alert, set or lifted
    removals: dict[int, tuple[str, date]] = field(default_factory=dict)  # which decline a join by rule
    heirs: list[int] = field(default_factory=list)  # successors and children that take its review results
    results: dict[str, ReviewResult] = field(default_factory=dict)  # the latest in force, by series
    first_float_value: Decimal | None = None  # at its first month-end, where a rule asks for that

    def class_of(self, name: str) -> str | None:
        return self.classes.get(name) or UNSTATED_CLASSES.get(name)

    def newer_classes(self, day: date, stated: Mapping[str, str]) -> dict[str, str]:
        """Those of the classes stated for `day` that no later day has overtaken."""
        return {name: value for name, value in stated.items() if self.classified_on.get(name, day) <= day}

    def classify(self, day: date, stated: Mapping[str, str]) -> None:
        """An empty value takes the class away."""
        newer = self.newer_classes(day, stated)
        self.classified_on |= dict.fromkeys(newer, day)
        self.classes = {name: value for name, value in (self.classes | newer).items() if value}

    def alert_since(self, day: date) -> date | None:
        """The day of the designation for special alert (特別注意銘柄) that stands on `day`, if one does."""
        since, stands = max((each for each in self.alerts.values() if each[0] <= day), default=(day, False))
        return since if stands else None

    def on_alert(self, day: date) -> bool:
        return self.alert_since(day) is not None

    def terms_for(self, index: str) -> Terms:
        return self.terms_in.get(index, self.terms)

    def note(self, change: Change) -> None:
        self.forget(change.position)
        self.changes = sorted(
            [*self.changes, change], key=lambda c: (c.day, _SAME_DAY.index(c.kind), c.position)
        )

    def forget(self, position: int) -> None:
        self.changes = [change for change in self.changes if change.position != position]
        for notes in (self.splits, self.spin_offs, self.when_issued, self.alerts, self.removals):
            notes.pop(position, None)
        self.totals = {day: total for day, total in self.totals.items() if total.action != position}

    def note_total(self, day: date, total: Total) -> None:
        self.totals = dict(sorted((self.totals | {day: total}).items())[-TOTALS_KEPT:])

    def has_implied_count(self, view: str) -> bool:
        """Whether a view counts it on the scale of a weight, so that real counts do not fit in."""
        own, real = self.terms_for(view).shares, self.terms.shares
        return self.implied or abs(own - real) * 10 > real

    def timeline(self) -> Iterator[tuple[Change, Standing, Standing]]:
        """Each change in order, with the standing before and after it."""
        standing = self.first_standing
        for change in self.changes:
            before, standing = standing, standing.after(change)
            yield change, before, standing

    def standing(self, day: date) -> Standing:
        standing = self.first_standing
        for change in self.changes:
            if change.day <= day:
                standing = standing.after(change)
        return standing

    @property
    def delisted_on(self) -> date | None:
        return next((change.day for change, _, after in self.timeline() if after.left == EXCHANGES), None)

    @property
    def succession(self) -> Change | None:
        """The technical listing that takes its place, if one does."""
        return next((change for change in self.changes if change.kind == "succession"), None)

    def arrives_as_successor(self, day: date) -> bool:
        return self.is_successor and day == self.listed_on

    def is_delisted(self, day: date) -> bool:
        return bool(self.changes) and (self.delisted_on or date.max) <= day

    def set_listed_shares(self, day: date, shares: int) -> None:
        self.listed_shares_before.append((day, self.listed_shares))
        self.listed_shares = shares

    def listed_shares_on(self, day: date) -> int:
        return next((n for since, n in self.listed_shares_before if since > day), self.listed_shares)

    def set_unit(self, day: date, unit: int) -> None:
        self.units_before.append((day, self.unit))
        self.unit = unit

    def unit_on(self, day: date) -> int:
        return next((unit for since, unit in self.units_before if since > day), self.unit)

    def restated(self, quantity: int, stated_on: date, used_on: date, *, listed: bool = False) -> int:
        """A quantity in the shares of `stated_on`, counted in those of `used_on`.

        An index splits its count on the ex-date; the `listed` count waits for the effective date.
        """
        for split in sorted(self.splits.values()):
            split_by_then = (split.effective_date if listed else split.ex_date) <= used_on
            quantity = int(quantity * split.ratio ** (split_by_then - (split.effective_date <= stated_on)))
        return quantity

    def split_ratio(self, first: date, last: date) -> Fraction:
        """The product of the splits that go ex from `first` to `last`."""
        ratio = Fraction(1)
        for split in self.splits.values():
            if first <= split.ex_date <= last:
                ratio *= split.ratio
        return ratio
