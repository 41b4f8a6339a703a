"""A route's parameters, from the signature of the `Ledger` method behind it."""

import inspect
import warnings
from collections.abc import Callable, Collection, Mapping
from datetime import date
from decimal import Decimal
from pathlib import Path
from types import NoneType, UnionType
from typing import Annotated, Any, BinaryIO, NamedTuple, Union, get_args, get_origin, get_type_hints

from pydantic import Field, create_model

from kijun.adapters.http.protocol.parameters import Parameters, Position
from kijun.domain.basics.values import Code, Day, Name, Text, Variant

Method = Callable[..., Any]

_Short = Annotated[str, Field(max_length=80, pattern=r"^[ -~]*$")]
# Names that mean the same everywhere. Any other argument takes its limits from its type alone.
_KINDS: dict[str, object] = {"index": Name, "code": Code, "variant": Variant, "as_of": _Short}
_HELP = {
    "index": "The index.",
    "code": "The issue's code.",
    "variant": "The variant.",
    "as_of": "What was known at a log position, or at a time (Tokyo's by default).",
    "date": "The day: by default the last, or those in the file.",
    "since": "From this day.",
    "until": "Up to this day.",
    "after": "The last position that you have.",
    "topic": "Only these topics, with commas between.",
    "dry_run": "Show what would happen, and record nothing.",
    "again": "Read a file that was imported before.",
    "replace": "Replace all of a day's earlier rows.",
    "skip_published": "Leave out days that are already published.",
}


class Argument(NamedTuple):
    name: str
    options: tuple[Any, ...]  # the members of its union
    default: Any

    @property
    def is_file(self) -> bool:
        return BinaryIO in self.options

    @property
    def kind(self) -> Any:
        kind = _KINDS.get(self.name) or _in_a_query([each for each in self.options if each is not NoneType])
        return Union[kind, None] if self.default is None else kind  # noqa: UP007


def _in_a_query(options: list[Any]) -> Any:
    for python, limited in ((date, Day), (Decimal, _Short), (str, Text), (int, Position)):
        if python in options:
            return limited
    return options[0]


def arguments_of(method: Method) -> list[Argument]:
    hints = get_type_hints(method, include_extras=True)
    found = []
    for each in list(inspect.signature(method).parameters.values())[1:]:
        hint = hints[each.name]
        options = get_args(hint) if get_origin(hint) in (Union, UnionType) else (hint,)
        found.append(Argument(each.name, options, ... if each.default is each.empty else each.default))
    return found


def parameters_of(
    method: Method,
    base: type[Parameters] = Parameters,
    without: Collection[str] = (),
    defaults: Mapping[str, object] | None = None,
) -> type[Parameters]:
    """A path is never a parameter, as it would name a file on the service's own machine."""
    fields: dict[str, Any] = {}
    for each in arguments_of(method):
        if each.name not in (*without, *base.model_fields) and Path not in each.options:
            given = each._replace(default=(defaults or {}).get(each.name, each.default))
            fields[each.name] = given.kind, Field(given.default, description=_HELP.get(each.name))
    with warnings.catch_warnings(action="ignore"):  # that `register` is also a method of every model's class
        return create_model(method.__name__, __base__=base, **fields)


def result_of(method: Method) -> Any:
    return get_type_hints(method)["return"]


def with_types(endpoint: Method, **types: Any) -> Method:
    """Tell FastAPI the types of an endpoint's `**` arguments, which differ from route to route."""
    fixed = [
        each for each in inspect.signature(endpoint).parameters.values() if each.kind != each.VAR_KEYWORD
    ]
    added = [
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, annotation=t) for name, t in types.items()
    ]
    vars(endpoint)["__signature__"] = inspect.Signature([*fixed, *added])
    return endpoint
