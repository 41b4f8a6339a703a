import hashlib
import io
from decimal import Decimal

import pytest
from python_calamine import CalamineWorkbook

from kijun import Refusal
from kijun.adapters.writers.template import write_template
from kijun.domain.actions import ACTIONS
from tests.desk import file


@pytest.fixture
def ledger(desk):
    desk.register("1001", "prime")
    desk.register("1002", "prime")
    desk.define("prime", "2026-04-27")
    return desk.ledger


DAY = "date,code,close\n2026-04-27,1001,100\n2026-04-27,1002,200\n"


def prices(ledger):
    return {member.code: member.price for member in ledger.constituents("prime")}


def test_an_import_records_the_files_name_and_checksum_and_counts_its_rows(ledger, tmp_path):
    path = tmp_path / "終値.csv"
    path.write_text(f"4月の終値\n{DAY}\n以上\n", "cp932")

    receipt = ledger.import_prices(path)

    assert (receipt.taken, sum(receipt.left.values())) == (2, 3)
    summary = ledger.log(type="file_imported")[0].summary
    assert "終値.csv" in summary
    assert hashlib.sha256(path.read_bytes()).hexdigest() in summary


def test_the_same_file_or_the_same_table_again_changes_nothing(ledger):
    head = ledger.import_prices(file(DAY)).hash

    assert ledger.import_prices(file(DAY)).hash == head
    assert (
        ledger.import_prices(
            file("終値\tコード\t日付\n２００\t1002.T\tR8.4.27\n100\t10010\t20260427\n", "utf-16")
        ).hash
        == head
    )


def test_prices_can_be_replaced_until_the_close_and_both_versions_stay(ledger):
    ledger.import_prices(file(DAY))
    ledger.import_prices(file("date,code,close\n2026-04-27,1002,210\n"))
    ledger.import_prices(file(DAY))  # the first file again does not undo its correction
    ledger.close("2026-04-27")

    assert prices(ledger) == {"1001": 100, "1002": 210}
    assert len(ledger.log(type="prices_recorded")) == 2


def test_replace_drops_the_days_earlier_rows(ledger):
    ledger.import_prices(file(DAY))
    ledger.import_prices(file("code,close\n1002,210\n"), date="2026-04-27", replace=True)

    with pytest.raises(Refusal, match="no price for 1001"):
        ledger.close("2026-04-27")


def test_a_published_days_prices_cannot_change_but_may_be_left_out(ledger):
    ledger.import_prices(file(DAY))
    head = ledger.close("2026-04-27").hash
    revised = "date,code,close\n2026-04-27,1001,101\n2026-04-28,1001,102\n2026-04-28,1002,\n"

    with pytest.raises(Refusal, match=r"line 2.*set_price"):
        ledger.import_prices(file(revised))
    assert ledger.head().hash == head

    assert ledger.import_prices(file(revised), skip_published=True).left == {"day already published": 1}
    ledger.close("2026-04-28")
    assert prices(ledger) == {"1001": 102, "1002": 200}


def test_a_damaged_row_keeps_the_whole_file_out(ledger):
    head = ledger.head()

    with pytest.raises(Refusal, match="line 4"):
        ledger.import_prices(file(f"{DAY}2026-04-28,1001,-5\n"))

    assert ledger.head() == head


@pytest.mark.parametrize(("ratio", "warned"), [(2, False), (3, True)])
def test_a_vendors_factor_that_matches_no_split_is_a_warning(ledger, ratio, warned):
    ledger.apply({"type": "split", "code": "1001", "ex_date": "2026-04-28", "ratio": ratio})

    receipt = ledger.import_prices(file("Date,Code,Close,AdjustmentFactor\n2026-04-28,10010,50,0.5\n"))

    assert any("matches no recorded split" in warning for warning in receipt.warnings) == warned


LIST = """日付,コード,銘柄名,市場・商品区分
20260427,1001,髙見本㈱,プライム（内国株式）
20260427,1002,乙,スタンダード（内国株式）
20260427,1305,見本ETF,ETF・ETN
20260427,10015,髙見本優先株式,プライム（内国株式）
20260427,1003,丙,プライム（外国株式）
20260427,1004,丁,プライム（内国株式）
"""
SHARES = "code,shares\n1001,1000\n1002,2000\n1305,3000\n10015,4000\n1003,5000\n"


def test_a_first_list_is_registered_and_only_common_stock_joins(desk):
    receipt = desk.ledger.import_securities(file(LIST, "cp932"), shares=file(SHARES))
    desk.define("prime", "2026-04-27")
    desk.trade("2026-04-27", dict.fromkeys(["1001", "1002", "1305", "10015", "1003"], 100))
    desk.close("2026-04-27")

    assert (receipt.taken, list(receipt.left.values())) == (5, [1])
    assert [(m.name, m.listed_shares) for m in desk.ledger.constituents("prime")] == [("髙見本㈱", 1000)]


def test_a_newer_list_shows_how_it_differs_and_changes_nothing(desk):
    head = desk.ledger.import_securities(file(LIST), shares=file(SHARES)).hash
    newer = LIST.replace("乙,スタンダード", "乙,プライム").replace(
        "20260427,1003,丙,プライム（外国株式）\n", ""
    )

    receipt = desk.ledger.import_securities(file(newer))

    assert [(d.code, d.field, d.ledger, d.file) for d in receipt.differences] == [
        ("1003", "listing", "listed", "none"),
        ("1004", "listing", "none", "listed"),
        ("1002", "segments", "standard", "prime"),
    ]
    assert receipt.hash == head


def test_a_spreadsheet_of_actions_is_entered_once(ledger):
    sheet = '種類,コード,日付,株式数\n公募増資,1001,2026/5/11,"１，０００"\n'

    receipt = ledger.import_actions(file(sheet, "cp932"))

    assert [(str(line.date), line.cause, line.shares) for line in receipt.schedule] == [
        ("2026-05-12", "public_offering", 1000)
    ]
    assert ledger.import_actions(file(sheet, "cp932")).events == 0


@pytest.mark.parametrize("ending", ["csv", "xlsx"])
def test_the_untouched_template_holds_only_examples(ledger, tmp_path, ending):
    write_template(tmp_path / f"actions.{ending}")

    receipt = ledger.import_actions(tmp_path / f"actions.{ending}")

    assert (receipt.events, receipt.left) == (0, {"comment": len(ACTIONS)})


def test_an_example_row_of_the_template_is_a_command_once_its_mark_is_gone(ledger, tmp_path):
    write_template(tmp_path / "actions.xlsx")
    rows = CalamineWorkbook.from_path(tmp_path / "actions.xlsx").get_sheet_by_name("rights_issue").to_python()
    chosen = [row for row in rows if row[0] in ("type", "#rights_issue")]

    ledger.import_actions(file("\n".join("\t".join(row).removeprefix("#") for row in chosen)))

    assert "ratio=1/3 price=410" in ledger.log(type="rights_issue")[0].summary


def test_dividends_of_unknown_codes_are_refused_unless_they_are_to_be_left_out(ledger):
    table = "code,record_date,amount\n1001,2026-09-30,22.5\n9999,2026-09-30,10\n"

    with pytest.raises(Refusal, match=r"line 3.*no security 9999"):
        ledger.import_dividends(file(table))
    receipt = ledger.import_dividends(file(table), skip_unknown=True)

    assert receipt.left == {"not in the ledger": 1}
    assert [(str(line.date), line.price) for line in receipt.schedule] == [("2026-09-29", Decimal("22.5"))]


def test_a_short_list_of_holidays_does_not_reopen_the_others(ledger):
    with pytest.raises(Refusal, match="lacks"):
        ledger.import_holidays(file("date,name\n2027-01-01,元日\n2027-11-23,勤労感謝の日\n"))


def test_an_edinet_report_proposes_a_review_that_can_be_applied(ledger):
    facts = [
        ("jpdei_cor:SecurityCodeDEI", "FilingDateInstant", "10010"),
        ("jpdei_cor:FilerNameInJapaneseDEI", "FilingDateInstant", "見本株式会社"),
        ("jpdei_cor:CurrentFiscalYearEndDateDEI", "FilingDateInstant", "2026-03-31"),
        (
            "jpcrp_cor:NumberOfIssuedSharesAsOfFiscalYearEndIssuedSharesTotalNumberOfSharesEtc",
            "FilingDateInstant",
            "1000000",
        ),
        ("jpcrp_cor:NameMajorShareholders", "CurrentYearInstant_No1MajorShareholdersMember", "見本興産㈱"),
        ("jpcrp_cor:NumberOfSharesHeld", "CurrentYearInstant_No1MajorShareholdersMember", "320000"),
        (
            "jpcrp_cor:NameMajorShareholders",
            "CurrentYearInstant_No2MajorShareholdersMember",
            "見本証券金融㈱",
        ),
        ("jpcrp_cor:NumberOfSharesHeld", "CurrentYearInstant_No2MajorShareholdersMember", "200000"),
    ]
    report = "\n".join("\t".join(row) for row in [("要素ID", "コンテキストID", "値"), *facts])
    head = ledger.head()

    proposal = ledger.propose_ffw(file(report, "utf-16"))

    # The securities finance company floats by rule: 1 − 0.32 = 0.68, rounded up to 0.70.
    assert (proposal.fixed_shares, proposal.ffw, ledger.head()) == (320_000, Decimal("0.7"), head)
    assert [(str(line.date), line.shares) for line in ledger.apply(proposal.command).schedule] == [
        ("2026-10-30", -300_000)
    ]


def test_a_sheet_that_has_grown_adds_only_its_new_share_changes(ledger):
    head, row = "type,code,date,cause,shares,id\n", "change_shares,1001,2026/5/13,public_offering,{},{}\n"
    ledger.import_actions(file(head + row.format(1000, "")))
    receipt = ledger.import_actions(file(head + row.format(1000, "") + 2 * row.format(70, "")))
    assert (receipt.taken, sum(receipt.left.values())) == (1, 2)
    ledger.import_actions(file(head + row.format(70, "truly-a-second")))
    assert [line.summary.split("shares=")[1] for line in ledger.log(type="change_shares")] == [
        "1000",
        "70",
        "70",
    ]


def test_a_price_that_replaces_an_earlier_one_is_a_warning(ledger):
    ledger.import_prices(file(DAY))
    assert ledger.import_prices(file("date,code,close\n2026-04-27,1003,5\n")).warnings == []
    assert ledger.import_prices(file(DAY.replace("200", "210"))).warnings == [
        "this changes 2026-04-27's earlier prices for 1002"
    ]


def test_a_list_gives_every_particular_and_says_whose_ffw_it_lacks(desk):
    head = "code,name,segments,listed_shares,unlisted_shares,free float,low_liquidity\n"
    receipt = desk.ledger.import_securities(
        file(f"{head}1001,A,prime,100,40,0.7,true\n1002,B,prime,100,,,\n")
    )
    first = desk.ledger.securities()[0]
    assert (first.issued_shares, first.ffw, first.low_liquidity) == (140, Decimal("0.7"), True)
    assert receipt.warnings == ["without a figure under the header ffw, the FFW is 1 for 1002"]


@pytest.mark.parametrize(
    ("method", "table"),
    [
        ("import_securities", "code,name,segments,listed_shares,浮動株比率（％）\n1003,A,prime,100,1\n"),
        ("import_actions", "type,date,rate(%)\nset_withholding_tax,2027-01-04,0.5\n"),
    ],
)
def test_a_proportion_under_a_percent_header_is_ambiguous(ledger, method, table):
    with pytest.raises(Refusal, match="could mean"):
        getattr(ledger, method)(file(table))


def test_a_file_that_is_open_as_text_is_refused(ledger):
    with pytest.raises(Refusal, match="binary"):
        ledger.import_prices(io.StringIO(DAY))
