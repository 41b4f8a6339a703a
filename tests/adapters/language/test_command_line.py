"""KIJUN_LANG=ja on the command line: people get Japanese, and programs what they always got."""

import csv
import io
import os
import re
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
from rich.cells import cell_len

from kijun import Ledger
from kijun.adapters.cli.terminal.wrapping import wrapped
from kijun.adapters.readers.formats.source import open_source
from kijun.adapters.readers.kinds.actions import read_actions
from kijun.commands.application.fields import all_field_kinds
from tests.desk import Desk
from tests.docs.test_examples import BLOCK, ROOT

ENGLISH_SENTENCE = re.compile(r"(?<![\w-])[A-Za-z][a-z]+ [a-z]{2,} [a-z]{2,} [a-z]{2,}(?![\w-])")
OFFERING = "record change-shares --code 1001 --cause public_offering --shares 100000"


@pytest.fixture
def prime(kijun):
    """One issue, whose name happens to be one of Kijun's own messages."""
    with Ledger.create() as ledger:
        desk = Desk(ledger)
        desk.register("1001", "prime", name="Holdings")
        desk.define("prime", "2026-04-01")
        desk.close("2026-04-01")


@pytest.mark.usefixtures("prime", "in_japanese")
def test_a_receipt_gives_its_cause_and_rule_in_the_exchanges_terms(kijun):
    shown = kijun(f"{OFFERING} --date 2026-04-09").stdout

    assert re.search(r"イベント 1 件を記録しました（@\d+）。", shown)
    assert re.search("日付 +指数 +コード +名称 .*事由", shown)
    assert re.search("2026-04-10 +prime +1001 +Holdings .*公募増資.*変更上場日", shown)


@pytest.mark.usefixtures("prime", "in_japanese")
@pytest.mark.parametrize(
    ("line", "status", "expected"),
    [
        (f"{OFFERING} --date 2026-03-02", 1, "修正日がすでに公表済みです"),
        (f"{OFFERING} --date soon", 2, "'--date' の値が正しくありません: 'soon' は日付ではありません。"),
        (OFFERING, 2, "オプションが必要です: '--date'"),
        ("close --through 2026-04-02 --force", 2, "エラー: --force には --reason が必要です。"),
        ("levles", 2, "コマンド 'levles' はありません。"),
        ("levels --format xml", 2, "のいずれでもありません"),
        ("levels --db nowhere.db", 1, "nowhere.db に台帳がありません。"),
    ],
)
def test_a_refusal_is_in_japanese_with_its_usual_exit_status(kijun, line, status, expected):
    said = kijun(line, status).stderr

    assert expected in said
    assert not ENGLISH_SENTENCE.search(said)


@pytest.mark.usefixtures("prime", "in_japanese")
def test_a_doubt_is_in_japanese_wherever_it_is_shown(kijun):
    doubt = "900,000 株は、1001 の上場株式数 1,000,000 株の 90.00% に当たります"
    line = f"{OFFERING.replace('100000', '900000')} --date 2026-04-09"

    warned = kijun(f"{line} --dry-run").stderr
    kijun("record set-strict --strict")

    assert warned == f"警告: {doubt}。\n"
    assert f"疑義があります。{doubt}。修正するか" in kijun(line, 1).stderr


@pytest.mark.usefixtures("prime", "in_japanese")
def test_every_bad_row_of_a_file_is_named(kijun):
    Path("My prices.csv").write_text("date,code,close\n2026-04-02,1001,abc\nsoon,1001,5\n2026-04-03,1001,5\n")

    assert kijun("import prices 'My prices.csv'", 1).stderr.splitlines() == [
        "エラー: 不正な行が 2 行あります:",
        "My prices.csv、2 行目、項目 close: 'abc' は数値ではありません。"
        "1234.5 や 1,234.5 のように記入してください。",
        "My prices.csv、3 行目、項目 date: 'soon' は日付ではありません。"
        "2026-04-30 のように記入してください。",
        "何も記録していません。正しい行だけを記録するには --skip-bad-rows を付けてください。",
    ]


@pytest.mark.usefixtures("prime")
@pytest.mark.parametrize("form", ["csv", "json"])
def test_csv_and_json_do_not_depend_on_the_language(kijun, monkeypatch, form):
    kijun(f"{OFFERING} --date 2026-04-09")
    lines = [f"{each} --format {form}" for each in ("schedule", "status", "log", "levels", "explain prime")]
    lines.append(f"{OFFERING} --date 2026-04-10 --dry-run --format csv")
    english = [kijun(line).stdout for line in lines]

    monkeypatch.setenv("KIJUN_LANG", "ja")

    assert [kijun(line).stdout for line in lines] == english


@pytest.mark.parametrize("line", ["--help", "record --help", "import --help", "record change-shares --help"])
def test_help_is_in_japanese_fits_the_terminal_and_leaves_english_as_it_was(kijun, monkeypatch, line):
    english = kijun(line).stdout
    with monkeypatch.context() as patch:
        patch.setenv("KIJUN_LANG", "ja")
        japanese = kijun(line).stdout

    explanations = japanese.partition("例:")[0]
    assert japanese.startswith("使い方: kijun")
    assert "このヘルプを表示して終了します。" in japanese
    assert not ENGLISH_SENTENCE.search(explanations)
    assert max(map(cell_len, explanations.splitlines())) <= 80
    assert kijun(line).stdout == english


def test_a_line_of_japanese_never_begins_with_a_stop():
    assert wrapped("あいうえお。かきく（けこ）", 10) == "あいうえ\nお。かきく\n（けこ）"


def test_english_loads_no_catalogue():
    code = "import sys, kijun.adapters.cli as c; c.cli(['-h'], standalone_mode=False); print(*sys.modules)"
    environment = {name: value for name, value in os.environ.items() if name != "KIJUN_LANG"}

    loaded = subprocess.check_output([sys.executable, "-c", code], env=environment, encoding="utf-8").split()

    assert [name for name in loaded if name == "polib" or name.startswith("kijun.adapters.language.")] == []


def examples_in(file):
    rows = list(csv.reader(Path(file).read_text("utf-8-sig").splitlines()))
    text = io.StringIO()
    csv.writer(text).writerows([rows[0], *([row[0].removeprefix("#"), *row[1:]] for row in rows[1:])])
    with open_source(io.BytesIO(text.getvalue().encode())) as source:
        return rows[0], list(read_actions(source, all_field_kinds()))


def test_the_japanese_template_reads_back_as_the_english_one_does(kijun, monkeypatch):
    kijun("template english.csv")
    monkeypatch.setenv("KIJUN_LANG", "ja")
    kijun("template japanese.csv")

    (headings, commands), (fields, expected) = examples_in("japanese.csv"), examples_in("english.csv")

    assert [heading for heading in headings if heading.isascii()] == []
    assert len(set(headings)) == len(fields)
    assert len(expected) > 30
    assert commands == expected


@pytest.mark.usefixtures("in_japanese")
def test_the_workbook_names_its_sheets_and_explains_its_columns_in_japanese(kijun):
    kijun("template notices.xlsx")

    with zipfile.ZipFile("notices.xlsx") as book:
        notes = "".join(book.read(name).decode() for name in book.namelist() if "comments" in name)
        assert 'name="株式分割・併合"' in book.read("xl/workbook.xml").decode()
    assert "public_offering（公募増資）" in notes
    assert not ENGLISH_SENTENCE.search(re.sub("<[^>]*>", "|", notes))


@pytest.mark.parametrize(
    ("page", "needs_demo"), [("README.ja.md", True), ("docs/ja/administering.md", False)]
)
def test_a_japanese_pages_examples_run_and_answer_in_japanese(kijun, monkeypatch, page, needs_demo):
    text, said = (ROOT / page).read_text("utf-8"), []
    if needs_demo:
        kijun("demo --issues 30 --days 20")
    for language, title, content in BLOCK.findall(text):
        if title:
            Path(title).write_text(content, "utf-8")
        for line in content.splitlines() if language == "console" else ():
            if line.startswith("$ export "):
                for setting in line.split()[2:]:
                    monkeypatch.setenv(*setting.split("="))
            else:
                said.append(kijun(line.removeprefix("$ kijun ")).output)

    assert len(said) > 3
    assert ENGLISH_SENTENCE.findall("\n".join(said)) == []
    links = re.findall(r"\]\(([^)#:]+)[)#]", text)
    assert [link for link in links if not (ROOT / page).parent.joinpath(link).exists()] == []
