"""Each walkthrough, from an empty folder. What a page shows under a command must be in its output."""

from pathlib import Path

import pytest

from tests.docs.test_examples import BLOCK, ROOT

PAGES = sorted((ROOT / "docs/walkthroughs").glob("*.md"))


def words(text):
    return " ".join(text.split())


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_a_walkthrough_goes_as_it_says(page, kijun):
    for language, title, text in BLOCK.findall(page.read_text("utf-8")):
        if title:
            Path(title).write_text(text, "utf-8")
        for step in text.replace("\\\n", " ").split("$ kijun ")[1:] if language == "console" else ():
            line, *shown = step.splitlines()
            result = kijun(line, status=int(any(each.startswith("Error:") for each in shown)))
            assert [each for each in shown if words(each) not in words(result.output)] == [], result.output

    kijun("verify")
