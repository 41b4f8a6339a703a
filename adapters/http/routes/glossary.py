"""What a screen needs to show answers and forms in a language."""

import inspect
from dataclasses import dataclass
from functools import cache

from fastapi import APIRouter, Depends, Request, Response

from kijun.adapters.http.access import require_reader
from kijun.adapters.http.protocol.encoding import Json, encoded
from kijun.adapters.language import Language, language
from kijun.adapters.language.catalogue import load
from kijun.commands.application.catalogue import COMMANDS
from kijun.commands.application.fields import commands_by_job, fields_of

router = APIRouter(tags=["reads"], dependencies=[Depends(require_reader)])


@dataclass(frozen=True, slots=True)
class CommandWords:
    title: str
    description: str
    fields: dict[str, str]


@dataclass(frozen=True, slots=True)
class Glossary:
    language: str
    columns: dict[str, str]
    words: dict[str, str]
    commands: dict[str, CommandWords]
    texts: dict[str, str]


# Like /openapi.json, it describes the product and reads no ledger, so it is not among the routes there.
@router.get("/glossary", include_in_schema=False)
def glossary(request: Request) -> Response:
    """Column headings, identifiers such as causes, and descriptions for forms, in the language of `lang`."""
    return Json(_encoded_glossary(getattr(request.state, "language", language("en"))))


@cache
def _encoded_glossary(spoken: Language) -> bytes:
    known = load("ja")  # English has no catalogue of its own, and the names are the same in any
    commands = {name: _command_words(language("en"), name) for name in COMMANDS}
    # The catalogue has a description whole, and a docstring by the sentence.
    texts = {
        *commands_by_job(),
        *(inspect.getdoc(model) or "" for model in COMMANDS.values()),
        *(text for each in commands.values() for text in (each.description, *each.fields.values())),
        *(text for text in known.messages if text.endswith(".")),
    }
    return encoded(
        Glossary(
            spoken.code,
            {name: spoken.heading(name).replace("_", " ") for name in sorted(known.columns)},
            {name: spoken.word(name).replace("_", " ") for name in sorted(known.words)},
            {name: _command_words(spoken, name) for name in COMMANDS},
            {text: spoken.message(" ".join(text.split())) for text in sorted(texts - {""})},
        )
    )


def _command_words(spoken: Language, command: str) -> CommandWords:
    description = " ".join((inspect.getdoc(COMMANDS[command]) or "").split())
    return CommandWords(
        spoken.word(command).replace("_", " "),
        spoken.message(description),
        {field.name: spoken.message(field.help) for field in fields_of(command)},
    )
