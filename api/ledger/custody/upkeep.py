"""Looking after the ledger itself."""

from functools import partial

from kijun.commands.application.batch import Receipt
from kijun.commands.audit import verification
from kijun.domain.basics.errors import Refusal
from kijun.ledger.session import Session


def verify(self: Session, *, expect_head: str | None = None, workers: int = 1) -> verification.Verification:
    """Check the whole ledger. `LedgerDamaged` names the first position that differs.

    Several `workers` are processes, so the calling script needs its `if __name__ == "__main__"`.
    """
    if expect_head is not None and (
        len(expect_head) != 64 or set(expect_head.lower()) - set("0123456789abcdef")
    ):
        raise Refusal("that is not a hash", "Give all 64 hexadecimal digits", field="expect_head")
    if workers <= 1:
        return verification.verify(self._app, expect_head and expect_head.lower())
    from kijun.ledger.custody.workers import on_processes

    return verification.verify(
        self._app, expect_head and expect_head.lower(), partial(on_processes, self._db, workers)
    )


def rebuild(self: Session) -> verification.Verification:
    """Make the read models and checkpoints again, from the log alone."""
    return verification.rebuild(self._app)


def upgrade(self: Session, *, dry_run: bool = False) -> Receipt:
    """Move an older ledger to this release's format, arithmetic and built-in rules. Any write does so too."""
    return self._app.upgrade(self._actor, dry_run=dry_run)
