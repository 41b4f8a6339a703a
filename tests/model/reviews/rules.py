"""The three reviews, as slowly and plainly as they can be put. Issues are dicts, and ranks are counts."""

from fractions import Fraction
from statistics import median


def size_rank(issue, issues):
    return 1 + sum(
        o["size"] > issue["size"] or (o["size"] == issue["size"] and o["code"] < issue["code"])
        for o in issues
    )


def liquidity_rank(issue, issues):
    return 1 + sum(
        o["traded"] > issue["traded"]
        or (o["traded"] == issue["traded"] and size_rank(o, issues) < size_rank(issue, issues))
        for o in issues
    )


def size_classes(issues, tiers):
    """`tiers` holds (class, N, T, C, anchors). Each tier sorts by the first step that an issue meets."""
    sizes = {i["code"]: size_rank(i, issues) for i in issues}
    liquidity = {i["code"]: liquidity_rank(i, issues) for i in issues}
    after, own = {}, []
    for name, count, most_liquid, largest, anchors in tiers:
        own.append(name)
        queue = []
        for issue in (i for i in issues if i["code"] not in after):
            code, liquid = issue["code"], liquidity[issue["code"]] <= most_liquid
            liquid_above = sum(sizes[c] < sizes[code] and liquidity[c] <= most_liquid for c in sizes)
            met = [
                liquid and liquid_above < anchors,
                liquid and issue["before"] in own and sizes[code] <= largest,
                liquid,
                True,
            ]
            queue.append((met.index(True), sizes[code], code))
        after |= {code: name for *_, code in sorted(queue)[: count - len(after)]}
    return {i["code"]: after.get(i["code"], "small2") for i in issues}


def passes(issue, issues, ratio, share):
    pool = [o for o in issues if o["ratio"] >= ratio]
    above = [o for o in pool if size_rank(o, pool) < size_rank(issue, pool)]
    return issue in pool and sum(o["size"] for o in above) < share * sum(o["size"] for o in pool)


def topix_decision(issue, issues, shares):
    if issue["member"]:
        return "keep" if passes(issue, issues, Fraction(14, 100), shares["continuation"]) else "phase_out"
    return "add" if passes(issue, issues, Fraction(20, 100), shares["addition"]) else "stay_out"


def top(issues, count, enter_within, keep_within):
    def turn(issue):
        rank = size_rank(issue, issues)
        return [rank <= enter_within, issue["member"] and rank <= keep_within, True].index(True), rank

    return {issue["code"] for issue in sorted(issues, key=turn)[:count]}


def month_value(daily, row):
    """`daily` has an entry for each business day, none where it is missing."""
    if row and any(value is None for value in daily):
        return row["value"]
    given = [value for value in daily if value is not None]
    return sum(given) if given else None


def period_value(monthly):
    span = len(monthly)
    while span and monthly[-span] is None:
        span -= 1
    return Fraction(sum(value or 0 for value in monthly) * len(monthly), span) if span else 0


def month_ratio(daily, row, float_value):
    traded = median(Fraction(value or 0) for value in daily) * len(daily)
    if row and any(value is None for value in daily):
        float_value = row.get("float_value", float_value)
        traded = row["median_value"] * row.get("days", len(daily)) if "median_value" in row else row["value"]
    return Fraction(traded) / float_value if float_value else Fraction(0)
