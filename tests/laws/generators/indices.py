"""Generators of what an administrator decides about an index."""

from tests.laws.generators.drawing import generates
from tests.laws.generators.issues import notice
from tests.laws.market import SECTORS, UNKNOWN_CODES

LEVELS = (100, 1500, "2295.32")


def _decision(draw, kind, index, later=0, **fields):
    return {"type": kind, "index": index, "date": draw.on(later), **fields}


# Starting


@generates("define_index")
def define_index(draw):
    """The index `late`: a segment's, a sub-index, one of named members, or one that selects two."""
    market = draw.market
    own = {"name": "Late", "rulebook": market.rulebook, "free_float": True, "variants": ["price", "total"]}
    own |= {"base_date": market.days[0], "base_value": 1000}
    upper = {"segments": [market.segments[0]]}
    kind = draw.choose(
        {"definition": own | upper},
        {"definition": own | upper | {"review": {"months": [2], "count": 2}}},
        {"definition": own, "members": ["9001", draw.figure("1001", "1002"), "2001"]},
        {"preset": "topix-small", "parent": market.named},
    )
    start = {"start": draw.on(), "start_level": draw.figure(*LEVELS)}
    return [{"type": "define_index", "index": "late", **start, **kind}]


@generates("define_family")
def define_family(draw):
    """Two of the family, since all of it would slow every close."""
    presets = ("topix-100", draw.choose("topix-large70", f"topix-sector-{SECTORS[1]}"))
    levels = [{"index": preset, "level": draw.figure(*LEVELS)} for preset in presets]
    return [{"type": "define_family", "parent": draw.market.named, "start": draw.on(), "levels": levels}]


@generates("start_from_weights")
def start_from_weights(draw):
    """The index `taken`, of issues that the ledger has or lacks. One may get its first FFW later."""
    codes = draw.choose(UNKNOWN_CODES[:2], (UNKNOWN_CODES[0], "1001"), ("2002", "1001"))
    parts = draw.figure(("0.5", "0.5"), ("0.25", "0.75"), ("0.6", "0.4"))
    weights = [
        {"code": code, "name": f"見本{code}", "weight": part} for code, part in zip(codes, parts, strict=True)
    ]
    figures = {"level": draw.figure(*LEVELS), "market_cap": 10**10, "weights": weights}
    start = _decision(draw, "start_from_weights", "taken", **figures)
    ffw = notice(draw, "set_ffw", codes[0], date=draw.on(6), ffw=draw.figure("0.5", "0.8"))
    return draw.choose([start], [start, ffw])


# Members and factors by hand


@generates("add_member")
def add_member(draw):
    return [notice(draw, "add_member", "2002", index=draw.market.named)]


@generates("remove_member")
def remove_member(draw):
    return [notice(draw, "remove_member", draw.choose("1001", "1003", "2002"), index=draw.market.named)]


@generates("set_joining_price")
def set_joining_price(draw):
    return [*add_member(draw), notice(draw, "set_joining_price", "2002", price=draw.figure(800, 1200))]


@generates("set_cap_factor")
def set_cap_factor(draw):
    factor = draw.figure("0.25", "0.5")
    return [notice(draw, "set_cap_factor", "1003", index=draw.market.indices[0], factor=factor)]


@generates("set_transition_factor")
def set_transition_factor(draw):
    factor = draw.figure("0.25", "0.5")
    return [notice(draw, "set_transition_factor", "1003", index=draw.market.named, factor=factor)]


# Base and status


@generates("set_base")
def set_base(draw):
    base = draw.figure(10**10, 3 * 10**10)
    return [
        _decision(draw, "set_base", draw.choose(*draw.market.indices), variant="price", base_market_cap=base)
    ]


@generates("suspend_index")
def suspend_index(draw):
    return [_decision(draw, "suspend_index", draw.choose(*draw.market.indices))]


@generates("resume_index")
def resume_index(draw):
    [suspension] = suspend_index(draw)
    return [suspension, _decision(draw, "resume_index", suspension["index"], draw.choose(5, 8))]


@generates("retire_index")
def retire_index(draw):
    return [_decision(draw, "retire_index", draw.choose("core", draw.market.indices[-2]))]


@generates("move_index")
def move_index(draw):
    """TOPIX goes to the preset that it does not start with."""
    presets = [each["preset"] for each in draw.market.setup if each.get("index") == "topix"]
    other = {"topix": "topix-by-rule", "topix-by-rule": "topix"}
    return [_decision(draw, "move_index", "topix", preset=other[preset]) for preset in presets]
