"""The values that are known to have crashed. A seed may miss them, so each is tried every time."""

import inspect
import io
from contextlib import suppress
from datetime import date
from decimal import Decimal

import pytest
from fastapi.testclient import TestClient

from kijun import Ledger, Refusal
from kijun.adapters.http.shared.service import Service
from tests.adapters.http.harness import app_of, problem
from tests.laws.no_crashes.files import FILES
from tests.laws.no_crashes.ledgers import OFFERING, WHY, copy_of

NEEDED = {
    "index": "topix",
    "code": "1003",
    "review": "size",
    "level": 1000,
    "date": "2026-05-12",
    "proposal": 1,
}


@pytest.fixture
def ledger(moments):
    with copy_of(moments["may"]) as copy:
        yield copy


@pytest.fixture
def api(ledger):
    app = app_of(Service(ledger, open_reads=True), "client")
    with TestClient(app, base_url="http://localhost") as client:
        yield client


@pytest.mark.parametrize(
    ("name", "typed", "plain"),
    [
        ("as_of", "＠１", "1"),
        ("as_of", "2096年1月4日", "2096-01-04"),
        ("as_of", "２０９６年１月４日　１５：３０", "2096-01-04T15:30"),
        ("since", "令和8年5月12日", "2026-05-12"),
        ("since", "２０２６－０５－１２", "2026-05-12"),
    ],
)
def test_a_position_or_day_from_a_japanese_keyboard_is_understood(api, ledger, name, typed, plain):
    answer = api.get("/v1/levels", params={name: typed})
    assert (answer.status_code, answer.content) == (200, api.get("/v1/levels", params={name: plain}).content)
    assert ledger.levels(**{name: typed}) == ledger.levels(**{name: plain})


@pytest.mark.parametrize(
    ("name", "typed"), [("as_of", "²"), ("as_of", "\0"), ("as_of", "2026年5月12日15時"), ("topic", "Split")]
)
def test_a_parameter_that_is_not_understood_is_refused_by_its_name(api, name, typed):
    assert problem(api.get("/v1/events", params={name: typed}), 422)["field"] == name


@pytest.mark.parametrize("ratio", ["0.333333333333", "1.000000000001/2.999999999999"])
def test_a_ratio_of_twelve_decimals_can_be_read_back_from_the_log(ledger, ratio):
    ledger.apply(
        {"type": "rights_issue", "code": "1002", "ex_date": "2026-05-14", "ratio": ratio, "price": 900}
    )
    ledger.close("2026-05-15")
    assert ledger.verify().position == ledger.head().position


@pytest.mark.parametrize(
    ("command", "field"),
    [
        (OFFERING | {"date": "2026-06-01", "code": 10**5000}, "code"),
        ({"type": "withdraw", "target": Decimal("1e999999")}, "target"),
        ({"type": "amend", "target": "pending", "changes": {"shares": "\ud800"}}, "changes"),
        ({"type": "set_market_rules", "date": "2027-04-01", "rules": {"margin": b"\xff"}}, "rules"),
    ],
    ids=["a vast integer", "a vast decimal", "half a character", "bytes"],
)
def test_a_value_that_cannot_be_written_down_is_refused_by_its_field(ledger, command, field):
    with pytest.raises(Refusal) as refused:
        ledger.apply(command | WHY)
    assert refused.value.field == field


def arguments_for(name, method, folder):
    """What a method cannot do without."""
    file = io.BytesIO(FILES.get(name.removeprefix("import_"), FILES["securities"]))
    known = NEEDED | {"file": file, "folder": folder}
    parameters = inspect.signature(method).parameters.values()
    return {p.name: known[p.name] for p in parameters if p.default is p.empty and p.name in known}


@pytest.mark.parametrize("day", [date.min, date.max])
def test_the_first_and_last_days_that_python_has_get_an_answer_or_a_refusal(ledger, day, tmp_path, crashes):
    for name, method in inspect.getmembers(Ledger, inspect.isfunction):
        for argument in {"date", "since", "until", "start"}.intersection(
            inspect.signature(method).parameters
        ):
            with crashes.watching(f"{name}({argument}={day})"), suppress(Refusal):
                method(ledger, **arguments_for(name, method, tmp_path) | {argument: day})
    crashes.require_none()
