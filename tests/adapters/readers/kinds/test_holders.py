from datetime import date

import pytest

from kijun.adapters.readers.kinds.holders import read_holders
from kijun.adapters.readers.vocabulary.holder_names import nature_of
from tests.adapters.readers.files import read, refusal_of

ISSUED = "NumberOfIssuedSharesAsOfFiscalYearEndIssuedSharesTotalNumberOfSharesEtc"
COVER = [
    ("SecurityCodeDEI", "FilingDateInstant", "13010"),
    ("CurrentFiscalYearEndDateDEI", "FilingDateInstant", "2025-03-31"),
    ("FilerNameInJapaneseDEI", "FilingDateInstant", "見本工業株式会社"),
    (ISSUED, "FilingDateInstant", 11_000),
    (ISSUED, "FilingDateInstant_OrdinaryShareMember", 10_000),
]
Fact = tuple[str, str, object]


def major(rank: int, name: str, shares: int) -> list[Fact]:
    context = f"CurrentYearInstant_No{rank}MajorShareholdersMember"
    return [("NameMajorShareholders", context, name), ("NumberOfSharesHeld", context, shares)]


def treasury(row: int, name: str, shares: int) -> list[Fact]:
    context = f"CurrentYearInstant_Row{row}Member"
    return [
        ("NameOfShareholderTreasurySharesEtc", context, name),
        ("NumberOfSharesHeldInOwnNameTreasurySharesEtc", context, shares),
        ("TotalNumberOfSharesHeldTreasurySharesEtc", context, shares),
    ]


def officer(member: str, name: str, shares: object) -> list[Fact]:
    table, context = "InformationAboutDirectorsAndCorporateAuditors", f"FilingDateInstant_{member}Member"
    return [(f"Name{table}", context, name), (f"NumberOfSharesHeldOrdinaryShares{table}", context, shares)]


def report(*facts: Fact) -> bytes:
    rows = "".join(f'"jpcrp_cor:{element}"\t"{context}"\t"{value}"\r\n' for element, context, value in facts)
    return f'"要素ID"\t"コンテキストID"\t"値"\r\n{rows}'.encode("utf-16")


def test_each_holding_counts_once_and_no_total_counts() -> None:
    facts = [
        *major(1, "見本信託銀行㈱（信託口）", 900),
        *major(2, "山田　太郎", 800),
        *major(3, "株式会社関連", 700),
        *major(11, "十一位商事㈱", 10),
        ("NumberOfSharesHeld", "CurrentYearInstant", 2410),
        *treasury(1, "見本工業㈱", 300),
        *treasury(2, "（相互保有株式）㈱関連", 700),
        ("TotalNumberOfSharesHeldTreasurySharesEtc", "CurrentYearInstant", 1000),
        *officer("Yamada", "山 田  太 郎", 800),
        *officer("Suzuki", "鈴木 花子", "－"),
    ]
    found, _ = read(read_holders, report(*COVER, *facts))
    assert (found.code, found.fiscal_year_end, found.issued_shares) == ("1301", date(2025, 3, 31), 10_000)
    assert [(holder["category"], holder["shares"], holder.get("nature")) for holder in found.holders] == [
        ("major", 900, "trust"),
        ("treasury", 300, None),
        ("cross_holding", 700, None),
        ("officer", 800, None),
    ]


@pytest.mark.parametrize(
    ("name", "nature"),
    [
        ("見本証券金融㈱", "securities_finance"),
        ("㈱証券保管振替機構", "clearing"),
        ("メロン アズ デポジタリ バンク", "depositary"),
        ("STATE STREET BANK 505001", "custodian"),
        ("見本生命保険（相）", "insurer"),
        ("見本證券㈱", "broker"),
        ("見本証券従業員持株会", None),
        ("MIHON LTD（常任代理人 見本証券㈱）", None),
    ],
)
def test_a_name_shows_the_nature_of_the_holder_and_not_of_its_proxy(name: str, nature: str | None) -> None:
    assert nature_of(name) == nature


def test_a_report_without_major_shareholders_is_refused() -> None:
    assert "major shareholders" in refusal_of(read_holders, report(*COVER)).problem
