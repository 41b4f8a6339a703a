"""Secrecy: readers learn nothing from what is withheld.

An action is withheld until its `announce_on`, a review until its announcement day, and a proposal as long as
anything that it would record. Meanwhile every answer and file that readers get, and the state behind them,
equal those of a twin that never got the withheld events.

Hashes and the numbers of securities may differ, and readers know which positions are withheld. A publication
is never held back, so a twin is no measure once a withheld event has borne on a close: it took a step, or it
moved a step of an action that readers know.
"""

import json
import re
import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import fields, is_dataclass, replace
from functools import cache
from pathlib import Path

from pydantic import BaseModel

from kijun import Refusal
from tests.laws.walks.laws.law import Law, Violation, require, require_equal
from tests.laws.walks.laws.questions import questions
from tests.laws.walks.laws.twin import NamesTheUnknown, Twin
from tests.laws.walks.past import Past

CHANCE = 0.25  # of comparing after a command, if something is withheld
NUMBERED = ("publication", "securities", "security", "members", "implied_shares", "totals")  # in events
HASH = re.compile(r"\b[0-9a-f]{64}\b")


class Secrecy(Law):
    name = "secrecy"
    _has_compared = False  # a twin is costly, so a walk gets one

    def after(self, exchange, rng):
        if not exchange.events:
            return
        withheld = self._withheld()
        self._require_withheld_until_announced(exchange, withheld)
        if exchange.receipt.published or any(map(_announcement, exchange.events)):
            self._require_release_on_the_day(withheld)
        if exchange.receipt.proposal and exchange.receipt.proposal not in withheld:
            self._require_nothing_secret_in(exchange)
            if self._are_secrets(withheld):
                self.desk.ledger.for_readers().status()  # it tries the proposal; a crash betrays them
        if self._are_secrets(withheld) and not self._has_compared and rng.random() < CHANCE:
            self._compare(withheld, rng)

    def _are_secrets(self, withheld):
        """Under the embargo each close leaves a withheld proposal. Those alone are not worth a twin."""
        closes = {e.position for e in self.desk.past.of("commands_proposed") if '"close"' in str(e.data)}
        verdicts = {event.position for event in self.desk.past.of("proposal_approved")}
        return bool(withheld - closes - verdicts)

    def _withheld(self):
        return {each.position for each in self.desk.ledger.for_readers().withheld()}

    def _withheld_on_the_eve_of(self, day):
        with self.desk.on_the_eve_of(day):
            return self._withheld()

    def _require_withheld_until_announced(self, exchange, withheld):
        for event in exchange.events:
            is_early = event.position not in withheld and _announcement(event) > self.desk.date
            require(not is_early, "an event is seen before its day", event.position)

    def _require_release_on_the_day(self, withheld):
        """By the days that the events state, and not by what the ledger works out from them."""
        past, today = self.desk.past, self.desk.date
        on_the_eve = cache(self._withheld_on_the_eve_of)
        is_any_to_come = any(_announcement(event) > today for event in past.events)
        for event in _awaiting_their_day(past):
            if _announcement(event) > today:
                is_kept = event.position in withheld & on_the_eve(_announcement(event))
                require(is_kept, "an event is released before its day", event.position)
            elif not is_any_to_come:  # or else it may rightly wait for another
                require(event.position not in withheld, "an event is withheld after its day", event.position)

    def _require_nothing_secret_in(self, proposal):
        if proposal.command["type"] == "close":
            return
        with self.desk.trial():
            approval = self.desk.send({"type": "approve", "proposal": proposal.receipt.proposal})
            secret = self._withheld() & {event.position for event in approval.events}
            require(not secret, "a proposal is seen before what it records", sorted(secret))

    def _compare(self, withheld, rng):
        try:
            twin = Twin(self.desk, withheld)
        except NamesTheUnknown as error:
            raise Violation("a public event names a withheld issue", f"number {error}") from None
        readers, twins = self.desk.ledger.for_readers(), twin.ledger.for_readers()
        if _published(readers) != _published(twins) and self._bore_on_a_close(withheld, twin):
            self.excuse("a publication shows what a withheld event did")
            return
        self._has_compared = True
        require_equal("readers' publications differ", readers=_published(readers), twin=_published(twins))
        for method, arguments in questions(self.desk, withheld, rng):
            require_equal(
                f"readers' {method} differs",
                readers={str(arguments): _answer(readers, method, arguments, withheld)},
                twin={str(arguments): _answer(twins, method, arguments, withheld)},
            )
        self._compare_states(readers, twins, twin.unknown)
        self.checked("a twin")

    def _bore_on_a_close(self, withheld, twin):
        past = self.desk.past
        ours = past.steps()
        theirs = Past(past.events[0].position - 1).caught_up(twin.ledger).steps()
        secrets = [event.data for event in past.events if event.position in withheld]
        revised = {data.get("target") or data.get("replaces") for data in secrets}
        took_a_step = any(position in withheld for _, position in ours)
        return took_a_step or any(position in revised for _, position in ours ^ theirs)

    def _compare_states(self, readers, twins, unknown):
        """The blank places that withheld securities keep are left out, where they are the last."""
        ours, theirs = _state(readers), _state(twins)
        known = len(theirs["market"]["securities"])
        if any(number < known for number in unknown):
            self.excuse("the states number their securities differently, so only the answers are compared")
            return
        for name in ("securities", "prices", "quoted"):
            ours["market"][name] = ours["market"][name][:known]
        require_equal("the readers' state differs", readers=ours, twin=theirs)


def _announcement(event):
    return event.data.get("announcement_day") or event.data.get("action", {}).get("announce_on") or ""


def _awaiting_their_day(past):
    """Each adoption, and each action's last version if it has a day and no step has announced it since."""
    versions = {e.data.get("target", e.position): e for e in past.of("action_recorded", "action_amended")}
    for event in past.events:
        versions.pop(event.data.get("replaces"), None)
        for position in event.data["publication"]["applied"] if event.topic == "day_published" else ():
            if position in versions and versions[position].position < event.position:
                del versions[position]
    return [event for event in (*versions.values(), *past.of("review_adopted")) if _announcement(event)]


def _published(view):
    return {"levels": list(view.levels()), "adjustments": list(view.adjustments())}


def _state(view):
    with view._reading() as log:
        return _plain(log.state_at(log.position))


def _answer(view, method, arguments, withheld):
    """As plain data, without what may differ."""
    try:
        if method in ("export", "announce"):
            return _files(getattr(view, method), arguments)
        answer = getattr(view, method)(**arguments)
    except Refusal as refusal:
        return str(refusal)
    if method == "events":
        return [_event(line) for head, line in answer if head.position not in withheld]
    if method == "log":
        answer = [_log_line(line) for line in answer if line.position not in withheld]
    return _plain(answer, ("hash", "security"))


def _files(write, arguments):
    with tempfile.TemporaryDirectory() as folder:
        paths = write(folder, **arguments)
        return {path.name: HASH.sub("", Path(path).read_text("utf-8-sig")).splitlines() for path in paths}


def _log_line(line):
    return replace(line, summary=re.sub(rf"\b({'|'.join(NUMBERED)})=\S*", "", line.summary))


def _event(line):
    """A publication is compared through the answers that are made from it, as it is full of numbers."""
    event = json.loads(line or "{}")
    data = event.get("event", {}).get("data", {})
    return event.get("topic"), {name: value for name, value in data.items() if name not in NUMBERED}


def _plain(value, left_out=()):
    """Nested dicts and lists. An empty collection in a mapping is the same as none."""
    if value is None or isinstance(value, str | int):
        return value
    if is_dataclass(value):
        value = {each.name: getattr(value, each.name) for each in fields(value) if each.name not in left_out}
        return {name: _plain(each, left_out) for name, each in value.items()}
    if isinstance(value, Mapping):
        return {key: plain for key in value if (plain := _plain(value[key], left_out)) not in ([], {})}
    if isinstance(value, Sequence):
        return [_plain(each, left_out) for each in value]
    if type(value).__eq__ is object.__eq__ and not isinstance(value, BaseModel):
        names = getattr(value, "__slots__", None) or vars(value)
        return {name: _plain(getattr(value, name)) for name in names if not name.startswith("_")}
    return value
