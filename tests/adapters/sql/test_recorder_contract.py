"""The event store library's own tests of a recorder."""

from uuid import uuid4

import pytest
from eventsourcing.tests import persistence as library

from kijun.adapters.sql.address import connect
from kijun.adapters.sql.store import SqlStore


@pytest.fixture
def recorder(db):
    store = SqlStore(connect(db, 60, create=True))
    store.create_schema()
    yield store.recorder
    store.database.close()


class _Returningless:
    """The contract of an aggregate recorder, which is older, expects no positions back."""

    def __init__(self, recorder):
        self._recorder, self.select_events = recorder, recorder.select_events

    def insert_events(self, events):
        self._recorder.insert_events(events)


def run(contract, test, recorder):
    class Case(contract):
        def create_recorder(self):
            return recorder

        def new_originator_id(self):
            return str(uuid4())  # streams are named by text

    getattr(Case(test), test)()


def test_a_stream_keeps_its_order_and_refuses_a_version_twice(recorder):
    run(library.AggregateRecorderTestCase, "test_insert_and_select", _Returningless(recorder))


def test_the_log_is_read_by_position_and_topic(recorder):
    run(library.ApplicationRecorderTestCase, "test_insert_select", recorder)


def test_threads_write_and_read_at_once(recorder):
    run(library.ApplicationRecorderTestCase, "test_concurrent_no_conflicts", recorder)


def test_two_batches_never_interleave(recorder):
    run(library.NonInterleavingNotificationIDsBaseCase, "test", recorder)
