"""A receipt's tables in brief. In a family of indices one notice gives a line in each of a dozen."""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal

from kijun.adapters.language import chosen
from kijun.projections.ahead.daily_files import Sheet, sheet_of
from kijun.projections.ahead.effects import Effect
from kijun.projections.published.adjustments import Adjustment
from kijun.projections.published.levels import Level

MOST_INDICES_NAMED = 3
MOST_LEVELS_IN_FULL = 12
_EFFECT_COLUMNS = ["date", "index", "code", "name", "shares", "ffw", "weight"]


def schedule(lines: Sequence[Adjustment]) -> Sheet:
    """Lines that differ only in their index become one."""
    indices: dict[Adjustment, list[str]] = {}
    for line in lines:
        indices.setdefault(replace(line, index=None), []).extend([line.index] if line.index else [])
    return sheet_of(Adjustment, [replace(line, index=_named(names)) for line, names in indices.items()])


def _named(indices: list[str]) -> str:
    names = list(dict.fromkeys(indices))
    # Two lines for one index are two changes, as in a proposal, and must not pass for one.
    times = f" ×{len(indices) // len(names)}" if len(indices) > len(names) else ""
    return (" ".join(names) if len(names) <= MOST_INDICES_NAMED else f"{names[0]} +{len(names) - 1}") + times


def effects(found: Sequence[Effect]) -> Sheet:
    """Before, and under it after. Of many indices, only the one where the weight moves most."""
    alike: dict[tuple[object, ...], list[Effect]] = {}
    for e in found:
        alike.setdefault(
            (e.date, e.code, e.shares_before, e.shares_after, e.ffw_before, e.ffw_after), []
        ).append(e)
    rows: list[tuple[object, ...]] = []
    for group in alike.values():
        largest = max(group, key=_weight_moved)
        for e in group if len(group) <= MOST_INDICES_NAMED else [largest]:
            index = e.index if len(group) <= MOST_INDICES_NAMED else f"{e.index} +{len(group) - 1}"
            rows.append(
                (e.date, index, e.code, e.name, e.shares_before, e.ffw_before, _brief(e.weight_before))
            )
            rows.append((None, None, None, "→", e.shares_after, e.ffw_after, _brief(e.weight_after)))
    return Sheet(_EFFECT_COLUMNS, rows)


def _weight_moved(effect: Effect) -> Decimal:
    return abs((effect.weight_after or Decimal(0)) - (effect.weight_before or Decimal(0)))


def _brief(weight: Decimal | None) -> Decimal | None:
    return None if weight is None else round(weight, 8)


def levels(found: Sequence[Level]) -> Sheet:
    """Where there are many, a line for each index, with its variants side by side."""
    if len(found) <= MOST_LEVELS_IN_FULL:
        return sheet_of(Level, found)
    variants, by_index = ("price", "total", "net"), dict[str, dict[str, Level]]()
    for each in found:
        by_index.setdefault(each.index, {})[each.variant] = each
    rows: list[tuple[object, ...]] = [
        (
            found[0].date,
            index,
            *(own[v].level if v in own else None for v in variants),
            max(e.members for e in own.values()),
        )
        for index, own in by_index.items()
    ]
    return Sheet(["date", "index", *map(chosen().word, variants), "members"], rows)
