"""One command under a wrong clock misdates nothing but itself."""

from datetime import UTC, datetime, timedelta

import pytest

from kijun import Ledger, LedgerDamaged, Refusal
from tests.commands.audit.forgery import rewrite

OPENED = datetime(2027, 3, 1, tzinfo=UTC)
YEAR = 365 * 24


def hour(number):
    return OPENED + timedelta(hours=number)


class Machine:
    """A ledger whose clock the test sets, in hours from its opening. Each batch is two events."""

    def __init__(self, db):
        self.db, self.ledger = db, None
        self.now = OPENED

    def record_at(self, *hours):
        for number in hours:
            self.now, first = hour(number), 1000 + self.ledger.head().position
            issue = {
                "type": "register_security",
                "name": "見本",
                "segments": ["prime"],
                "listed_shares": 10**6,
            }
            receipt = self.ledger.apply([issue | {"code": str(code)} for code in (first, first + 1)])
        return receipt

    def stamps(self):
        return [(line.recorded_at - OPENED) / timedelta(hours=1) for line in self.ledger.log()[1::2]]

    def batches_known_at(self, *hours):
        return [self.ledger.head(as_of=hour(number)).position // 2 for number in hours]


@pytest.fixture
def machine(tmp_path, monkeypatch):
    machine = Machine(str(tmp_path / "ledger.db"))
    monkeypatch.setattr("kijun.ledger.session.now", lambda: machine.now)
    with Ledger.create(machine.db) as machine.ledger:
        yield machine


def test_a_clock_years_ahead_does_not_misdate_later_work(machine):
    receipt = machine.record_at(1, 35 * YEAR, 3)
    assert "2062" in receipt.warnings[0]
    assert machine.batches_known_at(3) == [3]
    assert not machine.record_at(4).warnings
    assert machine.stamps() == [1, 35 * YEAR, 3, 4]
    assert machine.batches_known_at(0, 1, 2, 3, 4, 40 * YEAR) == [0, 1, 1, 3, 4, 4]
    machine.ledger.verify()
    machine.ledger.rebuild()


def test_several_commands_under_the_wrong_clock_do_no_more_harm_than_one(machine):
    machine.record_at(1, 35 * YEAR, 35 * YEAR + 1, 35 * YEAR + 2, 5)
    assert machine.batches_known_at(4, 5) == [1, 5]


def test_a_stamp_that_was_a_day_ahead_is_outvoted_after_that_day_too(machine):
    machine.record_at(1, 26, 3, 4, 5, 48)
    assert machine.batches_known_at(2, 4, 5, 30, 48) == [1, 4, 5, 5, 6]


def test_a_clock_behind_does_not_make_later_work_seem_known_earlier(machine):
    machine.record_at(1, 2, 3, -48, 5)
    assert machine.stamps() == [1, 2, 3, -48, 5]
    assert machine.batches_known_at(0, 1, 2, 3, 5) == [0, 1, 2, 4, 5]
    with pytest.raises(Refusal, match="did not exist"):
        machine.batches_known_at(-24)


def test_drift_between_machines_keeps_the_order_in_silence(machine):
    assert not machine.record_at(1, 1 - 30 / 3600).warnings
    assert machine.stamps() == [1, 1]


def test_a_clock_that_has_lost_its_battery_is_not_believed(machine):
    assert "check the clock" in machine.record_at(1, -50 * YEAR).warnings[0]
    assert machine.stamps() == [1, 1]


def test_a_step_back_that_the_stamp_does_not_declare_fails_verification(machine):
    machine.record_at(1, 2)
    rewrite(machine.db, machine.ledger, 4, b"2027-03-01T02", b"2027-03-01T00")
    with pytest.raises(LedgerDamaged, match="position 4: it is stamped earlier"):
        machine.ledger.verify()
