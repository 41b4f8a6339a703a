"""Seeded markets, reviewed by the product and by the independent model."""

import random
from decimal import Decimal
from fractions import Fraction

import pytest

from kijun.domain.reviews.size_tiers import Contender, place
from kijun.domain.rules.reviews import SizeRules
from tests.desk import csv_file
from tests.model.reviews import markets, rules

TIERS = [
    ("core30", 3, 8, 5, 1),
    ("large70", 6, 10, 9, 0),
    ("mid400", 10, 12, 13, 0),
    ("small1", 13, 12, 15, 0),
]
SHARES = {"addition": Fraction(80, 100), "continuation": Fraction(90, 100)}
ROW = ("value", "median_value", "days", "float_value")


def tier_rules(tiers):
    return [
        dict(zip(("size", "count", "liquidity_rank", "size_rank", "anchors"), t, strict=True)) for t in tiers
    ]


def run(ledger, companies):
    prices = [
        (day, c.code, c.prices.get(day, ""), c.values.get(day, ""))
        for day in markets.PRICED_DAYS
        for c in companies
        if day >= (c.listed_on or day)
    ]
    turnover = [
        (f"{month:%Y-%m}", c.code, *(row.get(name, "") for name in ROW))
        for c in companies
        for month, row in c.rows.items()
    ]
    ledger.import_prices(csv_file("date,code,close,value", prices))
    ledger.import_turnover(csv_file(f"month,code,{','.join(ROW)}", turnover))
    hurdles = {name: {"share": str(float(share))} for name, share in SHARES.items()}
    reviews = {"size": {"tiers": tier_rules(TIERS)}, "topix": hurdles}
    index = {"type": "define_index", "start": markets.START}
    members = [c.code for c in companies if c.member]
    own = {"review": {"months": [8], "count": 8, "enter_within": 4, "keep_within": 12}}
    ledger.apply(
        [
            {"type": "set_rulebook", "rulebook": "tse-2025", "rules": {"reviews": reviews}},
            *(command for c in companies for command in c.commands()),
            index | {"index": "topix", "preset": "topix", "members": members},
            index | {"index": "own", "preset": "standard", "definition": own, "members": members[:8]},
            {"type": "close", "through": markets.REFERENCE_DAY, "force": True, "reason": "invented prices"},
        ]
    )


def rounded(figure):
    return pytest.approx(Decimal(figure.numerator) / figure.denominator, abs=Decimal("1e-10"), rel=Decimal(0))


@pytest.mark.parametrize("seed", range(3))
def test_each_review_of_a_ledger_agrees_with_the_model(new_desk, seed):
    ledger, companies = new_desk().ledger, markets.companies(seed)
    run(ledger, companies)
    ranked, day = [c for c in companies if not c.designated], markets.REFERENCE_DAY

    members = [
        {"code": c.code, "before": c.size_class, "size": c.float_value(day), "traded": c.traded()}
        for c in ranked
        if c.member
    ]
    expected = {c.code: "small2" for c in companies if c.member} | rules.size_classes(members, TIERS)
    lines = {line.code: line for line in ledger.review("size", "topix", day).lines}
    assert {code: line.after for code, line in lines.items()} == expected
    assert [lines[m["code"]].trading_value for m in members] == [
        rounded(Fraction(m["traded"])) for m in members
    ]

    issues = [{"code": c.code, "member": c.member, "size": c.mean_size(), "ratio": c.ratio()} for c in ranked]
    expected = {c.code: "phase_out" if c.member else "stay_out" for c in companies}
    expected |= {issue["code"]: rules.topix_decision(issue, issues, SHARES) for issue in issues}
    lines = {line.code: line for line in ledger.review("topix", "topix", day).lines}
    assert {code: line.decision for code, line in lines.items()} == expected
    assert [(lines[i["code"]].turnover_ratio, lines[i["code"]].float_value) for i in issues] == [
        (rounded(Fraction(i["ratio"])), rounded(i["size"])) for i in issues
    ]

    held = [c.code for c in companies if c.member][:8]
    issues = [{"code": c.code, "member": c.code in held, "size": c.float_value(day)} for c in ranked]
    lines = ledger.review("selection", "own", day).lines
    assert {line.code for line in lines if line.decision in ("add", "keep")} == rules.top(issues, 8, 4, 12)


def test_the_size_tiers_agree_with_the_model_whatever_their_thresholds():
    for seed in range(300):
        rng = random.Random(seed)
        counts = sorted(rng.sample(range(1, 22), 4))
        tiers = [
            (name, count, rng.randint(1, 22), rng.randint(1, 22), rng.randint(0, count) * (name == "core30"))
            for name, count in zip(markets.CLASSES, counts, strict=False)
        ]
        issues = [
            {"code": f"{1000 + n}", "before": rng.choice(markets.CLASSES), "size": rng.randint(1, 9)}
            | {"traded": rng.randint(0, 5)}
            for n in rng.sample(range(99), 20)
        ]
        placings = place(
            [Contender(i["code"], i["before"], Fraction(i["size"]), Fraction(i["traded"])) for i in issues],
            SizeRules(trading_months=36, tiers=tier_rules(tiers), rest="small2"),
            Decimal("0.05"),
        )
        assert {code: each.after for code, each in placings.items()} == rules.size_classes(issues, tiers), (
            seed
        )
