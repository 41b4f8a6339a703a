"""`kijun compare`: a newer list of issues against the ledger."""

from collections import Counter
from datetime import date
from typing import Any

import click

from kijun.adapters.cli.options import format_option, ledger, ledger_options
from kijun.adapters.cli.reading import reading_options
from kijun.adapters.cli.terminal.values import DATE
from kijun.adapters.language import chosen


@click.command()
@click.argument("file")
@click.option("--output", metavar="FILE", help="Write the actions here (.xlsx or .csv), to check and import.")
@click.option("--shares", metavar="FILE", help="Share counts and FFWs for the new issues, joined by code.")
@click.option("--date", type=DATE, help="The list's day. [default: the file's]")
@reading_options
@format_option
@ledger_options
def compare(
    file: str, output: str | None, shares: str | None, date: date | None, form: str, **reading: Any
) -> None:
    """Turn a newer list of listed issues into a sheet of actions. Nothing is recorded."""
    from kijun.adapters.cli.terminal.output import note, show_one, table
    from kijun.adapters.writers.text import as_csv
    from kijun.projections.ahead.daily_files import Sheet

    with ledger() as opened:
        found = opened.compare_securities(file, date=date, shares=shares, output=output, **reading)
    for warning in found.warnings:
        note(f"Warning: {warning}.")
    if output == "-":
        return
    sheet = Sheet(
        ["code", "name", "change", "ledger", "file"],
        [(c.code, c.name, c.change, c.ledger, c.file) for c in found.changes],
    )
    if form == "json":
        show_one(found, form)
    elif form == "csv":
        click.echo(as_csv(*sheet), nl=False)
    elif found.changes:
        table(sheet)
    kinds = Counter(chosen().word(each.change) for each in found.changes)
    counts = ", ".join(f"{n:,} × {kind}" for kind, n in kinds.items())
    if not found.changes:
        note(f"The ledger agrees with the list of {found.date}.")
    elif output:
        note(f"Wrote {counts}. Check the sheet, then run `kijun import actions {output}`.")
    else:
        note(f"Found {counts}. With --output they become a sheet to check and import.")
