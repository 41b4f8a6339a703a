"""What must be the same in both ledgers, once the last correction is made."""

from decimal import Decimal

from kijun import Refusal
from kijun.projections.tables.rows import DayRow, ReplayedRow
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
    corrected = twin.corrections()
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
            yield from _unlike(family, "replayed levels", *_replayed(index.index, timely, corrected))
    if not office.ordinary:
        yield from _unlike((), "margin averages", *(_averages(each, since, last) for each in (timely, twin)))
    yield from _unlike((), "margin decisions", *(_designated(ledger) for ledger in (timely, twin)))
    yield from _misdated(twin, corrected)


def _unlike(indices, what, timely, twin):
    if timely != twin:
        ours, theirs = (
            [each for each in timely if each not in twin],
            [each for each in twin if each not in timely],
        )
        yield indices, f"{what} differ:\n  timely {ours[:2]}\n  twin   {theirs[:2]}"


def _replayed(index, timely, corrected):
    """The timely ledger's figures, and the twin's replayed ones, of each corrected level that both have."""
    ours = {
        (str(each.date), each.variant): (each.level, each.base_market_cap) for each in timely.levels(index)
    }
    theirs = {
        (str(each.date), each.variant): (each.replayed, each.replayed_base)
        for each in corrected
        if each.index == index
    }
    shared = sorted(ours.keys() & theirs.keys())
    return ([(index, *key, *figures[key]) for key in shared] for figures in (ours, theirs))


def _misdated(twin, corrected):
    """A level's `corrected_on` is the day of the last correction that changed its replayed figures."""
    if not corrected:
        return
    with twin._reading() as log:
        days = {row.position: row.date for row in log.rows(DayRow)}
        replays = sorted(log.rows(ReplayedRow), key=lambda row: row.position)
    figures, changed_on = {}, {}
    for row in replays:
        key = row.date, row.index_id, row.variant
        replayed = [Decimal(each) for each in (row.level, row.market_cap, row.base_market_cap)]
        if figures.get(key) != replayed:
            figures[key], changed_on[key] = replayed, days[row.position]
    for level in corrected:
        if str(level.corrected_on) != (day := changed_on[str(level.date), level.index, level.variant]):
            yield (), f"corrected_on is not the day of the last change, {day}: {level}"
            return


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
