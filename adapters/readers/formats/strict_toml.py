"""TOML with exact numbers, held to the limits that JSON is."""

import re
import tomllib
from decimal import Decimal, InvalidOperation
from typing import Any

from kijun.adapters.readers.formats import limits
from kijun.domain.basics.errors import Refusal
from kijun.domain.basics.wording import quoted

# The parser's time and memory grow with the square of a key's parts, so a long key must not reach it.
_PART = r"""[ \t]*+(?:[A-Za-z0-9_-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')[ \t]*+"""
_LONG_KEY = re.compile(rf"(?:^|[\[{{,])(?:{_PART}\.){{{limits.NESTING}}}", re.MULTILINE)


def parse_toml(text: str) -> dict[str, Any]:
    if key := _LONG_KEY.search(text):
        raise _too_deep().at(None, text.count("\n", 0, key.start()) + 1)
    try:
        tables = tomllib.loads(text, parse_float=_number)
    except RecursionError:
        raise _too_deep() from None
    except ValueError as error:
        raise Refusal(f"this is not valid TOML ({error})", "Correct it") from None
    _check_depth(tables, depth=1)
    return tables


def _check_depth(value: object, depth: int) -> None:
    if isinstance(value, list | dict):
        if depth > limits.NESTING:
            raise _too_deep()
        for part in value.values() if isinstance(value, dict) else value:
            _check_depth(part, depth + 1)


def _too_deep() -> Refusal:
    return Refusal(f"the TOML is nested over {limits.NESTING} levels deep", "Flatten it")


def _number(text: str) -> Decimal:
    try:
        number = Decimal(text)
        if number.is_finite() and max(len(number.as_tuple().digits), abs(number.adjusted())) <= limits.DIGITS:
            return number
    except InvalidOperation:  # an exponent too large even for Decimal
        pass
    raise Refusal(f"{quoted(text)} is not a number of up to {limits.DIGITS} digits", "Correct it")
