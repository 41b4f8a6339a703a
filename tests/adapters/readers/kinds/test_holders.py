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


def shares_of(*facts: Fact) -> tuple[dict[str, int], str]:
    """Of the holders that do not float by rule, and all that the reader says."""
    found, tally = read(read_holders, report(*facts, *COVER))
    fixed = {each["name"]: each["shares"] for each in found.holders if each.get("nature") != "depositary"}
    return fixed, " ".join(tally.notes)


def under_majors(names: str, notes: str) -> Fact:
    return (
        "MajorShareholdersTextBlock",
        "FilingDateInstant",
        f"【大株主の状況】{names}見本県1,000計（注）{notes}",
    )


def under_officers(note: str) -> Fact:
    return ("FootnotesDirectorsAndCorporateAuditorsTextBlock", "FilingDateInstant_Row1Member", note)


def at(instant: str, facts: list[Fact]) -> list[Fact]:
    return [(element, context.replace("CurrentYear", instant), value) for element, context, value in facts]


PARENT = major(1, "架空興産㈱", 3000)
TRIPLED = (ISSUED.replace("FiscalYearEnd", "FilingDate"), "FilingDateInstant", 30_000)


@pytest.mark.parametrize("instant", ["RecordDate", "Interim", "FilingDate"])
def test_a_table_is_read_at_its_own_date_and_never_at_an_earlier_years(instant: str) -> None:
    tables = at(instant, PARENT + treasury(1, "見本工業㈱", 2000))
    earlier = at("Prior1Year", major(2, "昔商事㈱", 900))
    assert shares_of(*earlier, *tables)[0] == {"架空興産㈱": 3000, "見本工業㈱": 2000}


def test_treasury_shares_tagged_only_for_an_earlier_period_count_with_a_warning() -> None:
    fixed, said = shares_of(*PARENT, *at("Prior1Year", treasury(1, "見本工業㈱", 2000)))
    assert (fixed["見本工業㈱"], "earlier period" in said) == (2000, True)


@pytest.mark.parametrize(
    "facts",
    [
        [*major(2, "自己株式", 2000), *treasury(1, "見本工業㈱", 2000)],
        [*treasury(1, "旧見本㈱", 2000), under_majors("架空興産㈱", "上記のほか自己株式が２千株あります。")],
    ],
)
def test_treasury_shares_under_two_names_count_once(facts: list[Fact]) -> None:
    assert sum(shares_of(*PARENT, *facts)[0].values()) == 3000 + 2000


def test_holders_at_a_record_date_after_a_split_are_restated() -> None:
    total = ("NumberOfSharesIssuedSharesVotingRights", "RecordDateInstant", 22_000)  # twice the 11,000
    assert shares_of(*at("RecordDate", PARENT), total)[0] == {"架空興産㈱": 1500}


@pytest.mark.parametrize(
    "fact",
    [
        ("TotalNumberOfSharesHeldTreasurySharesEtc", "CurrentYearInstant", 2000),
        (
            "NumberOfSharesIssuedSharesVotingRights",
            "CurrentYearInstant_OrdinarySharesTreasurySharesSharesWithFullVotingRightsTreasurySharesEtcMember",
            2000,
        ),
        under_majors("架空興産㈱", "上記のほか、当社所有の自己株式２千株があります。"),
    ],
)
def test_treasury_shares_are_found_wherever_the_report_states_them(fact: Fact) -> None:
    assert shares_of(*PARENT, fact)[0]["見本工業株式会社"] == 2000


@pytest.mark.parametrize(
    ("note", "shares", "is_settled"),
    [
        ("所有株式数は株式分割後の数です。", 200, True),
        ("１株につき３株の株式分割を行いました。所有株式数は当該分割を反映しております。", 200, True),
        ("所有株式数は、提出日現在のものです。", 200, True),
        ("所有株式数には株式分割を反映しておりません。", 600, True),
        ("所有株式数は2025年３月31日現在のものです。", 600, True),
        ("任期は１年です。", 600, False),
    ],
)
def test_officers_shares_after_a_split_are_restated_or_called_unsettled(
    note: str, shares: int, is_settled: bool
) -> None:
    fixed, said = shares_of(*PARENT, TRIPLED, *officer("A", "見本 一郎", 600), under_officers(note))
    assert (fixed["見本 一郎"], "does not settle" not in said) == (shares, is_settled)


def test_an_officer_among_the_largest_holders_shows_whether_the_table_is_after_the_split() -> None:
    officers = officer("A", "見本 一郎", 6000) + officer("B", "見本 二郎", 600)
    assert shares_of(*major(1, "見本 一郎", 2000), TRIPLED, *officers)[0] == {
        "見本 一郎": 2000,
        "見本 二郎": 200,
    }


@pytest.mark.parametrize(
    ("name", "notes"),
    [
        (
            "カリノ アンド カンパニー（常任代理人 見本銀行）",
            "１ 架空興産㈱（信託口）５千株２ カリノ アンド カンパニーは、ADRの受託機関の名義人です。",
        ),
        (
            "KARINO & CO.（注２）",
            "１．架空興産㈱は親会社です。２．米国預託証券のために預託された株式の名義人です。",
        ),
    ],
)
def test_a_depositary_may_be_named_only_in_a_footnote(name: str, notes: str) -> None:
    fixed, _ = shares_of(*PARENT, *major(2, name, 1000), under_majors(f"架空興産㈱{name}", notes))
    assert fixed == {"架空興産㈱": 3000}


@pytest.mark.parametrize("mark", ["（注２）", " (注)1、2", "※１", "*3"])
def test_a_footnote_mark_does_not_make_one_holder_two(mark: str) -> None:
    assert shares_of(*major(1, f"見本 一郎{mark}", 2000), *officer("A", "見本 一郎", 2000))[0] == {
        "見本 一郎": 2000
    }


@pytest.mark.parametrize(("verb", "own_shares"), [("を含みます", 5000 - 3000), ("を含んでおりません", 5000)])
def test_an_officers_figure_loses_what_a_footnote_says_that_it_includes(verb: str, own_shares: int) -> None:
    note = under_officers(f"見本一郎の所有株式数は、資産管理会社である架空興産株式会社の株式{verb}。")
    assert shares_of(*PARENT, *officer("A", "見本 一郎", 5000), note)[0] == {
        "架空興産㈱": 3000,
        "見本 一郎": own_shares,
    }


def test_an_officer_with_just_an_accounts_shares_is_called_unsettled() -> None:
    found, _ = read(read_holders, report(*COVER, *PARENT, *officer("A", "見本 一郎", 3000)))
    assert "架空興産㈱" in found.unsettled["見本 一郎"]


def test_two_accounts_of_one_name_both_count() -> None:
    assert shares_of(*major(1, "見本銀行※1", 900), *major(2, "見本銀行※2", 800))[0] == {"見本銀行": 1700}


def test_a_half_year_report_is_dated_by_its_own_period_and_says_what_it_is() -> None:
    period = [
        ("TypeOfCurrentPeriodDEI", "FilingDateInstant", "HY"),
        ("CurrentPeriodEndDateDEI", "FilingDateInstant", "2024-09-30"),
    ]
    found, tally = read(read_holders, report(*COVER, *period, *at("Interim", PARENT)))
    assert (found.fiscal_year_end, "half-year" in tally.notes[0]) == (date(2024, 9, 30), True)
