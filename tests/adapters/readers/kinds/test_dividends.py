from decimal import Decimal

import pytest

from kijun.adapters.readers.kinds.dividends import read_dividends
from kijun.domain.market.dividend_notices import DividendNotice, Effect, StandingNotices
from tests.adapters.readers.files import read, refusal_of

V1 = (
    "Code,AnnouncementDate,ReferenceNumber,CAReferenceNumber,"
    "StatusCode,ForecastResultCode,GrossDividendRate,ExDate"
)
V2 = "Code,PubDate,RefNo,CARefNo,StatCode,FRCode,DivRate,ExDate"
NEW, REVISED, DELETED = 1, 2, 3
DETERMINED, FORECAST = 1, 2


def notice(
    day: str, number: int, about: int, status: int, result: int, amount: object, ex: str = "03-30"
) -> str:
    return f"13010,2026-{day},{number},{about},{status},{result},{amount},2026-{ex}\n"


def effects(table: str) -> list[Effect]:
    standing, notices = StandingNotices(), [notice for _, notice in read(read_dividends, table)[0]]
    return [standing.replay(notice) for notice in sorted(notices, key=DividendNotice.order)]


def outline(*notices: str, header: str = V2) -> list[tuple[str, str, object]]:
    commands = [each for effect in effects(f"{header}\n{''.join(notices)}") for each in effect.commands]
    return [(each["type"].split("_")[0], each["ex_date"][5:], each["amount"]) for each in commands]


@pytest.mark.parametrize("header", [V1, V2])
def test_notices_before_the_ex_date_estimate_and_a_determined_one_from_then_on_confirms(header: str) -> None:
    assert outline(
        notice("03-30", 3, 3, NEW, DETERMINED, 13),
        notice("03-29", 2, 1, REVISED, DETERMINED, 12),
        notice("01-10", 1, 1, NEW, FORECAST, "-"),
        header=header,
    ) == [("estimate", "03-30", None), ("estimate", "03-30", 12), ("confirm", "03-30", 13)]


def test_a_deleted_notice_leaves_the_one_before_it_or_nothing() -> None:
    amounts = outline(
        notice("01-10", 1, 1, NEW, FORECAST, 10),
        notice("01-11", 2, 2, NEW, FORECAST, 20),
        notice("01-12", 3, 2, DELETED, FORECAST, 20),
        notice("01-13", 4, 1, DELETED, FORECAST, ""),
    )
    assert [amount for _, _, amount in amounts] == [10, 20, 10, 0]


def test_a_revision_that_moves_the_ex_date_clears_the_old_day() -> None:
    moved = outline(
        notice("01-10", 1, 1, NEW, FORECAST, 10), notice("01-11", 2, 1, REVISED, FORECAST, 10, "06-29")
    )
    assert moved[1:] == [("estimate", "03-30", 0), ("estimate", "06-29", 10)]


def test_notices_that_can_change_nothing_are_counted() -> None:
    notices = (
        notice("01-10", 1, 1, NEW, FORECAST, ""),
        notice("04-10", 2, 2, NEW, FORECAST, 10),
        notice("04-11", 3, 2, DELETED, FORECAST, 10),
    )
    found = effects(f"{V2}\n{''.join(notices)}")
    assert [effect.commands for effect in found] == [[], [], []]
    assert "confirm the amount" in found[2].warnings[0]


def test_a_plain_table_confirms_where_it_gives_a_later_disclosure() -> None:
    table = "コード,基準日,配当金,開示日\n1301,2026/3/31,12.5,2026/5/14\n1301,2026/3/31,未定,\n"
    dividend = {"code": "1301", "record_date": "2026-03-31"}
    assert [effect.commands for effect in effects(table)] == [
        [{"type": "estimate_dividend", **dividend, "amount": None}],
        [{"type": "confirm_dividend", **dividend, "amount": Decimal("12.5"), "disclosed": "2026-05-14"}],
    ]


def test_each_kind_of_dividend_keeps_its_label_in_either_language() -> None:
    table = "コード,権利落ち日,配当種別,配当金\n" + "".join(
        f"1301,2026/3/30,{label},5\n" for label in ("期末配当", "記念配当", "special")
    )
    assert [effect.commands[0].get("label") for effect in effects(table)] == [
        None,
        "commemorative",
        "special",
    ]


def test_a_revision_of_a_notice_that_was_never_imported_is_a_warning() -> None:
    [effect] = effects(f"{V2}\n{notice('01-11', 2, 1, REVISED, FORECAST, 10)}")
    assert "no imported file holds" in effect.warnings[0]


@pytest.mark.parametrize("row", ["1301,2026-03-30,11", "1332,,10", "1332,2026-03-30,-1"])
def test_a_second_amount_a_missing_date_and_a_negative_amount_are_refused(row: str) -> None:
    assert refusal_of(read_dividends, f"code,ex_date,amount\n1301,2026-03-30,10\n{row}\n").line == 3
