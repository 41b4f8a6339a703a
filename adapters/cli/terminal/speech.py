"""The command line in the language of KIJUN_LANG. As help uses this, it imports little."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

import click

from kijun.adapters.language import chosen


def tell(text: str, *, err: bool = False) -> None:
    """A message of Kijun's, as one line however long."""
    click.echo(chosen().message(text), err=err)


@contextmanager
def in_chosen_language() -> Iterator[None]:
    with ExitStack() as stack:
        if chosen().code != "en":
            from kijun.adapters.cli.terminal.translated_help import click_translated

            stack.enter_context(click_translated())
        yield
