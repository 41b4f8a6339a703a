"""Run one history on both ledgers."""

import json
import re
from dataclasses import dataclass, replace
from functools import partial

from kijun import Refusal
from tests.desk import csv_file
from tests.laws.corrections.administrator import Administrator
from tests.laws.corrections.comparison import differences
from tests.laws.market import open_ledger

WRONG_PRICE = 5000


@dataclass(frozen=True)
class Verdict:
    violation: str | None = None  # with the commands that led there
    kind: str | None = None  # of the violation: what stays the same while its history shrinks
    excuse: str | None = None  # why the twins may differ, if they do
    in_levels: bool = False  # whether levels were compared, as well as holdings
    has_copied_caps: bool = (
        False  # the twin was given the timely ledger's cap factors, so those prove nothing
    )
    accepted: frozenset[str] = frozenset()  # the types of command that the ledger with mistakes took

    @property
    def summary(self):
        if self.violation:
            return "broken"
        if self.excuse:
            return f"excused: {self.excuse}"
        extent = "levels and holdings" if self.in_levels else "holdings (ordinary adjustments)"
        if self.has_copied_caps:
            return f"given the timely ledger's cap factors, agree in {extent}"
        return f"agree in {extent}"


def judge(history, *, verify=False):
    """Tell one ledger the history on time and its twin with mistakes, and compare them."""
    script = ["In the timely ledger:"]
    try:
        with open_ledger(history.market) as timely, open_ledger(history.market) as twin:
            _load_wrong_prices(history, twin)
            history = _tell_in_time(history, timely, script)
            administrator = Administrator(twin, history, partial(_cap_factors, history.market, timely))
            office, remedies = administrator.office, administrator.remedies
            script = office.script
            administrator.live_through()
            found = list(differences(timely, office))
            if verify:
                twin.verify()
    except Exception as fault:
        return _broken(history, script, f"{type(fault).__name__}: {fault}")
    if unexcused := [text for indices, text in found if remedies.excuses.keys().isdisjoint(indices)]:
        return _broken(history, script, unexcused[0])
    return Verdict(
        excuse=min(remedies.excuses.values()) if found else None,
        in_levels=not office.ordinary,
        has_copied_caps=remedies.has_copied_caps,
        accepted=frozenset(office.accepted),
    )


def _broken(history, script, fault):
    """The kind is how the fault begins, without its figures or what it is "of"."""
    kind = re.sub(r"\S*\d\S*", "#", re.split(r"\n| of ", fault)[0])
    return Verdict("\n".join([f"In the {history.market.era} market:", *script, fault]), kind)


def _load_wrong_prices(history, ledger):
    rows = [(history.market.days[day], code, WRONG_PRICE) for day, code, _ in history.wrong_prices]
    if rows:
        ledger.import_prices(csv_file("date,code,close", rows))


def _tell_in_time(history, ledger, script):
    """Send each truth when it is due, and give the history without the facts that cannot be true."""
    days, possible = history.market.days, []
    if history.holiday:
        ledger.apply({"type": "change_calendar", "closed": [history.holiday[0]]})
    for due in sorted({fact.due for fact in history.facts}):
        if due:
            _close(ledger, days[due - 1], script)
        facts = [fact for fact in history.facts if fact.due == due]
        truths = [history.on_business_days(fact.truth) for fact in facts]
        script += [json.dumps(truth, ensure_ascii=False) for truth in truths if truth]
        is_all_taken = _are_taken(ledger, *truths)
        possible += [
            fact
            for fact, truth in zip(facts, truths, strict=True)
            if is_all_taken or _are_taken(ledger, truth)
        ]
    _close(ledger, days[-1], script)
    return replace(history, facts=tuple(possible))


def _close(ledger, day, script):
    command = {"type": "close", "through": day, "force": True}
    script.append(json.dumps(command))
    ledger.apply(command | {"reason": "invented"})


def _are_taken(ledger, *truths):
    """Invented facts can contradict each other. A total that ignores a split is no truth either."""
    commands = [{"reason": "invented", **truth} for truth in truths if truth]
    has_total = any(each["type"] == "report_shares" for each in commands)
    try:
        if has_total and "if that is a split" in str(ledger.apply(commands, dry_run=True).warnings):
            return False
        if commands:
            ledger.apply(commands)
    except Refusal:
        return False
    return True


def _cap_factors(market, timely, index, reference_day):
    """The commands that give an index the factors which its cap review would have given."""
    ends = [market.days[number] for number in market.month_ends()]
    day = ends[ends.index(reference_day) + 1]
    command = {"type": "set_cap_factor", "index": index, "date": day}
    return [
        command | {"code": each.code, "factor": str(each.cap_factor)}
        for each in timely.constituents(index, day)
    ]
