"""Listed shares on a day. `int` drops the fraction of a share toward zero."""

from datetime import date
from functools import lru_cache

from tests.model import days
from tests.model.facts import Fact, Facts
from tests.model.presets import FUKUOKA

_RIGHTS, _SPLIT, _CHANGE = range(3)  # their order within a day


def listed_shares(facts: Facts, code: str, rulebook: str, day: date) -> int:
    count = facts.securities[code]["listed_shares"]
    return next((shares for since, shares in reversed(_counts(facts, code, rulebook)) if since <= day), count)


@lru_cache(maxsize=4096)
def _counts(facts: Facts, code: str, rulebook: str) -> list[tuple[date, int]]:
    steps = [(rights["ex_date"], _RIGHTS, 1 + rights["ratio"]) for rights in facts.of("rights_issue", code)]
    steps += [(split["ex_date"], _SPLIT, split["ratio"]) for split in facts.of("split", code)]
    for change in facts.of("change_shares", code) + facts.of("merge", code):
        day = change.get("adjust_on") or _rule_day(facts, change, rulebook)
        steps.append((day, _CHANGE, _quantity(facts, change, day)))
    count, counts = facts.securities[code]["listed_shares"], []
    for day, kind, value in sorted(steps):
        count = count + value if kind == _CHANGE else int(count * value)
        counts.append((day, count))
    return counts


def _rule_day(facts: Facts, change: Fact, rulebook: str) -> date:
    day = change["date"]
    match change.get("cause", "merge"):
        case "public_offering":
            return days.forward(day + days.DAY)
        case "third_party_allotment":
            return days.after(day, 2 + 5)
        case "other" if change.get("month") == "this":
            return days.month_end(day)
        case "warrant_exercise" | "preferred_conversion" | "treasury_cancellation" | "other":
            return days.month_end(day, 1)
        case "merge" if rulebook != FUKUOKA and _absorbs_tokyo_issue(facts, change):
            return days.forward(change["delisting_date"])
        case "merge" | "government_sale" | "company_split":
            return days.forward(day)
    raise ValueError(f"unknown cause in {change}")


def _absorbs_tokyo_issue(facts: Facts, merger: Fact) -> bool:
    code = merger.get("absorbed")
    if code is None or not facts.is_common(code):
        return False
    return any(segment and since <= facts.delisted[code] for since, segment in facts.tokyo_segments(code))


def _quantity(facts: Facts, change: Fact, day: date) -> int:
    """The change, restated from the shares of its own date into those of `day`."""
    quantity = -change["shares"] if change.get("cause") == "treasury_cancellation" else change["shares"]
    for split in sorted(facts.of("split", change["code"]), key=lambda split: split["ex_date"]):
        stated_in_new = change["date"] >= split.get("effective_date", split["ex_date"])
        wanted_in_new = day >= split["ex_date"]
        quantity = int(quantity * split["ratio"] ** (wanted_in_new - stated_in_new))
    return quantity
