"""`constituents --pro-forma`, as tables."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from kijun.adapters.cli.terminal.output import facts, note, section, show
from kijun.domain.basics.values import Day
from kijun.projections.ahead.pro_forma import ComingConstituent, HoldingChange, ProForma


@dataclass(frozen=True, slots=True)
class Turnover:
    date: date
    index: str
    prices_of: Day | None
    members: int
    joiners: int
    leavers: int
    turnover: Decimal


def show_pro_forma(found: ProForma, part: str | None, form: str) -> None:
    """CSV and JSON hold one table: the holdings, unless `part` names another."""
    moves = [each.change for each in found.changes]
    counts = len(found.constituents), moves.count("joins"), moves.count("leaves")
    turnover = Turnover(found.date, found.index, found.prices_of, *counts, found.turnover)
    for warning in found.warnings:
        note(f"Warning: {warning}.")
    if part == "turnover":
        show(Turnover, [turnover], form)
    elif part == "changes":
        show(HoldingChange, found.changes, form)
    elif part or form != "table":
        show(ComingConstituent, found.constituents, form)
    else:
        facts({name: getattr(turnover, name) for name in Turnover.__dataclass_fields__})
        section("Changes", found.changes)
        section("Holdings", found.constituents)
