"""Generators of what companies and exchanges announce about an issue."""

from datetime import date, timedelta

from tests.laws.generators.drawing import generates
from tests.laws.market import BUSY, LEAVERS, LOT, NEW_CODES, PROMOTED, SECTORS, UNKNOWN_CODES

FEW_SHARES = (24_000, 48_000, 72_000, 2 * LOT)  # the last can change a ranking


def notice(draw, kind, code=None, **fields):
    """A command about one issue, dated on the draw's day."""
    return {"type": kind, "code": code or draw.choose(*BUSY), "date": draw.on(), **fields}


def _ex_event(draw, kind, code=None, **fields):
    """Dated by its ex-date, or by the record date that follows, which a holiday can take away."""
    when = draw.choose({"ex_date": draw.on()}, {"record_date": draw.on(2)})
    return {"type": kind, "code": code or draw.choose(*BUSY), **when, **fields}


def _particulars(draw, code):
    return {
        "code": code,
        "name": f"見本{code}",
        "segments": [draw.figure(draw.market.segments[0], *draw.market.segments)],
        "listed_shares": draw.figure(LOT, 2 * LOT, 6 * LOT),
        "sector": SECTORS[0],
    }


def _listing(draw, kind, later, **fields):
    particulars = _particulars(draw, draw.choose(*NEW_CODES))
    return {"type": kind, **particulars, "date": draw.on(later), "base_price": 1000, **fields}


# Coming and going


@generates("register_security")
def register_security(draw):
    return [{"type": "register_security", **_particulars(draw, UNKNOWN_CODES[-1])}]


@generates("list_security")
def list_security(draw):
    return [_listing(draw, "list_security", 0)]


@generates("technical_listing")
def technical_listing(draw):
    draw.straddle()
    replaces = draw.choose(*([code] for code in LEAVERS), list(LEAVERS[:2]))
    return [_listing(draw, "technical_listing", 2, replaces=replaces, delisting_date=draw.on())]


@generates("designate_for_delisting")
def designate_for_delisting(draw):
    return [notice(draw, "designate_for_delisting", draw.choose(*LEAVERS))]


@generates("delist_security")
def delist_security(draw):
    return [notice(draw, "delist_security", draw.choose(*LEAVERS))]


@generates("merge")
def merge(draw):
    absorbed = {"absorbed": draw.choose(*LEAVERS), "delisting_date": draw.on()}
    return [notice(draw, "merge", date=draw.on(2), shares=draw.figure(*FEW_SHARES), **absorbed)]


@generates("designate_special_alert")
def designate_special_alert(draw):
    return [notice(draw, "designate_special_alert", "1002")]


@generates("lift_special_alert")
def lift_special_alert(draw):
    lifted = notice(draw, "lift_special_alert", "1002", date=draw.on(draw.choose(5, 9)))
    return [*designate_special_alert(draw), lifted]


# Segments, classes and names


@generates("change_segment")
def change_segment(draw):
    return [notice(draw, "change_segment", segment=draw.figure(*draw.market.segments))]


@generates("change_local")
def change_local(draw):
    return [notice(draw, "change_local", "7001", local=draw.figure(True, False))]


@generates("change_particulars")
def change_particulars(draw):
    return [notice(draw, "change_particulars", name=draw.figure("見本甲", "見本乙", "見本丙"))]


@generates("classify")
def classify(draw):
    classes = draw.choose({"size": draw.figure("core30", "large70")}, {"sector": draw.figure(*SECTORS)})
    return [notice(draw, "classify", **classes)]


@generates("trade_when_issued")
def trade_when_issued(draw):
    """It may put off the weight of the issue that is promoted at the start."""
    return [notice(draw, "trade_when_issued", PROMOTED, last_date=draw.on(draw.figure(4, 12)))]


# Shares


@generates("change_shares")
def change_shares(draw):
    cause = draw.choose(
        "public_offering",
        "third_party_allotment",
        "treasury_cancellation",
        "company_split",
        "warrant_exercise",
    )
    counts = FEW_SHARES[:-1] if cause == "treasury_cancellation" else FEW_SHARES
    return [notice(draw, "change_shares", cause=cause, shares=draw.figure(*counts))]


@generates("report_shares")
def report_shares(draw):
    """The total of the coming month's end, often after a notice that accounts for some of it."""
    market, code = draw.market, draw.choose(*BUSY)
    ends = market.month_ends()
    end = min((each for each in ends if each >= draw.day), default=draw.day)
    offering = notice(draw, "change_shares", code)
    offering |= {
        "cause": draw.choose("public_offering", "warrant_exercise"),
        "shares": draw.figure(*FEW_SHARES),
    }
    count = market.shares[code] + draw.figure(0, *FEW_SHARES)
    total = notice(draw, "report_shares", code, date=market.day(end), listed_shares=count)
    return draw.choose([total], [offering, total])


@generates("split")
def split(draw):
    effective = draw.choose({}, {"effective_date": draw.on(3)})
    return [_ex_event(draw, "split", ratio=draw.figure(2, 3, 4, "1/2"), **effective)]


@generates("rights_issue")
def rights_issue(draw):
    return [_ex_event(draw, "rights_issue", ratio=draw.figure(1, "1/2"), price=draw.figure(100, 200, 300))]


@generates("spin_off")
def spin_off(draw):
    """Usually with the listing of its child, on the effective date or the day before."""
    draw.straddle()
    parent = draw.choose("9001", "1001", "1002", "1004")
    terms = {"ratio": draw.figure("1/2", "1/4"), "reference_price": draw.figure(20, 40)}
    event = {"type": "spin_off", "code": parent, "ex_date": draw.on(), "effective_date": draw.on(3), **terms}
    child = _listing(draw, "list_security", draw.choose(2, 3), spun_off_from=parent)
    return draw.choose([event], [event, child], [event, child])


# Free float


@generates("set_ffw")
def set_ffw(draw):
    return [notice(draw, "set_ffw", ffw=draw.figure("0.2", "0.3", "0.6", "0.9"))]


@generates("review_ffw")
def review_ffw(draw):
    """For the fiscal year whose review comes next: at the end of January, April, July or October."""
    day = date.fromisoformat(draw.on())
    month = day.year * 12 + day.month - 1
    after_year_end = month + -month % 3 - 6
    year_end = date(after_year_end // 12, after_year_end % 12 + 1, 1) - timedelta(1)
    figures = {"listed_shares": 100, "fixed_shares": draw.figure(10, 35, 60)}
    return [{"type": "review_ffw", "code": draw.choose(*BUSY), "fiscal_year_end": str(year_end), **figures}]


@generates("review_liquidity")
def review_liquidity(draw):
    """The one that comes next, at the end of April."""
    day = date.fromisoformat(draw.on())
    codes = sorted(draw.rng.sample(["1001", "1002", "2001", "2002"], 2))
    return [{"type": "review_liquidity", "year": day.year + (day.month > 4), "codes": codes}]


# Dividends


@generates("estimate_dividend")
def estimate_dividend(draw):
    return [_ex_event(draw, "estimate_dividend", amount=draw.figure(5, 10, 20))]


@generates("confirm_dividend")
def confirm_dividend(draw):
    [estimate] = estimate_dividend(draw)
    confirmed = {"type": "confirm_dividend", "amount": draw.figure(8, 12, 16), "disclosed": draw.on(3)}
    return [estimate, estimate | confirmed]


@generates("set_withholding_tax")
def set_withholding_tax(draw):
    return [{"type": "set_withholding_tax", "date": draw.on(), "rate": draw.figure("0.1", "0.2")}]


# Prices by judgement


@generates("set_price")
def set_price(draw):
    return [notice(draw, "set_price", price=draw.figure(800, 1200, 1300))]


@generates("waive_guard")
def waive_guard(draw):
    return [notice(draw, "waive_guard")]
