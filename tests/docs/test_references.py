"""The manual's links lead somewhere, and its reference tables leave nothing out."""

import re

import pytest

from kijun import Ledger
from kijun.commands.application.catalogue import COMMANDS
from kijun.commands.application.fields import fields_of
from kijun.domain.history.events import TOPICS
from tests.docs.test_examples import BLOCK, PAGES, ROOT

LINK = re.compile(r"\]\(([^)#:]*)(?:#([^)]+))?\)")
SOURCE = re.compile(r"`((?:domain|projections|commands|adapters|api|tests|examples|docs)/[\w/.-]*)`")


def prose(page):
    return BLOCK.sub("", page.read_text("utf-8"))


def links(page):
    """Each link's file, and its heading if it names one."""
    found = LINK.findall(prose(page))
    return [((page.parent / file).resolve() if file else page, anchor) for file, anchor in found]


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_linked_files_and_headings_and_named_source_files_exist(page):
    files = [file for file, _ in links(page)] + [ROOT / name for name in SOURCE.findall(prose(page))]

    assert [file for file in files if not file.exists()] == []
    assert [(file, anchor) for file, anchor in links(page) if anchor and anchor not in anchors(file)] == []


def test_a_readme_leads_to_every_page():
    linked = {file for readme in ROOT.glob("README*.md") for file, _ in links(readme)}

    assert [page for page in PAGES if page not in linked] == []


def test_the_reference_names_every_command_and_field():
    text = prose(ROOT / "docs/commands.md")
    shared = text[: text.index("## Actions")] + re.search(r"^\| `register_security`.*", text, re.MULTILINE)[0]

    for name in COMMANDS:
        row = re.search(rf"^\| `{name}`.*", text, re.MULTILINE)[0]
        assert {field.name for field in fields_of(name)} <= set(re.findall(r"\w+", row + shared)), name


def test_the_api_page_names_every_method():
    text = prose(ROOT / "docs/python.md")

    assert [name for name in dir(Ledger) if name[0] != "_" and not re.search(rf"[`.]{name}`", text)] == []


def test_the_auditors_guide_names_every_topic_of_the_log():
    text = prose(ROOT / "docs/auditing.md")

    assert [topic for topic in TOPICS if f"`{topic}`" not in text] == []
