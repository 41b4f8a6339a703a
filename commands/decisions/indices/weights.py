"""Starting an index from a list of weights, which gives proportions but no share counts."""

from collections import Counter
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import Annotated, ClassVar, Literal

from pydantic import Field

from kijun.commands.decisions.command import Command, Desk
from kijun.commands.decisions.facts.dates import require_unpublished
from kijun.commands.decisions.facts.recording import record_action
from kijun.commands.decisions.indices.defining import DefineIndex, define, differences
from kijun.commands.decisions.indices.family import reclassification
from kijun.commands.decisions.validation import validated
from kijun.domain.actions.admission import RegisterSecurity
from kijun.domain.actions.classes import Classified, Classify
from kijun.domain.basics.calendar import ONE_DAY
from kijun.domain.basics.errors import Refusal
from kijun.domain.basics.numbers import FULL_FFW, ONE_YEN, divide_half_up, half_up
from kijun.domain.basics.values import Code, Day, Name, Positive, Text, Variant
from kijun.domain.basics.wording import some
from kijun.domain.history.events import Event, IndexDefined
from kijun.domain.market.market import Market
from kijun.domain.market.security import Security
from kijun.domain.rules.rulebook import in_force
from kijun.domain.rules.steps import Phase

ASSUMED_MARKET_CAP = Decimal(10**15)  # near TOPIX's own, so that implied counts are of a realistic size


class Weight(Classified):
    code: Code
    name: Text
    weight: Annotated[Decimal, Field(ge=0, le=1, decimal_places=30)]
    low_liquidity: bool = False


def _coming_splits(market: Market, security: Security, day: date) -> Fraction:
    """What the splits up to `day` will multiply a count by. That day's price already reflects them."""
    return security.split_ratio(market.last_day + ONE_DAY if market.last_day else date.min, day)


def _implied_count(security: Security, index_shares: Fraction, liquidity: Fraction) -> int:
    """The count that gives these index shares, at the FFW that the ledger has for the issue."""
    terms = security.terms
    ffw = half_up(terms.ffw * liquidity) if terms.low_liquidity else terms.ffw
    if not ffw:
        raise Refusal(f"{security.code} has FFW 0", "Set its FFW first", field="weights")
    return divide_half_up(half_up(index_shares) * FULL_FFW, ffw)


def _registration(row: Weight, index_shares: Fraction, liquidity: Fraction) -> RegisterSecurity:
    """An issue that is new to the ledger gets FFW 1, so its count carries the whole weight."""
    shares = half_up(index_shares / liquidity if row.low_liquidity else index_shares)
    implied = {"type": "register_security", "segments": (), "listed_shares": shares, "implied": True}
    return validated(RegisterSecurity, row.model_dump(exclude={"weight"}) | implied)


def _classify(desk: Desk, security: Security, row: Weight, day: date) -> Iterator[Event]:
    """Record the classes that a weight file gives an issue which the ledger already has."""
    if command := reclassification(desk, security, row.stated_classes(), day):
        yield from record_action(desk, validated(Classify, command))


def _warn_of_coming_changes(desk: Desk, event: IndexDefined) -> None:
    phases = (Phase.RIGHTS, Phase.SHARES, Phase.PERIODIC_FFW, Phase.EXTRAORDINARY_FFW, Phase.LIQUIDITY)
    positions = {
        case.position
        for step, case in desk.state.agenda.due(event.start)
        if step.phase in phases and step.indices and not set(case.securities).isdisjoint(event.members)
    }
    if positions:
        actions = some([f"@{position}" for position in sorted(positions)])
        desk.warnings.append(
            f"shares or FFW change by {event.start} ({actions}), so {event.index} starts off these weights"
        )


def require_named_members(market: Market, preset: str) -> None:
    """Weights name the members, so the preset must not choose its own."""
    definition = market.presets.get(preset)
    if definition is None or definition.segments or definition.source:
        raise Refusal("weights start only an index like topix", "Leave out --preset", field="preset")


class StartFromWeights(Command):
    """Start an index like topix with index shares in proportion to weight ÷ that day's price."""

    example: ClassVar[str] = "--index topix --date 2026-04-30 --level 3727.21 --weights weights.json"
    type: Literal["start_from_weights"]
    index: Name = Field(description="Its id in this ledger.")
    date: Day = Field(description="The day of the weights, and its first published day.")
    level: Positive = Field(description="Its level that day.")
    weights: tuple[Weight, ...] = Field(
        min_length=1, description="Code, name, weight and classes of each member."
    )
    start_levels: dict[Variant, Positive] | None = Field(None, description="Other variants' levels.")
    market_cap: Positive = Field(ASSUMED_MARKET_CAP, description="Its market cap that day, in yen.")
    skip_unpriced: bool = Field(False, description="Leave out the members that have no price.")
    preset: Name = Field("topix", description="topix, or topix-by-rule.")

    def price_days(self, market: Market) -> list[Day]:
        return [self.date]

    def decide(self, desk: Desk) -> Iterator[Event]:
        market = desk.market
        if self.index in market.indices and market.indices[self.index].status != "defined":
            raise Refusal(f"{self.index} has already started", "Choose another id", field="index")
        require_named_members(market, self.preset)
        require_unpublished(market, self.date, "date")
        if twice := [code for code, rows in Counter(each.code for each in self.weights).items() if rows > 1]:
            raise Refusal(f"there are several weights for {some(twice)}", "Keep one", field="weights")
        prices = self._prices(desk)
        weights = [each for each in self.weights if each.code in prices]
        total = sum(Fraction(each.weight) for each in weights)
        if not total:
            raise Refusal("no member has both a weight and a price", "Check the two files", field="weights")
        rulebook = in_force(market.rulebooks[market.presets[self.preset].rulebook], self.date)
        liquidity = Fraction(rulebook.free_float.liquidity_factor)
        implied: dict[int, int] = {}
        for each in weights:
            value = Fraction(self.market_cap) * Fraction(each.weight) / total
            index_shares = value * ONE_YEN / prices[each.code]
            known = market.find(each.code, self.date)
            if known and not known.is_delisted(self.date):
                unsplit = index_shares / _coming_splits(market, known, self.date)
                implied[known.id] = _implied_count(known, unsplit, liquidity)
                yield from _classify(desk, known, each, self.date)
            else:
                yield from record_action(desk, _registration(each, index_shares, liquidity))
        event = (
            self._definition(weights)
            .defined(market)
            .model_copy(update={"implied_shares": implied, "from_weights": True})
        )
        if self.index not in market.indices or differences(desk, market.indices[self.index], event):
            yield from define(desk, event)
            _warn_of_coming_changes(desk, event)

    def _definition(self, weights: list[Weight]) -> DefineIndex:
        fields = {
            "type": "define_index",
            "index": self.index,
            "preset": self.preset,
            "definition": {} if self.index.casefold() == "topix" else {"name": self.index},
            "start": self.date,
            "start_level": self.level,
            "start_levels": self.start_levels,
            "members": [each.code for each in weights],
        }
        return validated(DefineIndex, fields)

    def _prices(self, desk: Desk) -> dict[str, int]:
        sheet = desk.log.price_sheet(self.date)
        if sheet is None:
            raise Refusal(
                f"there are no prices for {self.date}", "Import them first, with `kijun import prices`"
            )
        prices = sheet.prices()
        if unpriced := [each.code for each in self.weights if each.code not in prices]:
            if not self.skip_unpriced:
                remedy = "Import their prices, or leave them out with --skip-unpriced"
                raise Refusal(f"there is no price on {self.date} for {some(unpriced)}", remedy)
            desk.warnings.append(f"left out for want of a price: {', '.join(unpriced)}")
        return prices
