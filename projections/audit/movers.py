"""The prices behind a level: who moved it, and which prices were not the last trade."""

from collections.abc import Container
from dataclasses import dataclass, replace
from decimal import Decimal, localcontext
from fractions import Fraction

from kijun.domain.basics.numbers import EXACT, PRICE_PLACES, rounded, unscaled
from kijun.domain.history.events import ActionAmended, ActionRecorded, Entry
from kijun.domain.worksheet.publication import IndexDay, Publication
from kijun.projections.audit.attribution import versions_of
from kijun.projections.published.names import Names
from kijun.projections.tables.reader import LAST, Between, Reader, codes, known_index, number, publication_at
from kijun.projections.tables.rows import DayRow, MentionRow

POINT_PLACES = 4


@dataclass(frozen=True, slots=True)
class Mover:
    code: str
    reference_price: Decimal
    price: Decimal
    points: Decimal
    name: str | None


@dataclass(frozen=True, slots=True)
class UnusualPrice:
    code: str
    price: Decimal
    source: str
    event: int | None = None  # these four, where the price was set by judgement
    actor: str | None = None
    approved_by: str | None = None
    reason: str | None = None
    name: str | None = None


def _yen(price: int) -> Decimal:
    return unscaled(price, PRICE_PLACES)


def largest_movers(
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
    names = Names(reader, largest)
    per_yen = Fraction(base_value) / Fraction(result.levels[0].base_market_cap)
    return [
        Mover(
            code_of[s],
            reference[s],
            _yen(today.prices[s]),
            rounded(per_yen * Fraction(changes[s]), POINT_PLACES),
            names.name(s, position),
        )
        for s in largest
    ]


def unusual_prices(
    reader: Reader, position: int, today: Publication, members: Container[int]
) -> list[UnusualPrice]:
    sources = {security: source for security, source in today.price_sources.items() if security in members}
    code_of, names, found = codes(reader, sources), Names(reader, sources), []
    for security, source in sources.items():
        name = names.name(security, position)
        price = UnusualPrice(code_of[security], _yen(today.prices[security]), source, name=name)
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
    versions = (entry for entries in versions_of(reader, applied, position).values() for entry in entries)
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
