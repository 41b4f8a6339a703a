"""The loops in NumPy give exactly what the plain ones give."""

import random
from datetime import date

import pytest

from kijun import Ledger
from kijun.adapters.demo import build_demo
from kijun.adapters.rules import opening_event
from kijun.domain.market import bulk, reckoning
from kijun.domain.market.index import Index
from kijun.domain.market.reckoning import Sieve

DAY = date(2025, 6, 2)


@pytest.mark.parametrize("seed", range(20))
def test_both_loops_agree_on_any_figures_while_members_come_change_and_go(seed):
    rng, plain, fast = random.Random(seed), reckoning.Plain(), bulk.Bulk()
    price_bits, share_bits = rng.choice([20, 46, 47]), rng.choice([60, 115, 116])  # at and past each limit

    def figure(bits):
        return rng.choice([0, 2**bits - 1, rng.getrandbits(bits), rng.getrandbits(rng.randint(1, bits))])

    index = Index("any", 1, opening_event().presets["prime"], "tokyo", DAY, {}, {})
    index.shares = {security: figure(share_bits) for security in rng.sample(range(400), 200)}
    reference = [figure(price_bits) for _ in range(400)]
    for _ in range(6):
        closes, places = [figure(price_bits) for _ in range(300)], rng.choices(range(700), k=400)
        given = closes, reference, places, {rng.randrange(400): figure(price_bits)}, Sieve(0.801, 1.199)
        prices, unusual = plain.line_up(*given)
        assert fast.line_up(*given) == (prices, unusual)
        prices[judged := rng.randrange(400)] = figure(price_bits)
        assert fast.values([index], prices, [judged]) == [
            sum(shares * prices[at] for at, shares in index.shares.items())
        ]
        for security in rng.sample(range(400), 30):
            leaves = security in index.shares and rng.random() < 0.5
            index.hold(DAY, security, None if leaves else figure(share_bits))
        reference = prices.copy()
        if rng.random() < 0.5:
            reference[rng.randrange(400)] = figure(rng.choice([price_bits, 64]))  # as a split does


def test_a_ledger_that_was_closed_plainly_verifies_in_bulk(tmp_path, monkeypatch):
    with Ledger.create(tmp_path / "ledger.db") as ledger:
        build_demo(ledger, issues=40, days=70, rules="2025", seed=1)  # with corrections and sub-indices
        monkeypatch.setattr(reckoning, "ISSUES_WORTH_BULK", 0)
        monkeypatch.setattr(reckoning, "WORK_WORTH_BULK", 0)
        monkeypatch.setattr(bulk, "FEW_MEMBERS", 0)
        sums, value = [], bulk._Members.value
        monkeypatch.setattr(bulk._Members, "value", lambda *given: sums.append(1) or value(*given))

        assert (ledger.verify().days, len(sums) > 40) == (70, True)
