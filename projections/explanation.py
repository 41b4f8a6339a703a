"""Why a number was what it was: the bridge between two base market caps, and who moved the level."""

from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal, localcontext
from fractions import Fraction

from kijun.domain import publication as published
from kijun.domain.events import DayPublished, Entry
from kijun.domain.numbers import (
    EXACT,
    PRICE_PLACES,
    SHARE_PLACES,
    YEN_PLACES,
    rounded,
    scaled,
    trimmed,
    unscaled,
)
from kijun.projections.holdings import calculated_day, holdings_at
from kijun.projections.reader import LAST, Between, Reader, codes, known_index, number, publication_at
from kijun.projections.rows import DayRow, ValueRow

POINT_PLACES = 4


@dataclass(frozen=True, slots=True)
class Bridge:
    """base = previous base × (previous market cap + amounts + dividends) ÷ previous market cap."""

    variant: str
    previous_level: Decimal | None
    previous_base: Decimal | None
    corrected_base: Decimal | None  # takes the previous base's place on a correction day
    previous_market_cap: Decimal | None
    amounts: Decimal
    dividends: Decimal  # negative; after tax in the net variant
    base_market_cap: Decimal
    market_cap: Decimal
    level: Decimal


@dataclass(frozen=True, slots=True)
class BridgeLine:
    code: str | None
    kind: str
    cause: str
    shares: Decimal | None
    price: Decimal | None
    amount: Decimal
    rule: str
    action: int
    event: int  # the action's latest version, deferral included
    actor: str
    approved_by: str | None
    recorded_at: datetime
    reason: str | None
    notice: str | None


@dataclass(frozen=True, slots=True)
class Mover:
    code: str
    reference_price: Decimal
    price: Decimal
    points: Decimal


@dataclass(frozen=True, slots=True)
class UnusualPrice:
    code: str
    price: Decimal
    source: str


@dataclass(frozen=True, slots=True)
class Explanation:
    date: date
    index: str
    status: str
    position: int
    actor: str
    approved_by: str | None
    recorded_at: datetime
    reason: str | None
    waived: list[str]
    warnings: list[str]
    bridges: list[Bridge]
    lines: list[BridgeLine]
    movers: list[Mover]
    prices: list[UnusualPrice]


def explain(reader: Reader, index: str, day: date | None = None, movers: int = 10) -> Explanation:
    entry = reader.entry(calculated_day(reader, index, day))
    event, stamp = entry.event, entry.stamp
    assert isinstance(event, DayPublished)
    today = event.publication
    result = next(each for each in today.indices if each.index == index)
    shares = {
        h.security: scaled(Decimal(h.index_shares), SHARE_PLACES)
        for h in holdings_at(reader, index, entry.position)
    }
    moves = _moves(reader, entry.position, today, shares) if result.previous_market_cap else []
    sources = today.price_sources
    unusual = [security for security in sources if security in shares]
    code_of = codes(
        reader, [*unusual, *(a.security for a in result.adjustments), *(m[0] for m in moves[:movers])]
    )
    per_yen = Fraction(known_index(reader, index).base_value) / Fraction(result.levels[0].base_market_cap)
    return Explanation(
        event.day,
        index,
        result.status,
        entry.position,
        stamp.actor,
        stamp.approved_by,
        stamp.recorded_at,
        stamp.reason,
        [
            f"{w.guard} of {w.subject}, by {f'waiver @{w.waiver}' if w.waiver else 'force'}"
            for w in today.waived
        ],
        event.warnings,
        [_bridge(reader, entry.position, today, result, level) for level in result.levels],
        _lines(reader, entry.position, result.adjustments, code_of),
        [
            Mover(
                code_of[s],
                _yen(reference),
                _yen(today.prices[s]),
                rounded(per_yen * change / 10**YEN_PLACES, POINT_PLACES),
            )
            for s, reference, change in moves[:movers]
        ],
        sorted(
            (UnusualPrice(code_of[s], _yen(today.prices[s]), sources[s]) for s in unusual),
            key=lambda p: p.code,
        ),
    )


def _yen(price: int) -> Decimal:
    return unscaled(price, PRICE_PLACES)


def _bridge(
    reader: Reader,
    position: int,
    today: published.Publication,
    result: published.IndexDay,
    level: published.Level,
) -> Bridge:
    earlier = Between(None, position - 1)
    rows = (
        reader.rows(ValueRow, LAST, position=earlier, index_id=result.index, variant=level.variant)
        if level.previous_base
        else []
    )
    previous_level, previous_base = (rows[0].level, rows[0].base_market_cap) if rows else (None, None)
    with localcontext(EXACT):
        amounts, dividends = (
            sum((Decimal(a.amount) for a in result.adjustments if a.kind == kind), Decimal(0))
            for kind in ("capital", "dividend")
        )
        dividends *= {"price": Decimal(0), "total": Decimal(1), "net": 1 - Decimal(today.tax_rate)}[
            level.variant
        ]
    return Bridge(
        level.variant,
        number(previous_level),
        number(previous_base),
        number(level.previous_base) if level.previous_base != previous_base else None,
        number(result.previous_market_cap),
        trimmed(amounts),
        trimmed(dividends) or Decimal(0),
        Decimal(level.base_market_cap),
        Decimal(result.market_cap),
        Decimal(level.level),
    )


def _lines(
    reader: Reader, position: int, adjustments: list[published.Adjustment], code_of: dict[int | None, str]
) -> list[BridgeLine]:
    versions = {entry.position: entry for entry in reader.entries({each.action for each in adjustments})}
    versions |= reader.revisions(versions, before=position)
    return [_line(each, code_of.get(each.security), versions[each.action]) for each in adjustments]


def _line(adjustment: published.Adjustment, code: str | None, entry: Entry) -> BridgeLine:
    stamp = entry.stamp
    return BridgeLine(
        code,
        adjustment.kind,
        adjustment.cause,
        number(adjustment.shares),
        number(adjustment.price),
        Decimal(adjustment.amount),
        adjustment.rule,
        adjustment.action,
        entry.position,
        stamp.actor,
        stamp.approved_by,
        stamp.recorded_at,
        stamp.reason,
        stamp.notice,
    )


def _moves(
    reader: Reader, position: int, today: published.Publication, shares: dict[int, int]
) -> list[tuple[int, int, int]]:
    """Security, reference price and change of market cap, the largest change first."""
    (before,) = reader.rows(DayRow, LAST, position=Between(None, position - 1))
    reference = (
        dict(enumerate(publication_at(reader, before.position).publication.prices)) | today.reference_prices
    )
    moves = [
        (s, reference.get(s, 0), held * (today.prices[s] - reference.get(s, 0))) for s, held in shares.items()
    ]
    return sorted((move for move in moves if move[2]), key=lambda move: (-abs(move[2]), move[0]))
