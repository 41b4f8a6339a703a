"""Kijun (基準): an event-sourced ledger for administering Japanese stock indices.

The names below, the methods of `Ledger` and the fields of what they return are the public API.
Everything in the sub-packages is internal.
"""

from typing import TYPE_CHECKING

from kijun.domain.basics.errors import KijunError, LedgerDamaged, LedgerUnavailable, Refusal

if TYPE_CHECKING:
    from kijun.ledger import Ledger

__all__ = ["KijunError", "Ledger", "LedgerDamaged", "LedgerUnavailable", "Refusal"]


def __getattr__(name: str) -> "type[Ledger]":
    # Imported on first use, so that `kijun --help` does not pay for pydantic and SQLAlchemy.
    if name != "Ledger":
        raise AttributeError(f"module 'kijun' has no attribute {name!r}")
    from kijun.ledger import Ledger

    return Ledger
