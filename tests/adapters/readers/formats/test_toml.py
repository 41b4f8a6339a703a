"""TOML that would exhaust the parser, or what reads it next, is refused in a sentence."""

import tomllib
from decimal import Decimal
from pathlib import Path

import pytest

from kijun.adapters.readers.formats.strict_toml import parse_toml

DOTS = ".a" * 2000


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (f"[guards{DOTS}]", "line 1: the TOML is nested over 20"),
        (f"\n'guards'{DOTS} = 1", "line 2: the TOML is nested over 20"),
        (f"guards = {{ a{DOTS} = 1 }}", "nested over 20"),
        (f"[a{'.a' * 12}]\na{'.a' * 12} = 1", "nested over 20"),
        ("guards = " + "[" * 2000 + "]" * 2000, "nested over 20"),
        ("guards = " + "{a = " * 100 + "1" + "}" * 100, "nested over 20"),
        ("guards = 1e99999999999999999999", "not a number of up to 40 digits"),
        ("guards = nan", "not a number of up to 40 digits"),
        ("guards =", "not valid TOML"),
    ],
    ids=range(9),
)
def test_deep_or_unbounded_toml_is_refused(kijun, text, words):
    Path("rules.toml").write_text(text)
    said = kijun("record set-market-rules --date 2026-04-06 --rules rules.toml", status=1).stderr
    assert said.startswith("Error: rules.toml")
    assert words in said


def test_so_is_a_command_that_a_program_made_from_it(desk):
    refusal = desk.refusal("set_market_rules", date="2026-04-06", rules=tomllib.loads(f"[guards{DOTS}]"))
    assert (refusal.field, refusal.problem) == ("rules", "it is nested over 20 levels deep")


def test_numbers_are_exact_and_dots_in_them_are_no_nesting():
    assert parse_toml(f"[a.b]\nc = [{'0.1, ' * 30}]") == {"a": {"b": {"c": [Decimal("0.1")] * 30}}}
