"""Answers on standard output; everything else on standard error."""

import sys
from collections.abc import Mapping, Sequence
from dataclasses import fields
from typing import Any

import click

from kijun.adapters.cli.terminal import digest
from kijun.adapters.cli.terminal.layout import lay_out, readable, terminal_width, wrapped
from kijun.adapters.writers.text import as_csv, as_json
from kijun.commands.application.receipt import Receipt
from kijun.commands.decisions.lists.imports import Difference
from kijun.projections.ahead.daily_files import Sheet, sheet_of

ROWS_IN_A_RECEIPT = 40


def note(text: str) -> None:
    click.echo(wrapped(text, terminal_width(sys.stderr)), err=True)


def say(text: str) -> None:
    click.echo(wrapped(text, terminal_width()))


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
    width = max(map(len, named))
    for name, value in named.items():
        for each in value if isinstance(value, list) else [value] if value is not None else []:
            click.echo(
                wrapped(readable(name, each), terminal_width(), f"{name.replace('_', ' '):<{width}}  ")
            )


def section(title: str, records: Sequence[Any], *, stacked: bool = False) -> None:
    if records:
        heading(title)
        table(sheet_of(type(records[0]), records), stacked=stacked)


def heading(title: str) -> None:
    click.echo(f"\n{click.style(wrapped(title, terminal_width()), bold=True)}")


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
        note(f"Shown only in a wider window or a pipe: {', '.join(laid.left_out)}.")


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


def _summary(receipt: Receipt) -> list[str]:
    lines = []
    if receipt.taken is not None:
        left = "".join(f"; left {count:,}: {reason}" for reason, count in receipt.left.items())
        lines.append(f"Took {_count(receipt.taken, 'row')}{left}.")
    if days := receipt.published:
        span = f"{days[0]} to {days[-1]}" if days[1:] else days[0]
        lines.append(
            f"{'Would publish' if receipt.dry_run else 'Published'} {_count(len(days), 'day')}: {span}."
        )
    for day, code, decision in (each.split(" ", 2) for each in receipt.decisions):
        lines.append(f"Margin: {day} {code} {receipt.names[code]} {decision}.")
    if receipt.dry_run:
        lines.append(f"Dry run: {_count(receipt.events, 'event')} would be recorded, and none is.")
    elif receipt.proposal:
        lines.append(
            f"Proposed as {receipt.proposal}. Someone else must run `kijun approve {receipt.proposal}`."
        )
    elif receipt.events:
        first = receipt.position - receipt.events + 1
        where = f"@{first}" + (f" to @{receipt.position}" if receipt.events > 1 else "")
        lines.append(f"Recorded {_count(receipt.events, 'event')}: {where}.")
    else:
        lines.append("Nothing changed.")
    return lines


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
