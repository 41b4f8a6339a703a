"""The commands' fields in plain terms, from which options, spreadsheet columns and templates are made."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic import BaseModel

from kijun.commands.application.catalogue import COMMANDS
from kijun.commands.decisions.command import Envelope
from kijun.commands.decisions.validation import CODE_FIELDS, CODE_LISTS

FieldKind = Literal[
    "text", "code", "codes", "words", "date", "integer", "decimal", "ratio", "boolean", "json"
]
_SCALARS: dict[object, FieldKind] = {
    bool: "boolean",
    int: "integer",
    Decimal: "decimal",
    Fraction: "ratio",
    date: "date",
}
_JOBS = {
    "Listings, moves and delistings": ("admission", "listings", "standing", "classes", "upkeep"),
    "Shares, splits and rights": ("shares", "ex_events"),
    "Free float": ("free_float",),
    "Dividends": ("dividends",),
    "Indices and their members": ("indices", "members", "reviews"),
    "Prices, bases and stops by judgement": ("desk",),
    "Changing your mind": ("facts",),
    "Margin screening": ("margin",),
}
_OTHER_JOBS = "The ledger and its rules"


@dataclass(frozen=True, slots=True)
class Field:
    name: str
    kind: FieldKind
    required: bool
    help: str
    choices: tuple[str, ...]
    of_dates: bool


def fields_of(command: str) -> list[Field]:
    """A command's own fields, the required ones first, and then those that any command may have."""
    own = sorted(
        _fields(COMMANDS[command]), key=lambda each: (not each.required, each.name.startswith("adjust_"))
    )
    return sorted([*own, *_fields(Envelope)], key=lambda each: each.name == "announce_on")  # a newer column


def commands_by_job() -> dict[str, list[str]]:
    """Every command, under the job that its module does."""
    found: dict[str, list[str]] = {job: [] for job in (*_JOBS, _OTHER_JOBS)}
    for name, model in COMMANDS.items():
        modules = set(model.__module__.split("."))
        job = next((job for job, own in _JOBS.items() if modules.intersection(own)), _OTHER_JOBS)
        found[job].append(name)
    return {job: names for job, names in found.items() if names}


def all_field_kinds() -> dict[str, FieldKind]:
    return {field.name: field.kind for command in COMMANDS for field in fields_of(command)}


def _fields(model: type[BaseModel]) -> list[Field]:
    found = []
    for name, info in model.model_fields.items():
        if name != "type":
            annotation = _bare(info.annotation)
            item = _bare(get_args(annotation)[0]) if get_origin(annotation) is tuple else annotation
            choices = get_args(item) if get_origin(item) is Literal else ()
            found.append(
                Field(
                    name,
                    _kind(name, annotation, item),
                    info.is_required(),
                    info.description or "",
                    choices,
                    item is date,
                )
            )
    return found


def _bare(annotation: Any) -> Any:
    """Without its constraints and its `| None`. A choice between types is given as text."""
    if get_origin(annotation) is Annotated:
        return _bare(get_args(annotation)[0])
    if get_origin(annotation) in (Union, UnionType):
        options = [each for each in get_args(annotation) if each is not NoneType]
        return _bare(options[0]) if len(options) == 1 else str
    return annotation


def _kind(name: str, annotation: Any, item: Any) -> FieldKind:
    if get_origin(annotation) is dict or (isinstance(item, type) and issubclass(item, BaseModel)):
        return "json"
    if get_origin(annotation) is tuple:
        return "codes" if name in CODE_LISTS else "words"
    return "code" if name in (*CODE_FIELDS, *CODE_LISTS) else _SCALARS.get(annotation, "text")
