"""Generators of the commands that act on earlier ones. They pick their targets from what a walk recorded."""

import random

from tests.laws.generators import Draw, generates
from tests.laws.market import BUSY, CODES, LOT

STEPS = ("join", "leave", "shares", "ex", "ffw", "factor", "result", "stage-2")
OTHER_FIGURES = {
    "amount": (5, 10, 20),
    "base_market_cap": (10**10, 2 * 10**10),
    "cap_factor": ("0.5", "0.9"),
    "factor": ("0.25", "0.5"),
    "ffw": ("0.2", "0.6", "0.9"),
    "fixed_shares": (10, 35, 60),
    "name": ("見本甲", "見本乙"),
    "price": (200, 300, 800),
    "rate": ("0.1", "0.2"),
    "ratio": (2, 3, "1/2"),
    "shares": (24_000, 48_000, 2 * LOT),
    "size": ("core30", "large70", "small2"),
    "transition_factor": ("0.87", "0.6"),
}


class Recollection(Draw):
    """A draw that also knows the ledger's `past`, and the number of the next day to be published."""

    def __init__(self, market, rng, day, subject, past, today):
        super().__init__(market, rng, day, subject)
        self.past, self.today = past, today

    def soon(self):
        """A day to come: most often the next."""
        return self.market.day(self.today + self.figure(0, 0, 1, 2, 4))

    def lately(self):
        """A published day: often a reference day."""
        turning = [day for day in self.market.turning_days() if day < self.today]
        return self.market.day(self.figure(self.today - 1, self.today - 3, *turning[-1:]))

    def one_of(self, things, name=str):
        """A list of one of `things`, if there are any. Shrinking the others away leaves the same choice."""
        salt = self.rng.random()
        return sorted(things, key=lambda each: random.Random(f"{salt}{name(each)}").random())[:1]

    def target(self, *, taken):
        """An action or a correction: mostly a recent one that has, or has not, `taken` effect."""
        is_careful, is_recent = self.rng.random() < 0.8, self.rng.random() < 0.6
        actions = self.past.actions()
        fitting = [each for each in actions if each.taken == taken and not each.is_gone]
        choice = (is_careful and fitting) or actions
        latest = [each for each in choice if each.batch == choice[-1].batch]
        return self.one_of(latest if is_recent else choice, name=lambda each: each.name)

    def naming(self, kind, target):
        """The beginning of a command about `target`, which it names by id or by position."""
        return {"type": kind, "target": self.figure(target.id, None) or f"@{target.position}"}


# Actions


@generates("withdraw")
def withdraw(draw):
    return [draw.naming("withdraw", each) for each in draw.target(taken=False)]


@generates("defer")
def defer(draw):
    confined = draw.figure(
        {}, {}, {}, {"adjust_indices": [draw.market.indices[0]]}, {"adjust_steps": [draw.figure(*STEPS)]}
    )
    day = {"adjust_on": draw.market.day(draw.today + draw.figure(0, 2, 5, 9))}
    return [draw.naming("defer", each) | day | confined for each in draw.target(taken=False)]


@generates("reverse")
def reverse(draw):
    return [draw.naming("reverse", each) | {"adjust_on": draw.soon()} for each in draw.target(taken=True)]


@generates("amend")
def amend(draw):
    """Mostly with a correction day if the action has taken effect, and mostly without one if not."""
    commands = []
    for target in draw.target(taken=draw.figure(True, False)):
        has_day = draw.rng.random() < (0.8 if target.taken else 0.1)
        command = draw.naming("amend", target) | {"changes": _changes(draw, target.fields)}
        commands.append(command | ({"adjust_on": draw.soon()} if has_day else {}))
    return commands


def _changes(draw, fields):
    """Another figure, another day, another announcement, or the end of a day that was set by hand."""
    near = draw.market.day(draw.today + draw.figure(-3, -1, 1, 2, 6))
    figures = [{name: draw.figure(*OTHER_FIGURES[name])} for name in fields if name in OTHER_FIGURES]
    days = [{name: near} for name in ("date", "ex_date", "record_date") if name in fields]
    announcement = {"announce_on": draw.figure(None, draw.market.day(draw.today + 3))}
    by_rule = [{"adjust_on": None}] * (3 if "adjust_on" in fields else 1)
    return draw.figure(*figures * 3, *days * 2, announcement, *by_rule)


# Published days


@generates("correct_prices")
def correct_prices(draw):
    prices = {draw.figure(*BUSY, *CODES): draw.figure(700, 1000, 1400)}
    return [{"type": "correct_prices", "date": draw.lately(), "prices": prices, "adjust_on": draw.soon()}]


@generates("recalculate")
def recalculate(draw):
    return [{"type": "recalculate", "adjust_on": draw.soon(), **draw.figure({}, {"since": draw.lately()})}]


@generates("close")
def close(draw):
    """The next day or two, or one that is closed already."""
    return [{"type": "close", "through": draw.market.day(draw.today + draw.figure(-1, 0, 1)), "force": True}]


# Reviews and proposals


@generates("withdraw_review")
def withdraw_review(draw):
    return [
        {"type": "withdraw_review", "review": review, "index": index, "date": day}
        for review, index, day in draw.one_of(draw.past.reviews())
    ]


def _verdict(draw, kind):
    proposals = draw.past.open_proposals()
    return [{"type": kind, "proposal": each} for each in draw.one_of(proposals, name=proposals.get)]


@generates("approve")
def approve(draw):
    return _verdict(draw, "approve")


@generates("reject")
def reject(draw):
    return _verdict(draw, "reject")
