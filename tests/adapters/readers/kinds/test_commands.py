from decimal import Decimal

import pytest

from kijun.adapters.readers.kinds.commands import parse_json, read_commands
from tests.adapters.readers.files import read, refusal_of


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp932"])
def test_each_command_comes_with_its_line_and_exact_numbers(encoding: str) -> None:
    commands, tally = read(read_commands, '{"ratio": 1.1}\r\n \r\n{"name": "髙", "n": 3}'.encode(encoding))
    assert commands == [(1, {"ratio": Decimal("1.1")}), (3, {"name": "髙", "n": 3})]
    assert tally.taken == 2


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('{"a": NaN}', "not a number"),
        ('{"a": -Infinity}', "not a number"),
        ('{"a": 1, "a": 2}', "twice"),
        ('{"a": 1e999999999999999999999}', "digits"),
        ('{"a": 1e-41}', "digits"),
        ('{"a": ' + "9" * 5000 + "}", "digits"),
        ("[" * 21 + "]" * 21, "nested"),
        ("[" * 100_000, "nested"),
        ('{"a": "\\ud800"}', "not text"),
        ('{"a": 1} {"a": 2}', "not valid JSON"),
        ('{"a": ', "not valid JSON"),
        ("[]", "not a JSON object"),
    ],
    ids=lambda value: value[:24],
)
def test_json_that_is_unsafe_or_unclear_is_refused_on_its_line(text: str, cause: str) -> None:
    refusal = refusal_of(read_commands, f"{{}}\n{text}\n")
    assert (refusal.line, cause in refusal.problem) == (2, True)


def test_a_request_body_may_span_lines() -> None:
    assert parse_json(' [\n{"a": 0.1}\n]\n') == [{"a": Decimal("0.1")}]
