"""A walk is a market and a list of moves. Each move has its own seed, so it stays itself when others go."""

import random
from dataclasses import dataclass, field, replace

from kijun.domain.actions import ACTIONS
from tests.laws.generators import GENERATORS
from tests.laws.generators.revisions import Recollection
from tests.laws.market import ERAS, UNKNOWN_CODES, Market, invent_market

CHANGES_OF_MIND = ("amend", "amend", "amend", "defer", "withdraw", "reverse", "reverse", "correct_prices")
THEMES = {  # a walk draws most of its moves from two of these, so that features meet
    "reviews": (
        *("adopt_review", "adopt_review", "withdraw_review", "correct_prices", "change_calendar"),
        *("designate_special_alert", "change_shares", "technical_listing"),
    ),
    "counts": ("report_shares", "report_shares", "change_shares", "rights_issue", "split", "merge"),
    "heirs": ("list_security", "technical_listing", "spin_off", "change_segment", "delist_security"),
    "indices": ("define_index", "define_index", "define_family", "start_from_weights", "suspend_index"),
    "ex-dates": ("split", "split", "rights_issue", "confirm_dividend", "change_calendar", "set_price"),
}
DISTURBANCES = (
    "withdraw",
    "withdraw",
    "amend",
    "defer",
    "change_calendar",
    "change_calendar",
    "correct_prices",
)
TAKE_ADJUST_ON = (*ACTIONS, "adopt_review", "report_shares")
LATE_STEPS = {"change_segment": "leave", "change_shares": "shares", "add_member": "join", "set_ffw": "ffw"}


@dataclass(frozen=True, order=True)
class Move:
    sent: int  # how many days are closed when it is made
    type: str = field(compare=False)
    about: int = field(compare=False)  # the number of the day on which the thing happens
    subject: int = field(compare=False)  # two moves with one subject give two versions of one fact
    seed: int = field(compare=False)
    is_secret: bool | None = field(compare=False, default=None)  # none leaves that to the walk's chance


@dataclass(frozen=True)
class Walk:
    seed: int
    market: Market = field(compare=False)
    secrecy: float  # the chance that an action has an announce_on
    moves: tuple[Move, ...]

    def with_moves(self, moves):
        return replace(self, moves=tuple(moves))


def invent_walk(seed):
    rng = random.Random(seed)
    market = steady(invent_market(rng, rng.choice([*ERAS, "selecting", "monthly", "phase-out", "retest"])))
    days = _busy_days(rng, market)
    moves = [*_settings(rng, days), *_adoptions(rng, market)]
    themes = [kind for theme in rng.sample(sorted(THEMES), 2) for kind in THEMES[theme]]
    for _ in range(rng.randint(3, 6)):
        kind = rng.choice(themes if rng.random() < 0.6 else sorted(GENERATORS))
        moves.append(random_move(rng, kind, rng.choice(days)))
    moves += [sequel for move in list(moves) for sequel in _sequels(rng, move, market, days)]
    moves = [each for move in moves for each in _with_a_seam(rng, move, market)]
    in_time = [move for move in moves if move.sent < len(market.days) - 2]
    return Walk(seed, market, rng.choice([0, 0.2, 0.6]), tuple(sorted(in_time)))


def steady(market):
    """Issues that the ledger has yet to hear of stand at 1,000 yen, so a forecast's prices hold for them."""
    steady = dict.fromkeys(UNKNOWN_CODES, 1000)
    return replace(market, prices={day: row | steady for day, row in market.prices.items()})


def _busy_days(rng, market):
    """Three days, around a reference day or an effective day if there is one. Few days mean few closes."""
    middle = rng.choice(market.turning_days()[:4] or market.month_ends())
    return sorted(rng.sample(range(max(middle - 6, 0), middle + 6), 3))


def random_move(rng, kind, sent):
    """In time more often than late. A review is adopted after the day that it is about."""
    lead = 0 if kind == "adopt_review" else rng.choice([-6, -3, -1, 0, 0, 1, 2, 3, 5, 8])
    lead = abs(lead) if kind in ("change_calendar", "define_index", "define_family") else lead
    return Move(sent, kind, max(sent + lead, 1), rng.getrandbits(32), rng.getrandbits(32))


def _settings(rng, days):
    for kind, chance in (("set_embargo", 0.25), ("set_four_eyes", 0.2)):
        if rng.random() < chance:
            yield random_move(rng, kind, rng.choice([0, days[0]]))


def _adoptions(rng, market):
    """Most reviews are adopted at once, some late, and some never."""
    for review in market.reviews[:1]:
        for reference, effective in market.timetable(review)[:2]:
            if rng.random() < 0.9:
                sent = rng.choice([reference, reference, reference, reference + 1, effective]) + 1
                yield random_move(rng, "adopt_review", sent)


def _sequels(rng, move, market, days):
    """What may follow a move: the same again, a later version of it, or a change of mind."""
    later = rng.choice([move.sent, max(move.sent, move.about + 1), max(move.sent, days[-1])])
    if rng.random() < 0.15:
        yield replace(move, sent=later, seed=rng.choice([move.seed, rng.getrandbits(32)]))
    if move.type == "set_four_eyes":
        for kind in ("approve", "reject"):
            yield random_move(rng, kind, rng.choice(days[1:]))
    elif move.type == "adopt_review" and rng.random() < 0.5:
        yield from _second_thoughts(rng, move, market)
    while rng.random() < 0.33:
        yield random_move(rng, rng.choice(CHANGES_OF_MIND), later)
        later += rng.choice([0, 0, 2])


def _second_thoughts(rng, adoption, market):
    """Something disturbs an adopted review, which is then withdrawn or adopted again."""
    effective = _effective_day(adoption, market)
    disturbance = random_move(rng, rng.choice(DISTURBANCES), adoption.sent)
    if disturbance.type == "change_calendar":
        disturbance = replace(disturbance, about=effective)
    yield disturbance
    sent = rng.choice([adoption.sent, effective, effective + 1])
    yield replace(
        adoption,
        sent=sent,
        seed=rng.choice([adoption.seed, adoption.seed + 1]),
        type=rng.choice(["adopt_review", "adopt_review", "withdraw_review"]),
    )


def _effective_day(adoption, market):
    return min((day for day in market.turning_days() if day >= adoption.sent), default=adoption.sent)


def _with_a_seam(rng, move, market):
    """The move, now and then among others that chance alone would hardly ever put beside it."""
    if move.type == "correct_prices" and rng.random() < 0.3:  # the second replay runs over the first's days
        return [move, random_move(rng, "correct_prices", move.sent + rng.choice([1, 2]))]
    if move.type == "adopt_review" and rng.random() < 0.1:  # a holiday can bring it into force a day early
        effective = _effective_day(move, market)
        holiday = replace(move, type="change_calendar", about=effective)
        return [move, holiday, replace(move, type="withdraw_review", sent=effective)]
    if move.type == "set_four_eyes" and rng.random() < 0.3:  # a public proposal beside a withheld action
        secret = replace(move, type="split", about=move.sent + 4, is_secret=True)
        return [secret, move, replace(secret, about=move.sent + 8, seed=move.seed + 1, is_secret=False)]
    return [move]


def commands_of(move, walk, desk):
    """The commands that a move stands for, given what the desk has recorded."""
    rng = random.Random(move.seed)
    draw = Recollection(desk.market, rng, move.about, move.subject, desk.past, desk.today)
    commands = GENERATORS[move.type](draw)
    manner = Recollection(desk.market, random.Random(-move.seed - 0.5), move.about, 0, desk.past, desk.today)
    return [
        command | _id(manner, move, line) | _announcement(manner, command, move, walk)
        for line, command in enumerate(commands)
    ]


def _id(draw, move, line):
    """A move that is repeated has the same id. An adoption that is made again is a new command."""
    sent = f"-{move.sent}" if move.type == "adopt_review" else ""
    return draw.figure({}, {"id": f"{move.type}-{move.seed % 10_000}-{line}{sent}"})


def _announcement(draw, command, move, walk):
    """Usually by the day of the thing itself, and now and then after it."""
    day = draw.market.day(max(draw.day, draw.today) + draw.figure(-1, 0, 0, 0, 4))
    is_secret = draw.rng.random() < walk.secrecy if move.is_secret is None else move.is_secret
    return {"announce_on": day} if is_secret and command["type"] in ACTIONS else {}


def sent_late(command, refusal, rng, desk):
    """The command with an adjust_on, if it was refused as late and the desk goes on with it."""
    is_late = "adjust_on (" in refusal.remedy and command["type"] in TAKE_ADJUST_ON
    if not is_late or rng.random() < 0.1:
        return None
    step = rng.choice([None, LATE_STEPS.get(command["type"])])
    day = desk.market.day(desk.today + rng.choice([0, 0, 1, 3]))
    return command | {"adjust_on": day} | ({"adjust_steps": [step]} if step else {})
