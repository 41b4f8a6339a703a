"""What must be the same in both ledgers, once the last correction is made."""

from decimal import Decimal

from kijun import Refusal
from tests.desk import csv_file
from tests.laws.market import CODES

HELD = ("code", "name", "listed_shares", "ffw", "cap_factor", "transition_factor", "index_shares", "price")


def differences(timely, office):
    """Each difference in words, with the indices whose warning could excuse it."""
    twin, last = office.ledger, office.days[-1]
    since = last if office.ordinary else office.days[office.last_correction]
    ours, theirs = ({each.index: each for each in ledger.indices()} for ledger in (timely, twin))
    if ours.keys() != theirs.keys():
        yield from _unlike((), "indices", sorted(ours), sorted(theirs))
        return
    for index in ours.values():
        family = index.index, index.parent
        yield from _unlike(family, "statuses", _status(index), _status(theirs[index.index]))
        for day in sorted({since, last}):
            holdings = (_holdings(ledger, index.index, day) for ledger in (timely, twin))
            yield from _unlike(family, f"holdings of {index.index} on {day}", *holdings)
        if office.ordinary:
            yield from _unexplained_bases(family, timely, twin)
        else:
            levels = (ledger.levels(index.index, since=since) for ledger in (timely, twin))
            yield from _unlike(family, "levels", *levels)
    if not office.ordinary:
        yield from _unlike((), "margin averages", *(_averages(each, since, last) for each in (timely, twin)))
    yield from _unlike((), "margin decisions", *(_designated(ledger) for ledger in (timely, twin)))


def _unlike(indices, what, timely, twin):
    if timely != twin:
        ours, theirs = (
            [each for each in timely if each not in twin],
            [each for each in twin if each not in timely],
        )
        yield indices, f"{what} differ:\n  timely {ours[:2]}\n  twin   {theirs[:2]}"


def _status(index):
    return [(index.index, index.name, index.status, index.start)]


def _holdings(ledger, index, day):
    try:
        members = ledger.constituents(index, day)
    except Refusal:  # it has not started, or is not published
        return []
    return [" ".join(f"{name}={getattr(member, name)}" for name in HELD) for member in members]


def _designated(ledger):
    return sorted((each.date, each.code, each.decision) for each in ledger.margin_decisions())


def _averages(ledger, *days):
    rows = [(day, code, 0, 0, 0, 0, 0) for day in sorted(set(days)) for code in CODES]
    ledger.accepting_doubts("invented").import_margin(
        csv_file("date,code,short_balance,long_balance,volume,new_short,new_long", rows)
    )
    return [(day, each.code, each.price, each.average) for day in days for each in ledger.margin_issues(day)]


def _unexplained_bases(family, timely, twin):
    """The two bases part only on a day when one of the ledgers shows an adjustment."""
    index = family[0]
    adjusted = {line.date for ledger in (timely, twin) for line in ledger.adjustments(index=index)}
    ours = {(each.date, each.variant): each.base_market_cap for each in timely.levels(index)}
    latest = {}  # by variant: the last day that both published, and the ratio of their bases
    for level in twin.levels(index):
        if not (base := ours.get((level.date, level.variant))):
            continue
        ratio = base / level.base_market_cap
        day, before = latest.get(level.variant, (level.date, ratio))
        latest[level.variant] = level.date, ratio
        if abs(ratio / before - 1) > Decimal("1e-24") and not any(
            day < each <= level.date for each in adjusted
        ):
            yield family, f"nothing explains the base of {level}"
            return
