"""Limits on the size of a command. Files are held to them when read, but a program can send anything."""

from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from kijun.domain.basics.errors import Refusal

DEEPEST = 20
MOST_DIGITS = 1000  # far over any field's own limit, and under the 4,300 at which Python will not write one
_VAST = 10**MOST_DIGITS
_NESTS = (dict, list, tuple, set, frozenset)


def require_within_limits(fields: Mapping[str, Any]) -> None:
    """Refuse a field that no message could even quote: nested too deep, or with too long a number."""
    for name, value in fields.items():
        _require_within(value, DEEPEST, str(name))


def _require_within(value: Any, levels: int, field: str) -> None:
    if isinstance(value, _NESTS):
        if not levels:
            raise Refusal(f"it is nested over {DEEPEST} levels deep", "Flatten it", field=field)
        for part in (*value, *value.values()) if isinstance(value, dict) else value:
            _require_within(part, levels - 1, field)
    elif _is_vast(value):
        raise Refusal(f"it holds a number of over {MOST_DIGITS:,} digits", "Write fewer digits", field=field)


def _is_vast(value: object) -> bool:
    if isinstance(value, Decimal):
        return bool(value) and value.adjusted() >= MOST_DIGITS
    return isinstance(value, int) and abs(value) >= _VAST
