"""What spans files, or needs the ledger: bad rows, rows that meet, later revisions and profiles."""

from itertools import permutations

import pytest
from click.testing import CliRunner

from kijun import Refusal
from kijun.adapters.cli import cli
from tests.desk import file

EVE, DAY, NEXT = "2026-04-27", "2026-04-28", "2026-04-30"
NOTICES = "PubDate,Code,RefNo,CARefNo,StatCode,DivRate,ExDate\n"


@pytest.fixture
def ledger(desk):
    desk.register("1001", "prime")
    desk.register("1002", "prime")
    desk.define("prime", EVE)
    desk.ledger.import_prices(file(f"date,code,close\n{EVE},1001,1000\n{EVE},1002,1000\n"))
    desk.ledger.close(EVE)
    return desk.ledger


def prices(ledger):
    return {member.code: member.price for member in ledger.constituents("prime")}


def estimates(ledger):
    return {(str(line.date), line.price) for line in ledger.schedule() if line.price}


ROWS_OF_EVERY_FAULT = (
    f"code,ex_date,amount\n9999,{DAY},1\n1001,{DAY},50\n1002,someday,1\n1002,2026-04-29,1\n1002,{NEXT},20\n"
)


def test_one_refusal_names_rows_that_do_not_read_and_rows_that_the_ledger_refuses(ledger):
    head = ledger.head()

    with pytest.raises(Refusal, match=r"(?s)^3 rows.*line 2.*no security.*line 4.*line 5.*--skip-bad-rows"):
        ledger.import_dividends(file(ROWS_OF_EVERY_FAULT))

    assert ledger.head() == head


def test_skipping_records_the_good_rows_and_lists_the_others(ledger):
    receipt = ledger.import_dividends(file(ROWS_OF_EVERY_FAULT), skip_bad_rows=True)

    assert (receipt.taken, receipt.left) == (2, {"bad row": 3})
    assert receipt.warnings[0].endswith("on lines 2, 4, 5")
    assert estimates(ledger) == {(DAY, 50), (NEXT, 20)}
    assert "skip_bad_rows" in ledger.log(type="file_imported")[-1].summary


def test_a_skipped_action_that_came_too_late_leaves_no_trace(ledger):
    rows = (f"1001,{EVE},5", f"1001,{EVE},6", f"1002,{DAY},7")
    sheet = "種類,コード,払込期日,株式数\n" + "".join(f"公募増資,{row}\n" for row in rows)
    ledger.import_prices(file(f"date,code,close\n{DAY},1001,1000\n{DAY},1002,1000\n"))
    ledger.close(DAY)

    receipt = ledger.import_actions(file(sheet), skip_bad_rows=True)

    assert (receipt.left, [line.shares for line in ledger.schedule()]) == ({"bad row": 2}, [7])
    assert ledger.verify().hash == receipt.hash


def test_a_bad_row_of_the_second_table_is_refused_under_its_name(desk, tmp_path):
    (tmp_path / "counts.csv").write_text("code,株数です\n1001,5\n1002,oops\n")
    listed = "code,name,segments\n1001,甲,prime\n1002,乙,prime\n"
    options = {
        "shares": tmp_path / "counts.csv",
        "columns": {"listed_shares": "株数です"},
        "units": {"listed_shares": 1000},
    }

    with pytest.raises(Refusal, match=r"counts\.csv, line 3"):
        desk.ledger.import_securities(file(listed), **options)
    desk.ledger.import_securities(file(listed), skip_bad_rows=True, **options)

    assert [(each.code, each.listed_shares) for each in desk.ledger.securities()] == [("1001", 5000)]


def test_a_table_of_code_and_ffw_is_compared_but_registers_nothing(ledger):
    table = "code,ffw\n1001,0.45\n1002,1\n1003,0.5\n"

    found = ledger.import_securities(file(table)).differences

    assert [(each.code, each.field) for each in found] == [("1003", "listing"), ("1001", "ffw")]
    with pytest.raises(Refusal, match="column for name"):
        ledger.import_securities(file(table), register=True)


@pytest.mark.parametrize(("replace", "price"), [(False, 1050), (True, 1000)])
def test_only_replace_lets_a_row_without_a_trade_erase_one(ledger, replace, price):
    ledger.import_prices(file(f"date,code,close\n{DAY},1001,1050\n"))
    ledger.import_prices(file(f"date,code,close\n{DAY},1001,\n{DAY},1002,990\n"), replace=replace)
    ledger.close(DAY)

    assert prices(ledger) == {"1001": price, "1002": 990}


def test_the_exchanges_base_price_serves_only_an_issue_without_a_reference_price(ledger):
    ledger.apply(
        [
            {
                "type": "register_security",
                "code": "1003",
                "name": "丙",
                "segments": ["growth"],
                "listed_shares": 9,
            },
            {"type": "define_index", "index": "growth", "preset": "growth", "start": DAY},
        ]
    )
    ledger.import_prices(file(f"日付,コード,終値,基準値段\n{DAY},1001,,950\n{DAY},1003,,700\n"))
    ledger.import_prices(file(f"日付,コード,終値,指数用基準値段\n{DAY},1002,,980\n{DAY},1003,,\n"))
    ledger.close(DAY)

    assert prices(ledger) == {"1001": 1000, "1002": 980}
    assert ledger.constituents("growth")[0].price == 700


STORIES = {
    "moved": ([f"1,1,1,50,{DAY}", f"2,1,2,60,{DAY}", f"3,2,2,70,{NEXT}"], {(NEXT, 70)}),
    "deleted": ([f"1,1,1,50,{DAY}", f"2,2,1,80,{DAY}", "3,2,3,,"], {(DAY, 50)}),
    "twin stands": ([f"1,1,1,50,{DAY}", f"2,2,1,50,{DAY}", f"3,1,3,50,{DAY}"], {(DAY, 50)}),
    "date withdrawn": ([f"1,1,1,50,{DAY}", "2,1,2,50,"], set()),
}


@pytest.mark.parametrize("story", STORIES)
def test_notices_end_the_same_at_once_or_day_by_day_in_any_order(ledger, story):
    rows, expected = STORIES[story]
    ways = [[range(len(rows))], *([[at] for at in order] for order in permutations(range(len(rows))))]
    for number, files in enumerate(ways):
        code = str(2000 + number)
        ledger.apply(
            {
                "type": "register_security",
                "code": code,
                "name": code,
                "segments": ["growth"],
                "listed_shares": 9,
            }
        )
        for places in files:
            ledger.import_dividends(
                file(NOTICES + "".join(f"2026-04-0{at + 1},{code},{rows[at]}\n" for at in places))
            )

        lines = ledger.log(type="estimate_dividend", code=code)
        last = {
            fields["ex_date"]: int(fields["amount"])
            for fields in (dict(w.split("=") for w in each.summary.split()) for each in lines)
        }
        assert {pair for pair in last.items() if pair[1]} == expected, files


def test_a_download_that_overlaps_the_last_does_not_undo_a_revision(ledger):
    first, second = f"2026-04-01,1001,1,1,1,50,{DAY}\n", f"2026-04-02,1001,2,1,2,60,{DAY}\n"
    ledger.import_dividends(file(NOTICES + first + second))

    receipt = ledger.import_dividends(file(NOTICES + first))

    assert (receipt.events, receipt.left) == (0, {"notice already imported": 1})


def test_a_margin_correction_stands_when_the_first_publication_is_imported_after_it(ledger):
    header = "PubDate,Code,AppDate,ShrtOut,LongOut\n"
    ledger.import_margin(file(f"{header}{NEXT},10010,{EVE},0,30\n"), wait=True)
    ledger.import_margin(file(f"{header}{DAY},10010,{EVE},0,300\n"))

    assert [each.long_balance for each in ledger.margin_issues()] == [30]


def test_a_margin_row_of_a_holiday_is_a_bad_row(ledger):
    table = f"date,code,long_balance\n2026-04-29,1001,5\n{EVE},1001,30\n"

    assert ledger.import_margin(file(table), skip_bad_rows=True).left == {"bad row": 1}
    assert [each.long_balance for each in ledger.margin_issues()] == [30]


def test_under_four_eyes_only_the_good_rows_are_proposed_and_a_rejected_notice_is_forgotten(ledger):
    ledger.apply({"type": "set_four_eyes", "required": True, "reason": "policy"})
    table = f"{NOTICES}2026-04-01,1001,1,1,1,50,{DAY}\n2026-04-01,9999,2,2,1,50,{DAY}\n"
    first = ledger.import_dividends(file(table), skip_bad_rows=True).proposal
    ledger.acting_as("checker").apply({"type": "reject", "proposal": first, "reason": "not yet"})

    second = ledger.import_dividends(file(table), skip_bad_rows=True).proposal
    ledger.acting_as("checker").apply({"type": "approve", "proposal": second})

    assert estimates(ledger) == {(DAY, 50)}


def test_a_saved_profile_reads_a_file_and_the_log_shows_how(ledger):
    ledger.save_profile(
        "mihon", columns={"code": "番号", "close": "引値"}, units={"close": 10}, encoding="euc-jp"
    )
    assert ledger.save_profile("other", sheet="終値").events == 1
    assert ledger.save_profile("other", sheet="終値").events == 0

    ledger.import_prices(file("番号,引値\n1001,101\n1002,99\n", "euc-jp"), date=DAY, profile="mihon")
    ledger.close(DAY)

    assert prices(ledger) == {"1001": 1010, "1002": 990}
    assert "close=引値" in ledger.log(type="file_imported")[-1].summary
    assert [each.name for each in ledger.reading_profiles()] == ["mihon", "other"]


@pytest.mark.parametrize(
    "options", [{"profile": "absent"}, {"encoding": "zip"}, {"units": {"close": "0"}}, {"units": {"date": 5}}]
)
def test_reading_options_that_make_no_sense_are_refused(ledger, options):
    with pytest.raises(Refusal):
        ledger.import_prices(file(f"date,code,close\n{DAY},1001,5\n"), **options)


def test_every_import_takes_the_reading_options():
    wanted = {"skip_bad_rows", "columns", "units", "encoding", "sheet", "profile"}
    for command in cli.commands["import"].commands.values():
        assert wanted <= {param.name for param in command.params}, command.name


def test_the_command_line_saves_a_profile_and_lists_skipped_lines_on_standard_error(tmp_path):
    def run(*words, given=None):
        done = CliRunner().invoke(cli, ["--db", str(tmp_path / "a.db"), *words], input=given)
        assert done.exit_code == 0, done.output
        return done

    run("init")
    run("profile", "save", "bare", "--column", "date=1", "--column", "code=2", "--column", "close=3")
    done = run(
        "import", "prices", "-", "--profile", "bare", "--skip-bad-rows", given=f"{DAY},1001,x\n{DAY},1002,5\n"
    )

    assert ("on line 1" in done.stderr, "Took 1 row" in done.stdout) == (True, True)
    assert "bare,close=3; code=2; date=1" in run("profile", "list", "--format", "csv").stdout
