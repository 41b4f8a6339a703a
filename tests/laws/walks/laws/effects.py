"""For the law of honest receipts: the effect that each kind of command must have, once it is accepted."""

import json
from decimal import Decimal

from tests.laws.walks.laws.law import require, require_equal
from tests.laws.walks.past import review_of

IN, OUT = ("add", "keep"), ("remove", "stay_out")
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
            if wanted != found and (code in overruled or code in said):
                law.excuse("another action or a warning names an issue that lacks its review's result")
            else:
                require(wanted == found, "an adopted result is not in force", f"{code} is {found} on {day}")


def _is_followed(past, adoption):
    kind, index, day = review_of(adoption)
    return any(other[:2] == (kind, index) and other[2] > day for other in past.reviews())


def _overruled(past, review):
    """The issues that a notice moves, or that have a result which was entered by hand."""
    adoptions = {event.batch for event in past.of("review_adopted")}
    others = [
        each.fields
        for each in past.actions()
        if each.fields["type"] in MOVE_MEMBERS or ("review" in each.fields and each.batch not in adoptions)
    ]
    return {line.code for line in review.lines if f"'{line.code}'" in str(others)}


def _results(ledger, review):
    """Each issue's code, its result, and what it has."""
    members = {each.code for each in ledger.constituents(review.index)}
    sizes = {each.code: each.size for each in ledger.securities()}
    for line in review.lines:
        if review.review == "size":
            if line.code in members and line.after:
                yield line.code, line.after, sizes[line.code]
        elif line.decision in (*IN, *OUT) and line.step != "not_tested":
            yield line.code, "in" if line.decision in IN else "out", "in" if line.code in members else "out"


EFFECTS = {
    "withdraw": _withdrawn,
    "defer": _deferred,
    "reverse": _reversed,
    "amend": _amended,
    "close": _closed,
    "set_four_eyes": _four_eyes_set,
    "withdraw_review": _review_withdrawn,
    "adopt_review": _review_adopted,
}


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
