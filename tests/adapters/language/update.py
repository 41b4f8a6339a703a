"""Bring the catalogues up to date with the source, compile them, and list what is left to translate.

python -m tests.adapters.language.update
"""

import re
import sys
from collections.abc import Iterator

import polib

from kijun.adapters.language import CATALOGUES
from kijun.adapters.language.catalogue import AS_MESSAGE, AS_WORD, COLUMN, WORD
from kijun.adapters.language.templates import Template
from tests.adapters.language import glossary
from tests.adapters.language.extraction import messages_in, source_files

FOLDER = CATALOGUES / "ja" / "LC_MESSAGES"
# An entry's comment says that it is no message, or which placeholders hold more of Kijun's own text.
VERBATIM = "verbatim"
MARKS = {"messages": AS_MESSAGE, "words": AS_WORD}


def read(domain: str) -> polib.POFile:
    return polib.pofile(str(FOLDER / f"{domain}.po"), wrapwidth=0)


def updated(old: polib.POFile) -> polib.POFile:
    """With an entry for all that the source has and nothing else, in the source's order."""
    new, known = polib.POFile(wrapwidth=0), {_key(entry): entry for entry in old}
    new.header, new.metadata = old.header, old.metadata
    entries: dict[object, polib.POEntry] = {}
    for entry in _wanted(old):
        first = entries.setdefault(_key(entry), entry)
        first.occurrences += [each for each in entry.occurrences if each not in first.occurrences]
    for key, entry in entries.items():
        if key in known:
            carry_over(known[key], entry)
        new.append(entry)
    return new


def _wanted(old: polib.POFile) -> Iterator[polib.POEntry]:
    files = source_files()
    for path, tree in files.items():
        for message in messages_in(path, tree):
            flags = ["python-brace-format"] if "{" in message else []
            yield polib.POEntry(msgid=message, occurrences=[(path, "")], flags=flags)
    spelled = glossary.spelled(files)
    for context, required in ((COLUMN, glossary.columns()), (WORD, glossary.words(files))):
        own = (entry.msgid for entry in old if entry.msgctxt == context)
        for name in sorted(
            {*required, *(each for each in own if {each, glossary.stem(each)} & spelled)} - {""}
        ):
            yield polib.POEntry(msgctxt=context, msgid=name)


def _key(entry: polib.POEntry) -> object:
    """Without the placeholders' names, so that renaming a variable loses no translation."""
    return entry.msgctxt, Template.of(entry.msgid).literals


def carry_over(old: polib.POEntry, new: polib.POEntry) -> None:
    renamed = dict(zip(Template.of(old.msgid).names, Template.of(new.msgid).names, strict=True))
    new.msgstr = re.sub(r"(?<={)\w+(?=})", lambda name: renamed.get(name[0], name[0]), old.msgstr)
    new.tcomment = re.sub(r"(?<= )\w+", lambda name: renamed.get(name[0], name[0]), old.tcomment)
    new.flags += ["fuzzy"] if old.fuzzy else []


def marks(entry: polib.POEntry) -> dict[str, str]:
    lines = (line.partition(":") for line in entry.tcomment.splitlines())
    return {name: MARKS[kind] for kind, _, names in lines if kind in MARKS for name in names.split()}


def compiled(source: polib.POFile) -> bytes:
    """A .mo file has no comments, so their marks go into the placeholders: {cause!w}."""
    result = polib.POFile()
    result.metadata = source.metadata
    for entry in source.translated_entries():
        text = entry.msgstr
        for name, mark in marks(entry).items():
            text = text.replace(f"{{{name}}}", f"{{{name}!{mark}}}")
        if entry.tcomment != VERBATIM:
            plural = {"msgid_plural": entry.msgid_plural, "msgstr_plural": entry.msgstr_plural}
            result.append(polib.POEntry(msgctxt=entry.msgctxt, msgid=entry.msgid, msgstr=text, **plural))
    return result.to_binary()


def untranslated(catalogue: polib.POFile) -> list[polib.POEntry]:
    return [entry for entry in catalogue if not entry.translated() and entry.tcomment != VERBATIM]


def main() -> int:
    catalogue = updated(read("kijun"))
    catalogue.save(str(FOLDER / "kijun.po"), newline="\n")
    for source in FOLDER.glob("*.po"):
        source.with_suffix(".mo").write_bytes(compiled(read(source.stem)))
    missing = untranslated(catalogue)
    for entry in missing:
        print(f"{entry.msgctxt or entry.occurrences[0][0]}: {entry.msgid}")
    print(f"{len(missing)} of {len(catalogue):,} entries are left to translate in {FOLDER / 'kijun.po'}")
    return 1 if missing else 0


if __name__ == "__main__":
    sys.exit(main())
