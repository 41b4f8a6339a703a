"""The service, and its tokens."""

from importlib.util import find_spec

import click

from kijun.adapters.cli.options import format_option, ledger, ledger_options
from kijun.adapters.cli.queries import listing
from kijun.adapters.cli.terminal.speech import tell
from kijun.adapters.cli.terminal.values import TEXT


@click.command()
@click.option(
    "--host", default="127.0.0.1", show_default=True, help="Beyond loopback, reads need a token too."
)
@click.option(
    "--port", type=click.IntRange(0, 65535), default=8000, show_default=True, help="0 takes any free port."
)
@click.option("--require-token", is_flag=True, help="Ask readers for a token on loopback, as behind a proxy.")
@click.option(
    "--workers",
    type=click.IntRange(1, 64),
    default=1,
    show_default=True,
    help="Processes that work answers out. With 1, the service's own does.",
)
@click.option(
    "--rate-limit",
    type=click.IntRange(0),
    default=1000,
    show_default=True,
    help="Requests a second for each token. 0 is no limit.",
)
@click.option("--quiet", is_flag=True, help="Do not log each request to standard error.")
@ledger_options
def serve(host: str, port: int, require_token: bool, workers: int, rate_limit: int, quiet: bool) -> None:
    """Serve the console, the HTTP API, the event feed and live levels."""
    if not all(map(find_spec, ("fastapi", "uvicorn", "prometheus_client", "python_multipart"))):
        raise click.ClickException(
            "The service needs packages that are missing. Install Kijun with its `serve` extra."
        )
    from kijun.adapters.http import server
    from kijun.adapters.http.shared.service import Service
    from kijun.ledger import Ledger

    # Not by `ledger()`: its progress bar is for one piece of work, and would stay on the screen.
    db = click.get_current_context().meta.get("kijun.db")
    with Ledger.open(db, actor="service") as opened, server.listen(host, port) as listener:
        open_reads = server.is_loopback(listener.getsockname()[0]) and not require_token
        needs = "Writes need a token" if open_reads else "Reads and writes need a token"
        tell(f"Serving at {server.url_of(listener)}\n{needs}: see `kijun token issue`. Ctrl+C stops.")
        service = Service(opened, open_reads=open_reads, workers=workers, rate=rate_limit)
        server.serve(service, listener, log_requests=not quiet)


withheld = listing(
    "withheld", "withheld", "List the events that readers may not see yet, and the day of each announcement."
)


@click.group()
def token() -> None:
    """Issue, list and revoke the service's bearer tokens."""


@token.command()
@click.argument("owner", type=TEXT)
@click.option(
    "--role",
    "roles",
    type=click.Choice(["reader", "operator", "approver"]),
    multiple=True,
    default=["reader"],
    show_default=True,
    help="A reader sees what is announced; an operator writes; an approver decides proposals. "
    "Repeat it for several.",
)
@ledger_options
def issue(owner: str, roles: tuple[str, ...]) -> None:
    """Print a new token. What is written with it is recorded under OWNER."""
    with ledger() as opened:
        issued, secret = opened.issue_token(owner, roles)
    click.echo(secret)
    tell(f"Issued {issued.id} to {issued.owner}. Keep the token: it cannot be shown again.", err=True)


@token.command("list")
@format_option
@ledger_options
def list_(form: str) -> None:
    """List the tokens, without their secrets."""
    from kijun.adapters.cli.terminal.output import show
    from kijun.adapters.sql.tokens import Token

    with ledger() as opened:
        show(Token, opened.tokens(), form)


@token.command()
@click.argument("id", type=TEXT)
@ledger_options
def revoke(id: str) -> None:
    """Revoke a token; its open streams get nothing more."""
    with ledger() as opened:
        opened.revoke_token(id)
    tell(f"Revoked {id}.")
