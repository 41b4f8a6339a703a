"""`kijun review` and `kijun backcalc`."""

from datetime import date
from typing import TYPE_CHECKING, Any

import click

from kijun.adapters.cli.doubts import minding_doubts
from kijun.adapters.cli.options import accept_option, ledger, query_options, until_option, write
from kijun.adapters.cli.terminal.values import CODE, DATE, NUMBER, STRUCTURE, TEXT

if TYPE_CHECKING:
    from kijun.domain.reviews.adoption import Review


@click.group()
def review() -> None:
    """Run a periodic review (定期見直し) by rule, as a forecast or to adopt it."""


def _review_command(kind: str, summary: str, results: str) -> None:
    @review.command(kind, help=summary)
    @click.option("--index", type=TEXT, required=True, help="The index.")
    @click.option(
        "--date",
        type=DATE,
        help="The reference day; any other close gives a forecast. [default: the last close]",
    )
    @click.option(
        "--override",
        "given",
        type=(CODE, TEXT, TEXT),
        multiple=True,
        metavar="CODE RESULT REASON",
        help=f"An exception, which may be repeated. The results are {results}.",
    )
    @click.option("--changes", is_flag=True, help="Show only the issues that change or are near a line.")
    @click.option("--adopt", is_flag=True, help="Record the result, and schedule each change on its day.")
    @click.option("--fingerprint", type=TEXT, help="Adopt only the result that was shown with this one.")
    @click.option("--adjust-on", type=DATE, help="Adopt it for this day, in place of the rule's.")
    @click.option("--reason", type=TEXT, help="Why. Needed with --adjust-on or --accept-doubts.")
    @accept_option
    @click.option("--dry-run", is_flag=True, help="Show what adopting would schedule, and record nothing.")
    @query_options
    def run(
        index: str,
        date: date | None,
        given: tuple[tuple[str, str, str], ...],
        changes: bool,
        adopt: bool,
        as_of: str | None,
        form: str,
        **adopting: Any,
    ) -> None:
        overrides = [dict(zip(("code", "result", "reason"), each, strict=True)) for each in given]
        if not adopt:
            if any(adopting.values()):
                raise click.UsageError("--fingerprint, --adjust-on, --reason and --dry-run go with --adopt.")
            with ledger() as opened:
                result = opened.review(kind, index, date, overrides=overrides, as_of=as_of)
            _show_review(result, form, only_changes=changes)
            return
        if date is None or as_of or changes:
            raise click.UsageError("--adopt needs --date, and takes neither --as-of nor --changes.")

        def record() -> None:
            write(
                form, lambda opened: opened.adopt_review(kind, index, date, overrides=overrides, **adopting)
            )

        minding_doubts(record, accept=adopting.pop("accept_doubts"), reason=adopting["reason"])


_review_command(
    "size", "Size classes (ニューインデックス区分).", "core30, large70, mid400, small1 and small2"
)
_review_command("topix", "TOPIX's members (定期入替).", "keep, phase_out, add and stay_out")
_review_command(
    "selection", "Growth 250, or an index of your own that selects.", "keep, remove, add and stay_out"
)


def _show_review(result: "Review", form: str, *, only_changes: bool) -> None:
    from kijun.adapters.cli.terminal.output import note, show
    from kijun.domain.market.review_records import LINES

    for warning in result.warnings:
        note(f"Warning: {warning}.")
    lines = [line for line in result.lines if line.is_change or line.near or line.reason or not only_changes]
    show(LINES[result.review], lines, form)
    if result.forecast:
        note(f"A forecast, at the close of {result.date}, of the review of {result.reference_day}.")
    else:
        note(
            f"To be announced on {result.announcement_day}, and in force on {result.effective_day}. "
            f"This records nothing; --adopt --fingerprint {result.fingerprint} adopts exactly this result."
        )


@click.command()
@click.option("--preset", type=TEXT, help="The preset that it would have followed.")
@click.option("--definition", type=STRUCTURE, help="A definition, or what differs from the preset or index.")
@click.option("--rules", type=STRUCTURE, help="What differs in its rulebook.")
@click.option("--start", type=DATE, help="The day that it would have started on.")
@click.option(
    "--start-level", type=NUMBER, help="Its level that day. [default: the compared one, or its base]"
)
@click.option("--parent", type=TEXT, help="The index that a sub-index takes its members from.")
@click.option("--compare", type=TEXT, help="Show this index's published levels beside it.")
@click.option("--index", type=TEXT, help="Run this index again with the changes, and compare it with itself.")
@until_option
@query_options
def backcalc(form: str, **arguments: Any) -> None:
    """Show the history that an index would have had (遡及計算). Nothing is recorded."""
    from kijun.adapters.cli.terminal.output import note, show
    from kijun.projections.ahead.what_if import SupposedLevel

    with ledger() as opened:
        result = opened.backcalc(**arguments)
    for warning in result.warnings:
        note(f"Warning: {warning}.")
    show(SupposedLevel, result.levels, form)
    note("These levels are a back-calculation. They were never published.")
