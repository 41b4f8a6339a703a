"""Pydantic's findings, as one refusal that names the field and the way on."""

import re
from collections.abc import Mapping
from decimal import Decimal
from difflib import get_close_matches
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails, to_json

from kijun.domain.basics.errors import Refusal

M = TypeVar("M", bound=BaseModel)
CODE_FIELDS = ("code", "absorbed", "spun_off_from", "child")
CODE_LISTS = ("codes", "replaces", "members")
_PATTERNS = {
    "[0-9A-Z]": "should be a code such as 7203, 130A or 25935 (write 7203 for 72030)",
    "[A-Za-z0-9]": "should be up to 40 letters, digits, - and _",
    "[a-z_]": "should be names such as day_published, with commas between",
    "[^@": "should be one line of text that does not begin with @",
    r"\p{Cc}": "should be one line of text, and not empty",
}


def validated(model: type[M], fields: Mapping[str, Any]) -> M:
    try:
        return model.model_validate({name: _exactly(model, name, value) for name, value in fields.items()})
    except ValidationError as error:
        raise _refusal(model, error.errors()[0]) from None


def _exactly(model: type[BaseModel], name: str, value: object) -> object:
    """Close the gaps that lax validation leaves: floats, true as a number, and codes sent as numbers."""
    if isinstance(value, bool):
        if name in model.model_fields and "bool" not in str(model.model_fields[name].annotation):
            raise Refusal("it should not be true or false", "Correct it and send it again", field=name)
        return value
    if isinstance(value, Mapping) and _is_free_form(model, name):
        _require_storable(name, value)
    if isinstance(value, float):
        return Decimal(repr(value))
    if name in (*CODE_FIELDS, "id") and isinstance(value, int):
        return str(value)
    if name in CODE_LISTS and isinstance(value, list):
        return [str(each) if type(each) is int else each for each in value]
    return value


def _is_free_form(model: type[BaseModel], name: str) -> bool:
    """Whether a field takes anything, as rules do until they are laid over those in force."""
    return name in model.model_fields and repr(Any) in str(model.model_fields[name].annotation)


def _require_storable(name: str, value: Mapping[Any, Any]) -> None:
    """A command is written as JSON, for its digest or as a proposal, before such a field is looked into."""
    try:
        to_json(dict(value))
    except (ValueError, TypeError):
        problem = "it holds something that is not valid text, a number or a date"
        raise Refusal(problem, "Correct it and send it again", field=name) from None


def _refusal(model: type[BaseModel], error: ErrorDetails) -> Refusal:
    field = ".".join(str(part) for part in error["loc"] if re.fullmatch(r"[\w-]{1,40}", str(part))) or None
    if error["type"] == "missing":
        return Refusal("it is missing", "Add it and send it again", field=field)
    if error["type"] == "extra_forbidden":
        name = str(error["loc"][-1])
        known = [each for each in model.model_fields if each != "type"] if len(error["loc"]) == 1 else []
        alike = get_close_matches(name, known, 1)
        remedy = f"Write {alike[0]}, if that is meant" if alike else f"The fields are {', '.join(known)}"
        return Refusal(
            "there is no such field", remedy if known else "Take it out", field=field or repr(name)
        )
    return Refusal(problem_of(error), "Correct it and send it again", field=field)


def problem_of(error: ErrorDetails) -> str:
    problem = error["msg"].removeprefix("Value error, ")
    if error["type"] == "string_pattern_mismatch":
        known = (words for mark, words in _PATTERNS.items() if mark in error["ctx"]["pattern"])
        problem = next(known, problem)  # pydantic's own words quote the pattern
    elif error["type"].startswith("date_"):
        problem = "should be a date such as 2026-04-30"
    elif error["type"] == "tuple_type":
        problem = "should be a list"
    for subject in ("Input ", "Decimal input ", "String ", "Tuple ", "Dictionary "):
        problem = problem.removeprefix(subject)
    if problem.startswith(("should", "has")):
        given = error["input"]
        shown = (
            repr(given) if isinstance(given, str) else str(list(given) if isinstance(given, tuple) else given)
        )
        problem = f"{shown[:60]} {problem}"
    return problem
