import json

import pytest


@pytest.mark.parametrize("rules", ["2019", "2025"])
def test_every_suggestion_of_the_demo_works(kijun, rules):
    shown = kijun(f"demo --issues 40 --days 60 --rules {rules}").stdout
    suggestions = [
        line.split("#")[0].split(maxsplit=1)[1] for line in shown.splitlines() if line.startswith("  kijun")
    ]

    assert len(suggestions) > 5
    for suggestion in suggestions[:-1]:  # the last one serves until it is stopped
        assert kijun(suggestion).stdout


def test_the_same_seed_gives_the_same_market(kijun):
    def levels(db, seed):
        kijun(f"demo --issues 30 --days 10 --seed {seed} --db {db}")
        return json.loads(kijun(f"levels --format json --db {db}").stdout)

    assert levels("a.db", 1) == levels("b.db", 1) != levels("c.db", 2)


def test_the_demo_never_touches_an_existing_ledger(kijun):
    kijun("init")

    assert "already a ledger" in kijun("demo", status=1).stderr
    assert json.loads(kijun("status --format json").stdout)["position"] == 1
