"""A limit on the depth of a command. Files are held to it when read, but a program can send anything."""

from collections.abc import Mapping
from typing import Any

from kijun.domain.basics.errors import Refusal

DEEPEST = 20
_NESTS = (dict, list, tuple)


def require_shallow(fields: Mapping[str, Any]) -> None:
    for name, value in fields.items():
        if isinstance(value, _NESTS) and _is_deeper(value, DEEPEST):
            raise Refusal(f"it is nested over {DEEPEST} levels deep", "Flatten it", field=str(name))


def _is_deeper(value: Any, levels: int) -> bool:
    parts = value.values() if isinstance(value, dict) else value
    return not levels or any(isinstance(part, _NESTS) and _is_deeper(part, levels - 1) for part in parts)
