"""Looking after the ledger itself."""

from functools import partial

from kijun.commands.application.batch import Receipt
from kijun.commands.audit import nightly, verification
from kijun.domain.basics.errors import Refusal
from kijun.ledger.session import Session


def verify(
    self: Session, *, expect_head: str | None = None, workers: int = 1, after: str | None = None
) -> verification.Verification:
    """Check the whole ledger. `LedgerDamaged` names the first position that differs.

    With `after`, the hash of a head that was verified before, only what follows it is checked.
    Several `workers` are processes, so the calling script needs its `if __name__ == "__main__"`.
    """
    if after is not None:
        if expect_head is not None:
            raise Refusal("it does not go with after, which is expected too", "Give one", field="expect_head")
        return nightly.verify_after(self._app, _as_hash(after, "after"))
    expected = None if expect_head is None else _as_hash(expect_head, "expect_head")
    if workers <= 1:
        return verification.verify(self._app, expected)
    from kijun.ledger.custody.workers import on_processes

    return verification.verify(self._app, expected, partial(on_processes, self._db, workers))


def _as_hash(text: str, field: str) -> str:
    if len(text) != 64 or set(text.lower()) - set("0123456789abcdef"):
        raise Refusal("that is not a hash", "Give all 64 hexadecimal digits", field=field)
    return text.lower()


def rebuild(self: Session) -> verification.Verification:
    """Make the read models and checkpoints again, from the log alone."""
    return verification.rebuild(self._app)


def upgrade(self: Session, *, dry_run: bool = False) -> Receipt:
    """Move an older ledger to this release's format, arithmetic and built-in rules. Any write does so too."""
    return self._app.upgrade(self._actor, dry_run=dry_run)
