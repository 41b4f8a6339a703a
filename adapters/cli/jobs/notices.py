"""Telling the market, and proving who did: `kijun announce` and `kijun check-export`."""

from typing import Any

import click

from kijun.adapters.cli.options import as_of_option, format_option, ledger, ledger_options, sign_option
from kijun.adapters.cli.terminal.values import DATE


@click.command()
@click.argument("folder")
@click.option(
    "--date", type=DATE, help="The notice's day. [default: the last published, or the latest correction]"
)
@click.option("--until", type=DATE, help="Only the changes up to this day.")
@click.option("--correction", is_flag=True, help="Write a correction notice instead.")
@sign_option
@as_of_option
@ledger_options
def announce(folder: str, **arguments: Any) -> None:
    """Write the notice of coming changes, or of a correction: a page, CSV and JSON."""
    with ledger() as opened:
        paths = opened.announce(folder, **arguments)
    click.echo("\n".join(map(str, paths)))


@click.command("check-export")
@click.argument("folder")
@click.option("--key", metavar="PUBLIC.pem", required=True, help="The publisher's public key.")
@format_option
def check_export(folder: str, key: str, form: str) -> None:
    """Check a signed folder's signatures and files. It needs no ledger."""
    from kijun.adapters.cli.terminal.output import note, show
    from kijun.adapters.writers.signing import SignedFiles
    from kijun.ledger import Ledger

    show(SignedFiles, Ledger.check_export(folder, key), form)
    note("Every file is as the holder of this key signed it.")
