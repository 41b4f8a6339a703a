"""A later list in a receipt: what `kijun compare` finds, and the figures that no list can change."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date

from kijun.commands.decisions.command import Desk, Fields
from kijun.commands.decisions.lists.listings import Lists
from kijun.domain.basics.numbers import FFW_PLACES, unscaled

_BY_WEIGHT = (
    *("listing", "segments", "kind", "local", "listed_shares", "ffw", "low_liquidity", "unit"),
    *("name", "sector", "size"),
)


@dataclass(frozen=True, slots=True)
class Difference:
    code: str
    name: str
    field: str
    ledger: str
    file: str


def differences(desk: Desk, day: date | None, rows: Mapping[str, Fields]) -> list[Difference]:
    """`rows` holds register_security's fields by code. Only the fields that it has are compared."""
    lists = Lists(desk, day or desk.market.last_day or date.max, rows)
    found = [*_listings(lists), *_particulars(lists), *_figures(lists)]
    return sorted(found, key=lambda each: (_BY_WEIGHT.index(each.field), each.code))


def _listings(lists: Lists) -> Iterator[Difference]:
    unplaced = (row for code, row in lists.rows.items() if "segments" not in row and code not in lists.known)
    for row in (*lists.unknown(lists.desk.warnings.append), *unplaced):
        ours = "delisted" if lists.market.find(row["code"], lists.day) else "none"
        yield Difference(row["code"], row.get("name", ""), "listing", ours, "listed")
    for gone in lists.delistings():
        yield Difference(gone.code, gone.name, "listing", "listed", "none")


def _particulars(lists: Lists) -> Iterator[Difference]:
    for change, fields in (("move", ["segments"]), ("name", ["name"]), ("class", ["sector", "size"])):
        for each in lists.differing(change, lists.desk.warnings.append):
            field = next((name for name in fields if name in each.command), fields[0])
            yield Difference(each.code, each.name, field, each.ledger or "", each.file or "")


def _figures(lists: Lists) -> Iterator[Difference]:
    for code, security in lists.known.items():
        ours: Fields = {
            "kind": security.kind,
            "local": security.standing(lists.day).local,
            "unit": security.unit,
            "low_liquidity": security.terms.low_liquidity,
        }
        if not security.implied:  # a count that was worked back from a weight is nobody's figure
            ours["listed_shares"] = security.listed_shares_on(lists.day)
            ours["ffw"] = unscaled(security.terms.ffw, FFW_PLACES)
        for field, value in ours.items():
            if (theirs := lists.rows[code].get(field, value)) != value:
                yield Difference(code, security.name, field, str(value), str(theirs))
