"""Sub-indices and TOPIX by rule, on the model's invented histories."""

from collections import Counter
from fractions import Fraction

import pytest

from tests.model import run
from tests.model.invented.family_histories import PARENTS, family_history
from tests.properties.histories import administered


def _require_lines_to_add_up(ledger, model, index):
    """The published changes of index shares lead from the model's first holdings to its last."""
    first, *_, last = sorted(day for day, name in model.index_shares if name == index)
    held = Counter(model.index_shares[first, index])
    for line in ledger.adjustments(index):
        if line.kind == "capital" and line.cause != "spin_off":
            held[line.code] += Fraction(line.shares)
    assert {code: n for code, n in held.items() if n} == +Counter(model.index_shares[last, index])


@pytest.mark.parametrize(("seed", "era", "months"), [(1, "2019", 5), (2, "2025", 8)])
def test_every_number_of_a_family_equals_the_model_and_its_sectors_add_up(desk, seed, era, months):
    commands, prices = family_history(seed, era, months=months)
    ledger, model = administered(desk, commands, prices), run(commands, prices)

    levels = ledger.levels()
    assert {
        (str(each.date), each.index, each.variant): tuple(
            map(Fraction, (each.level, each.market_cap, each.base_market_cap, each.members))
        )
        for each in levels
    } == {key: tuple(row) for key, row in model.levels.items()}
    for day, index in sorted(model.index_shares)[::97]:
        held = {member.code: Fraction(member.index_shares) for member in ledger.constituents(index, day)}
        assert held == model.index_shares[day, index]

    _require_lines_to_add_up(ledger, model, f"{PARENTS[era][0]}-sector-7050")

    uncapped, gaps = PARENTS[era][-1], Counter()
    for each in levels:
        if each.variant == "price" and each.index.split("-sector-")[0] == uncapped:
            gaps[each.date] += Fraction(each.market_cap) * (1 if each.index == uncapped else -1)
    assert set(gaps.values()) == {0}
    assert "classification" in {line.cause for line in ledger.adjustments(f"{uncapped}-sector-3700")}


def test_with_every_price_at_its_theoretical_value_no_action_moves_a_sub_index(desk):
    ledger = administered(desk, *family_history(3, "2025", months=4, still=True))

    for index in ledger.indices():
        levels = [each.level for each in ledger.levels(index.index, variant="price")]
        assert max(levels) - min(levels) <= 0.01
