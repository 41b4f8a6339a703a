"""For the law of honest receipts: the effect that each kind of command must have, once it is accepted."""

import json
from decimal import Decimal

from kijun.domain.actions import ACTIONS
from tests.laws.walks.laws.law import names, require, require_equal
from tests.laws.walks.past import review_of

IN, OUT = ("add", "keep"), ("remove", "stay_out")
BY_STAGES = "phase_out"  # it leaves at once or over two years, by the year of the review
MOVE_MEMBERS = (  # whichever of these is later than a review rightly overrules it
    *("add_member", "remove_member", "change_segment", "classify", "merge", "technical_listing"),
    *("delist_security", "designate_for_delisting", "designate_special_alert", "lift_special_alert"),
)


def command_behind(exchange):
    """The command itself; or, for an approval, the one that was proposed."""
    if exchange.command["type"] != "approve":
        return exchange.command
    proposed = exchange.before.open_proposals().get(exchange.command["proposal"])
    return json.loads(proposed) if proposed else exchange.command


def require_effect(law, exchange):
    """A command whose id is known is passed over, whatever has become of it since."""
    command = command_behind(exchange)
    was_sent = "id" in command and any(e.stamp.get("id") == command["id"] for e in exchange.before.events)
    if (effect := EFFECTS.get(command["type"])) and not was_sent:
        effect(law, command, exchange)
        law.checked(f"the effect of {command['type']}")


def _coming(law, position):
    return [line for line in law.desk.ledger.schedule() if line.action == position]


def _action_recorded(law, command, exchange):
    """It has a line in the receipt's schedule, or the receipt warns or says that nothing changed."""
    receipt = exchange.receipt
    if exchange.warnings or all(each.repeated for each in receipt.commands):
        return
    versions = (
        event for event in exchange.events if event.data.get("action", {}).get("type") == command["type"]
    )
    own = {event.data.get("target", event.position) for event in versions}
    require(own, "an accepted action is not recorded", command)
    if command["type"] == "register_security":  # it moves no index, so no schedule has it
        codes = {each.code for each in law.desk.ledger.securities()}
        require(command["code"] in codes, "a registered issue is not among the securities", command)
        return
    is_due = any(line.action in own for line in receipt.schedule)
    require(is_due, "an accepted action is not in the schedule", command)


def _indices_defined(law, command, exchange):
    """A family's indices are asked for by their presets, and are named after their parent."""
    parent = command.get("parent", "topix")
    family = {each["index"].replace("topix", parent, 1) for each in command.get("levels", ())}
    asked = family or {command["index"]}
    missing = asked - {each.index for each in law.desk.ledger.indices()}
    require(not missing, "a defined index is not listed", missing)


def _rejected(law, command, exchange):
    require(command["proposal"] not in exchange.after.open_proposals(), "a rejected proposal is still open")


def _strict_set(law, command, exchange):
    require(law.desk.ledger.status().strict == command.get("strict", True), "strictness is not as it was set")


def _withdrawn(law, command, exchange):
    if action := exchange.before.action(command["target"]):
        lines = _coming(law, action.position)
        require(not lines, "a withdrawn action is still in the schedule", lines[:1])


def _deferred(law, command, exchange):
    """It may move no index, but none of its steps is left before the day, unless only some were named."""
    action = exchange.before.action(command["target"])
    if action and not ({"adjust_indices", "adjust_steps"} & command.keys() or action.taken):
        lines = [line for line in _coming(law, action.position) if line.index]
        early = [line for line in lines if str(line.date) < command["adjust_on"]]
        require(not early, "a deferred action is still due earlier", early[:1])


def _reversed(law, command, exchange):
    [reversal] = [event for event in exchange.events if event.topic == "action_reversed"]
    days = {str(line.date) for line in exchange.receipt.schedule if line.action == reversal.position}
    require_equal("a reversal is not due on its day", due=days, asked={command["adjust_on"]})


def _amended(law, command, exchange):
    """The last version has the changes. Days by hand have their own rules, and are left out."""
    versions = [event.data["action"] for event in exchange.events if "action" in event.data]
    action = exchange.before.action(command["target"])
    changes = {name: value for name, value in command["changes"].items() if name != "adjust_on"}
    if action:
        fields = versions[0] if versions else action.fields
        require_equal(
            "an amendment is not what was asked",
            asked={name: str(value) for name, value in changes.items()},
            recorded={name: str(fields.get(name)) for name in changes},
        )


def _closed(law, command, exchange):
    left = [day for day in law.desk.days_to_come() if day <= command["through"]]
    require(not left, "a close leaves days unpublished", left)


def _four_eyes_set(law, command, exchange):
    require(law.desk.ledger.status().four_eyes == command["required"], "four eyes is not as it was set")


def _review_withdrawn(law, command, exchange):
    """Nothing of its last adoption is still to come, and nothing of it has been applied."""
    ledger, index = law.desk.ledger, command["index"]
    adoption = exchange.before.reviews()[command["review"], index, command["date"]]
    own = {each.position for each in exchange.before.actions() if each.batch == adoption.batch}
    own -= {event.data["target"] for event in exchange.before.of("action_reversed")}
    lines = [line for line in (*ledger.schedule(), *ledger.adjustments(index)) if line.action in own]
    require(not lines, "a withdrawn review has its effect all the same", lines[:1])


def _review_adopted(law, command, exchange):
    """With no further command, each issue has its result on the effective day."""
    desk, key = law.desk, (command["review"], command["index"], command["date"])
    adoption = desk.past.reviews()[key]
    day = max(each for each in desk.market.days if each <= adoption.data["effective_day"])
    if day not in desk.days_to_come() or _is_followed(desk.past, adoption):
        return
    review = desk.ledger.review(*key, overrides=command.get("overrides", ()))
    with desk.trial():
        closed = desk.close(day)
        if closed.refusal:
            law.excuse(f"the effective day cannot close: {closed.refusal.remedy[:40]}")
            return
        if not desk.ledger.levels(review.index, since=day):
            law.excuse("the reviewed index is not published on the effective day")
            return
        overruled = _overruled(desk.past, review)
        said = " ".join([*exchange.warnings, *closed.warnings])
        for code, wanted, found in _results(desk.ledger, review):
            if wanted != found and (code in overruled or names(said, code)):
                law.excuse("another action or a warning names an issue that lacks its review's result")
            else:
                require(wanted == found, "an adopted result is not in force", f"{code} is {found} on {day}")


def _is_followed(past, adoption):
    kind, index, day = review_of(adoption)
    return any(other[:2] == (kind, index) and other[2] > day for other in past.reviews())


def _overruled(past, review):
    """The issues that a notice, or a result entered by hand, moves in this index after the reference day."""
    adoptions = {event.batch for event in past.of("review_adopted")}
    since = {position for day, position in past.steps() if day > str(review.reference_day)}
    since |= {event.data["target"] for event in past.of("action_reversed") if event.position in since}
    others = [
        each.fields
        for each in past.actions()
        if each.fields["type"] in MOVE_MEMBERS or ("review" in each.fields and each.batch not in adoptions)
        if each.fields.get("index", review.index) == review.index
        if each.position in since or not (each.taken or each.is_gone)
    ]
    return {line.code for line in review.lines if f"'{line.code}'" in str(others)}


def _results(ledger, review):
    """Each issue's code, its result, and what it has."""
    members = {each.code for each in ledger.constituents(review.index)}
    sizes = {each.code: each.size or "small2" for each in ledger.securities()}  # the class of the unclassed
    for line in review.lines:
        if review.review == "size":
            if line.code in members and line.after:
                yield line.code, line.after, sizes[line.code]
        elif line.decision not in (*IN, *OUT, BY_STAGES):
            raise ValueError(f"the law does not know the review decision {line.decision}")
        elif line.decision != BY_STAGES and line.step != "not_tested":
            yield line.code, "in" if line.decision in IN else "out", "in" if line.code in members else "out"


EFFECTS = {
    **dict.fromkeys(ACTIONS, _action_recorded),
    **dict.fromkeys(("define_index", "define_family", "start_from_weights"), _indices_defined),
    "reject": _rejected,
    "set_strict": _strict_set,
    "withdraw": _withdrawn,
    "defer": _deferred,
    "reverse": _reversed,
    "amend": _amended,
    "close": _closed,
    "set_four_eyes": _four_eyes_set,
    "withdraw_review": _review_withdrawn,
    "adopt_review": _review_adopted,
}
NO_EFFECT = {  # the commands whose effect is not checked here, by the reason
    "it has the effect of the command that was proposed": ("approve",),
    "its effect is a figure that only a twin can tell, as in the law of corrections": (
        *("report_shares", "correct_prices", "recalculate"),
    ),
    "it changes the rules for other commands, and may rightly move nothing": (
        *("change_calendar", "set_rulebook", "set_market_rules", "set_embargo"),
    ),
    "it bears on margin screening, and a walk has no margin figures to screen": (
        *("designate_margin", "await_margin_confirmation", "hold_margin_release", "release_margin"),
    ),
}


def require_correction_days(law):
    """A level's `corrected_on` is the day of the last replay that changed it, and of no later one."""
    figures, days = {}, {}
    for close in law.desk.past.of("day_published"):
        for row in close.data["publication"]["replayed"]:
            key = f"{row['day']} {row['index']} {row['variant']}"
            replayed = [Decimal(row[name]) for name in ("level", "market_cap", "base_market_cap")]
            if figures.get(key) != replayed:
                figures[key], days[key] = replayed, close.data["day"]
    if days:
        corrected = (each for each in law.desk.ledger.levels() if each.corrected_on)
        said = {f"{each.date} {each.index} {each.variant}": str(each.corrected_on) for each in corrected}
        require_equal("a correction is redated", said=said, made={key: days.get(key) for key in said})
        law.checked("the days of corrections")


def require_start_levels(law):
    """Each index begins at the level that its last definition was given, unless its base is set by hand."""
    desk = law.desk
    by_hand = {each.fields["index"] for each in desk.past.actions() if each.fields["type"] == "set_base"}
    for index, (start, level) in _promised_levels(desk.script).items():
        published = desk.ledger.levels(index, variant="price", since=start, until=start)
        if published and index not in by_hand:
            require_equal("an index starts at another level", asked=level, published=published[0].level)
            law.checked("a start level")


def _promised_levels(script):
    """The start and level of each index, by the last command that defined it."""
    promised = {}
    for exchange in script:
        command = command_behind(exchange)
        given = {each["index"]: each["level"] for each in command.get("levels", ())}
        for event in (each for each in exchange.events if each.topic == "index_defined"):
            index = event.data["index"]
            promised.pop(index, None)
            if level := given.get(index) or command.get("start_level") or command.get("level"):
                promised[index] = event.data["start"], Decimal(level)
    return promised
