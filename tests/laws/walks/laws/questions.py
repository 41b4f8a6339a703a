"""For the law of secrecy: what a reader can ask. A test holds these lists to the methods of `Ledger`."""

from dataclasses import dataclass


@dataclass(frozen=True)
class About:
    """What the questions of one comparison are about."""

    index: str
    code: str
    day_to_come: str
    day_past: str
    position: int  # before the first event of the walk
    as_of: int  # a position since the first withheld event
    proposal: int
    reviews: list[dict]


def _once(about):
    return [{}]


QUESTIONS = {  # the arguments with which each method is asked
    **dict.fromkeys(("head", "status", "indices", "corrections", "schedule"), _once),
    **dict.fromkeys(("proposals", "judgements", "returns", "reading_profiles"), _once),
    **dict.fromkeys(("securities", "opening"), lambda about: [{}, {"as_of": about.as_of}]),
    **dict.fromkeys(("margin_decisions", "margin_issues", "margin_list", "margin_watch"), _once),
    **dict.fromkeys(("announcement", "correction_notice"), _once),
    "levels": lambda about: [{"since": about.day_past}],
    "adjustments": lambda about: [{"code": about.code}],
    "constituents": lambda about: [{"index": about.index}],
    "explain": lambda about: [{"index": about.index}],
    "history": lambda about: [{"code": about.code}],
    "log": lambda about: [{"after": about.position}],
    "events": lambda about: [{"after": about.position, "limit": 1000}],
    "proposed_commands": lambda about: [{"proposal": about.proposal}],
    "pro_forma": lambda about: [{"index": about.index, "date": about.day_to_come}],
    "review": lambda about: about.reviews,
    "backcalc": lambda about: [{"index": about.index}],
    "export": _once,
    "announce": lambda about: [{"date": about.day_past}],
}
ALWAYS = ("status", "schedule", "announcement", "proposals")
CHANCE = 0.4  # with which each of the others is asked
NOT_ASKED = {
    "it records, and the readers' view refuses that": (
        *("apply", "apply_file", "close", "adopt_review", "take_over", "save_profile", "upgrade"),
        *("import_actions", "import_calendar", "import_classes", "import_dividends", "import_family"),
        *("import_holidays", "import_margin", "import_prices", "import_securities", "import_shares"),
        *("import_turnover", "import_weights", "compare_securities", "propose_ffw"),
    ),
    "it opens, closes or gives a view of a ledger": (
        *("create", "open", "restore", "disconnect", "for_readers"),
        *("acting_as", "acting_for", "accepting_doubts"),
    ),
    "it is the desk's custody of the whole ledger": (
        *("backup", "verify", "rebuild", "issue_token", "tokens", "revoke_token", "authenticate"),
    ),
    "it compares a file with what is published, or with a signature": ("reconcile", "check_export"),
    "readers are told which positions are withheld": ("withheld",),
}


def questions(desk, withheld, rng):
    """Each method with its arguments, which concern something that is withheld where they can."""
    market, secret = desk.market, [event.data for event in desk.past.events if event.position in withheld]
    codes = [code for data in secret if (code := data.get("action", {}).get("code"))]
    about = About(
        index=rng.choice([market.named, market.named, market.indices[0]]),
        code=rng.choice(codes or ["1001"]),
        day_to_come=market.day(desk.today + rng.choice([3, 12, 30])),
        day_past=market.day(desk.today - rng.choice([1, 2])),
        position=desk.past.events[0].position - 1,
        as_of=rng.randint(min(withheld), desk.past.position),
        proposal=max((event.position for event in desk.past.of("commands_proposed")), default=1),
        reviews=[{"review": each.kind, "index": each.index} for each in market.reviews],
    )
    asked = [method for method in QUESTIONS if method in ALWAYS or rng.random() < CHANCE]
    return [(method, arguments) for method in asked for arguments in QUESTIONS[method](about)]
