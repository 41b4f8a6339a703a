"""Starting a whole family of sub-indices at once, and bringing classes into line with a file."""

import unicodedata
from collections.abc import Iterator, Mapping
from typing import Any, ClassVar, Literal

from pydantic import Field

from kijun.commands.decisions.command import Command, Desk
from kijun.commands.decisions.indices.defining import DefineIndex
from kijun.commands.decisions.validation import validated
from kijun.domain.actions.classes import Classify
from kijun.domain.basics.errors import Refusal
from kijun.domain.basics.values import Day, Name, Positive, Record, Text, Variant
from kijun.domain.basics.wording import some
from kijun.domain.history.events import Event
from kijun.domain.market.market import Market
from kijun.domain.market.security import Security


def reclassification(desk: Desk, security: Security, stated: Mapping[str, str], day: Day) -> dict[str, Any]:
    """The `classify` that gives an issue the `stated` classes on `day`; empty if it will have them anyway."""
    pending = (case.action for case in desk.state.agenda.involving(security.id))
    expected = dict(security.classes)
    for action in sorted((each for each in pending if isinstance(each, Classify)), key=Classify.rank):
        if action.date <= day:
            expected |= security.newer_classes(action.date, action.stated_classes())
    changed = {k: v for k, v in security.newer_classes(day, stated).items() if expected.get(k) != v}
    if not changed:
        return {}
    standard = {name: changed.pop(name, None) for name in ("sector", "size")}
    return {"type": "classify", "code": security.code, "date": day, **standard, "classes": changed}


class StartLevel(Record):
    index: Text  # a preset's id or name
    level: Positive
    variant: Variant = "price"
    start: Day | None = None


def _spelling(name: str) -> str:
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKC", name).casefold()))


class Family:
    """The ledger's presets of sub-indices, as they are called under one parent."""

    def __init__(self, market: Market, parent: str) -> None:
        presets = {name: preset for name, preset in market.presets.items() if preset.parent}
        # Under another parent, topix-core30 becomes prime-core30.
        self.ids = {name: parent + name.removeprefix(each.parent or "") for name, each in presets.items()}
        self._presets = {
            _spelling(alias): name
            for name, preset in presets.items()
            for alias in (name, self.ids[name], preset.name, *preset.name.split(" (", 1))
        }

    def preset(self, name: str) -> str | None:
        """The preset that a table means by its id, or by its English or Japanese name."""
        return self._presets.get(_spelling(name))


class DefineFamily(Command):
    """Start a parent's sector and size indices: all of them, or those that are given levels."""

    example: ClassVar[str] = "--parent topix --start 2026-04-30 --levels levels.json"
    type: Literal["define_family"]
    parent: Name = Field("topix", description="The index that they take their members from.")
    start: Day | None = Field(None, description="The first published day of those without one of their own.")
    levels: tuple[StartLevel, ...] = Field(
        (), description="Index and level, and optionally variant and start; else each at its base value."
    )

    def decide(self, desk: Desk) -> Iterator[Event]:
        desk.market.index(self.parent, "parent")
        family = Family(desk.market, self.parent)
        rows = self._by_preset(family) or {preset: [] for preset in family.ids}
        existing = []
        for preset, given in rows.items():
            if not given and family.ids[preset] in desk.market.indices:
                existing.append(family.ids[preset])  # its own level is better than none
                continue
            fields = {"index": family.ids[preset], "preset": preset} | self._beginning(preset, given)
            command = validated(DefineIndex, {"type": "define_index", "parent": self.parent, **fields})
            yield from command.decide(desk)
        if existing:
            desk.warnings.append(f"already defined, and left as they are: {some(existing)}")
        if absent := [each for each in family.ids.values() if each not in desk.market.indices]:
            desk.warnings.append(f"not started, for want of a level: {some(absent)}")

    def _by_preset(self, family: Family) -> dict[str, list[StartLevel]]:
        rows: dict[str, list[StartLevel]] = {}
        for row in self.levels:
            if (preset := family.preset(row.index)) is None:
                remedy = "Write its preset, such as topix-sector-3700, or its name, such as 輸送用機器"
                raise Refusal(f"{row.index} is no sub-index", remedy, field="levels")
            rows.setdefault(preset, []).append(row)
        return rows

    def _beginning(self, preset: str, rows: list[StartLevel]) -> dict[str, Any]:
        """A variant without a level of its own starts at the price level."""
        levels = {row.variant: row.level for row in rows}
        starts = {row.start or self.start for row in rows} or {self.start}
        if len(levels) < len(rows) or len(starts) > 1:
            raise Refusal(f"{preset} has several beginnings", "Keep one day's levels", field="levels")
        if None in starts:
            raise Refusal("it is missing", "Give the first published day", field="start")
        if rows and "price" not in levels:
            raise Refusal(f"{preset} has no price level", "Add a row for it", field="levels")
        return {"start": starts.pop(), "start_level": levels.get("price"), "start_levels": levels}
