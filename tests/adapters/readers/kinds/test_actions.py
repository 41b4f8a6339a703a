from datetime import date
from decimal import Decimal

import pytest

from kijun.adapters.readers.kinds.actions import FieldKind, read_actions
from kijun.commands.application.fields import all_field_kinds
from tests.adapters.readers.files import read, refusal_of, workbook

FIELDS: dict[str, FieldKind] = {
    "code": "code",
    "codes": "codes",
    "segments": "words",
    "cause": "text",
    "ex_date": "date",
    "shares": "integer",
    "amount": "decimal",
    "ffw": "decimal",
    "ratio": "ratio",
    "local": "boolean",
    "holders": "json",
}


def commands_in(content: str | bytes) -> list[dict[str, object]]:
    return [command for _, command in read(read_actions, content, FIELDS)[0]]


def test_a_row_is_a_command_without_its_empty_cells() -> None:
    table = '種類,コード,権利落ち日,比率,株式数\n株式分割,7203.T,R8.3.30,1/3,\n公募増資,1301,,－,"1,000"\n'
    assert commands_in(table) == [
        {"type": "split", "code": "7203", "ex_date": "2026-03-30", "ratio": "1/3"},
        {"type": "change_shares", "cause": "public_offering", "code": "1301", "shares": 1000},
    ]


@pytest.mark.parametrize(
    ("field", "cell", "value"),
    [
        ("codes", "1301、130A0 7203", ["1301", "130A", "7203"]),
        ("segments", "プライム、福証", ["prime", "fse"]),
        ("shares", "△500", -500),
        ("amount", "未定", None),
        ("ffw", "75%", Decimal("0.75")),
        ("ratio", 1.1, Decimal("1.1")),
        ("local", False, False),
        ("holders", '[{"shares": 1}]', [{"shares": 1}]),
    ],
)
def test_each_kind_of_field_is_read_as_typed(field: str, cell: object, value: object) -> None:
    assert commands_in(workbook([["type", field], ["split", cell]])) == [{"type": "split", field: value}]


@pytest.mark.parametrize("cell", ["1月3日", "3-Jan", date(2026, 1, 3), 46025])
def test_a_ratio_that_became_a_date_is_refused_with_the_cause(cell: object) -> None:
    refusal = refusal_of(read_actions, workbook([["type", "ratio"], ["split", cell]]), FIELDS)
    assert "turned into a date" in refusal.problem


def test_a_ratio_with_a_colon_is_ambiguous() -> None:
    assert "either way" in refusal_of(read_actions, "type,ratio\nsplit,1:2\n", FIELDS).problem


def test_examples_and_totals_are_not_commands() -> None:
    commands, tally = read(read_actions, "type,code,shares\n# split,<code>,\nTotal,,5\n", FIELDS)
    assert (commands, tally.left) == ([], {"comment": 1, "title or footer": 1})


def test_the_header_may_be_repeated_in_japanese() -> None:
    assert commands_in("type,code\n種類,コード\nsplit,1301\n") == [{"type": "split", "code": "1301"}]


def test_an_unknown_column_is_refused_only_where_it_holds_data() -> None:
    refusal = refusal_of(read_actions, "type,code,ratoi\nsplit,1301,\nsplit,1332,2\n", FIELDS)
    assert (refusal.line, refusal.field) == (3, "ratoi")


@pytest.mark.parametrize(
    "row", [",1301,", "株式分轄,1301,", "公募増資,1301,other", "withdraw,abc,", "取り止め,,other"]
)
def test_a_faulty_last_command_is_refused(row: str) -> None:
    assert refusal_of(read_actions, f"type,code,cause\nsplit,1332,\n{row}\n", FIELDS).line == 3


def test_each_type_takes_its_date_and_shares_from_the_notices_own_header() -> None:
    table = (
        "種類,コード,銘柄名,事由,払込期日,上場日,消却日,上場廃止日,発行新株式数（千株）,消却株式数,発行価格,備考\n"
        "株式数変更,1301,甲,第三者割当,2026/5/11,2026/5/13,,,50,,410,確認済\n"
        "自己株式の消却,1332,乙,,,,2026/5/20,,,700,,\n"
        "上場廃止,1333,丙,,,,,2026/6/1,,,,\n"
    )
    commands, tally = read(read_actions, table, all_field_kinds())
    change = {"type": "change_shares"}
    assert [command for _, command in commands] == [
        change | {"cause": "third_party_allotment", "code": "1301", "date": "2026-05-11", "shares": 50_000},
        change | {"cause": "treasury_cancellation", "code": "1332", "date": "2026-05-20", "shares": 700},
        {"type": "delist_security", "code": "1333", "date": "2026-06-01"},
    ]
    assert all(label in tally.notes[-1] for label in ("銘柄名", "上場日", "発行価格", "備考"))


def test_a_sheet_of_share_changes_needs_only_their_causes() -> None:
    assert commands_in("コード,事由,株式数\n1301,公募増資,5\n") == [
        {"type": "change_shares", "cause": "public_offering", "code": "1301", "shares": 5}
    ]
