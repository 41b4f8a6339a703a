"""Generators of changes to the rules, of margin decisions, and of the ledger's own settings."""

from tests.laws.generators.drawing import generates
from tests.laws.generators.issues import notice

# Calendar and rules


@generates("change_calendar")
def change_calendar(draw):
    """A holiday at short notice, often on a reference day or an effective day. See `Market.without`."""
    draw.straddle()
    return [{"type": "change_calendar", "closed": [draw.on()]}]


@generates("set_rulebook")
def set_rulebook(draw):
    wait = {"kind": "business_days_after", "days": draw.figure(1, 2, 3)}
    rules = draw.choose(
        {"membership": {"listing": wait}},
        {"membership": {"designation": wait}},
        {"shares": {"warrant_exercise": {"adjustment": wait}}},
    )
    return [{"type": "set_rulebook", "rulebook": draw.market.rulebook, "date": draw.on(), "rules": rules}]


@generates("set_market_rules")
def set_market_rules(draw):
    rules = draw.choose(
        {"margin": {"long_balance": draw.figure("0.25", "0.3")}},
        {"guards": {"price_move": draw.figure("0.3", "0.5")}},
    )
    return [{"type": "set_market_rules", "date": draw.on(), "rules": rules}]


# Margin


@generates("designate_margin")
def designate_margin(draw):
    """On the day before the draw's, since its price must be published."""
    return [notice(draw, "designate_margin", date=draw.on(-1), criterion="discretion")]


@generates("await_margin_confirmation")
def await_margin_confirmation(draw):
    return [notice(draw, "await_margin_confirmation", "2002")]


@generates("hold_margin_release")
def hold_margin_release(draw):
    [designation] = designate_margin(draw)
    hold = {"date": designation["date"], "until": draw.on(draw.figure(3, 9))}
    return [designation, notice(draw, "hold_margin_release", designation["code"], **hold)]


@generates("release_margin")
def release_margin(draw):
    [designation] = designate_margin(draw)
    return [designation, designation | {"type": "release_margin", "criterion": "mistake"}]


# Settings


@generates("set_strict")
def set_strict(draw):
    return [{"type": "set_strict", "strict": draw.figure(True, False)}]


@generates("set_embargo")
def set_embargo(draw):
    return [{"type": "set_embargo", "required": draw.figure(True, False)}]


@generates("set_four_eyes")
def set_four_eyes(draw):
    return [{"type": "set_four_eyes", "required": draw.figure(True, True, False)}]
