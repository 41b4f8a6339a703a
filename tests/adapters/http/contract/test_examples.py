import os
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest

from tests.adapters.http.harness import MONDAY, TUESDAY, WEDNESDAY

EXAMPLES = Path(__file__).parents[4] / "examples"


@pytest.fixture
def example(served, operator):
    def start(name, *arguments):
        command = [sys.executable, "-S", EXAMPLES / name, "--url", str(served.base_url), *arguments]
        token = operator["Authorization"].removeprefix("Bearer ")
        environment = os.environ | {"KIJUN_TOKEN": token, "no_proxy": "*"}
        return subprocess.Popen(
            command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, env=environment
        )

    return start


def query(file, sql):
    with closing(sqlite3.connect(file)) as db, db:
        return db.execute(sql).fetchall()


def test_a_consumer_that_is_killed_resumes_without_missing_or_repeating_an_event(example, market, tmp_path):
    own = tmp_path / "own.db"
    with example("consumer.py", own) as consumer:
        consumer.stdout.readline()
        consumer.kill()
    ((reached,),) = query(own, "SELECT position FROM progress")
    market.trade(WEDNESDAY, {"1001": 1200})
    end = market.close(WEDNESDAY).position

    taken, _ = example("consumer.py", own, "--once").communicate(timeout=30)
    assert list(map(int, taken.split())) == list(range(reached + 1, end + 1))
    assert query(own, "SELECT date, level FROM levels WHERE index_id = 'prime' AND variant = 'price'") == [
        (MONDAY, "1000.00"),
        (TUESDAY, "1025.00"),
        (WEDNESDAY, "1050.00"),  # 4,200,000 ÷ 4,000
    ]


def test_a_consumer_stops_at_a_log_that_is_not_the_one_it_followed(example, market, tmp_path):
    own = tmp_path / "own.db"
    example("consumer.py", own, "--once").communicate(timeout=30)
    query(own, "UPDATE progress SET hash = 'of another ledger'")
    market.close(WEDNESDAY)
    taken, complaint = example("consumer.py", own, "--once").communicate(timeout=30)
    assert not taken
    assert "does not follow" in complaint


def test_the_feeder_gives_every_live_index_an_input(example, served):
    assert example("feeder.py", "--seconds", "1").communicate(timeout=30)[1] == ""
    assert [bool(level["last_input_at"]) for level in served.get("/v1/live/levels").json()["items"]] == [
        True
    ] * 2
