"""Spreadsheets for `import actions`: the empty template, and commands that are there to be checked."""

import inspect
import shlex
from collections.abc import Mapping, Sequence
from pathlib import Path

from kijun.adapters.language import chosen
from kijun.adapters.readers.vocabulary.action_names import FIELD_HEADERS, TYPE_HEADERS
from kijun.adapters.writers.text import as_csv, as_text
from kijun.adapters.writers.whole import whole_file
from kijun.commands.application.catalogue import COMMANDS
from kijun.commands.application.fields import Field, commands_by_job, fields_of
from kijun.domain.basics.errors import Refusal
from kijun.domain.worksheet.action import Action
from kijun.projections.ahead.daily_files import Sheet

_FIRST = ("type", "code", "date", "ex_date", "record_date")
_TO_FILL_IN = ("ffw",)


def write_template(file: str | Path) -> None:
    """A workbook has a sheet for each kind of notice. CSV can hold only one table, so it has every column."""
    names = [
        name for names in commands_by_job().values() for name in names if issubclass(COMMANDS[name], Action)
    ]
    sheets = {name: _examples([name]) for name in names}
    notes = {
        name: {"type": _description(name)} | {field.name: _meaning(field) for field in _cells(name)}
        for name in names
    }
    _write(file, _examples(names), sheets, notes)


def write_actions(file: str | Path, commands: Sequence[Mapping[str, object]]) -> None:
    """One table, with the columns that the commands use or still need."""
    if str(file) != "-" and Path(file).exists():
        raise Refusal("it exists, and may hold someone's work", "Name a new file", file=str(file))
    fields = {
        field.name: field
        for name in dict.fromkeys(str(c["type"]) for c in commands)
        for field in _cells(name)
    }
    used = {name for command in commands for name in command}
    wanted = [name for name, field in fields.items() if name in used or field.required or name in _TO_FILL_IN]
    columns = sorted(_ordered(["type", *wanted]), key=lambda name: name == "notice")
    sheet = Sheet(
        columns, [tuple(as_text(command.get(name)) or None for name in columns) for command in commands]
    )
    _write(file, sheet, {"actions": sheet}, {"actions": {name: _meaning(fields[name]) for name in wanted}})


def _write(
    file: str | Path, whole: Sheet, sheets: Mapping[str, Sheet], notes: Mapping[str, Mapping[str, str]]
) -> None:
    with whole_file(file) as out:
        if str(file).lower().endswith(".xlsx"):
            from kijun.adapters.writers.workbook import as_workbook

            titles = {name: chosen().word(name) for name in sheets}
            out.write(
                as_workbook(
                    {titles[name]: _headed(sheet) for name, sheet in sheets.items()},
                    {titles[name]: {_heading(f): note for f, note in notes[name].items()} for name in sheets},
                )
            )
        else:
            out.write(as_csv(*_headed(whole), "\r\n").encode("utf-8-sig"))


def _headed(sheet: Sheet) -> Sheet:
    return sheet._replace(columns=[_heading(name) for name in sheet.columns])


def _heading(field: str) -> str:
    """In Japanese, only a heading that `import actions` reads back as this field."""
    if chosen().code == "en":
        return field
    known = (TYPE_HEADERS if field == "type" else FIELD_HEADERS.get(field, field)).split()
    return chosen().heading(field) if chosen().heading(field) in known else known[0]


def _cells(command: str) -> list[Field]:
    return [field for field in fields_of(command) if field.kind != "json"]


def _ordered(columns: Sequence[str]) -> list[str]:
    return list(dict.fromkeys([*(name for name in _FIRST if name in columns), *columns]))


def _examples(commands: Sequence[str]) -> Sheet:
    columns = _ordered(["type", *(field.name for name in commands for field in _cells(name))])
    examples = (_example(COMMANDS[name].example) | {"type": f"#{name}"} for name in commands)
    return Sheet(columns, [tuple(map(example.get, columns)) for example in examples])


def _description(command: str) -> str:
    return chosen().message(" ".join((inspect.getdoc(COMMANDS[command]) or "").split()))


def _meaning(field: Field) -> str:
    """A choice is typed in English, so its Japanese stands beside it."""
    choices = (
        each if (word := chosen().word(each)) == each else f"{each}（{word}）" for each in field.choices
    )
    return chosen().message(f"{field.help} One of: {', '.join(choices)}." if field.choices else field.help)


def _example(options: str) -> dict[str, str]:
    """The options of a command's example, as cells."""
    cells, words = {}, shlex.split(options)
    for word, following in zip(words, [*words[1:], "--"], strict=True):
        if word.startswith("--"):
            name = word[2:].replace("-", "_")
            is_flag = following.startswith("--")
            cells[name.removeprefix("no_")] = (
                str(not name.startswith("no_")).lower() if is_flag else following
            )
    return cells
