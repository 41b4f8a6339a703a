"""The column headings and the identifiers that people are shown."""

import ast
import inspect
import re
from collections.abc import Iterator, Mapping
from dataclasses import is_dataclass
from typing import Any, get_args, get_type_hints

from kijun import Ledger
from kijun.commands.application.catalogue import COMMANDS
from kijun.commands.application.fields import fields_of
from kijun.domain.history.events import TOPICS

_DERIVED = re.compile(r"^late_|_(short|long)$")  # late_split and balance_short are spelled nowhere


def columns() -> set[str]:
    """The fields of whatever a ledger answers, at any depth, and those of the commands."""
    methods = (each for name, each in inspect.getmembers(Ledger, inspect.isfunction) if name[0] != "_")
    answers = {kind for method in methods for kind in _records_in(_result_of(method), set())}
    return {name for kind in answers for name in kind.__dataclass_fields__} | {
        field.name for command in COMMANDS for field in fields_of(command)
    }


def _result_of(method: Any) -> Any:
    method = inspect.unwrap(method)
    result = method.__annotations__.get("return")
    return method.__globals__.get(result) if isinstance(result, str) else result


def _records_in(kind: Any, seen: set[Any]) -> Iterator[Any]:
    if isinstance(kind, type) and is_dataclass(kind) and kind not in seen:
        seen.add(kind)
        yield kind
        for inner in get_type_hints(kind).values():
            yield from _records_in(inner, seen)
    for inner in get_args(kind):
        yield from _records_in(inner, seen)


def words(files: Mapping[str, ast.Module]) -> set[str]:
    """The types of commands and events, and the choices that the domain and the projections declare."""
    declared = (
        node.slice
        for path, tree in files.items()
        if path.startswith(("domain/", "projections/")) and not path.startswith("domain/rules/dates")
        for node in ast.walk(tree)
        if isinstance(node, ast.Subscript) and ast.unparse(node.value) == "Literal"
    )
    choices = (each for command in COMMANDS for field in fields_of(command) for each in field.choices)
    return {*COMMANDS, *TOPICS, *choices, *(word for node in declared for word in _strings_in(node))}


def spelled(files: Mapping[str, ast.Module]) -> set[str]:
    """Causes, statuses and a few headings are plain strings. An entry for one stands while it is spelled."""
    found = set()
    for node in (node for tree in files.values() for node in ast.walk(tree)):
        match node:
            case ast.Constant(value=str(name)) | ast.AnnAssign(target=ast.Name(id=name)):
                found.add(name)
            case ast.FunctionDef(name=name):  # a margin criterion is named after its method
                found.add(name)
    return found


def stem(word: str) -> str:
    return _DERIVED.sub("", word)


def _strings_in(tree: ast.AST) -> Iterator[str]:
    for node in ast.walk(tree):
        if isinstance(node, ast.Constant) and isinstance(node.value, str):
            yield node.value
