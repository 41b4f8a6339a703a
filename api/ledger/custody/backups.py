"""The log into a file, and a new ledger out of one."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from kijun.adapters.readers.exported_log import lines_of, naming
from kijun.commands.audit import verification
from kijun.commands.log.backup import append_exported, exported, last_line, last_restorable, superseding
from kijun.commands.log.chain import Head
from kijun.domain.basics.errors import Refusal
from kijun.ledger.session import AsOf, File, Session


def backup(self: Session, file: str | Path, *, as_of: AsOf = None) -> Head:
    """Write the log as JSON Lines, gzipped if the name ends in .gz. `Ledger.restore` reads it.

    An existing file is replaced only if it is an earlier backup of this ledger.
    """
    from kijun.adapters.writers.whole import whole_file

    with self._reading(as_of) as log:
        if log.withheld:
            raise Refusal("a backup holds the events that are withheld too", "Make it from the ledger itself")
        until = last_restorable(self._store, log.position)
    with whole_file(file) as out, _replacing(file) as earlier, self._store.scanning():
        for head, line in superseding(earlier, exported(self._store, 0, until)):
            self._app.progress("Exporting", head.position, until)
            out.write(line + b"\n")
        out.write(last_line(head) + b"\n")
    return head


@contextmanager
def _replacing(file: str | Path) -> Iterator[Iterable[bytes]]:
    """The lines of the file that is there now, which must still be the one there at the end."""
    before = _version(file)
    if before is None:
        yield ()
    else:
        with lines_of(file) as lines, naming(file):
            yield lines
    if _version(file) != before:
        raise Refusal("something else wrote it during the backup", "Try again", file=str(file))


def _version(file: str | Path) -> tuple[int, int, int] | None:
    if str(file) == "-" or not Path(file).exists():
        return None
    found = Path(file).stat()
    return found.st_ino, found.st_size, found.st_mtime_ns


def restore(self: Session, file: File, lines: Iterable[bytes]) -> None:
    self._store.require_room()
    with self._store.writing(), naming(file):
        self._store.create_schema()
        append_exported(self._store, lines)
        verification.rebuild(self._app)
