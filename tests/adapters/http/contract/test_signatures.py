from collections.abc import Mapping, Sequence
from datetime import date
from pathlib import Path
from typing import TypedDict, Unpack

import pytest
from pydantic import ValidationError

from kijun.adapters.http.contract.signatures import as_arguments, parameters_of


class Options(TypedDict, total=False):
    columns: Mapping[str, str] | None
    skip_bad_rows: bool


def method(
    self, day: date | str, *, codes: Sequence[str] = (), key: str | Path = "", **options: Unpack[Options]
) -> None: ...


def test_a_query_gives_a_method_its_arguments_and_leaves_the_rest_to_its_defaults():
    query = parameters_of(method)(day="2026-06-02", codes=["1001", "1002"], columns="close=終値,code=銘柄")
    assert as_arguments(query) == {
        "day": date(2026, 6, 2),
        "codes": ("1001", "1002"),
        "columns": {"close": "終値", "code": "銘柄"},
    }


@pytest.mark.parametrize("wrong", [{"key": "key.pem"}, {"columns": "close"}, {"skip_bad_rows": "perhaps"}])
def test_a_path_or_a_malformed_option_is_refused(wrong):
    with pytest.raises(ValidationError):
        parameters_of(method)(day="2026-06-02", **wrong)
