"""Exit statuses 1 and 2 promise that nothing was recorded, so that a script may safely try again."""

import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import NoReturn

from kijun.adapters.cli.terminal.speech import tell
from kijun.adapters.sql import commits

REFUSED = 1
FAILED_AFTER_RECORDING = 3


@contextmanager
def truthful_exit() -> Iterator[None]:
    """Whatever goes wrong after a commit has a status of its own: a closed pipe, Ctrl+C, even a bug."""
    with commits.watching() as seen:
        try:
            yield
        except SystemExit as ending:
            if ending.code and seen.made:
                _exit_after_recording()
            raise
        except OSError as error:  # such as a full disk behind standard output
            _say(f"Error: {error.strerror or error}.")
            if seen.made:
                _exit_after_recording()
            sys.exit(REFUSED)
        except (Exception, KeyboardInterrupt):
            if seen.made:
                _say(traceback.format_exc())
                _exit_after_recording()
            raise


def _exit_after_recording() -> NoReturn:
    _say("The command did not finish, but it may have been recorded. See `kijun log` before you repeat it.")
    sys.exit(FAILED_AFTER_RECORDING)


def _say(message: str) -> None:
    with suppress(OSError):  # standard error may be what failed
        tell(message, err=True)
