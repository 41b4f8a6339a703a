"""The auditor's commands."""

import os
from datetime import date

import click

from kijun.adapters.cli.options import (
    as_of_option,
    code_option,
    day_option,
    format_option,
    index_option,
    ledger,
    ledger_options,
    query_options,
)
from kijun.adapters.cli.queries import listing
from kijun.adapters.cli.terminal.speech import tell
from kijun.adapters.cli.terminal.values import CODE, POSITION, TEXT

MOST_WORKERS = 3  # each takes about 200 MB for 4,000 issues, so that all together stay under 1 GB
EVENTS_WORTH_WORKERS = 30_000  # below this, starting them takes longer than they save

corrections = listing(
    "corrections", "corrections", "Show published and replayed levels side by side.", index_option
)
log = listing(
    "log",
    "log",
    "List events: who recorded what, when and why.",
    click.option("--after", type=POSITION, help="Begin past this position; else the last events are shown."),
    click.option(
        "--limit",
        type=POSITION,
        default=50,
        show_default=True,
        callback=lambda _c, _p, n: n or None,
        help="0 for all.",
    ),
    click.option("--type", type=TEXT, multiple=True, help="Only this type, such as split or day_published."),
    click.option("--by", "actor", type=TEXT, multiple=True, help="Only this actor's."),
    code_option,
    click.option("--since", metavar="TIME", help="Recorded from this time."),
    click.option("--until", metavar="TIME", help="Recorded up to this time."),
)


@click.command()
@click.argument("index", type=TEXT)
@day_option
@click.option(
    "--movers", type=POSITION, default=10, show_default=True, help="How many of those who moved the level."
)
@click.option(
    "--part",
    type=click.Choice(["lines", "bridges", "movers", "prices", "corrections"]),
    default="lines",
    help="The table that CSV holds.",
)
@query_options
def explain(index: str, date: date | None, movers: int, part: str, as_of: str | None, form: str) -> None:
    """Explain a day's base market cap and level."""
    from typing import get_args, get_type_hints

    from kijun.adapters.cli.terminal.output import facts, section, show, show_one

    with ledger() as opened:
        found = opened.explain(index, date, movers=movers, as_of=as_of)
    if form == "json":
        show_one(found, form)
    elif form == "csv":
        show(get_args(get_type_hints(type(found))[part])[0], getattr(found, part), form)
    else:
        heading = (
            "index",
            "date",
            "status",
            "corrected_on",
            "position",
            "actor",
            "approved_by",
            "recorded_at",
            "reason",
            "waived",
            "warnings",
        )
        facts({name: getattr(found, name) for name in heading})
        section(
            "Base = previous base × (previous market cap + amounts + dividends) ÷ previous market cap",
            found.bridges,
            stacked=True,
        )
        section("This day was later corrected", found.corrections)
        section("Adjustments", found.lines)
        section("Who moved the level", found.movers)
        section("Prices that are not the last trade", found.prices)


@click.command()
@click.argument("code", type=CODE)
@query_options
def history(code: str, as_of: str | None, form: str) -> None:
    """Show every event and adjustment of one issue."""
    from kijun.adapters.cli.terminal.output import section, show, show_one
    from kijun.projections.audit.journal import LogLine

    with ledger() as opened:
        found = opened.history(code, as_of=as_of)
    if form == "json":
        show_one(found, form)
    else:
        show(LogLine, found.events, form)
    if form == "table":
        section("Adjustments", found.adjustments)


@click.command()
@click.option("--expect-head", metavar="HASH", help="A hash kept elsewhere, which the log must contain.")
@click.option("--after", metavar="HASH", help="A head that was verified before; check only what follows it.")
@click.option(
    "--workers", type=click.IntRange(1, 60), help="Processes to use. [default: a long ledger takes up to 3]"
)
@format_option
@ledger_options
def verify(expect_head: str | None, after: str | None, workers: int | None, form: str) -> None:
    """Check the hash chain, every publication and the read models."""
    from kijun.adapters.cli.terminal.output import show_one

    with ledger() as opened:
        cores = min(os.cpu_count() or 1, MOST_WORKERS) if opened.head().position > EVENTS_WORTH_WORKERS else 1
        found = opened.verify(expect_head=expect_head, workers=workers or cores, after=after)
    if form == "table":
        tell(f"Verified {found.position:,} events and {found.days:,} publications; the head is {found.hash}.")
    else:
        show_one(found, form)


@click.command()
@ledger_options
def rebuild() -> None:
    """Make the read models again from the log alone."""
    with ledger() as opened:
        found = opened.rebuild()
    tell(f"Rebuilt from {found.position:,} events; the head is {found.hash}.")


@click.command()
@click.argument("file")
@as_of_option
@ledger_options
def backup(file: str, as_of: str | None) -> None:
    """Export the log as JSON Lines (.gz compresses; - is standard output)."""
    with ledger() as opened:
        head = opened.backup(file, as_of=as_of)
    tell(f"Exported {head.position:,} events; the head is {head.hash}.", err=file == "-")


@click.command()
@click.argument("file")
@ledger_options
def restore(file: str) -> None:
    """Create a ledger from an exported log, in either database."""
    with ledger("restore", file) as restored:
        head = restored.head()
    tell(f"Restored {head.position:,} events; the head is {head.hash}.")
