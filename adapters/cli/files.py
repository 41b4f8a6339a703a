"""Commands that read and write files."""

from collections.abc import Callable
from datetime import date
from decimal import Decimal
from typing import Any

import click

from kijun.adapters.cli.jobs.holders import holders
from kijun.adapters.cli.options import (
    as_of_option,
    day_option,
    index_option,
    ledger,
    ledger_options,
    query_options,
    reasoned_write_options,
    sign_option,
    write,
    write_options,
)
from kijun.adapters.cli.reading import all_of, reading_options
from kijun.adapters.cli.terminal.speech import tell
from kijun.adapters.cli.terminal.values import CODE, DATE, NUMBER, TEXT

_again = click.option("--again", is_flag=True, help="Read it although the same file has been imported.")
_date = click.option("--date", type=DATE, help="The day, for a file without one.")


@click.group("import")
def import_() -> None:
    """Load prices, securities, actions and more from a file.

    Files are recognised by their headers. - reads standard input.
    """


def _importer(name: str, summary: str, *options: Callable[[Any], Any], takes_reason: bool = False) -> None:
    """`kijun import NAME FILE`, whose options are the arguments of `Ledger.import_NAME`."""

    def run(file: str, form: str, **arguments: object) -> None:
        write(form, lambda opened: getattr(opened, f"import_{name}")(file, **arguments))

    decorate = all_of(
        click.argument("file"),
        *options,
        reading_options,
        reasoned_write_options if takes_reason else write_options,
    )
    import_.command(name, help=summary)(decorate(run))


_importer(
    "prices",
    "Closing prices, for any number of days.",
    _date,
    click.option("--code", type=CODE, help="The issue, for a file of one issue that does not name it."),
    click.option(
        "--replace", is_flag=True, help="Drop each day's earlier rows, instead of laying these over them."
    ),
    click.option("--skip-published", is_flag=True, help="Leave out published days whose rows differ."),
    click.option("--adjust-on", type=DATE, help="Fix the prices of published days forward, on this day."),
    click.option("--reason", type=TEXT, help="Why the prices are corrected, or the doubts accepted."),
    _again,
    takes_reason=True,
)
_importer(
    "weights",
    "Start an index like topix from a weight file and that day's prices.",
    click.option("--index", type=TEXT, required=True, help="The new index's id."),
    click.option("--level", type=NUMBER, required=True, help="Its level on the file's date."),
    click.option(
        "--market-cap", type=NUMBER, help="Its market cap that day, in yen. [default: 1,000 trillion]"
    ),
    click.option("--preset", type=TEXT, help="The rules that it follows: topix, or topix-by-rule."),
    click.option("--skip-unpriced", is_flag=True, help="Leave out the members that have no price."),
    _date,
    _again,
)
_importer(
    "classes",
    "Sectors and size classes that differ from the ledger's, from a list of issues or weights.",
    click.option("--date", type=DATE, help="The day they take effect. [default: the file's]"),
)
_importer(
    "family",
    "Start sector and size indices from a table of their levels.",
    click.option("--parent", type=TEXT, default="topix", show_default=True, help="The index they follow."),
    click.option("--date", type=DATE, help="Their first day. [default: each one's first in the table]"),
)
_importer(
    "securities",
    "Register a first list of issues, or compare a newer list with the ledger.",
    click.option("--shares", metavar="FILE", help="A table of share counts or FFWs, joined by code."),
    click.option(
        "--register", is_flag=True, help="Also register the issues of a newer list that the ledger lacks."
    ),
)
_importer(
    "shares",
    "Companies' totals of shares; each difference from what is known becomes a change.",
    click.option("--date", type=DATE, help="The day that the totals are as at. [default: the file's]"),
    click.option("--adjust-on", type=DATE, help="A business day in place of the next month's last."),
    click.option("--reason", type=TEXT, help="Why; needed with --adjust-on or --accept-doubts."),
    takes_reason=True,
)
_importer("actions", "Commands from a spreadsheet, one a row; `kijun template` writes one.", _again)
_importer(
    "dividends",
    "Dividend estimates and confirmations.",
    click.option("--skip-unknown", is_flag=True, help="Leave out the codes that the ledger does not know."),
    _again,
)
_importer(
    "margin",
    "Margin balances and trades, which are screened once their day is closed.",
    _date,
    click.option("--wait", is_flag=True, help="Do not screen yet: another file for the same days follows."),
    _again,
)
_importer("turnover", "Monthly trading values (売買代金), for the months without daily ones.", _again)
_importer("holidays", "National holidays, such as the Cabinet Office's list.")
_importer("calendar", "A list of trading days, also for the years before 1989.")
import_.add_command(holders)


@click.command()
@click.argument("file")
def template(file: str) -> None:
    """Write a spreadsheet (.xlsx or .csv) for `kijun import actions`."""
    from pathlib import Path

    from kijun.adapters.writers.template import write_template

    if Path(file).exists():
        raise click.ClickException(f"{file} exists, and may hold someone's work. Name a new file.")
    write_template(file)
    tell(f"Wrote {file}. Rows that begin with # are examples: copy one, and take the # away.", err=True)


@click.command()
@click.argument("folder")
@day_option
@click.option(
    "--format",
    "form",
    type=click.Choice(["csv", "excel-csv", "json", "xlsx"]),
    default="csv",
    show_default=True,
)
@sign_option
@as_of_option
@ledger_options
def export(folder: str, date: date | None, form: str, sign: str | None, as_of: str | None) -> None:
    """Write a day's files for consumers, with a manifest."""
    with ledger() as opened:
        paths = opened.export(folder, date=date, format=form, sign=sign, as_of=as_of)
    click.echo("\n".join(map(str, paths)))


@click.command()
@click.argument("file")
@index_option
@click.option("--variant", type=click.Choice(["price", "total", "net"]), help="Only this variant.")
@click.option(
    "--tolerance",
    type=NUMBER,
    help="Fail where a difference is over so many basis points, or ours is missing.",
)
@query_options
def reconcile(
    file: str,
    index: tuple[str, ...],
    variant: str | None,
    tolerance: Decimal | None,
    as_of: str | None,
    form: str,
) -> None:
    """Compare our levels with someone else's, in basis points."""
    from kijun.adapters.cli.terminal.output import note, show
    from kijun.ledger.exports import Reconciled

    with ledger() as opened:
        rows = opened.reconcile(file, index, variant=variant, as_of=as_of)
    show(Reconciled, rows, form)
    differences = [abs(row.difference_bp) for row in rows if row.difference_bp is not None]
    if not differences:
        raise click.ClickException("none of the file's levels is for a day and index that is published here.")
    note(
        f"{len(differences):,} of {len(rows):,} levels compared; they differ by up to {max(differences)} bp."
    )
    if tolerance is not None and (max(differences) > tolerance or len(differences) < len(rows)):
        raise click.ClickException(f"the levels do not all agree within {tolerance} bp.")
