"""Readers get just what they would have, had the withheld events never been recorded."""

import pytest

from tests.adapters.sql.small_market import offering, open_market

FAR = {"announce_on": "2090-01-05"}
WHY = {"reason": "a further notice"}
LISTING = {"type": "list_security", "code": "1100", "name": "見本", "segments": ["prime"]}
LISTING |= {"date": "2026-05-11", "listed_shares": 500}


@pytest.fixture
def desk(desk):
    return open_market(desk.ledger)


@pytest.mark.parametrize(
    "revision",
    [
        {"type": "amend", "target": "ipo", "changes": {"ffw": "0.5", **FAR}, **WHY},
        LISTING | {"ffw": "0.5", **FAR},
    ],
    ids=["amendment", "later version"],
)
def test_a_withheld_revision_of_a_listing_keeps_what_other_actions_have_done_to_it(desk, revision):
    desk.ledger.apply(LISTING | {"id": "ipo"})
    desk.send("split", code="1100", ex_date="2026-04-02", ratio=2)
    desk.send("change_particulars", code="1100", date="2026-04-02", name="新見本")
    desk.close("2026-04-02")

    desk.ledger.apply(revision)

    seen = [(line.name, line.shares) for line in desk.ledger.for_readers().schedule()]
    assert seen == [("新見本", 500 * 2)]
    assert [line.shares for line in desk.ledger.schedule()] == [500]


def test_an_index_that_names_a_withheld_listing_shows_readers_no_such_member(desk):
    desk.ledger.apply(LISTING | {"date": "2026-04-02", **FAR})
    desk.send("define_index", index="own", preset="topix", start="2026-04-02", members=["1001", "1100"])
    readers = desk.ledger.for_readers()

    assert [each.code for each in readers.opening("own")[0].constituents] == ["1001"]
    assert [each.code for each in readers.pro_forma("own").constituents] == ["1001"]
    assert "" not in {line.code for line in readers.schedule()}
    assert [each.members for each in readers.indices() if each.index == "own"] == [1]


def test_an_earlier_days_announcement_has_the_announced_version_although_it_was_withdrawn_later(desk):
    desk.ledger.apply(offering(5, id="offer"))
    desk.send("amend", target="offer", changes={"shares": 7, **FAR}, **WHY)
    desk.close("2026-04-02")
    desk.send("withdraw", target="offer")

    assert [each.index_shares_change for each in desk.ledger.announcement("2026-04-01").changes] == [5]


@pytest.mark.parametrize("is_amendment", [True, False])
def test_a_days_files_keep_the_version_that_was_announced_by_then(desk, tmp_path, is_amendment):
    ffw, later = {"code": "1001", "date": "2026-04-20"}, {"ffw": "0.5", "announce_on": "2026-04-02"}
    desk.send("set_ffw", **ffw, ffw="0.8", id="ffw")
    if is_amendment:
        desk.send("amend", target="ffw", changes=later, **WHY)
    else:
        desk.send("set_ffw", **ffw, **later)

    def announced(day):
        return [str(each.ffw_after) for each in desk.ledger.for_readers().announcement(day).changes]

    assert (announced("2026-04-01"), announced("2026-04-02")) == (["0.8"], ["0.5"])
    desk.ledger.export(tmp_path / "files")
    (changes,) = (tmp_path / "files").rglob("*changes*")
    assert ",-200000," in changes.read_text("utf-8")  # a fifth of a million shares


def test_a_days_announcement_names_no_issue_whose_listing_was_announced_only_later(desk):
    desk.ledger.apply(LISTING | {"announce_on": "2026-04-02"})
    desk.send("change_particulars", code="1100", date="2026-05-20", name="新見本")

    assert desk.ledger.announcement("2026-04-01").changes == []
    assert [each.change for each in desk.ledger.announcement("2026-04-02").changes] == ["renamed", "joins"]


def test_a_withheld_split_is_no_earlier_version_for_a_proposal_that_readers_see(desk):
    desk.send("split", code="1001", ex_date="2026-04-10", ratio=2, **FAR)
    desk.send("set_four_eyes", required=True)
    desk.send("split", code="1001", ex_date="2026-04-20", ratio=3)

    assert desk.ledger.for_readers().status().open_proposals == 1


def test_a_proposal_is_withheld_for_as_long_as_the_action_that_it_would_record(desk):
    desk.ledger.apply(offering(5, id="offer", **FAR))
    desk.send("set_four_eyes", required=True)
    desk.send("change_shares", code="1002", cause="other", date="2026-06-02", shares=1, corrects="offer")

    assert (len(desk.ledger.proposals()), desk.ledger.for_readers().proposals()) == (1, [])
