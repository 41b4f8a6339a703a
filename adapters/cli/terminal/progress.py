"""A progress bar on a terminal, for work that turns out to be long."""

import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import TYPE_CHECKING

from kijun.adapters.cli.terminal.streams import unfiltered
from kijun.adapters.language import chosen
from kijun.commands.decisions.command import Progress

if TYPE_CHECKING:
    import rich.progress

QUIET_SECONDS = 0.5


@contextmanager
def progress_bar() -> Iterator[Progress | None]:
    if not sys.stderr.isatty():
        yield None
        return
    began = time.monotonic()
    bars: list[rich.progress.Progress] = []

    def show(work: str, done: int, total: int | None) -> None:
        if time.monotonic() - began < QUIET_SECONDS:
            return
        if not bars:
            bars.append(stack.enter_context(_bar()))
        bars[0].update(bars[0].task_ids[0], description=chosen().message(work), completed=done, total=total)

    with ExitStack() as stack:
        yield show


def _bar() -> "rich.progress.Progress":
    from rich import progress
    from rich.console import Console

    columns = (
        progress.TextColumn("{task.description}"),
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        progress.TimeElapsedColumn(),
    )
    console = Console(file=unfiltered(sys.stderr))  # a bar is drawn with control characters
    bar = progress.Progress(
        *columns, console=console, transient=True, redirect_stdout=False, redirect_stderr=False
    )
    bar.add_task("", total=None)
    return bar
