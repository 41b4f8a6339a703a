import json
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

from kijun.commands.application.catalogue import COMMANDS

# The exchange's example: 400 trillion yen on a base of 20; an offering of 100 million shares at ¥2,000.
EXAMPLE = [
    {
        "type": "register_security",
        "code": "1001",
        "name": "甲",
        "segments": ["first"],
        "listed_shares": 10**9,
    },
    {
        "type": "register_security",
        "code": "1002",
        "name": "乙",
        "segments": ["first"],
        "listed_shares": 398 * 10**9,
    },
    {
        "type": "define_index",
        "index": "topix",
        "preset": "topix-2019",
        "start": "2019-09-02",
        "start_level": "2000",
    },
]
PRICES = """date,code,close
2019-09-02,1001,2000
2019-09-02,1002,1000
2019-09-03,1001,2000
2019-09-03,1002,1000
"""
OFFERING = "record change-shares --code 1001 --cause public_offering --date 2019-09-02 --shares 100,000,000"


def lines(*commands):
    return "\n".join(json.dumps(command) if isinstance(command, dict) else command for command in commands)


def head(kijun):
    return json.loads(kijun("status --format json").stdout)["hash"]


@pytest.fixture
def started(kijun):
    kijun("init")
    kijun("import prices -", stdin=PRICES)
    kijun("apply -", stdin=lines(*EXAMPLE))
    kijun("close --through 2019-09-02")
    return kijun


def test_an_offering_moves_the_base_and_not_the_level(started):
    started(OFFERING)
    started("close --through 令和元年9月3日")

    assert started("levels --variant price --format csv").stdout.splitlines() == [
        "date,index,variant,level,market_cap,base_market_cap,members,corrected_on",
        "2019-09-02,topix,price,2000.00,400000000000000,20000000000000,2,",
        "2019-09-03,topix,price,2000.00,400200000000000,20010000000000,2,",
    ]


def test_json_carries_decimals_as_strings(started):
    first = json.loads(started("constituents topix --format json").stdout)[0]

    assert (first["price"], first["weight"], first["listed_shares"]) == ("2000", "0.0050000000", 10**9)


def test_a_dry_run_shows_date_and_amount_and_records_nothing(started):
    before = head(started)

    shown = started(f"{OFFERING} --dry-run").stdout

    assert "2019-09-03" in shown
    assert "200,000,000,000" in shown
    assert head(started) == before


def test_status_says_what_the_next_close_needs(started):
    assert json.loads(started("status --format json").stdout)["needs"] is None
    started("close --through 2019-09-03")

    status = json.loads(started("status --format json").stdout)

    assert (status["last_published"], status["next_day"]) == ("2019-09-03", "2019-09-04")
    assert "no prices" in status["needs"]


SPLIT = {"type": "split", "code": "1001", "ex_date": "2019-09-10", "ratio": 2}


@pytest.mark.parametrize(
    ("bad", "words"),
    [
        (SPLIT | {"ratio": "0"}, "field ratio"),
        (SPLIT | {"ratio": "1/0"}, "field ratio"),
        (SPLIT | {"ratio": True}, "field ratio"),
        (SPLIT | {"ratoi": 2}, "Write ratio"),
        (SPLIT | {"code": "9999"}, "no security 9999"),
        (SPLIT | {"code": "10010"}, "field code"),
        (SPLIT | {"ex_date": "2019-09-08"}, "not a business day"),
        (SPLIT | {"ex_date": "2019-02-30"}, "field ex_date"),
        (SPLIT | {"ex_date": "9999-12-31"}, "field ex_date"),
        (SPLIT | {"ex_date": None}, "give ex_date or record_date"),
        (SPLIT | {"type": "spilt"}, "Write split"),
        (SPLIT | {"type": ["split"]}, "field type"),
        (SPLIT | {"reason": "two\nlines"}, "field reason"),
        ({"type": "estimate_dividend", "code": "1001", "ex_date": "2019-09-27"}, "field amount"),
        ({"type": "set_ffw", "code": "1001", "date": "2019-09-27", "ffw": "1.01"}, "field ffw"),
        ({"type": "set_ffw", "code": "1001", "date": "2019-09-27", "ffw": "NaN"}, "field ffw"),
        ({"type": "set_ffw", "code": "1001", "date": "2019-09-27", "ffw": "1e-999999999"}, "field ffw"),
        ({"type": "withdraw", "target": "nothing"}, "field target"),
        ({"type": "close", "through": "2019-09-03", "force": True}, "field reason"),
        ("{not json", "not valid JSON"),
        ("[]", "not a JSON object"),
    ],
)
def test_a_refusal_names_file_line_and_field_and_records_nothing_of_its_batch(started, bad, words):
    before = head(started)
    Path("notices.jsonl").write_text(lines(SPLIT | {"code": "1002"}, bad), "utf-8")

    result = started("apply notices.jsonl", status=1)

    assert "notices.jsonl, line 2" in result.stderr
    assert words in result.stderr
    assert (result.stdout, head(started)) == ("", before)


def test_the_same_id_again_changes_nothing_and_with_other_content_is_refused(started):
    started("apply -", stdin=lines(SPLIT | {"id": "a", "ratio": "1.5"}))
    before = head(started)

    started("apply -", stdin=lines(SPLIT | {"id": "a", "ratio": "3/2"}))
    refused = started("apply -", stdin=lines(SPLIT | {"id": "a", "ratio": 3}), status=1)

    assert "already the id of a different command" in refused.stderr
    assert head(started) == before


def test_a_json_number_is_read_exactly(started):
    started("apply -", stdin='{"type": "set_ffw", "code": "1001", "date": "2019-09-03", "ffw": 0.29}')
    started("close --through 2019-09-03")

    assert ",0.29,1,290000000," in started("constituents topix --format csv").stdout


@pytest.mark.parametrize(
    "line",
    [
        "close",
        "close --through 03/04/2026",
        "close --through 2019-09-03 --force",
        "levels --format xml",
        "record nothing",
    ],
)
def test_wrong_usage_exits_with_2(started, line):
    assert started(line, status=2).stdout == ""


def test_the_ledger_and_the_actor_may_be_named_before_or_after_the_command(kijun):
    kijun("--db other.db --actor first init")
    kijun("record set-withholding-tax --date 2038-01-01 --rate 0.15 --db other.db --actor second")

    assert [line["actor"] for line in json.loads(kijun("log --db other.db --format json").stdout)] == [
        "first",
        "second",
    ]
    assert not Path("kijun.db").exists()


@pytest.mark.parametrize("name", [name for name in COMMANDS if name not in ("close", "approve", "reject")])
def test_each_command_has_a_subcommand_whose_example_is_well_formed(kijun, name):
    kijun("init")
    Path("changes.toml").write_text("[dividends]\ndisclosure_business_days = 2\n")
    Path("levels.json").write_text('[{"index": "topix-core30", "level": 1500}]')
    Path("weights.json").write_text('[{"code": "1001", "name": "見本", "weight": 1}]', "utf-8")
    example = kijun(f"record {name.replace('_', '-')} --help").stdout.split("Example:")[1].strip()

    result = kijun(example.removeprefix("kijun "), status=None)

    # On an empty ledger it may lack what it refers to, but its options and values must all be accepted.
    assert result.exit_code in (0, 1)
    assert result.exit_code == 0 or any(
        words in result.stderr
        for words in ("no security", "no index", "nothing is recorded", "no prices", "published")
    )


def test_help_loads_no_heavy_library():
    code = "import sys, kijun.adapters.cli; print(*sys.modules)"

    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()

    assert "click" in loaded
    assert not {"pydantic", "sqlalchemy", "rich", "fastapi"} & set(loaded)


def test_japanese_names_reach_a_pipe_as_utf8_whatever_the_locale(started, monkeypatch):
    monkeypatch.setenv("LC_ALL", "C")
    monkeypatch.setenv("PYTHONUTF8", "0")
    monkeypatch.setenv("PYTHONCOERCECLOCALE", "0")

    assert "甲".encode() in subprocess.check_output(
        [sys.executable, "-m", "kijun", *shlex.split("constituents topix")]
    )
