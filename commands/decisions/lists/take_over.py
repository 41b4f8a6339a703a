"""Taking over a running index: from what its files say to commands, or to all that is still missing."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from statistics import median

from kijun.commands.decisions.command import Fields
from kijun.commands.decisions.indices.weights import require_named_members
from kijun.domain.basics.errors import Refusal
from kijun.domain.basics.numbers import FFW_PLACES, PRICE_PLACES, unscaled
from kijun.domain.basics.wording import some
from kijun.domain.market.market import Market
from kijun.domain.rules.rulebook import IndexDefinition


@dataclass(frozen=True, slots=True)
class Missing:
    """Something that the take-over needs. Without a code, it is needed for the whole index."""

    code: str | None
    name: str | None
    needs: str
    remedy: str


@dataclass(slots=True)
class Handover:
    """What the files say of the start day."""

    index: str
    preset: str
    day: date | None
    levels: dict[str, Decimal]  # by variant
    issues: Mapping[str, Fields]  # by code, the fields that would register each
    weights: list[Fields]
    priced: Mapping[str, int] | None  # in 1/10,000 yen; none: there are no prices at all
    assumed_ffw: Decimal | None


@dataclass(slots=True)
class Start:
    commands: list[Fields] = field(default_factory=list)
    missing: list[Missing] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def start(market: Market, handover: Handover) -> Start:
    """The commands leave out each member that something is missing for."""
    definition = _definition(market, handover)
    found = Start(missing=list(_missing_as_a_whole(market, handover, definition)))
    members = {row["code"]: row["name"] for row in handover.weights} or {
        code: row["name"] for code, row in handover.issues.items() if _admits(definition, row)
    }
    for code, name in members.items():
        found.missing += (Missing(code, name, *each) for each in _lacks(market, handover, definition, code))
    incomplete = {each.code for each in found.missing}
    found.commands += _registrations(
        market, handover, members.keys() - incomplete, incomplete, found.warnings
    )
    if kept := [code for code in members if _has_other_figures(market, handover, code)]:
        found.warnings.append(
            f"the ledger has other shares or FFW for {some(kept)}, and keeps its own; "
            "if the files are right, first enter those issues again or change them"
        )
    level = handover.levels.get("price")
    others = {variant: each for variant, each in handover.levels.items() if variant != "price"}
    command: Fields = {"index": handover.index, "start_levels": others or None}
    if handover.weights:
        weights = [row for row in handover.weights if row["code"] not in incomplete]
        command |= {"type": "start_from_weights", "date": handover.day, "level": level, "weights": weights}
        command["preset"] = handover.preset
        command |= {"market_cap": cap} if (cap := _market_cap(handover, weights)) else {}
    else:
        command |= {
            "type": "define_index",
            "preset": handover.preset,
            "start": handover.day,
            "start_level": level,
        }
    found.commands.append(command)
    if level and (unknown := [each for each in definition.variants if each not in handover.levels]):
        found.warnings.append(f"without a level of its own, each of these starts at {level}: {some(unknown)}")
    return found


def _has_other_figures(market: Market, handover: Handover, code: str) -> bool:
    """Whether the files give a count or an FFW that differs from the one that the ledger has already."""
    row, known = handover.issues.get(code, {}), market.find(code, handover.day or date.max)
    if known is None:
        return False
    other_ffw = "ffw" in row and row["ffw"] != unscaled(known.terms.ffw, FFW_PLACES)
    return other_ffw or (row.get("listed_shares") or known.listed_shares) != known.listed_shares


def _market_cap(handover: Handover, weights: list[Fields]) -> int | None:
    """The index's size, from the members whose real figures are given. Later share changes count against it.

    Each says float value ÷ weight. The median passes over those that have a cap or another factor.
    """
    total, prices, sizes = sum(row["weight"] for row in weights), handover.priced or {}, []
    for row in (row for row in weights if row["weight"] and row["code"] in prices):
        issue = handover.issues.get(row["code"], {})
        if issue.get("listed_shares") and issue.get("ffw"):
            value = issue["listed_shares"] * issue["ffw"] * unscaled(prices[row["code"]], PRICE_PLACES)
            sizes.append(value * total / row["weight"])
    return round(median(sizes)) if sizes else None


def _definition(market: Market, handover: Handover) -> IndexDefinition:
    if handover.preset not in market.presets:
        remedy = f"Give --preset, as one of {some(list(market.presets))}"
        raise Refusal(f"there is no preset {handover.preset}", remedy, field="preset")
    if handover.weights:
        require_named_members(market, handover.preset)
    return market.presets[handover.preset]


def _admits(definition: IndexDefinition, row: Fields) -> bool:
    in_segment = not set(row["segments"]).isdisjoint(definition.segments)
    return row["kind"] == "common" and in_segment and (row.get("local", False) or not definition.local_only)


def _missing_as_a_whole(market: Market, handover: Handover, definition: IndexDefinition) -> Iterator[Missing]:
    def missing(needs: str, remedy: str) -> Missing:
        return Missing(None, None, needs, remedy)

    if not definition.segments and not handover.weights:
        yield missing("weights", "Give the index's weight file with --weights")
    elif not handover.weights and not handover.issues and not market.codes:
        yield missing("securities", "Give the list of listed issues with --securities")
    elif (
        handover.issues
        and not handover.weights
        and not any(_admits(definition, r) for r in handover.issues.values())
    ):
        yield missing("members", "No issue of the list belongs in this index; check --preset")
    if handover.day is None:
        yield missing("date", "Give the start day with --date")
    if handover.priced is None:
        yield missing("prices", "Give the start day's closes with --prices")
    if "price" not in handover.levels:
        yield missing("level", "Give the start day's published level with --level or --published")


def _lacks(
    market: Market, handover: Handover, definition: IndexDefinition, code: str
) -> Iterator[tuple[str, str]]:
    if not handover.weights and code not in market.codes:
        row = handover.issues[code]
        if not row.get("listed_shares"):
            yield "listed_shares", "Give it with --shares"
        if definition.free_float and "ffw" not in row and handover.assumed_ffw is None:
            yield "ffw", "Give it with --ffw, or use --assume-ffw"
    if handover.priced is not None and code not in handover.priced:
        yield "price", "Give it with --prices"


def _registrations(
    market: Market, handover: Handover, members: set[str], incomplete: set[str | None], warnings: list[str]
) -> Iterator[Fields]:
    """The members, and each other issue whose figures are all there: it may move in later."""
    assumed, left = [], []
    for code, row in handover.issues.items():
        if code in market.codes or code in incomplete:
            continue
        has_ffw = "ffw" in row or row["kind"] != "common"
        if not row.get("listed_shares") or not (
            has_ffw or code in members or handover.assumed_ffw is not None
        ):
            left += [code] if code not in members else []
            continue
        assumed += [] if has_ffw else [code]
        ffw = {} if has_ffw or handover.assumed_ffw is None else {"ffw": handover.assumed_ffw}
        yield {"type": "register_security", **row, **ffw}
    if assumed:
        ffw_taken = 1 if handover.assumed_ffw is None else handover.assumed_ffw
        warnings.append(f"the FFW is taken as {ffw_taken} for {some(assumed)}")
    if left:
        warnings.append(f"not members, and not registered for want of a count or an FFW: {some(left)}")
