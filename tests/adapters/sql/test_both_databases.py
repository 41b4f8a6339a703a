"""A ledger is the same ledger in SQLite and in PostgreSQL."""

import pytest

from tests.adapters.sql.questions import questions


@pytest.mark.parametrize("from_postgres", [False, True], ids=["from sqlite", "from postgres"])
def test_a_moved_ledger_gives_the_same_hashes_answers_and_files(kijun, tmp_path, postgres_url, from_postgres):
    old, new = (postgres_url, "ledger.db") if from_postgres else ("ledger.db", postgres_url)
    kijun(f"demo --issues 30 --days 30 --db {old}")
    kijun(f"backup old.jsonl.gz --db {old}")
    kijun(f"restore old.jsonl.gz --db {new}")
    kijun(f"backup new.jsonl.gz --db {new}")
    assert (tmp_path / "old.jsonl.gz").read_bytes() == (tmp_path / "new.jsonl.gz").read_bytes()

    for question in [*questions("9990"), "verify --format json"]:
        assert kijun(f"{question} --db {old}").stdout == kijun(f"{question} --db {new}").stdout, question

    def exported(db, folder):
        kijun(f"export {folder} --db {db}")
        return {file.name: file.read_bytes() for file in (tmp_path / folder).rglob("*.*")}

    assert exported(old, "old") == exported(new, "new") != {}
