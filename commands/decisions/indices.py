"""Starting an index, from a preset or from a definition of one's own."""

from collections.abc import Iterator
from typing import Any, ClassVar, Literal

from pydantic import Field

from kijun.commands.decisions.command import Command, Desk
from kijun.commands.decisions.facts.dates import require_unpublished
from kijun.commands.decisions.validation import validated
from kijun.domain.basics.errors import Refusal
from kijun.domain.basics.values import Code, Day, Name, Positive, Variant, exchange_of
from kijun.domain.basics.wording import some
from kijun.domain.history.events import Event, IndexDefined
from kijun.domain.market.market import Market
from kijun.domain.membership.moves import is_founding_member
from kijun.domain.rules.rulebook import IndexDefinition, amended


def warn_of_absent_members(desk: Desk, event: IndexDefined) -> None:
    market, index = desk.market, desk.market.indices[event.index]
    members = (market.securities[each] for each in event.members)
    if absent := [each.code for each in members if not is_founding_member(market, index, each, event.start)]:
        desk.warnings.append(
            f"{event.index} starts without {some(absent)}: not listed on {event.start}, or due to be delisted"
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

    def decide(self, desk: Desk) -> Iterator[Event]:
        event = self.defined(desk.market)
        earlier = desk.market.indices.get(self.index)
        if earlier and desk.log.entry(earlier.position).event == event:
            return
        if earlier and (earlier.status != "defined" or desk.market.is_published(earlier.start)):
            raise Refusal(f"{self.index} is already {earlier.status}", "Choose another id", field="index")
        require_unpublished(desk.market, self.start, "start")
        yield event
        warn_of_absent_members(desk, event)

    def defined(self, market: Market) -> IndexDefined:
        definition = self._definition(market)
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
        if self.members and definition.segments:
            raise Refusal("its members follow from its segments", "Leave it out", field="members")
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
        )

    def _definition(self, market: Market) -> IndexDefinition:
        if self.preset not in market.presets and (self.preset or not self.definition):
            problem = f"there is no preset {self.preset}" if self.preset else "it is missing"
            raise Refusal(
                problem, f"Give a definition, or one of {', '.join(market.presets)}", field="preset"
            )
        preset = market.presets[self.preset].model_dump(mode="json", exclude_none=True) if self.preset else {}
        definition = validated(IndexDefinition, amended(preset, self.definition or {}))
        if definition.rulebook not in market.rulebooks:
            remedy = f"The ledger has {', '.join(market.rulebooks)}; set_rulebook adds one"
            raise Refusal(f"there is no rulebook {definition.rulebook}", remedy, field="definition")
        exchange = market.rulebooks[definition.rulebook][0][1].exchange
        if any(exchange_of(segment) != exchange for segment in definition.segments):
            raise Refusal(
                f"{definition.rulebook} covers {exchange} only", "Check the segments", field="definition"
            )
        return definition
