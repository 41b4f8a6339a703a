"""Answers on standard output; everything else on standard error."""

from collections.abc import Mapping, Sequence
from dataclasses import fields
from datetime import datetime
from decimal import Decimal
from typing import Any

import click

from kijun.adapters.writers.text import as_csv, as_json, as_text
from kijun.commands.application.batch import Receipt
from kijun.ledger.session import TOKYO
from kijun.projections.ahead.daily_files import Sheet, sheet_of

ROWS_IN_A_RECEIPT = 40
_YEN_SUMS = ("market_cap", "base", "amount", "amounts", "dividends")


def note(text: str) -> None:
    click.echo(text, err=True)


def show(kind: type[Any], records: Sequence[Any], form: str) -> None:
    if form == "json":
        click.echo(as_json(records), nl=False)
    elif form == "csv":
        click.echo(as_csv(*sheet_of(kind, records)), nl=False)
    elif records:
        table(sheet_of(kind, records))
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
            click.echo(f"{name.replace('_', ' '):<{width}}  {_readable(name, each)}")


def section(title: str, records: Sequence[Any]) -> None:
    if records:
        click.echo(f"\n{click.style(title, bold=True)}")
        table(sheet_of(type(records[0]), records))


def table(sheet: Sheet) -> None:
    """Aligned by hand, because a library's table wraps or cuts figures to fit, and is slow for 2,000 rows."""
    from rich.cells import cell_len

    columns = []
    for name, values in zip(sheet.columns, zip(*sheet.rows, strict=True), strict=True):
        cells = [name, *(_readable(name, value) for value in values)]
        if any(cells[1:]):
            width, right = max(map(cell_len, cells)), any(type(value) in (int, Decimal) for value in values)
            gaps = (" " * (width - cell_len(cell)) for cell in cells)
            columns.append(
                [gap + cell if right else cell + gap for gap, cell in zip(gaps, cells, strict=True)]
            )
    heading, *lines = ("  ".join(cells).rstrip() for cells in zip(*columns, strict=True))
    click.echo("\n".join([click.style(heading, bold=True), *lines]))


def _readable(name: str, value: object) -> str:
    if isinstance(value, datetime):
        return f"{value.astimezone(TOKYO):%Y-%m-%d %H:%M:%S} JST"
    if isinstance(value, Decimal):
        return f"{value:,.0f}" if name.endswith(_YEN_SUMS) else f"{value:,f}"
    if type(value) is int and name.endswith(("shares", "balance")):
        return f"{value:,}"
    # A file's name can hold control characters, which must not reach a terminal.
    return "".join(" " if each < " " or "\x7f" <= each <= "\x9f" else each for each in as_text(value))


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
        click.echo("\n".join(_summary(receipt)))
        for title, rows in (
            ("Takes effect", receipt.schedule),
            ("Differs from the ledger", receipt.differences),
        ):
            section(title, rows[:ROWS_IN_A_RECEIPT])
            if len(rows) > ROWS_IN_A_RECEIPT:
                click.echo(f"… and {len(rows) - ROWS_IN_A_RECEIPT:,} more; --format csv has them all.")
        section("Levels", receipt.levels)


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
    lines += (f"Margin: {decision}." for decision in receipt.decisions)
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
