"""What every review is given, and what it finds."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple, Protocol, Self, TypeVar

from kijun.domain.actions.reviews import Outcome
from kijun.domain.basics.errors import Refusal
from kijun.domain.basics.numbers import rounded, trimmed
from kijun.domain.history.events import Entry, Event
from kijun.domain.history.state import Archive, State
from kijun.domain.market.index import Index
from kijun.domain.market.market import Market
from kijun.domain.market.review_records import Overruling, ReviewKind, ReviewLines
from kijun.domain.market.security import Security
from kijun.domain.rules.reviews import ReviewRules, Timetable

E = TypeVar("E", bound=Event)
SHOWN_PLACES = 10


class ReviewArchive(Archive, Protocol):
    def entry(self, position: int) -> Entry: ...

    def last_versions(self, streams: Sequence[str]) -> dict[str, Event]: ...


def last_version(archive: ReviewArchive, stream: str, kind: type[E]) -> E | None:
    event = archive.last_versions([stream]).get(stream)
    return event if isinstance(event, kind) else None


def review_rules(market: Market, index: Index, day: date) -> ReviewRules:
    """Those in force on `day`; or, in a ledger that got such rules only later, the first that it got."""
    later = (rulebook for since, rulebook in market.rulebooks[index.definition.rulebook] if since > day)
    for rulebook in (market.rulebook(index.id, day), *later):
        if rulebook.reviews:
            return rulebook.reviews
    raise Refusal(
        f"{index.id} follows the rulebook {index.definition.rulebook}, which has no review rules",
        "Add a reviews table to it with set_rulebook",
        field="index",
    )


def timetable_of(market: Market, index: Index, kind: ReviewKind, day: date) -> Timetable:
    if kind != "selection":
        return review_rules(market, index, day)
    if index.definition.review is None:
        raise Refusal(
            f"{index.id} does not select its own members",
            "Name an index whose definition has a review table, such as growth-250",
            field="index",
        )
    return index.definition.review


@dataclass(slots=True)
class Brief:
    state: State  # as it is now
    market: Market  # as it is believed to be, with the waiting corrections made
    archive: ReviewArchive
    index: Index
    day: date  # the close that it looks at: the reference day (基準日), or an earlier one in a forecast
    reference_day: date
    effective_day: date
    overrulings: dict[str, Overruling] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)

    @classmethod
    def at(
        cls, state: State, market: Market, archive: ReviewArchive, index: Index, kind: ReviewKind, day: date
    ) -> Self:
        calendar = market.calendar
        reference_day = timetable_of(state.market, index, kind, day).next_reference_day(calendar, day)
        timetable = timetable_of(state.market, index, kind, reference_day)
        return cls(
            state,
            market,
            archive,
            index,
            day,
            reference_day,
            timetable.effective_day(calendar, reference_day),
        )

    @property
    def rules(self) -> ReviewRules:
        return review_rules(self.state.market, self.index, self.reference_day)

    def overruled(self, code: str, results: Collection[str]) -> Overruling | None:
        """The administrator's result for an issue, which must be one that the rule could have given it."""
        given = self.overrulings.get(code)
        if given and given.result not in results:
            raise Refusal(
                f"{given.result} is not a result that {code} can have",
                f"Write one of {', '.join(results)}",
                field="overrides",
            )
        return given


class Result(NamedTuple):
    security: Security
    outcome: Outcome
    is_change: bool


class Finding(NamedTuple):
    lines: ReviewLines
    results: list[Result]
    entry_size: Fraction | None = None  # in yen


def shown(figure: Fraction | None) -> Decimal | None:
    """A mean or a ratio need not end, so a line cuts it short. The rules compare the exact figures."""
    return None if figure is None else trimmed(rounded(figure, SHOWN_PLACES))
