"""Pieces of a message: lists and quotations that stay short, whatever a user gave."""

from collections.abc import Sequence

SHOWN = 10


def some(items: Sequence[str]) -> str:
    return ", ".join(items[:SHOWN]) + (f" and {len(items) - SHOWN} more" if len(items) > SHOWN else "")


def quoted(text: str) -> str:
    """Input made fit for a message: short, and with control characters escaped."""
    return repr(text if len(text) <= 40 else f"{text[:40]}…")
