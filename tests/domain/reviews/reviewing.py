"""A desk with a handful of invented issues, and review rules that are scaled down to them."""

from tests.desk import csv_file

TIERS = [
    {"size": "core30", "count": 1, "liquidity_rank": 4, "size_rank": 2},
    {"size": "large70", "count": 2, "liquidity_rank": 5, "size_rank": 3},
]
SMALL_RULES = {"size": {"tiers": TIERS}}
BILLION = 10**9


def months(year, count=12):
    """The last `count` months through August."""
    return [f"{n // 12}-{n % 12 + 1:02}" for n in range(year * 12 + 8 - count, year * 12 + 8)]


def turnover(desk, ratios, year=2026):
    """Twelve equal months that add up to each annual ratio, given in hundredths."""
    rows = [(month, code, ratio, 1200) for month in months(year) for code, ratio in ratios.items()]
    return desk.ledger.import_turnover(csv_file("month,code,value,float_value", rows))


def open_market(desk, billions, members, *, start="2026-08-28", preset="topix", rules=SMALL_RULES, **fields):
    """Each issue trades at 1,000 yen, so a million shares make a billion yen."""
    desk.send("set_rulebook", rulebook="tse-2025", rules={"reviews": rules})
    for code, size in billions.items():
        own = {name: each[code] for name, each in fields.items() if code in each}
        desk.register(code, "standard", shares=size * 10**6, **own)
    desk._start = start
    desk.send("define_index", index="topix", preset=preset, start=start, members=members)


def by_code(review, field):
    return {line.code: getattr(line, field) for line in review.lines}


def factors(desk, day=None, index="topix"):
    return {code: str(member.transition_factor) for code, member in desk.members(index, day).items()}


def adopt_phase_out_and_retest(desk):
    """1002 fails the TOPIX review of 2026, and passes its retest in 2027."""
    open_market(desk, {"1001": 10, "1002": 10}, ["1001", "1002"])
    for year, ratio in ((2026, 1), (2027, 50)):
        turnover(desk, {"1001": 50, "1002": ratio}, year)
        desk.close(f"{year}-08-31")
        desk.ledger.adopt_review("topix", "topix", f"{year}-08-31")
