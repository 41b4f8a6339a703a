"""Answers on standard output; everything else on standard error."""

import sys
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import fields
from typing import Any

import click
from rich.cells import cell_len, set_cell_size

from kijun.adapters.cli.terminal import digest
from kijun.adapters.cli.terminal.layout import GAP, lay_out, readable, terminal_width
from kijun.adapters.cli.terminal.wrapping import wrapped
from kijun.adapters.language import chosen
from kijun.adapters.writers.text import as_csv, as_json
from kijun.commands.application.receipt import Receipt
from kijun.commands.decisions.lists.differences import Difference
from kijun.projections.ahead.daily_files import Sheet, sheet_of

ROWS_IN_A_RECEIPT = 40


def note(text: str) -> None:
    click.echo(wrapped(chosen().message(text), terminal_width(sys.stderr)), err=True)


def say(text: str) -> None:
    click.echo(wrapped(chosen().message(text), terminal_width()))


def show(kind: type[Any], records: Sequence[Any], form: str, *, stacked: bool = False) -> None:
    if form == "json":
        click.echo(as_json(records), nl=False)
    elif form == "csv":
        click.echo(as_csv(*sheet_of(kind, records)), nl=False)
    elif records:
        table(sheet_of(kind, records), stacked=stacked)
    else:
        note("Nothing to show.")


def show_one(record: Any, form: str) -> None:
    """A single answer: in a table, one field a line."""
    if form == "json":
        click.echo(as_json(record), nl=False)
    elif form == "csv":
        show(type(record), [record], form)
    else:
        facts({field.name: getattr(record, field.name) for field in fields(record)})


def facts(named: Mapping[str, object]) -> None:
    labels = {name: chosen().heading(name).replace("_", " ") for name in named}
    width = max(map(cell_len, labels.values()))
    for name, value in named.items():
        for each in value if isinstance(value, list) else [value] if value is not None else []:
            click.echo(
                wrapped(readable(name, each), terminal_width(), set_cell_size(labels[name], width) + GAP)
            )


def section(title: str, records: Sequence[Any], *, stacked: bool = False) -> None:
    if records:
        heading(title)
        table(sheet_of(type(records[0]), records), stacked=stacked)


def heading(title: str) -> None:
    click.echo(f"\n{click.style(wrapped(chosen().message(title), terminal_width()), bold=True)}")


def table(sheet: Sheet, *, stacked: bool = False) -> None:
    """With `stacked`, rows that do not fit are shown one under another, and lose no column."""
    laid = lay_out(sheet, terminal_width())
    if stacked and laid.left_out:
        for row in sheet.rows:
            facts(dict(zip(sheet.columns, row, strict=True)))
            click.echo()
        return
    click.echo("\n".join([*(click.style(line, bold=True) for line in laid.heading), *laid.lines]))
    if laid.left_out:
        left_out = ", ".join(map(chosen().heading, laid.left_out))
        note(f"Shown only in a wider window or a pipe: {left_out}.")


def show_receipt(receipt: Receipt, form: str) -> None:
    from kijun.projections.published.adjustments import Adjustment

    for warning in receipt.warnings[:ROWS_IN_A_RECEIPT]:
        note(f"Warning: {warning}.")
    if len(receipt.warnings) > ROWS_IN_A_RECEIPT:
        note(
            f"… and {len(receipt.warnings) - ROWS_IN_A_RECEIPT:,} more warnings; --format json has them all."
        )
    if form == "json":
        show_one(receipt, form)
    elif form == "csv":
        show(
            type(receipt.differences[0]) if receipt.differences else Adjustment,
            receipt.differences or receipt.schedule,
            form,
        )
    else:
        say("\n".join(_summary(receipt)))
        for title, sheet in (
            ("Takes effect", digest.schedule(receipt.schedule)),
            ("Before and after", digest.effects(receipt.effects)),
            ("Differs from the ledger", sheet_of(Difference, receipt.differences)),
        ):
            if sheet.rows:
                heading(title)
                table(sheet._replace(rows=sheet.rows[:ROWS_IN_A_RECEIPT]))
            if len(sheet.rows) > ROWS_IN_A_RECEIPT:
                say(f"… and {len(sheet.rows) - ROWS_IN_A_RECEIPT:,} more; --format json has them all.")
        if receipt.levels:
            heading("Levels")
            table(digest.levels(receipt.levels))


def _summary(receipt: Receipt) -> Iterator[str]:
    if (rows := receipt.taken) is not None:
        left = (f"left {count:,}: {reason}" for reason, count in receipt.left.items())
        yield "; ".join([f"Took {rows:,} {'row' if rows == 1 else 'rows'}", *left]) + "."
    days, tried = receipt.published, receipt.dry_run
    if len(days) > 1:
        yield f"{'Would publish' if tried else 'Published'} {len(days):,} days: {days[0]} to {days[-1]}."
    elif days:
        yield f"{'Would publish' if tried else 'Published'} 1 day: {days[0]}."
    for day, code, decision in (each.split(" ", 2) for each in receipt.decisions):
        outcome, criterion = decision.removesuffix(")").split(" (")
        issue, released = f"{code} {receipt.names[code]}", outcome == "released"
        yield f"Margin: {day} {issue} {'released' if released else 'designated'} ({criterion})."
    yield _outcome(receipt)


def _outcome(receipt: Receipt) -> str:
    events, last = receipt.events, receipt.position
    if receipt.dry_run:
        return f"Dry run: {events:,} {'event' if events == 1 else 'events'} would be recorded, and none is."
    if receipt.proposal:
        return f"Proposed as {receipt.proposal}. Someone else must run `kijun approve {receipt.proposal}`."
    if events > 1:
        return f"Recorded {events:,} events: @{last - events + 1} to @{last}."
    return f"Recorded 1 event: @{last}." if events else "Nothing changed."
