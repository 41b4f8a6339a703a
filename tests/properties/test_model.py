"""The product against a separate model of the rules, written in plain fractions."""

from fractions import Fraction

import pytest

from tests.model import run
from tests.properties.histories import administered, invented


@pytest.mark.parametrize(("seed", "era"), [(1, "2019"), (2, "2019"), (3, "2025"), (4, "2025")])
def test_every_published_number_equals_the_independent_model(desk, seed, era):
    commands, prices = invented(seed, era)
    ledger, model = administered(desk, commands, prices), run(commands, prices)

    published = {
        (str(each.date), each.index, each.variant): (
            each.level,
            each.market_cap,
            each.base_market_cap,
            each.members,
        )
        for each in ledger.levels()
    }
    assert {key: tuple(map(Fraction, row)) for key, row in published.items()} == {
        key: tuple(row) for key, row in model.levels.items()
    }
    for day, index in sorted(model.index_shares)[::97]:
        held = {member.code: Fraction(member.index_shares) for member in ledger.constituents(index, day)}
        assert held == model.index_shares[day, index]


def test_a_member_that_will_leave_and_come_back_is_among_the_first_members(desk):
    desk.register("1001", "mothers")
    desk.register("1002", "mothers")
    desk.define("mothers", "2019-09-02")
    desk.send("change_segment", code="1002", date="2019-09-10", segment="first")
    desk.send("change_segment", code="1002", date="2019-09-25", segment="mothers")
    desk.close("2019-09-02")

    assert list(desk.members("mothers")) == ["1001", "1002"]
