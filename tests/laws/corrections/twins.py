"""Run one history on both ledgers."""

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
    excuse: str | None = None  # why the twins may differ, if they do
    in_levels: bool = False  # whether levels were compared, as well as holdings
    accepted: frozenset[str] = frozenset()  # the types of command that the ledger with mistakes took

    @property
    def summary(self):
        if self.violation:
            return "broken"
        if self.excuse:
            return f"excused: {self.excuse}"
        return (
            "agree in levels and holdings" if self.in_levels else "agree in holdings (ordinary adjustments)"
        )


def judge(history, *, verify=False):
    """Tell one ledger the history on time and its twin with mistakes, and compare them."""
    with open_ledger(history.market) as timely, open_ledger(history.market) as twin:
        _load_wrong_prices(history, twin)
        history = _tell_in_time(history, timely)
        administrator = Administrator(twin, history, partial(_cap_factors, history.market, timely))
        office, excuses = administrator.office, administrator.remedies.excuses
        try:
            administrator.live_through()
            found = list(differences(timely, office))
            if verify:
                twin.verify()
        except Exception as fault:
            return Verdict(_report(history, office, f"{type(fault).__name__}: {fault}"))
    if unexcused := [text for indices, text in found if excuses.keys().isdisjoint(indices)]:
        return Verdict(_report(history, office, unexcused[0]))
    excuse = min(excuses.values()) if found else None
    return Verdict(None, excuse, not office.ordinary, frozenset(office.accepted))


def _report(history, office, fault):
    return "\n".join([f"In the {history.market.era} market:", *office.script, fault])


def _load_wrong_prices(history, ledger):
    rows = [(history.market.days[day], code, WRONG_PRICE) for day, code, _ in history.wrong_prices]
    if rows:
        ledger.import_prices(csv_file("date,code,close", rows))


def _tell_in_time(history, ledger):
    """Send each truth when it is due, and give the history without the facts that cannot be true."""
    days, possible = history.market.days, []
    if history.holiday:
        ledger.apply({"type": "change_calendar", "closed": [history.holiday[0]]})
    for due in sorted({fact.due for fact in history.facts}):
        if due:
            _close(ledger, days[due - 1])
        facts = [fact for fact in history.facts if fact.due == due]
        truths = [history.on_business_days(fact.truth) for fact in facts]
        is_all_taken = _are_taken(ledger, *truths)
        possible += [
            fact
            for fact, truth in zip(facts, truths, strict=True)
            if is_all_taken or _are_taken(ledger, truth)
        ]
    _close(ledger, days[-1])
    return replace(history, facts=tuple(possible))


def _close(ledger, day):
    ledger.apply({"type": "close", "through": day, "force": True, "reason": "invented"})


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
