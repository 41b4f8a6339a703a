"""The spreadsheet for entering actions: its columns, and an example of each type to copy."""

import shlex
from pathlib import Path

from kijun.adapters.writers.text import as_csv
from kijun.adapters.writers.whole import whole_file
from kijun.commands.application.catalogue import COMMANDS
from kijun.commands.application.fields import Field, fields_of
from kijun.domain.worksheet.action import Action
from kijun.projections.ahead.daily_files import Sheet


def write_template(file: str | Path) -> None:
    examples = {
        name: _example(model.example) for name, model in COMMANDS.items() if issubclass(model, Action)
    }
    fields = [(name, field) for name in examples for field in fields_of(name) if field.kind != "json"]
    columns = list(
        dict.fromkeys(["code", "date", "ex_date", "record_date", *(field.name for _, field in fields)])
    )
    actions = Sheet(
        ["type", *columns], [(f"#{name}", *map(example.get, columns)) for name, example in examples.items()]
    )
    with whole_file(file) as out:
        if str(file).lower().endswith(".xlsx"):
            from kijun.adapters.writers.workbook import as_workbook

            meanings = {
                column: dict.fromkeys(_meaning(f) for _, f in fields if f.name == column)
                for column in columns
            }
            out.write(
                as_workbook(
                    "actions", actions, {column: "\n".join(each) for column, each in meanings.items()}
                )
            )
        else:
            out.write(as_csv(*actions, "\r\n").encode("utf-8-sig"))


def _meaning(field: Field) -> str:
    return f"{field.help} One of: {', '.join(field.choices)}." if field.choices else field.help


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
