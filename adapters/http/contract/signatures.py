"""A route's parameters, from the signature of the `Ledger` method behind it."""

import inspect
import warnings
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from datetime import date
from decimal import Decimal
from pathlib import Path
from types import NoneType, UnionType
from typing import Annotated, Any, BinaryIO, NamedTuple, Union, get_args, get_origin, get_type_hints

from pydantic import AfterValidator, BeforeValidator, Field, create_model

from kijun.adapters.http.protocol.parameters import JsonParameter, Parameters, Position
from kijun.domain.basics.values import Code, Day, Name, Text, Variant
from kijun.ledger import Ledger
from kijun.ledger.session import in_plain_spelling

Method = Callable[..., Any]

MOST_REPEATS = 200

_Short = Annotated[str, Field(max_length=80, pattern=r"^[^\p{Cc}]*$")]
_Day = Annotated[Day, BeforeValidator(lambda day: in_plain_spelling(day) if isinstance(day, str) else day)]


def _pairs(text: str) -> dict[str, str]:
    pairs = [each.partition("=") for each in text.split(",")]
    if not all(name and value for name, _, value in pairs):
        raise ValueError("should be pairs such as close=終値, with commas between")
    return {name.strip(): value.strip() for name, _, value in pairs}


_PAIRS = Annotated[Text, AfterValidator(_pairs)]
_NESTED = (Mapping[str, Any], Iterable[Mapping[str, str]])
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
    "reason": "Why. Needed wherever judgement is used.",
    "adjust_on": "A business day to use in place of the rule's date.",
    "skip_bad_rows": "Record the good rows, and list the others.",
    "columns": "Which of the file's headers is which column, as in close=終値, with commas between.",
    "units": "The units of columns, as in shares=1000, with commas between.",
    "encoding": "The file's encoding, where it is not recognised.",
    "sheet": "The sheet of a workbook.",
    "profile": "The name of a saved way to read a file.",
    "preset": "The preset that it follows.",
    "start": "Its first published day.",
    "start_level": "Its level that day; else the base value.",
    "definition": "A definition, or what differs from the preset.",
    "rules": "The rules that differ.",
    "parent": "The index that it takes its members from.",
    "compare": "A published index to show beside it.",
    "level": "The index's level on its first day.",
    "market_cap": "The index's market cap on its first day, in yen.",
    "wait": "Leave the screening to the next import or close.",
    "register": "Add the list's new issues.",
    "total_level": "The same with dividends.",
    "net_level": "The same with dividends after tax.",
    "previous_level": "The published level of the day before, to check.",
    "assume_ffw": "The FFW of the issues that have none.",
    "skip_incomplete": "Start without the members that lack a figure.",
    "skip_unpriced": "Leave out issues that have no price.",
    "skip_unknown": "Leave out issues that the ledger does not know.",
    "tolerance": "Record nothing unless it reconciles within so many bp.",
    "review": "The kind of review.",
    "overrides": "Exceptions, each with code, result and reason.",
}


class Argument(NamedTuple):
    name: str
    options: tuple[Any, ...]  # the members of its union
    default: Any

    @property
    def is_file(self) -> bool:
        return BinaryIO in self.options

    @property
    def is_several(self) -> bool:
        return any(each in (Iterable[str], Collection[str], Sequence[str]) for each in self.options)

    @property
    def kind(self) -> Any:
        options = [str] if self.is_several else [each for each in self.options if each is not NoneType]
        kind = _KINDS.get(self.name) or _in_a_query(options)
        if self.is_several:
            kind = Annotated[list[kind], Field(max_length=MOST_REPEATS), AfterValidator(tuple)]  # type: ignore[valid-type]
        return Union[kind, None] if self.default is None else kind  # noqa: UP007


def _in_a_query(options: list[Any]) -> Any:
    for python, limited in ((date, _Day), (Decimal, _Short), (str, Text), (int, Position)):
        if python in options:
            return limited
    if any(each in _NESTED for each in options):
        return JsonParameter
    return _PAIRS if {get_origin(each) for each in options} & {Mapping, dict} else options[0]


def arguments_of(method: Method) -> list[Argument]:
    """Those after `self`, and for `**options: Unpack[Options]` each of its keys."""
    hints, found = get_type_hints(method, include_extras=True), []
    for each in list(inspect.signature(method).parameters.values())[1:]:
        if each.kind is each.VAR_KEYWORD:
            keys = get_type_hints(get_args(hints[each.name])[0]).items()
            found += [Argument(name, _options(hint), False if hint is bool else None) for name, hint in keys]
        else:
            default = ... if each.default is each.empty else each.default
            found.append(Argument(each.name, _options(hints[each.name]), default))
    return found


def _options(hint: Any) -> tuple[Any, ...]:
    return get_args(hint) if get_origin(hint) in (Union, UnionType) else (hint,)


def as_arguments(query: Parameters) -> dict[str, Any]:
    """What was given. The rest is left to the method's own defaults."""
    return {name: value for name, value in query if name in query.model_fields_set and value is not None}


def parameters_of(
    method: Method,
    base: type[Parameters] = Parameters,
    without: Collection[str] = (),
    defaults: Mapping[str, object] | None = None,
) -> type[Parameters]:
    """A path is never a parameter, as it would name a file on the service's own machine."""
    fields: dict[str, Any] = {}
    for each in arguments_of(method):
        is_taken = each.name in base.model_fields and each.name != "reason"  # an own reason says more
        if not (is_taken or each.name in without or Path in each.options):
            given = each._replace(default=(defaults or {}).get(each.name, each.default))
            fields[each.name] = given.kind, Field(given.default, description=_HELP.get(each.name))
    with warnings.catch_warnings(action="ignore"):  # that `register` is also a method of every model's class
        return create_model(method.__name__, __base__=base, **fields)


def python_name(method: Method) -> dict[str, str]:
    """A route's part of the description that names the method of `Ledger` behind it, if there is one."""
    return {"x-python": method.__name__} if hasattr(Ledger, method.__name__) else {}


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
