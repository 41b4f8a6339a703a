"""The console's own catalogue is whole."""

import re

from babel.messages.extract import extract_from_file
from babel.messages.pofile import read_po

from kijun.adapters.http.app import CONSOLE

PLACEHOLDER = re.compile(r"\{(\w+)\}")
SET_BY_THE_CONSOLE = ("as_of", "dry_run", "accept_doubts", "if_position", "lang", "name")
JAPANESE = re.compile("[ぁ-んァ-ン一-龥]")


def messages():
    keywords, options = {"t": None, "phrase": None}, {"parse_template_string": True}
    return {
        message
        for script in CONSOLE.rglob("*.js")
        for _, message, _, _ in extract_from_file("javascript", script, keywords, options=options)
    }


def words_of_forms(api):
    """What the forms for files and for a back-calculation show of their routes' descriptions."""
    paths = api.get("/openapi.json").json()["paths"]
    posts = [path["post"] for path in paths.values() if "post" in path]
    for route in (paths["/v1/backcalc"]["get"], *(each for each in posts if files_of(each))):
        fields = [each for each in route["parameters"] if each["name"] not in SET_BY_THE_CONSOLE]
        fields = [each for each in fields if "x-goes-with" not in each["schema"]]
        names = [*files_of(route), *(each["name"] for each in fields)]
        yield from (
            name.replace("_", " ").capitalize().replace("Ffw", "FFW").replace("ffw", "FFW") for name in names
        )
        yield from (each["description"] for each in fields if "description" in each)
        yield from route["description"].replace("\n", " ").split("  ")


def files_of(route):
    form = route.get("requestBody", {}).get("content", {}).get("multipart/form-data")
    return list(form["schema"]["properties"]) if form else []


def translations():
    with (CONSOLE / "ja.po").open("rb") as file:
        return {
            each.id: each.string for each in read_po(file, abort_invalid=True) if each.id and not each.fuzzy
        }


def test_every_message_has_a_japanese_translation_and_none_is_left_over(api):
    assert "Approve" in messages()
    in_japanese = {message for message, text in translations().items() if JAPANESE.search(text)}
    assert in_japanese == {*messages(), *words_of_forms(api)}


def test_a_translation_has_the_placeholders_of_its_message():
    for message, text in translations().items():
        assert sorted(PLACEHOLDER.findall(text)) == sorted(PLACEHOLDER.findall(message)), message
