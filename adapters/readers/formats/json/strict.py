"""JSON with exact numbers, and without what the standard library would let through."""

import json
import re
from collections import Counter
from decimal import Decimal, InvalidOperation
from typing import NoReturn

from kijun.adapters.readers.formats import limits
from kijun.domain.basics.errors import Refusal
from kijun.domain.basics.wording import quoted

_SPACE = re.compile(r"[ \t\r\n]*")
_UNSTORABLE = re.compile("[\0\ud800-\udfff]")


def decode_value(text: str, start: int) -> tuple[object, int]:
    """The value that begins at `start`, and the position after it."""
    try:
        value, end = _DECODER.raw_decode(text, start)
    except json.JSONDecodeError as error:
        raise malformed(f"{error.msg.removesuffix(' at')} at column {error.colno}") from None
    except RecursionError:
        raise _too_deep() from None
    _check(value, depth=1)
    return value, end


def skip_space(text: str, start: int) -> int:
    space = _SPACE.match(text, start)
    return space.end() if space else start


def malformed(cause: str) -> Refusal:
    return Refusal(f"this is not valid JSON ({cause})", "Check its quotation marks, commas and brackets")


def _check(value: object, depth: int) -> None:
    if isinstance(value, str) and _UNSTORABLE.search(value):
        raise Refusal(f"{quoted(value)} holds a character that is not text", "Remove the escape")
    if isinstance(value, list | dict):
        if depth > limits.NESTING:
            raise _too_deep()
        for part in [*value, *value.values()] if isinstance(value, dict) else value:
            _check(part, depth + 1)


def _too_deep() -> Refusal:
    return Refusal(f"the JSON is nested over {limits.NESTING} levels deep", "Flatten it")


def _number(text: str) -> Decimal:
    try:
        number = Decimal(text)
        if max(len(number.as_tuple().digits), abs(number.adjusted())) <= limits.DIGITS:
            return number
    except InvalidOperation:  # an exponent too large even for Decimal
        pass
    raise Refusal(f"the number {quoted(text)} has over {limits.DIGITS} digits", "Write fewer digits")


def _constant(text: str) -> NoReturn:
    raise Refusal(f"{text} is not a number", "Write a number, or null for none")


def _object(pairs: list[tuple[str, object]]) -> dict[str, object]:
    members = dict(pairs)
    if len(members) < len(pairs):
        [(key, _)] = Counter(key for key, _ in pairs).most_common(1)
        raise repeated_key(key)
    return members


def repeated_key(key: str) -> Refusal:
    return Refusal(f"the key {quoted(key)} appears twice in one object", "Keep one of them")


_DECODER = json.JSONDecoder(
    parse_float=_number,
    parse_int=lambda text: int(_number(text)),
    parse_constant=_constant,
    object_pairs_hook=_object,
)
