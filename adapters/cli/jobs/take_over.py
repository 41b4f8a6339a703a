"""`kijun take-over`."""

from collections import Counter
from typing import TYPE_CHECKING, Any

import click

from kijun.adapters.cli.options import ledger, write_options
from kijun.adapters.cli.terminal.values import DATE, NUMBER, PROPORTION, TEXT
from kijun.adapters.language import chosen

if TYPE_CHECKING:
    from kijun.ledger.jobs.take_over import TakeOver


@click.command("take-over")
@click.argument("index", type=TEXT)
@click.option(
    "--preset", type=TEXT, help="The rules that it follows. [default: INDEX; with --weights, topix]"
)
@click.option("--securities", metavar="FILE", help="The listed issues; it may hold the rest too.")
@click.option("--shares", metavar="FILE", help="Share counts, joined by code.")
@click.option("--ffw", metavar="FILE", help="Free-float weights, joined by code.")
@click.option("--weights", metavar="FILE", help="A weight file, for an index like topix.")
@click.option(
    "--prices", metavar="FILE", help="Closes from the start day on; 前日終値 is used if it is there."
)
@click.option("--published", metavar="FILE", help="Published levels: the start day's, and others to check.")
@click.option("--date", type=DATE, help="The start day. [default: the files']")
@click.option("--level", type=NUMBER, help="The published level on the start day.")
@click.option("--total-level", type=NUMBER, help="The same, with dividends.")
@click.option("--net-level", type=NUMBER, help="The same, with dividends after tax.")
@click.option("--previous-level", type=NUMBER, help="The published level of the day before, to check.")
@click.option("--assume-ffw", type=PROPORTION, help="The FFW of the issues that have none.")
@click.option("--skip-incomplete", is_flag=True, help="Start without the members that lack a figure.")
@click.option("--tolerance", type=NUMBER, help="Record nothing unless it reconciles within so many bp.")
@write_options
def take_over(index: str, form: str, **arguments: Any) -> None:
    """Take over a running index from its files.

    Give what you have: Kijun lists all that is missing, and records nothing until it is complete.
    """
    from kijun.adapters.cli.terminal.output import note, show, show_one
    from kijun.commands.decisions.lists.take_over import Missing
    from kijun.ledger.exports import Reconciled

    with ledger() as opened:
        found = opened.take_over(index, **arguments)
    if form == "json":
        show_one(found, form)
    elif form == "csv" and found.missing:
        show(Missing, found.missing, form)
    elif form == "csv":
        show(Reconciled, found.reconciled, form)
    else:
        _show(found)
    for warning in found.warnings:
        note(f"Warning: {warning}.")
    if not found.receipt:
        raise click.ClickException(_why_not(found, skipping=arguments["skip_incomplete"]))
    if not (found.receipt.dry_run or found.receipt.proposal):
        note(f"Enter the actions that are still pending, then run `kijun close --through {found.date}`.")


def _show(found: "TakeOver") -> None:
    from dataclasses import replace

    from kijun.adapters.cli.terminal.output import facts, heading, say, section, show_receipt, table
    from kijun.projections.ahead.daily_files import Sheet

    facts(
        {
            "index": found.index,
            "start": found.date,
            "members": found.members or None,
            "market_cap": found.market_cap,
        }
    )
    lacks: dict[tuple[str | None, str | None], list[str]] = {}
    for each in (each for each in found.missing if each.code):
        lacks.setdefault((each.code, each.name), []).append(chosen().heading(each.needs))
    if lacks:
        heading("Left out" if found.receipt else "Members that lack a figure")
        table(Sheet(["code", "name", "needs"], [(*issue, needs) for issue, needs in lacks.items()]))
    if found.missing and not found.receipt:
        heading("Missing")
        counts = Counter((each.needs, each.remedy, bool(each.code)) for each in found.missing)
        facts(
            {
                needs: chosen().message(f"{remedy} (× {n:,})." if many else f"{remedy}.")
                for (needs, remedy, many), n in counts.items()
            }
        )
    section("Against the published levels", found.reconciled)
    if found.receipt:
        say("")
        show_receipt(replace(found.receipt, schedule=[], effects=[]), "table")


def _why_not(found: "TakeOver", *, skipping: bool) -> str:
    if any(each.code is None for each in found.missing):
        return "nothing is recorded. Give what is missing, and run it again."
    if found.missing and not skipping:
        return "nothing is recorded. Give what is missing, or use --skip-incomplete."
    return "nothing is recorded, since it does not reconcile within the tolerance."
