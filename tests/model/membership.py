"""When an issue is in an index. This follows from the facts alone, whichever indices are defined."""

from dataclasses import dataclass
from datetime import date
from functools import lru_cache
from typing import Literal

from tests.model import days
from tests.model.facts import Fact, Facts
from tests.model.presets import FUKUOKA, JASDAQ, MARKETS_2025, PRESETS, TOPIX, TSE_2025, Preset

Entry = Literal["registered", "ordinary", "technical", "spun off", "promotion", "move"]


@dataclass(frozen=True)
class Stay:
    """One unbroken membership. It never begins if `leaves` is not after `joins`."""

    entry: Entry
    arrives: date  # in the segment
    joins: date
    gains_weight: date
    leaves: date


def stay_on(facts: Facts, code: str, preset: Preset, day: date) -> Stay | None:
    return next((stay for stay in stays(facts, code, preset) if stay.joins <= day < stay.leaves), None)


@lru_cache(maxsize=4096)
def stays(facts: Facts, code: str, preset: Preset) -> list[Stay]:
    if not facts.is_common(code):
        return []
    return _fukuoka_stays(facts, code) if preset.rulebook == FUKUOKA else _tokyo_stays(facts, code, preset)


def _fukuoka_stays(facts: Facts, code: str) -> list[Stay]:
    security = facts.securities[code]
    if "fse" not in security["segments"] or not security.get("local"):
        return []
    exits = [days.forward(fact["date"] + days.DAY) for fact in facts.of("designate_for_delisting", code)]
    leaves = min([facts.delisted.get(code, days.NEVER), *exits])
    listed = facts.listing_day(code)
    if listed == days.ALWAYS:
        return [Stay("registered", listed, listed, listed, leaves)]
    joins = days.after(listed, 10)
    return [Stay("ordinary", listed, joins, joins, leaves)]


def _tokyo_stays(facts: Facts, code: str, preset: Preset) -> list[Stay]:
    found = []
    segments = facts.tokyo_segments(code)
    for n, (arrives, segment) in enumerate(segments):
        origin = segments[n - 1][1] if n else None
        if segment not in preset.segments or origin in preset.segments:
            continue
        entry = _move(origin, segment) if n else _listing(facts, code, preset)
        waits = entry == "ordinary"
        joins = days.month_end(arrives, 1) if waits else arrives
        gains_weight = days.month_end(arrives, 1) if entry == "promotion" and preset is TOPIX else joins
        exits = [day for day, later in segments[n:] if later not in preset.segments]
        exits += [days.after(fact["date"], 4) for fact in facts.of("designate_for_delisting", code)]
        delisted = facts.delisted.get(code, days.NEVER)
        successor = facts.successor.get(code)
        if successor and joins < delisted and _bridges(successor, preset):
            delisted = days.forward(successor["date"])
        found.append(Stay(entry, arrives, joins, gains_weight, min([delisted, *exits])))
    return found


def _move(origin: str | None, segment: str) -> Entry:
    if origin is None or segment == "mothers" or (segment in JASDAQ and origin not in JASDAQ):
        return "ordinary"
    return "promotion" if segment == "first" else "move"


def _listing(facts: Facts, code: str, preset: Preset) -> Entry:
    security, listed = facts.securities[code], facts.listing_day(code)
    if listed == days.ALWAYS:
        return "registered"
    for old in security.get("replaces", ()):
        if _was_in_family(facts, old, preset, days.previous(facts.delisted[old])):
            return "technical"
    if preset.rulebook == TSE_2025 and (parent := security.get("spun_off_from")):
        for spin_off in facts.of("spin_off", parent):
            in_window = spin_off["ex_date"] <= listed <= days.forward(spin_off["effective_date"])
            if in_window and _was_in_family(facts, parent, preset, days.previous(spin_off["ex_date"])):
                return "spun off"
    return "ordinary"


def _family(preset: Preset) -> list[Preset]:
    """The indices across which a successor or a child takes over a place."""
    return [PRESETS[name] for name in MARKETS_2025] if preset.rulebook == TSE_2025 else [preset]


def _was_in_family(facts: Facts, code: str, preset: Preset, day: date) -> bool:
    return any(stay_on(facts, code, relative, day) for relative in _family(preset))


def _bridges(successor: Fact, preset: Preset) -> bool:
    """Whether a replaced member waits in the index for its successor."""
    segments = {segment for relative in _family(preset) for segment in relative.segments}
    return successor.get("kind", "common") == "common" and not segments.isdisjoint(successor["segments"])
