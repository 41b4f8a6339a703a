"""Which fields of an answer hold Kijun's own text. Any other may hold a user's, and is never translated."""

import re
from typing import Any

from kijun.adapters.language import Language

SENTENCES = frozenset(
    {
        "decisions",
        "detail",
        "doubts",
        "needs",
        "note",
        "remedy",
        "rows",
        "text",
        "title",
        "waived",
        "warnings",
    }
)
PHRASES = frozenset({"not_judged", "rule", "watch"})
"""For people, although one may be a bare identifier."""
IDENTIFIERS = frozenset(
    {
        "after", "before", "category", "cause", "change", "criterion", "decision", "exchange", "kind",
        "roles", "sector", "segment", "segments", "size", "source", "status", "step", "type", "variant",
        "variants",
    }
)  # fmt: skip
"""Programs compare these, so only a table on a terminal has them translated."""

_COUNTED_BY_SENTENCE = "left"
_AS_SENT = frozenset({"classes", "command", "data", "definition", "figures", "names"})


def cell(language: Language, column: str, text: str) -> str:
    # A summary lists what a user sent, as fields or as JSON. Only that of an accepted doubt is a sentence.
    if column in SENTENCES or (column == "summary" and not re.search("[={]", text)):
        return language.message(text)
    return language.word(text) if column in PHRASES or column in IDENTIFIERS else text


def translated(language: Language, value: Any, field: str = "") -> Any:
    """JSON of the same shape, with what people read in their language."""
    if field in _AS_SENT:
        return value
    if isinstance(value, list):
        return [translated(language, each, field) for each in value]
    if isinstance(value, dict) and field == _COUNTED_BY_SENTENCE:
        return {language.message(why): count for why, count in value.items()}
    if isinstance(value, dict):
        return {name: translated(language, each, name) for name, each in value.items()}
    return cell(language, field, value) if isinstance(value, str) and field not in IDENTIFIERS else value
