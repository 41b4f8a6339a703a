"""`kijun import holders`: an annual report's holders, as an FFW review to check."""

from typing import Any

import click

from kijun.adapters.cli.options import format_option, ledger, ledger_options
from kijun.adapters.cli.reading import reading_options


@click.command()
@click.argument("file")
@click.option("--output", metavar="FILE", help="Write the review_ffw command here, to check and then apply.")
@format_option
@reading_options
@ledger_options
def holders(file: str, output: str | None, form: str, **reading: Any) -> None:
    """Propose an FFW review from an EDINET annual report. Nothing is recorded."""
    import json

    from kijun.adapters.cli.terminal.output import facts, note, section, show, show_one
    from kijun.adapters.writers.whole import whole_file
    from kijun.commands.decisions.lists.holders import HolderLine

    with ledger() as opened:
        proposal = opened.propose_ffw(file, **reading)
    for warning in proposal.warnings:
        note(f"Warning: {warning}.")
    if output:
        with whole_file(output) as out:
            out.write(json.dumps(proposal.command, ensure_ascii=False).encode() + b"\n")
    if output == "-":
        return
    if form == "table":
        facts(
            {
                name: getattr(proposal, name)
                for name in ("code", "fiscal_year_end", "listed_shares", "fixed_shares", "ffw")
            }
        )
        section("Holders", proposal.holders)
        note(
            f"\nCheck the command in {output or 'an --output file'}, then `kijun apply` it. "
            'To float a holder, give it "floating": true and a "reason".'
        )
    elif form == "csv":
        show(HolderLine, proposal.holders, form)
    else:
        show_one(proposal, form)
