"""A ledger of an earlier release is moved on by its first write, and by nothing else."""

import gzip
import sqlite3
from contextlib import closing
from datetime import date
from decimal import Decimal
from pathlib import Path

import pytest

from kijun import Ledger, LedgerUnavailable, Refusal
from kijun.adapters import rules
from kijun.commands.application import application, upgrade
from kijun.domain.history.events import FORMAT
from tests.desk import Desk, warns
from tests.domain.reviews.test_stated_results import adopt, members_on, outcome, succeed, two_largest

WHY = {"reason": "upgrade"}
TODAY = rules.opening_event()


@pytest.fixture
def released(tmp_path):
    packed = Path(__file__).parents[2] / "promises" / "format-1.sqlite.gz"
    (tmp_path / "old.db").write_bytes(gzip.decompress(packed.read_bytes()))
    return tmp_path / "old.db"


@pytest.fixture
def older(tmp_path):
    """Makes a desk that runs as an earlier release with other built-in rules did, until `.upgraded()`."""
    ledgers = []

    def make(**built_in):
        patch = pytest.MonkeyPatch()
        opened = TODAY.model_copy(update={"arithmetic": 1, "edition": 1, **built_in})
        patch.setattr(rules, "opening_event", lambda: opened)
        patch.setattr(rules, "EDITION", 1)
        patch.setattr(upgrade, "ARITHMETIC", opened.arithmetic)
        desk = Desk(Ledger.create(tmp_path / "older.db"))

        def upgraded():
            patch.undo()
            desk.ledger.disconnect()
            desk.ledger = Ledger.open(tmp_path / "older.db")

        desk.upgraded = upgraded
        ledgers.append((desk, patch))
        return desk

    yield make
    for desk, patch in ledgers:
        patch.undo()
        desk.ledger.verify()
        desk.ledger.disconnect()


def stated_format(path):
    with closing(sqlite3.connect(path)) as connection:
        return connection.execute("SELECT max(format) FROM kijun_ledger").fetchone()[0]


def test_reading_refusals_and_dry_runs_leave_an_old_ledger_as_it_was(released):
    before = released.read_bytes()
    with Ledger.open(released) as ledger:
        ledger.status(), ledger.schedule(), ledger.verify(), ledger.upgrade(dry_run=True)
        with pytest.raises(Refusal):
            ledger.apply({"type": "withdraw", "target": 1})

    assert released.read_bytes() == before


def test_an_old_ledger_answers_by_this_releases_presets_and_rules_before_it_is_upgraded(released):
    before = released.read_bytes()
    with Ledger.open(released) as ledger:
        found = ledger.backcalc("topix-small", parent="topix", start="2020-10-29")
        review = ledger.review("size", "topix", "2020-08-31")

    # Members without a class are small2, so this is all of topix at its own base value; both fit in Core30.
    assert (found.levels[0].level, [line.after for line in review.lines]) == (1000, ["core30"] * 2)
    assert released.read_bytes() == before


def test_the_first_write_moves_it_on_without_needing_approval(released):
    with Ledger.open(released) as ledger:
        head = ledger.head().position
        receipt = ledger.apply({"type": "set_ffw", "code": "1003", "date": "2020-11-04", "ffw": "0.5"})

        types = [line.type for line in ledger.log(after=head)]
        assert types == ["arithmetic_moved", "built_ins_adopted", "commands_proposed"]
        assert (receipt.events, receipt.proposal, ledger.upgrade().events) == (1, head + 3, 0)
        ledger.verify()
    assert stated_format(released) == FORMAT


def test_a_ledger_that_a_newer_release_moves_on_is_not_written_to_again(released):
    with Ledger.open(released) as ledger:
        with closing(sqlite3.connect(released)) as connection, connection:
            connection.execute("INSERT INTO kijun_ledger VALUES (?)", [FORMAT + 1])
        with pytest.raises(LedgerUnavailable, match="Upgrade Kijun"):
            ledger.upgrade()


def test_an_older_ledger_gets_new_presets_rulebooks_and_holidays_but_keeps_its_own_days(older):
    new_holiday, own_day = date(2025, 11, 3), date(2025, 11, 24)
    desk = older(
        presets={"prime": TODAY.presets["prime"]},
        rulebooks=[each for each in TODAY.rulebooks if each.id != "fse-2022"],
        calendar={day: kind for day, kind in TODAY.calendar.items() if day != new_holiday},
    )
    desk.register("1001", "prime fse", local=True)
    desk.define("prime", "2025-06-02")
    desk.send("change_calendar", open=[str(own_day)])
    desk.close("2025-06-02")
    desk.upgraded()

    desk.define("fukuoka", "2025-06-03")

    assert "not a business day" in desk.refusal("split", code="1001", ex_date=new_holiday, ratio=2).problem
    assert desk.send("split", code="1001", ex_date=own_day, ratio=2).schedule[0].date == own_day


def test_a_corrected_tax_rate_holds_from_the_first_unpublished_day(older):
    desk = older(tax_rates={date(1949, 5, 16): Decimal("0.07")})
    desk.register("1001", "first")
    desk.define("topix-2019", "2003-03-24")
    for day in ("2003-03-25", "2003-03-26", "2003-04-01", "2004-01-05"):
        desk.send("estimate_dividend", code="1001", ex_date=day, amount=100)
    desk.close("2003-03-25")
    desk.upgraded()
    desk.close("2004-01-05")

    net = 100 / ((1 - Decimal("0.093")) ** 2 * (1 - Decimal("0.08")) * (1 - Decimal("0.09")))  # 7, 20, 10, 7%
    assert desk.level("topix-2019", "2004-01-05", "net").level == round(net, 2)


def test_a_wrong_result_of_the_old_arithmetic_still_verifies_and_is_found_and_fixed_forward(older):
    desk = older()
    desk.register("1001", "prime")
    desk.define("prime", "2025-06-02")
    desk.send("set_ffw", code="1001", date="2025-06-04", ffw="0.4")
    desk.close("2025-06-04")
    desk.send("set_ffw", code="1001", date="2025-06-03", ffw="0.8", adjust_on="2025-06-05", **WHY)
    desk.close("2025-06-05")
    desk.upgraded()

    found = desk.ledger.apply({"type": "recalculate", "adjust_on": "2025-06-06", **WHY}, dry_run=True)
    assert [(line.code, line.shares) for line in found.schedule] == [("1001", -400_000)]
    desk.send("recalculate", adjust_on="2025-06-06", **WHY)
    desk.close("2025-06-06")

    ffws = [desk.members("prime", day)["1001"].ffw for day in ("2025-06-05", "2025-06-06")]
    assert ffws == [Decimal("0.8"), Decimal("0.4")]


def test_recalculating_points_out_a_confirmation_that_missed_its_estimate(desk):
    desk.register("1001", "prime")
    desk.define("prime", "2025-06-02")
    desk.send("confirm_dividend", code="1001", ex_date="2025-06-05", amount=10, disclosed="2025-07-15")
    desk.send("estimate_dividend", code="1001", ex_date="2025-06-04", amount=10)
    desk.close("2025-06-05")

    receipt = desk.ledger.apply({"type": "recalculate", "adjust_on": "2025-06-06", **WHY}, dry_run=True)

    assert warns(receipt, "reinvested twice")


class TestWhatKijun11LeftBehind:
    """Each ledger is written under format 2 and arithmetic 2, and then upgraded."""

    @pytest.fixture
    def desk(self, older, monkeypatch):
        monkeypatch.setattr(application, "FORMAT", 2)
        desk = older(arithmetic=2)
        upgraded = desk.upgraded
        desk.upgraded = lambda: (monkeypatch.setattr(application, "FORMAT", FORMAT), upgraded())
        return desk

    def recalculation(self, desk):
        desk.upgraded()
        day = desk.ledger.status().next_day
        return desk.ledger.apply({"type": "recalculate", "adjust_on": day, "reason": "upgrade"}, dry_run=True)

    def test_a_successor_that_undid_a_review_is_found_and_corrected(self, desk):
        adopt(two_largest(desk))
        succeed(desk, "1003", "2026-09-29", "2026-10-01")
        assert members_on(desk, "2026-10-02") == ["1001", "1002", "2001"]

        lines = self.recalculation(desk).schedule

        assert [(line.code, line.shares) for line in lines] == [("2001", -20_000_000)]

    def test_a_review_that_is_to_come_is_adopted_again_as_a_stated_result(self, desk):
        adopt(two_largest(desk))

        assert warns(self.recalculation(desk), "was adopted as differences")
        assert adopt(desk).events
        assert self.recalculation(desk).warnings == []

    def test_a_review_that_lost_an_addition_is_found(self, desk):
        adopt(two_largest(desk))
        desk.send("withdraw", target=outcome(desk, "1002"))
        desk.close("2026-09-30")

        assert warns(self.recalculation(desk), "does not follow its review of 2026-08-31 for 1002")

    def test_a_total_a_replaced_definition_and_a_missed_cap_are_found(self, desk):
        desk.register("1001", "prime")
        desk.define("prime", "2026-08-27", start_level=1500)
        desk.define("prime", "2026-08-27")
        desk.close("2026-09-01")
        desk.send("change_shares", code="1001", cause="other", date="2026-08-31", shares=10**5)  # a total's
        late = {"adjust_on": "2026-09-02", "reason": "found late"}
        desk.send(
            "change_shares", code="1001", cause="public_offering", date="2026-08-27", shares=10**5, **late
        )
        desk.close("2026-09-02")

        receipt = self.recalculation(desk)

        for words in ("send that total again", "replaced the one at", "which the cap of prime looks at"):
            assert warns(receipt, words)
