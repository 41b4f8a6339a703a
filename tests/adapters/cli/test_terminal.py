import csv
import re
import shutil
import unicodedata
from decimal import Decimal

import pytest
from click.shell_completion import ShellComplete

from kijun import Ledger
from kijun.adapters.cli import cli
from kijun.adapters.cli.terminal import output
from kijun.adapters.cli.terminal.layout import lay_out
from kijun.adapters.demo import build_demo
from kijun.projections.ahead.daily_files import Sheet
from tests.adapters.sql.small_market import offering

LONG_NAME = "見本フィナンシャル・グループ・ホールディングス第一種優先株式"
CALLS = """schedule; adjustments; levels; constituents prime; constituents prime --pro-forma --date 2026-10-30
explain topix; history 9990; log; proposals; securities; corrections; judgements; returns --by month; indices
opening prime; status; margin decisions; margin issues
record split --code 9990 --ex-date 2026-12-29 --ratio 3"""


def cells(line):
    return sum(1 + (unicodedata.east_asian_width(each) in "WF") for each in line)


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    path = tmp_path_factory.mktemp("demo") / "kijun.db"
    with Ledger.create(path, actor="desk") as ledger:
        build_demo(ledger, issues=30, days=40, rules="2025", seed=1)
    return path


def test_every_table_fits_80_columns_and_keeps_its_figures_whole(demo, kijun, monkeypatch):
    shutil.copy(demo, ".")
    for call in map(str.strip, re.split("[;\n]", CALLS)):
        call += " --dry-run" if call.startswith("record") else ""
        piped = kijun(call).stdout
        with monkeypatch.context() as terminal:
            terminal.setattr(output, "terminal_width", lambda stream=None: 80)
            shown = kijun(call)

        assert max(map(cells, shown.output.splitlines())) <= 80, call
        figures = re.compile(r"(?<!\S)-?\d[\d,.]*(?=…|\s)")
        assert set(figures.findall(shown.stdout)) <= set(figures.findall(piped)), call


def test_a_long_name_is_cut_and_the_least_useful_column_goes_but_not_in_a_pipe():
    figure = Decimal("123456789012345678")
    sheet = Sheet(
        ["code", "cap_factor", "shares", "market_cap", "weight", "name"],
        [("1001", Decimal("0.123456"), figure, figure * 10, Decimal("0.5"), LONG_NAME)],
    )

    fitted, piped = lay_out(sheet, 80), lay_out(sheet, None)

    assert fitted.left_out == ["cap_factor"]
    assert re.fullmatch(
        r"1001  見本\S+… +123,456,789,012,345,678  1,234,567,890,123,456,780 +0.5", fitted.lines[0]
    )
    assert (piped.left_out, LONG_NAME in piped.lines[0]) == ([], True)


def test_a_large_proposal_is_a_summary_and_a_line_for_each_command(market, kijun):
    market.send("set_four_eyes", required=True)
    market.ledger.apply([offering(shares) for shares in range(1, 61)])

    lines = kijun("proposals").stdout.splitlines()

    assert "60 × change_shares" in lines[1]
    assert sum("見本1002" in line for line in lines) == 60
    assert max(map(len, lines)) < 120


def test_a_family_of_indices_gives_a_short_receipt(market, kijun):
    family = {"type": "define_index", "preset": "prime", "start": "2026-04-06"}
    market.ledger.apply([family | {"index": f"sub-{n}"} for n in range(69)])
    market.price("2026-04-06")

    closed = kijun("close --through 2026-04-06").stdout
    receipt = kijun("record set-ffw --code 1001 --date 2026-05-01 --ffw 0.5").stdout

    assert closed.count("sub-7 ") == 1
    assert (receipt.count("+69"), len(receipt.splitlines()) < 12) == (2, True)


def test_a_repeated_filter_means_any_of_them(market, kijun):
    market.ledger.apply([offering(1, code=code) for code in ("1001", "1002", "1003")])

    def column(name, call):
        return {row[name] for row in csv.DictReader(kijun(f"{call} --format csv").stdout.splitlines())}

    assert column("code", "schedule --code 1001 --code 1003") == {"1001", "1003"}
    assert column("variant", "levels --variant price --variant total") == {"price", "total"}
    assert column("type", "log --type index_defined --type change_shares") == {
        "index_defined",
        "change_shares",
    }
    assert "no index primo" in kijun("levels --index prime --index primo", status=1).stderr


@pytest.mark.parametrize(
    ("words", "begun", "expected"),
    [
        ("explain", "p", ["prime"]),
        ("levels --index", "", ["prime"]),
        ("record split --code", "100", ["1001", "1002", "1003"]),
        ("record review-liquidity --codes", "1001,1003", ["1001,1003"]),
        ("--db absent.db history", "", []),
    ],
)
def test_the_shell_completes_indices_and_codes(market, words, begun, expected):
    found = ShellComplete(cli, {}, "kijun", "_KIJUN_COMPLETE").get_completions(words.split(), begun)

    assert [each.value for each in found] == expected


def test_record_lists_its_commands_by_job(kijun):
    dividends = kijun("record --help").stdout.split("Dividends:")[1].split("\n\n")[0]

    assert re.findall(r"^  (\S+)", dividends, re.MULTILINE) == [
        "estimate-dividend",
        "confirm-dividend",
        "set-withholding-tax",
    ]
