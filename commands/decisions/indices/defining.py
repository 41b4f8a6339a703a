"""Starting an index, from a preset or from a definition of one's own."""

from collections.abc import Iterator
from typing import Any, ClassVar, Literal

from pydantic import Field

from kijun.commands.decisions.command import Command, Desk
from kijun.commands.decisions.facts.dates import require_unpublished
from kijun.commands.decisions.reviews.sources import require_running_source
from kijun.commands.decisions.validation import validated
from kijun.domain.basics.errors import Refusal
from kijun.domain.basics.values import Code, Day, Name, Positive, Variant, exchange_of
from kijun.domain.basics.wording import some
from kijun.domain.history.events import Event, IndexDefined
from kijun.domain.market.index import Index
from kijun.domain.market.market import Market
from kijun.domain.membership.moves import is_founding_member
from kijun.domain.rules.rulebook import IndexDefinition, amended


def define(desk: Desk, event: IndexDefined) -> Iterator[Event]:
    """Record a definition, and say so if it takes the place of one that is not yet published."""
    if earlier := desk.market.indices.get(event.index):
        desk.warnings.append(
            f"this replaces the definition of {event.index} at @{earlier.position}, "
            f"and changes its {', '.join(differences(desk, earlier, event))}"
        )
    yield event
    _warn_of_absent_members(desk, event)


def differences(desk: Desk, earlier: Index, event: IndexDefined) -> list[str]:
    """The commands' fields in which a definition differs from the one that an index has."""
    before = desk.log.entry(earlier.position).event
    assert isinstance(before, IndexDefined)
    fields = ("definition", "start", "start_levels", "base_market_caps", "members")
    found = [name for name in fields if getattr(event, name) != getattr(before, name)]
    if _counts(desk.market, event) != _counts(desk.market, before):
        found.append("weights")
    return found


def _counts(market: Market, event: IndexDefined) -> dict[int, int]:
    return {each: market.securities[each].terms.shares for each in event.members} | event.implied_shares


def _warn_of_absent_members(desk: Desk, event: IndexDefined) -> None:
    market, index = desk.market, desk.market.indices[event.index]
    members = (market.securities[each] for each in event.members)
    if absent := [each.code for each in members if not is_founding_member(market, index, each, event.start)]:
        desk.warnings.append(
            f"{event.index} starts without {some(absent)}: not listed on {event.start}, or due to be delisted"
        )


def _sub_index(parent: Index, fields: dict[str, Any], own: dict[str, Any], start: Day) -> IndexDefinition:
    """A sub-index takes from its parent whatever its own definition leaves open."""
    theirs = parent.definition
    taken: dict[str, object] = {"rulebook": theirs.rulebook, "free_float": theirs.free_float}
    if not parent.reinvests:
        taken["variants"] = theirs.variants
    defaults = {"base_date": start, "base_value": 1000, "variants": ("price", "total")}
    definition = validated(
        IndexDefinition, defaults | fields | {name: each for name, each in taken.items() if name not in own}
    )
    if theirs.parent is None:
        return definition
    # Under a sub-index it is a sub-index of the same parent, with both filters.
    classes = dict(theirs.classes or {})
    for name, wanted in (definition.classes or {}).items():
        classes[name] = tuple(each for each in wanted if each in classes.get(name, wanted))
        if not classes[name]:
            raise Refusal(f"{parent.id} has no member of that {name}", "Check the classes", field="parent")
    return definition.model_copy(update={"parent": theirs.parent, "classes": classes or None})


def _require_sound_family(market: Market, name: str, definition: IndexDefinition, start: Day) -> None:
    """A parent can be defined again until it starts, so this looks at the family from both sides."""
    if definition.parent == name:
        raise Refusal(f"{name} cannot be its own parent", "Choose another id", field="index")
    if definition.parent:
        parent = market.indices[definition.parent]
        if parent.status == "retired":
            raise Refusal(f"{parent.id} is retired", "Name a running index", field="parent")
        _require_fit(name, definition, start, parent.definition, parent.start)
    for index in market.indices.values():
        if index.definition.parent == name:
            _require_fit(index.id, index.definition, index.start, definition, start)


def _require_fit(name: str, own: IndexDefinition, start: Day, parent: IndexDefinition, since: Day) -> None:
    if start < since:
        raise Refusal(
            f"{name} would start on {start}, before its parent {own.parent} does on {since}",
            "Start a sub-index on its parent's first day or later",
            field="start",
        )
    agrees = (own.rulebook, own.free_float) == (parent.rulebook, parent.free_float)
    if parent.parent or not agrees or (parent.variants == ("price",) and own.variants != parent.variants):
        raise Refusal(
            f"{name} could not follow its parent {own.parent}",
            "A sub-index has its parent's rulebook and free_float, and dividends only if the parent has",
            field="definition",
        )


class DefineIndex(Command):
    """Start an index on a day, anew or taken over from another administrator."""

    example: ClassVar[str] = "--index prime --preset prime --start 2026-04-01 --start-level 1689.05"
    type: Literal["define_index"]
    index: Name = Field(description="Its id in this ledger.")
    preset: Name | None = Field(None, description="The preset that it follows.")
    definition: dict[str, Any] | None = Field(
        None, description="A definition, or what differs from the preset."
    )
    start: Day = Field(description="Its first published day.")
    start_level: Positive | None = Field(None, description="Its level that day; else the base value.")
    start_levels: dict[Variant, Positive] | None = Field(None, description="The same, by variant.")
    base_market_caps: dict[Variant, Positive] | None = Field(
        None, description="By variant, in place of a level."
    )
    members: tuple[Code, ...] = Field(
        (), description="Its first members, where the administrator names them."
    )
    parent: Name | None = Field(
        None, description="For a sub-index: the index that it takes its members from."
    )

    def decide(self, desk: Desk) -> Iterator[Event]:
        event = self.defined(desk.market)
        earlier = desk.market.indices.get(self.index)
        if earlier and not differences(desk, earlier, event):
            return
        if earlier and (earlier.status != "defined" or desk.market.is_published(earlier.start)):
            raise Refusal(f"{self.index} is already {earlier.status}", "Choose another id", field="index")
        require_unpublished(desk.market, self.start, "start")
        if earlier and earlier.from_weights and not (event.members or event.definition.segments):
            raise Refusal(
                f"{self.index} was taken over from weights at @{earlier.position}, and this would empty it",
                "To change its day or level, take it over again; for another index, choose another id",
                field="members",
            )
        yield from define(desk, event)

    def defined(self, market: Market) -> IndexDefined:
        definition = self._definition(market)
        _require_sound_family(market, self.index, definition, self.start)
        levels, bases = self.start_levels or {}, self.base_market_caps or {}
        for field, given in (("start_levels", levels), ("base_market_caps", bases)):
            if unknown := set(given) - set(definition.variants):
                raise Refusal(
                    f"it has no {min(unknown)} variant",
                    f"It has {', '.join(definition.variants)}",
                    field=field,
                )
        if both := set(levels) & set(bases):
            raise Refusal(f"{min(both)} has both a level and a base", "Keep one", field="base_market_caps")
        require_running_source(market, self.index, definition, self.start)
        if self.members and definition.segments and not definition.review:
            raise Refusal("its members follow from its segments", "Leave it out", field="members")
        if self.members and definition.parent:
            raise Refusal("its members follow from its parent", "Leave it out", field="members")
        members = [market.security(code, self.start, "members") for code in dict.fromkeys(self.members)]
        if unfit := [each.code for each in members if each.kind != "common"]:
            raise Refusal(f"{some(unfit)} cannot join", "Only domestic common stock can", field="members")
        level = self.start_level or definition.base_value
        return IndexDefined(
            index=self.index,
            definition=definition,
            start=self.start,
            start_levels={each: levels.get(each, level) for each in definition.variants if each not in bases},
            base_market_caps=bases,
            members=[each.id for each in members],
            implied_shares={},
            from_weights=False,
        )

    def _definition(self, market: Market) -> IndexDefinition:
        if self.preset not in market.presets and (self.preset or not self.definition):
            problem = f"there is no preset {self.preset}" if self.preset else "it is missing"
            raise Refusal(
                problem, f"Give a definition, or one of {', '.join(market.presets)}", field="preset"
            )
        preset = market.presets[self.preset].model_dump(mode="json", exclude_none=True) if self.preset else {}
        own = (self.definition or {}) | ({"parent": self.parent} if self.parent else {})
        fields = amended(preset, own)
        if isinstance(parent := fields.get("parent"), str):
            definition = _sub_index(market.index(parent, "parent"), fields, own, self.start)
        else:
            definition = validated(IndexDefinition, fields)
        if definition.rulebook not in market.rulebooks:
            remedy = f"The ledger has {', '.join(market.rulebooks)}; set_rulebook adds one"
            raise Refusal(f"there is no rulebook {definition.rulebook}", remedy, field="definition")
        exchange = market.rulebooks[definition.rulebook][0][1].exchange
        if any(exchange_of(segment) != exchange for segment in definition.segments):
            raise Refusal(
                f"{definition.rulebook} covers {exchange} only", "Check the segments", field="definition"
            )
        return definition
