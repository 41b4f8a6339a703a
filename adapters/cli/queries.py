"""Commands that read levels, holdings and coming changes."""

from collections.abc import Callable
from datetime import date
from typing import Any, get_args, get_type_hints

import click

from kijun.adapters.cli.options import (
    code_option,
    day_option,
    index_option,
    ledger,
    query_options,
    since_option,
    until_option,
    variant_option,
)
from kijun.adapters.cli.terminal.values import DATE, TEXT


def listing(
    name: str, method: str, summary: str, *options: Callable[[Any], Any], stacked: bool = False
) -> click.Command:
    """A command that shows the rows of a `Ledger` method, whose arguments are its options."""

    def run(form: str, **arguments: object) -> None:
        from kijun.adapters.cli.terminal.output import show

        with ledger() as opened:
            ask = getattr(opened, method)
            rows = ask(**arguments)
        (kind,) = get_args(get_type_hints(ask)["return"])
        show(kind, rows, form, stacked=stacked)

    for decorate in reversed((*options, query_options)):
        run = decorate(run)
    return click.command(name, help=summary)(run)


levels = listing(
    "levels", "levels", "List published levels.", index_option, variant_option, since_option, until_option
)
schedule = listing(
    "schedule",
    "schedule",
    "List what takes effect when, in which index.",
    index_option,
    code_option,
    until_option,
)
adjustments = listing(
    "adjustments",
    "adjustments",
    "List what has been applied to the base market caps.",
    index_option,
    code_option,
    since_option,
    until_option,
)
returns = listing(
    "returns",
    "returns",
    "Show returns between two closes, or by month or year.",
    index_option,
    variant_option,
    click.option("--since", type=DATE, help="From this day's close. [default: each index's first]"),
    click.option("--until", type=DATE, help="To this day's close. [default: the last]"),
    click.option("--by", type=click.Choice(["month", "year"]), help="A row for each."),
)
indices = listing("indices", "indices", "List the indices.")
securities = listing(
    "securities", "securities", "List the securities, with issued, listed and index-listed shares."
)

margin = click.Group(
    "margin",
    help="Show margin screening (日々公表銘柄).",
    commands=[
        listing(
            "decisions",
            "margin_decisions",
            "Designations and releases, with the figures behind them.",
            code_option,
        ),
        listing(
            "list", "margin_list", "The day's daily-publication issues, with their balances.", day_option
        ),
        listing(
            "watch", "margin_watch", "Issues near a threshold, or part of the way through a run.", day_option
        ),
        listing(
            "issues", "margin_issues", "Every screened issue, with what could not be judged.", day_option
        ),
    ],
)


@click.command()
@click.argument("index", type=TEXT)
@day_option
@click.option(
    "--pro-forma", is_flag=True, help="For a day to come, at the latest prices. [default day: the next]"
)
@click.option(
    "--part",
    type=click.Choice(["constituents", "changes", "turnover"]),
    help="With --pro-forma: only this table.",
)
@query_options
def constituents(
    index: str, date: date | None, pro_forma: bool, part: str | None, as_of: str | None, form: str
) -> None:
    """List an index's members at a close, or on a day to come."""
    from kijun.adapters.cli.jobs.pro_forma import show_pro_forma
    from kijun.adapters.cli.terminal.output import show
    from kijun.projections.published.holdings import Constituent

    if part and not pro_forma:
        raise click.UsageError("--part needs --pro-forma.")
    with ledger() as opened:
        if pro_forma:
            show_pro_forma(opened.pro_forma(index, date, as_of=as_of), part, form)
        else:
            show(Constituent, opened.constituents(index, date, as_of=as_of), form)


@click.command()
@click.argument("index", type=TEXT, required=False)
@query_options
def opening(index: str | None, as_of: str | None, form: str) -> None:
    """Show the next day's opening bases, or one index's opening holdings."""
    from kijun.adapters.cli.terminal.output import note, section, show
    from kijun.projections.published.holdings import Constituent
    from kijun.projections.published.levels import Level

    with ledger() as opened:
        openings = opened.opening(index, as_of=as_of)
    for warning in dict.fromkeys(warning for each in openings for warning in each.warnings):
        note(f"Warning: {warning}.")
    bases = [level for each in openings for level in each.levels]
    members = [member for each in openings for member in each.constituents]
    if index is None or form == "table":
        show(Level, bases, form)
    if index and form == "table":
        section("Holdings", members)
    elif index:
        show(Constituent, members, form)
