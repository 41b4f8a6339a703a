"""Why a number was what it was: the bridge between two base market caps, and who moved the level."""

from collections.abc import Container
from dataclasses import dataclass, replace
from datetime import date, datetime
from decimal import Decimal, localcontext
from fractions import Fraction

from kijun.domain.events import ActionAmended, ActionDeferred, ActionRecorded, DayPublished, Entry
from kijun.domain.numbers import EXACT, PRICE_PLACES, Plain, rounded, trimmed, unscaled
from kijun.domain.publication import IndexDay, Level, Publication
from kijun.projections.holdings import calculated_day, holdings_at
from kijun.projections.reader import LAST, Between, Reader, codes, known_index, number, publication_at
from kijun.projections.rows import AdjustmentRow, DayRow, MentionRow, ValueRow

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
    judged_base: Decimal | None  # set by hand, in place of what the formula gives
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
    event: int  # the version of the action, or the deferral, that gave this line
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
    event: int | None = None  # these four, where the price was set by judgement
    actor: str | None = None
    approved_by: str | None = None
    reason: str | None = None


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
    position = calculated_day(reader, index, day)
    entry = reader.entry(position)
    event, stamp = entry.event, entry.stamp
    assert isinstance(event, DayPublished)
    today = event.publication
    result = next(each for each in today.indices if each.index == index)
    shares = {h.security: Decimal(h.index_shares) for h in holdings_at(reader, index, position)}
    previous = _previous_values(reader, index, position)
    lines = _since(reader, index, position, previous)
    return Explanation(
        event.day,
        index,
        result.status,
        position,
        stamp.actor,
        stamp.approved_by,
        stamp.recorded_at,
        stamp.reason,
        [
            f"{w.guard} of {w.subject}, by {f'waiver @{w.waiver}' if w.waiver else 'force'}"
            for w in today.waived
        ],
        event.warnings,
        [
            _bridge(result, level, previous.get(level.variant), lines, today.tax_rate)
            for level in result.levels
        ],
        _attributed(reader, position, lines),
        _movers(reader, position, today, result, shares, movers) if previous else [],
        _unusual_prices(reader, position, today, shares),
    )


def _previous_values(reader: Reader, index: str, position: int) -> dict[str, ValueRow]:
    last = reader.rows(ValueRow, LAST, position=Between(None, position - 1), index_id=index)
    rows = reader.rows(ValueRow, position=last[0].position, index_id=index) if last else []
    return {row.variant: row for row in rows}


def _since(reader: Reader, index: str, position: int, previous: dict[str, ValueRow]) -> list[AdjustmentRow]:
    """The day's adjustments, after the exits that left the index without a level on the days before it."""
    first = min((row.position + 1 for row in previous.values()), default=position)
    rows = reader.rows(AdjustmentRow, position=Between(first, position), index_id=index)
    return [row for row in rows if row.position == position or row.kind == "capital"]


def _bridge(
    result: IndexDay, level: Level, previous: ValueRow | None, lines: list[AdjustmentRow], tax_rate: Plain
) -> Bridge:
    previous_level, previous_base = (previous.level, previous.base_market_cap) if previous else (None, None)
    judged = any((line.kind, line.cause) == ("base", level.variant) for line in lines)
    with localcontext(EXACT):
        amounts, dividends = (
            sum((Decimal(line.amount) for line in lines if line.kind == kind), Decimal(0))
            for kind in ("capital", "dividend")
        )
        dividends *= {"price": Decimal(0), "total": Decimal(1), "net": 1 - Decimal(tax_rate)}[level.variant]
    return Bridge(
        level.variant,
        number(previous_level),
        number(previous_base),
        number(level.previous_base) if level.previous_base != previous_base else None,
        number(result.previous_market_cap),
        trimmed(amounts),
        trimmed(dividends) or Decimal(0),
        Decimal(level.base_market_cap) if judged else None,
        Decimal(level.base_market_cap),
        Decimal(result.market_cap),
        Decimal(level.level),
    )


def _attributed(reader: Reader, position: int, lines: list[AdjustmentRow]) -> list[BridgeLine]:
    versions = _versions(reader, {line.action for line in lines}, position)
    code_of = codes(reader, (line.security for line in lines))
    return [_line(line, code_of.get(line.security), versions[line.action]) for line in lines]


def _versions(reader: Reader, actions: set[int], before: int) -> dict[int, list[Entry]]:
    """Each action's events. Few have more than one, so only those cost a look-up of their own."""
    revised = reader.revisions(actions, before)
    return {entry.position: [entry] for entry in reader.entries(actions)} | {
        action: [entry for entry in reader.stream(f"action/{action}") if entry.position < before]
        for action in revised
    }


def _gave(entry: Entry, line: AdjustmentRow) -> bool:
    """A deferral accounts for a line only in the indices that it names, and only if it set the day."""
    if not isinstance(entry.event, ActionDeferred):
        return entry.position == line.action or isinstance(entry.event, ActionAmended)
    moved = entry.event.override
    here = not moved.indices or line.index_id in moved.indices
    return here and line.rule == "adjust_on" and moved.day.isoformat() <= line.date


def _line(line: AdjustmentRow, code: str | None, versions: list[Entry]) -> BridgeLine:
    entry = next(each for each in reversed(versions) if each.position < line.position and _gave(each, line))
    stamp = entry.stamp
    return BridgeLine(
        code,
        line.kind,
        line.cause,
        number(line.shares),
        number(line.price),
        Decimal(line.amount),
        line.rule,
        line.action,
        entry.position,
        stamp.actor,
        stamp.approved_by,
        stamp.recorded_at,
        stamp.reason,
        stamp.notice,
    )


def _yen(price: int) -> Decimal:
    return unscaled(price, PRICE_PLACES)


def _movers(
    reader: Reader, position: int, today: Publication, result: IndexDay, shares: dict[int, Decimal], most: int
) -> list[Mover]:
    """The largest changes of market cap since the opening, in points of the first variant."""
    (eve,) = reader.rows(DayRow, LAST, position=Between(None, position - 1))
    opening = (
        dict(enumerate(publication_at(reader, eve.position).publication.prices)) | today.reference_prices
    )
    reference = {security: _yen(opening.get(security, 0)) for security in shares}
    for line in result.adjustments:
        # A joiner may come at a price of its own, while other indices hold it at the reference price.
        joined = line.kind == "capital" and Decimal(line.amount) > 0
        if joined and line.price and line.security in shares and number(line.shares) == shares[line.security]:
            reference[line.security] = Decimal(line.price)
    with localcontext(EXACT):
        changes = {s: held * (_yen(today.prices[s]) - reference[s]) for s, held in shares.items()}
    largest = sorted((s for s in changes if changes[s]), key=lambda s: (-abs(changes[s]), s))[:most]
    base_value, code_of = known_index(reader, result.index).base_value, codes(reader, largest)
    per_yen = Fraction(base_value) / Fraction(result.levels[0].base_market_cap)
    return [
        Mover(
            code_of[s],
            reference[s],
            _yen(today.prices[s]),
            rounded(per_yen * Fraction(changes[s]), POINT_PLACES),
        )
        for s in largest
    ]


def _unusual_prices(
    reader: Reader, position: int, today: Publication, members: Container[int]
) -> list[UnusualPrice]:
    sources = {security: source for security, source in today.price_sources.items() if security in members}
    code_of, found = codes(reader, sources), []
    for security, source in sources.items():
        price = UnusualPrice(code_of[security], _yen(today.prices[security]), source)
        if source == "judgement":
            entry = _price_judgement(reader, position, today, security)
            by = entry.stamp
            price = replace(
                price, event=entry.position, actor=by.actor, approved_by=by.approved_by, reason=by.reason
            )
        found.append(price)
    return sorted(found, key=lambda price: price.code)


def _price_judgement(reader: Reader, position: int, today: Publication, security: int) -> Entry:
    """The last version of the set_price that the day applied."""
    applied = {row.position for row in reader.rows(MentionRow, security=security)} & set(today.applied)
    versions = (entry for entries in _versions(reader, applied, position).values() for entry in entries)
    return max(
        (
            entry
            for entry in versions
            if isinstance(entry.event, ActionRecorded | ActionAmended)
            and entry.event.action.type == "set_price"
            and not getattr(entry.event, "since", None)  # which would be for an earlier day
        ),
        key=lambda entry: entry.position,
    )
