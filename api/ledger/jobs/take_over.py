"""Taking over a running index in one step: join its files, try the start, reconcile, and record."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date as date_type
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from typing import TYPE_CHECKING

from kijun.commands.application.batch import Batch
from kijun.commands.application.catalogue import parse
from kijun.commands.application.receipt import Receipt
from kijun.commands.decisions.closing import record_prices
from kijun.commands.decisions.command import Fields
from kijun.commands.decisions.lists.take_over import Handover, Missing, start
from kijun.commands.decisions.reviews.trading import record_trading_values
from kijun.domain.basics.errors import Refusal
from kijun.domain.basics.numbers import LEVEL_PLACES, rounded
from kijun.domain.basics.wording import quoted
from kijun.ledger.exports import Reconciled
from kijun.ledger.session import Day, File, Session, as_day
from kijun.projections.published.holdings import Constituent, constituents
from kijun.projections.published.levels import basis_points, levels

if TYPE_CHECKING:
    from kijun.ledger.jobs.handover import Files

Number = Decimal | int | str
CLOSE_ENOUGH_BP = Decimal(1)


@dataclass(slots=True)
class TakeOver:
    index: str
    date: date_type | None
    missing: list[Missing]
    warnings: list[str]
    members: int = 0
    market_cap: Decimal | None = None
    reconciled: list[Reconciled] = field(default_factory=list)
    receipt: Receipt | None = None  # none: nothing is recorded, for what is missing or does not reconcile


class _Tried(Exception):
    """Ends the trial, and rolls it back."""


def take_over(
    self: Session,
    index: str,
    *,
    preset: str | None = None,
    securities: File | None = None,
    shares: File | None = None,
    ffw: File | None = None,
    weights: File | None = None,
    prices: File | None = None,
    published: File | None = None,
    date: Day | None = None,
    level: Number | None = None,
    total_level: Number | None = None,
    net_level: Number | None = None,
    previous_level: Number | None = None,
    assume_ffw: Number | None = None,
    skip_incomplete: bool = False,
    tolerance: Number | None = None,
    dry_run: bool = False,
) -> TakeOver:
    """Start an index that someone else has been calculating. It is published by the next `close`."""
    from kijun.ledger.jobs.handover import read_files

    given = {"securities": securities, "shares": shares, "ffw": ffw, "weights": weights, "prices": prices}
    files = read_files(self, index, as_day(date), given | {"levels": published})
    stated = _numbers(
        level=level, total_level=total_level, net_level=net_level, previous_level=previous_level
    )
    options = _numbers(assume_ffw=assume_ffw, tolerance=tolerance)
    with self._reading() as log:
        state, day = log.state_at(log.position), files.day
        sheets = [each for each in (log.price_sheet(day), files.sheets.get(day)) if each] if day else []
    start_levels = {variant: each for (when, variant), each in files.published.items() if when == day}
    names = {"price": "level", "total": "total_level", "net": "net_level"}
    start_levels |= {variant: stated[name] for variant, name in names.items() if name in stated}
    priced = {code: price for sheet in sheets for code, price in sheet.prices().items()} if sheets else None
    preset = preset or ("topix" if weights else index)
    handover = Handover(
        index, preset, day, start_levels, files.issues, files.weights, priced, options.get("assume_ffw")
    )
    plan = start(state.market, handover)
    found = TakeOver(index, day, plan.missing, [*files.warnings, *plan.warnings])
    if day is None or any(each.code is None or not skip_incomplete for each in plan.missing):
        return found
    with suppress(_Tried):
        self._app.transact(self._actor, lambda batch: _try(batch, files, plan.commands, stated, found))
    if _reconciles(found, options.get("tolerance")):
        found.receipt = _record(self, files, plan.commands, dry_run=dry_run)
    return found


def _numbers(**given: Number | None) -> dict[str, Decimal]:
    found = {}
    for name, value in ((name, value) for name, value in given.items() if value is not None):
        with suppress(InvalidOperation):
            if (number := Decimal(str(value))).is_finite() and number >= 0:
                found[name] = number
                continue
        raise Refusal(f"{quoted(str(value))} is not a number from 0 up", "Write it like 2497.65", field=name)
    return found


def _price(batch: Batch, files: "Files") -> None:
    for day, sheet in files.sheets.items():
        batch.record_all(record_prices(batch.desk, day, sheet, replace=False, skip_published=False))
        batch.record_all(record_trading_values(batch.desk, day, files.trading_values[day], replace=False))


def _try(
    batch: Batch, files: "Files", commands: list[Fields], stated: Mapping[str, Decimal], found: TakeOver
) -> None:
    """Close the start day, and each later day that has prices and a published level."""
    log, day = batch.desk.log, found.date
    assert day
    _price(batch, files)
    for command in commands:
        batch.run(0, parse(command))
    last = max((when for when, _ in files.published if when in files.sheets), default=day)
    try:
        for through in batch.desk.market.calendar.business_days(day, last):
            batch.run(0, parse({"type": "close", "through": through, "force": True, "reason": "a trial"}))
    except Refusal as refusal:
        found.warnings.append(f"the trial stopped early: {refusal.problem}")
    ours = {(each.date, each.variant): each.level for each in levels(log, found.index)}
    if (day, "price") in ours:
        members = constituents(log, found.index, day)
        found.members, found.market_cap = len(members), sum((m.market_cap for m in members), Decimal(0))
        eve = batch.desk.market.calendar.previous(day)
        if before := stated.get("previous_level") or files.published.get((eve, "price")):
            found.reconciled += _of_the_eve(found, files, members, eve, ours[day, "price"], before)
    found.reconciled += (
        Reconciled(
            when, found.index, variant, ours[when, variant], theirs, basis_points(ours[when, variant], theirs)
        )
        for (when, variant), theirs in sorted(files.published.items())
        if when > day and (when, variant) in ours
    )
    raise _Tried


def _of_the_eve(
    found: TakeOver,
    files: "Files",
    members: list[Constituent],
    eve: date_type,
    level: Decimal,
    theirs: Decimal,
) -> Iterator[Reconciled]:
    """The same holdings at the previous closes should give the previous level."""
    closes = files.previous_closes
    if closes and found.market_cap:
        before = sum(Fraction(m.index_shares) * Fraction(closes.get(m.code, m.price)) for m in members)
        ours = rounded(Fraction(level) * before / Fraction(found.market_cap), LEVEL_PLACES)
        yield Reconciled(eve, found.index, "price", ours, theirs, basis_points(ours, theirs))


def _reconciles(found: TakeOver, tolerance: Decimal | None) -> bool:
    """The start day agrees by construction, so only another day can show that the holdings are right."""
    differences = [abs(each.difference_bp) for each in found.reconciled if each.difference_bp is not None]
    if not differences:
        found.warnings.append(
            "nothing checks these holdings; give --previous-level with a 前日終値 column in the prices, "
            "or --published with later days' prices"
        )
    elif max(differences) > (CLOSE_ENOUGH_BP if tolerance is None else tolerance):
        found.warnings.append(
            f"the levels differ by up to {max(differences)} bp; "
            "check the members, counts and FFWs, and any action since the start day"
        )
    return tolerance is None or (bool(differences) and max(differences) <= tolerance)


def _record(self: Session, files: "Files", commands: list[Fields], *, dry_run: bool) -> Receipt:
    def data(batch: Batch) -> None:
        _price(batch, files)
        if batch.receipt.events:
            batch.record_all(job.record() for job in files.jobs.values())

    return self._app.apply(
        self._actor, lambda _: [(0, each) for each in commands], dry_run=dry_run, record_first=data
    )
