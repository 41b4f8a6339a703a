"""Lays a family over an invented history: changing classes, sub-indices and TOPIX by rule."""

from datetime import date
from random import Random
from typing import Any

from tests.model import days
from tests.model.facts import LISTINGS, Facts, parse
from tests.model.family import SIZES
from tests.model.invented.histories import history

Command = dict[str, Any]
SECTORS = ("0050", "3700", "7050")
REGIONS = ("east", "west")
FILTERS = {
    **{f"sector-{sector}": {"sector": [sector]} for sector in SECTORS},
    "large": {"size": list(SIZES[:2])},
    "smallest": {"size": ["small2"]},
    "western-banks": {"region": ["west"], "sector": ["7050"]},
}
PARENTS = {"2019": ("topix-2019", "tse-composite"), "2025": ("prime", "topix")}
# Issues that no plot knows of, so that no sub-index runs empty.
_ANCHORS = {"9001": ("0050", "core30"), "9002": ("3700", "mid400"), "9003": ("7050", "small2")}


def family_history(seed: int, era: Any, **options: Any) -> tuple[list[Command], list[dict[str, str]]]:
    plain, prices = history(seed, era, **options)
    dice, facts = Random(f"family {era} {seed}"), Facts([parse(command) for command in plain])
    start, top = prices[0]["date"], "first" if era == "2019" else "prime"
    commands = [_anchor(code, top) for code in _ANCHORS]
    named, closes = list(_ANCHORS), 0
    for command in plain:
        if command["type"] == "close":
            if not closes and era == "2025":
                commands.append(_topix(start, named))
            commands += _sub_indices(era, closes, start if not closes else command["through"])
            closes += 1
        commands.append(_described(command, dice, facts) if command["type"] in LISTINGS else command)
        if command["type"] == "register_security" and "kind" not in command and dice.random() < 0.8:
            named += [command["code"]] if command["segments"] != ["fse"] else []
        commands += _meanwhile(parse(command), dice, facts, with_topix=bool(closes) and era == "2025")
    for day in sorted({row["date"] for row in prices}):
        prices += [{"date": day, "code": code, "close": "3000" if day == start else ""} for code in _ANCHORS]
    return commands, prices


def _anchor(code: str, segment: str) -> Command:
    sector, size = _ANCHORS[code]
    particulars = {"code": code, "name": f"見本{code}", "segments": [segment], "listed_shares": 10**7}
    classes = {"sector": sector, "size": size, "classes": {"region": "west"}}
    return {"type": "register_security", **particulars, **classes}


def _topix(start: str, members: list[str]) -> Command:
    definition = {"preset": "topix-by-rule", "definition": {"cap": False}}
    return {"type": "define_index", "index": "topix", **definition, "start": start, "members": members}


def _sub_indices(era: str, month: int, start: str) -> list[Command]:
    """The sectors start with their parents, and the others at the end of the second month."""
    return [
        {
            "type": "define_index",
            "index": f"{parent}-{name}",
            "parent": parent,
            "definition": {"name": name, "classes": classes},
            "start": start,
        }
        for parent in PARENTS[era]
        for name, classes in FILTERS.items()
        if month == (0 if name.startswith("sector") else 1)
    ]


def _described(listing: Command, dice: Random, facts: Facts) -> Command:
    code, classes = listing["code"], {"sector": dice.choice(SECTORS)}
    if dice.random() < (0.8 if listing["type"] == "register_security" else 0.2):
        classes |= {"size": dice.choice(SIZES), "classes": {"region": dice.choice(REGIONS)}}
    reviewed = any(code in review["codes"] for review in facts.of("review_liquidity"))
    if "spun_off_from" in listing and not (
        reviewed or facts.of("set_ffw", code) or facts.of("review_ffw", code)
    ):
        return {name: value for name, value in listing.items() if name != "ffw"} | classes
    return listing | classes


def _meanwhile(fact: Command, dice: Random, facts: Facts, *, with_topix: bool) -> list[Command]:
    """Something else for the same issue, on the day that `fact` takes effect or near it."""
    day: date | None = fact.get("ex_date") or fact.get("date")
    if not day or "code" not in fact or "adjust_on" in fact or fact["type"] == "confirm_dividend":
        return []
    if not facts.listing_day(fact["code"]) <= day or facts.is_delisted(fact["code"], days.after(day, 5)):
        return []
    about, luck = {"code": fact["code"], "date": str(day)}, dice.random()
    if luck < 0.3:
        change = dice.choice(
            [
                {"sector": dice.choice(SECTORS)},
                {"size": dice.choice(SIZES)},
                {"sector": dice.choice(SECTORS), "classes": {"region": dice.choice(("", *REGIONS))}},
            ]
        )
        return [{"type": "classify", **about, **change}]
    if with_topix and luck < 0.45 and fact["type"] != "spin_off":
        factor = {"index": "topix", "factor": dice.choice(("0.875", "0.5", "0.33333")), "reason": "a step"}
        return [{"type": "set_transition_factor", **about, **factor}]
    return [{"type": "designate_special_alert", **about}] if with_topix and luck < 0.465 else []
