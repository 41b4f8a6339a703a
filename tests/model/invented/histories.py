"""Seeded, invented histories that the product must accept."""

from collections.abc import Collection
from contextlib import suppress
from datetime import date
from fractions import Fraction
from typing import Any, Literal

from tests.model import days
from tests.model.facts import Facts, parse
from tests.model.invented import plots
from tests.model.invented.payouts import pay_dividends
from tests.model.invented.story import NoIssueFree, Story, decimal
from tests.model.presets import FUKUOKA, PRESETS
from tests.model.prices import adopted_prices, reference_price

# Eighteen months from either start hold two reviews: of liquidity in the first era, of the cap in the second.
_START = {"2019": date(2018, 12, 3), "2025": date(2024, 6, 3)}


def history(
    seed: int,
    era: Literal["2019", "2025"],
    issues: int = 30,
    months: int = 18,
    *,
    still: bool = False,
    without: Collection[str] = (),
) -> tuple[list[dict[str, Any]], list[dict[str, str]]]:
    """Commands and price rows, starting from so many registered `issues`.

    With `still`, no issue has a price after its first. `without` names functions of `plots` to leave out.
    """
    start = _START[era]
    story = Story(seed, era, start)
    _register(story, issues)
    _define_indices(story, start)
    calendar = [days.month_start(start, n) for n in range(months)]
    for month in calendar:
        story.month = month
        _tell_month(story, max(issues // 6, 3), without)
    end = days.month_end(calendar[-1])
    pay_dividends(story, start, end)

    commands = []
    for month in calendar:
        commands += _in_order(story.notices[month])
        commands.append({"type": "close", "through": str(days.month_end(month))})
    return commands, _prices(story, Facts([parse(c) for c in commands]), days.between(start, end), still)


def _register(story: Story, count: int) -> None:
    for segment in story.segments:
        fields = {"segments": [segment, "fse"], "local": True}
        story.found("register_security", segment, story.size(), **fields).anchor = True
    story.found("register_security", story.segments[0], story.size(), kind="preferred")
    story.found("register_security", None, story.size())
    for segment in story.segments[:1] * 3 + story.segments[1:2] * 2 + story.segments[2:3]:
        story.found("register_security", segment, story.size() * story.pick(5, 8, 20)).giant = True
    while len(story.issues) < count:
        story.found("register_security", story.pick(*story.segments, story.segments[0]), story.size())


def _define_indices(story: Story, start: date) -> None:
    for name, preset in PRESETS.items():
        if preset.rulebook in (f"tse-{story.era}", FUKUOKA):
            level = (
                {"start_level": decimal(story.random.randint(10**4, 10**6), 2)} if story.chance(50) else {}
            )
            story.say("define_index", index=name, preset=name, start=start, **level)


def _tell_month(story: Story, count: int, without: Collection[str]) -> None:
    seasonal = plots.SEASONAL[story.era].get(story.month.month, ())
    for plot in (*seasonal, *story.random.choices(plots.ANY_MONTH, k=count)):
        if plot.__name__ not in without:
            with suppress(NoIssueFree):
                plot(story)
    if story.month.month == 4:
        present = [
            i for i in story.issues if i.listed < story.month.replace(month=3) and i.gone == days.NEVER
        ]
        named = [i.code for i in present if i.segment and story.chance(40 if i in story.new_to_first else 15)]
        story.say("review_liquidity", year=story.month.year, codes=named or [story.issues[0].code])


def _in_order(notices: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """An estimate is known before the news that its issue will go; the rest stays as told."""
    endings = [n for n in notices if "delisting_date" in n]
    leaving = {code for n in endings for code in n.get("replaces", [n.get("absorbed")])}
    registered = [n for n in notices if n["type"] == "register_security"]
    early = [n for n in notices if n["type"] == "estimate_dividend" and n["code"] in leaving]
    return registered + early + [n for n in notices if n not in registered and n not in early]


def _prices(story: Story, facts: Facts, calendar: list[date], still: bool) -> list[dict[str, str]]:
    table: list[dict[str, str]] = []
    last: dict[str, Fraction] = {}
    drift = dict.fromkeys(facts.securities, 0)
    for day in calendar:
        rows = {}
        for issue in story.issues:
            if not issue.listed <= day < issue.gone:
                continue
            code = issue.code
            row = rows[code] = {"date": str(day), "code": code, "close": "", "quote": "", "base_price": ""}
            if code not in last:
                row["close"] = str(issue.first_price + (0 if still else story.random.randint(-50, 50)))
            elif not still:
                reference = reference_price(facts, code, day, last[code])
                # In thousandths, pulled back toward the rough price that sized the issue's actions.
                step = story.random.randint(-30, 30) - drift[code] // 20
                columns = _columns(story)
                drift[code] += step * bool(columns)
                for rank, column in enumerate(columns):
                    row[column] = decimal(int(reference * (1000 + step + 7 * rank) / 100), 1)
        table += rows.values()
        last = adopted_prices(facts, day, last, rows)
    return table


def _columns(story: Story) -> tuple[str, ...]:
    """The columns filled in a row, the adopted one first."""
    if story.chance(80):
        return ("close",)
    return story.pick((), (), (), ("quote",), ("quote", "close"), ("base_price",), ("close", "base_price"))
