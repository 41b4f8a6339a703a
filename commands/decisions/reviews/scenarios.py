"""From what a user asks to be back-calculated, to a scenario that has been checked like a real index."""

from collections.abc import Callable, Mapping
from copy import copy
from datetime import date
from decimal import Decimal
from itertools import count
from typing import Any

from pydantic import Field

from kijun.commands.decisions.indices.defining import DefineIndex
from kijun.commands.decisions.validation import validated
from kijun.commands.log.log import Log
from kijun.domain.backcalc.scenario import Scenario
from kijun.domain.basics.errors import Refusal
from kijun.domain.basics.values import Day, Name, Positive, Record
from kijun.domain.history.events import IndexDefined
from kijun.domain.market.index import Index
from kijun.domain.market.market import Market
from kijun.domain.rules.rulebook import IndexDefinition, Rulebook, amended
from kijun.projections.published.levels import levels


class Supposition(Record):
    preset: Name | None = None
    index: Name | None = None
    definition: dict[str, Any] | None = None
    rules: dict[str, Any] = Field(default_factory=dict)
    parent: Name | None = None
    start: Day | None = None
    start_level: Positive | None = None
    compare: Name | None = None

    def scenario(self, market: Market, log: Log, until: date | None, warn: Callable[[str], None]) -> Scenario:
        if self.compare:
            market.index(self.compare, "compare")
        defined = self._changed(market, log, self.index) if self.index else self._new(market, log)
        if until and until < defined.start:
            raise Refusal(f"it would start only on {defined.start}", "Use a later day", field="until")
        rulebook = [
            (since, _amended(version, self.rules))
            for since, version in market.rulebooks[defined.definition.rulebook]
        ]
        if "reviews" in self.rules:
            warn("size and TOPIX reviews stand as they were adopted, so the changes under reviews do nothing")
        elif not self.index and "size" in (defined.definition.classes or {}):
            warn("size and TOPIX reviews are not run again; only those that this ledger adopted take effect")
        reviews_itself = not self.index or _selects_otherwise(market.indices[self.index], defined.definition)
        if self.index and reviews_itself and defined.definition.review:
            warn("its reviews are run again by rule and on time, without the overrides that were adopted")
        return Scenario(defined, rulebook, reviews_itself, warn)

    def _new(self, market: Market, log: Log) -> IndexDefined:
        if self.start is None:
            raise Refusal("it is missing", "Give the day that the index would have started on", field="start")
        market.calendar.require_business_day(self.start, "start")
        if market.last_day and self.start > market.last_day:
            raise Refusal(
                f"{self.start} is not closed", f"Use {market.last_day} or an earlier day", field="start"
            )
        fields = self.model_dump(include={"preset", "definition", "parent", "start", "start_level"})
        ids = (f"back-calculation-{number}" for number in count(1))
        defined = _defined(
            market, fields | {"index": next(each for each in ids if each not in market.indices)}
        )
        if not (defined.definition.segments or defined.definition.source):
            raise Refusal(
                "the administrator names the members of such an index, so no rule gives its history",
                "Give the id of one in the ledger as index, with what should differ",
                field="preset" if self.preset else "definition",
            )
        start_levels = defined.start_levels | self._published_start(log, self.start)
        return defined.model_copy(update={"start_levels": start_levels})

    def _published_start(self, log: Log, start: date) -> dict[Any, Decimal]:
        """Two histories can be compared only from one level."""
        if self.start_level or not self.compare:
            return {}
        if not (published := levels(log, self.compare, since=start, until=start)):
            remedy = "Start on a day that it has published, or give start_level"
            raise Refusal(f"{self.compare} has no level on {start}", remedy, field="start")
        return {each.variant: each.level for each in published}

    def _changed(self, market: Market, log: Log, name: str) -> IndexDefined:
        for field in ("preset", "parent", "start", "start_level"):
            if getattr(self, field):
                raise Refusal(f"{name} is run again as it was started", "Leave it out", field=field)
        index = market.index(name)
        if market.last_day and index.start > market.last_day:
            raise Refusal(f"{name} starts only on {index.start}", "Give its preset instead", field="index")
        original = log.entry(index.position).event
        assert isinstance(original, IndexDefined)
        definition = amended(
            index.definition.model_dump(mode="json", exclude_none=True), self.definition or {}
        )
        alone = copy(market)  # its sub-indices are not calculated, so they need not fit the change
        alone.indices = {key: each for key, each in market.indices.items() if each.definition.parent != name}
        defined = _defined(alone, {"index": name, "definition": definition, "start": index.start})
        start_levels = defined.start_levels | original.start_levels
        start = market.calendar.roll_forward(index.start)  # its day may have become a holiday
        changes = {"definition": defined.definition, "start": start, "start_levels": start_levels}
        return original.model_copy(update=changes)


def _selects_otherwise(index: Index, changed: IndexDefinition) -> bool:
    """Whether a definition differs in more than how the index is named, scaled and published."""
    outward = {"name", "base_date", "base_value", "variants", "live_seconds"}
    return index.definition.model_dump(exclude=outward) != changed.model_dump(exclude=outward)


def _defined(market: Market, fields: Mapping[str, Any]) -> IndexDefined:
    return validated(DefineIndex, {"type": "define_index", **fields}).defined(market)


def _amended(rulebook: Rulebook, changes: Mapping[str, Any]) -> Rulebook:
    if not changes:
        return rulebook
    fields = amended(rulebook.model_dump(mode="json", exclude_none=True), changes)
    return validated(Rulebook, fields | {"id": rulebook.id, "exchange": rulebook.exchange})
