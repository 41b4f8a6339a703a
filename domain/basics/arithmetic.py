"""Versions of the arithmetic: how a released calculation is corrected while old publications still verify.

Today's code marks a function `@correctable` and otherwise ignores the past. The body that it had before a
correction lives in `domain/former/`, and runs only for a ledger that had not yet moved on.
"""

from collections.abc import Callable
from functools import wraps
from importlib import import_module
from typing import Any, TypeVar, cast

ARITHMETIC = 3

F = TypeVar("F", bound=Callable[..., Any])
_former: dict[Callable[..., Any], dict[int, Callable[..., Any]]] = {}


def correctable(today: F) -> F:
    """Its first argument is the market, or has one as `market`, which says what arithmetic is in force."""

    @wraps(today)
    def in_force(subject: Any, *arguments: Any) -> Any:
        version = getattr(subject, "market", subject).arithmetic
        if version == ARITHMETIC:
            return today(subject, *arguments)
        import_module("kijun.domain.former")
        bodies = _former.get(in_force, {})
        corrected_in = min((each for each in bodies if each > version), default=0)
        return bodies.get(corrected_in, today)(subject, *arguments)

    return cast(F, in_force)


def replaces(function: F, *, before: int) -> Callable[[F], F]:
    """Marks the body that a correctable function had until the arithmetic `before`."""

    def register(former: F) -> F:
        _former.setdefault(function, {})[before] = former
        return former

    return register
