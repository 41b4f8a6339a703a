"""The options that say how to read a file, and the profiles that keep them."""

from collections.abc import Callable
from functools import partial
from typing import Any

import click

from kijun.adapters.cli.options import write, write_options
from kijun.adapters.cli.queries import listing
from kijun.adapters.cli.terminal.values import TEXT


def _pairs(ctx: click.Context, param: click.Parameter, given: tuple[str, ...]) -> dict[str, str]:
    pairs = {}
    for name, _, value in (each.partition("=") for each in given):
        if not name.strip() or not value.strip() or name.strip() in pairs:
            raise click.BadParameter(f"give each name once, as {param.metavar}")
        pairs[name.strip()] = value.strip()
    return pairs


def all_of(*options: Callable[[Any], Any]) -> Callable[[Any], Any]:
    def decorate(command: Any) -> Any:
        for option in reversed(options):
            command = option(command)
        return command

    return decorate


_pair_option = partial(click.option, type=TEXT, multiple=True, callback=_pairs)
_profile_options = all_of(
    _pair_option(
        "--column",
        "columns",
        metavar="NAME=HEADER",
        help="Which column is ours: close=引値, or close=5 by place.",
    ),
    _pair_option("--unit", "units", metavar="NAME=UNIT", help="What a column counts in: volume=1000, ffw=%."),
    click.option("--encoding", type=TEXT, help="Such as euc-jp. [default: UTF-8, UTF-16 or cp932]"),
    click.option("--sheet", type=TEXT, help="The sheet of a workbook. [default: the first with the header]"),
)
reading_options = all_of(
    click.option("--skip-bad-rows", is_flag=True, help="Take the good rows, and list the others."),
    _profile_options,
    click.option("--profile", type=TEXT, help="Read it as `kijun profile save` was told under this name."),
)
"""The `ReadingOptions` that every import takes."""


@click.group()
def profile() -> None:
    """Keep a way to read a publisher's files under a name."""


@profile.command("save")
@click.argument("name", type=TEXT)
@_profile_options
@write_options
def save_profile(name: str, form: str, **arguments: Any) -> None:
    """Save columns, units, encoding and sheet, for any import's --profile."""
    write(form, lambda opened: opened.save_profile(name, **arguments))


profile.add_command(listing("list", "reading_profiles", "The saved profiles."))
