"""What the second pair of eyes and the oversight committee read: proposals and judgements."""

import click

from kijun.adapters.cli.options import index_option, ledger, query_options
from kijun.adapters.cli.queries import listing
from kijun.adapters.cli.terminal.values import DATE, POSITION

judgements = listing(
    "judgements",
    "judgements",
    "List every use of discretion: who, why, the approver and the effect.",
    index_option,
    click.option("--since", type=DATE, help="Recorded on or after this day, or for such a day."),
    click.option("--until", type=DATE, help="Recorded up to this day, or for such a day."),
    stacked=True,
)


@click.command()
@click.argument("proposal", type=POSITION, required=False)
@click.option("--all", "everything", is_flag=True, help="Also those that are approved or rejected.")
@query_options
def proposals(proposal: int | None, everything: bool, as_of: str | None, form: str) -> None:
    """List the proposals that wait for a second pair of eyes, or one proposal's commands."""
    from dataclasses import replace

    from kijun.adapters.cli.terminal.output import section, show
    from kijun.projections.audit.proposals import Proposal, ProposedCommand

    with ledger() as opened:
        if proposal is not None:
            show(ProposedCommand, opened.proposed_commands(proposal, as_of=as_of), form)
            return
        found = [each for each in opened.proposals(as_of=as_of) if everything or each.status == "open"]
        show(Proposal, [replace(each, commands=[]) for each in found] if form == "table" else found, form)
        for each in (each for each in found if form == "table" and each.status == "open"):
            section(
                f"Proposal {each.proposal}: {each.summary}",
                opened.proposed_commands(each.proposal, as_of=as_of),
            )
