"""The administrator's commands."""

from datetime import date
from typing import Any

import click

from kijun.adapters.cli.options import (
    ledger,
    ledger_options,
    query_options,
    reasoned_write_options,
    write,
    write_options,
)
from kijun.adapters.cli.terminal.speech import tell
from kijun.adapters.cli.terminal.values import DATE, POSITION
from kijun.adapters.language import chosen


def send(command: dict[str, object], form: str, dry_run: bool) -> None:
    write(form, lambda opened: opened.apply(command, dry_run=dry_run))


@click.command()
@click.option("--strict", is_flag=True, help="Refuse what is in doubt until it is accepted with a reason.")
@ledger_options
def init(strict: bool) -> None:
    """Create a ledger."""
    with ledger("create", strict=strict) as created:
        tell(f"Created a ledger; its head is {created.head().hash}.")


@click.command()
@write_options
def upgrade(form: str, dry_run: bool) -> None:
    """Bring a ledger of an earlier release up to this one."""
    write(form, lambda opened: opened.upgrade(dry_run=dry_run))


@click.command()
@click.option(
    "--issues", type=click.IntRange(30, 8000), default=120, show_default=True, help="Invented companies."
)
@click.option(
    "--days", type=click.IntRange(1, 7500), default=250, show_default=True, help="Business days to publish."
)
@click.option(
    "--rules",
    type=click.Choice(["2019", "2025"]),
    default="2025",
    show_default=True,
    help="Tokyo's old or new segments.",
)
@click.option("--seed", type=int, default=1, show_default=True, help="The same seed gives the same market.")
@ledger_options
def demo(issues: int, days: int, rules: str, seed: int) -> None:
    """Build, close and verify a ledger of an invented market."""
    from kijun.adapters.cli.terminal.output import heading, section
    from kijun.adapters.demo import build_demo

    with ledger("create") as created:
        suggestions = build_demo(created, issues=issues, days=days, rules=rules, seed=seed)
        verified, last = created.verify(), created.status().last_published
        levels, family = created.levels(since=last), {each.index for each in created.indices() if each.parent}
    tell(f"An invented market: {verified.position:,} events and {verified.days:,} days, all verified.")
    section("Levels", [each for each in levels if each.index not in family])
    sample = [each for each in levels if each.index in family and each.variant == "price"][::8]
    section(f"Some of TOPIX's {len(family)} sub-indices", sample)
    heading("Try next")
    db = click.get_current_context().meta.get("kijun.db")
    for command, purpose in suggestions:
        click.echo(f"  {f'kijun {command}':<46}  # {chosen().message(purpose)}")
    if db:
        tell("Give each the same --db, or set KIJUN_DB.")


@click.command()
@query_options
def status(as_of: str | None, form: str) -> None:
    """Show the last published day, and what the next close needs and doubts."""
    from dataclasses import replace

    from kijun.adapters.cli.terminal.output import show_one

    with ledger() as opened:
        found = opened.status(as_of=as_of)
    in_words: dict[str, Any] = {} if form == "json" else {"doubts": [f"{each}." for each in found.doubts]}
    if form == "table":
        in_words["needs"] = found.needs or "nothing: it can close"
    show_one(replace(found, **in_words), form)


@click.command()
@click.argument("file")
@write_options
def apply(file: str, dry_run: bool, form: str) -> None:
    """Run a JSON Lines file of commands, all or nothing."""
    write(form, lambda opened: opened.apply_file(file, dry_run=dry_run))


@click.command()
@click.option("--through", type=DATE, required=True, help="The last day to publish.")
@click.option("--force", is_flag=True, help="Pass the guards on missing rows and large moves.")
@click.option("--reason", help="Why; needed with --force and with --accept-doubts.")
@reasoned_write_options
def close(through: date, force: bool, reason: str | None, dry_run: bool, form: str) -> None:
    """Publish each business day up to a date."""
    if force and not reason:
        raise click.UsageError("--force needs a --reason.")
    send({"type": "close", "through": through, "force": force, "reason": reason}, form, dry_run)


@click.command()
@click.argument("proposal", type=POSITION)
@click.option("--reason", help="A remark for the record; needed with --accept-doubts.")
@reasoned_write_options
def approve(proposal: int, reason: str | None, dry_run: bool, form: str) -> None:
    """Approve a proposal; its commands are checked again."""
    send({"type": "approve", "proposal": proposal, "reason": reason}, form, dry_run)


@click.command()
@click.argument("proposal", type=POSITION)
@click.option("--reason", required=True, help="Why.")
@reasoned_write_options
def reject(proposal: int, reason: str, dry_run: bool, form: str) -> None:
    """Reject a proposal; it stays on record."""
    send({"type": "reject", "proposal": proposal, "reason": reason}, form, dry_run)
