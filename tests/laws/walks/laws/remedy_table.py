"""For the law of remedies: from the words of each remedy to what a desk does that follows it.

A follower gives the ways that the remedy offers, each a list of commands. It gives none if the words do not
apply to the case.
"""

import re
from dataclasses import dataclass

from tests.laws.walks.desk import Exchange, WalkedLedger, closing_through
from tests.laws.walks.laws.effects import command_behind

DAY = r"(\d{4}-\d\d-\d\d)"
SOUNDS_LIKE_ADVICE = re.compile(
    r"[;.] .*\b(amend|withdraw|reverse|send|adopt|use|enter|give|state|take)\b", re.I
)
OF_REFUSALS, OF_WARNINGS = {}, {}

CHECKS = (  # these ask the desk to look at its facts, or for a fact that only the desk has
    r"\. Check ",
    r"`kijun \w+( \w+)?` (lists|shows)",
    r"`kijun schedule` and `kijun log` show them",
    r"Choose another id",
    r"Define a new index instead",
    r"Define it first with define_index|The ledger has \w",
    r"Name a running index|Name an index that is running",
    r"To reuse its code, first enter its delisting",
    r"Only days to come can change",
    r"There is nothing to recalculate",
    r"No waiver is needed any more",
    r"Import its prices instead",
    r"It has none that can move",
    r"It can move to",
    r"Give a later report",
    r"Amend the listing instead",
    r"If they do not, amend its listing",
    r"The later move holds",
    r"Give the right ex_date instead",
    r"Use a later day",
    r"date should be after reference_day|later_factors should be after date",
    r"if they are one dividend, amend the ex_date",
    r"if it should have another, use classify",
    r"if it would have changed a factor, give that with set_cap_factor",
    r"If it is pending, withdraw it",  # of an action that is not
    r"first give the old with set_ffw",
    r"leave them out of this review",
    r"if it would have changed the result, adopt the review with overrides",
    r"is still named by [a-z].* redefine those first",
    r"give the factors of .* with set_cap_factor",
    r"compare its weights with the publisher's",
    r"Give the day on which it was designated",
    # A figure or a file that only the desk has
    r"Amend that listing, with the count as it was before them",
    r"Set its FFW first|state it with set_ffw",
    r"use set_base for its effect",
    r"enter each exercise as warrant_exercise",
    r"Give one with set_joining_price|Give each one with classify",
    r"Import (them|their prices|the right prices)",
    r"Register the securities first",
    r"Enter its designation or delisting first",
    r"Add a reviews table to it",
    r"Correct it and send it again|Write one of|The fields are|if that is meant",
    # What really happened
    r"If this rate is in force today",
    r"Amend that if the issue went ex on another day|if it went ex on the earlier day",
    r"if it is about the new one",
    r"if they are right, enter them with change_calendar",
    # What the desk meant
    r"To announce one action sooner",
    r"Name an index (that was defined before it|whose definition has a review table)",
    r"A sub-index has its parent's rulebook",
    r"Define it again with a later start",
    r"if that should differ, (withdraw or amend its actions|use add_member and remove_member)",
    r"for the other, adopt the review again with an override",
)


@dataclass(frozen=True)
class Case:
    """A message, and the exchange that it came in."""

    desk: WalkedLedger
    exchange: Exchange
    text: str
    match: re.Match

    @property
    def command(self):
        return _anew(command_behind(self.exchange))

    @property
    def next_day(self):
        return self.desk.market.day(self.desk.today)

    def position(self):
        """The first action that the message names."""
        return int(re.search(r"@(\d+)", self.text)[1])

    def recorded(self):
        """The positions of the actions that the command recorded."""
        return [event.position for event in self.exchange.events if event.topic == "action_recorded"]

    def sent(self, kind):
        """The commands of a kind that have been carried out, without their ids."""
        done = (each for each in self.desk.script if each.events and not each.receipt.proposal)
        return [_anew(command) for command in map(command_behind, done) if command["type"] == kind]

    def again(self, **changes):
        """The same command with these fields. One that is none is left out."""
        return {name: value for name, value in (self.command | changes).items() if value is not None}

    def undoing(self, position):
        """The two ways to be rid of an action, the likelier first."""
        ways = [_withdraw(position), {"type": "reverse", "target": position, "adjust_on": self.next_day}]
        action = self.desk.past.action(position)
        return ways[::-1] if action and action.taken else ways


def refusal(phrase):
    return lambda follow: OF_REFUSALS.setdefault(phrase, follow)


def warning(phrase):
    return lambda follow: OF_WARNINGS.setdefault(phrase, follow)


def _anew(command):
    """Without an id, which it may have used up, and without a proposal's pin."""
    return {name: value for name, value in command.items() if name not in ("id", "fingerprint")}


def fixing_forward(desk, position):
    day = desk.market.day(desk.today)
    return {"type": "amend", "target": position, "changes": {"adjust_on": None}, "adjust_on": day}


def _withdraw(position):
    return {"type": "withdraw", "target": position}


# Refusals: days


@refusal(rf"(?:Send it again with|Give|adopt it again with) adjust_on \({DAY} or later\)")
def give_adjust_on(case):
    """Where it says so, adjust_steps confines the day to the steps that are late."""
    if case.command["type"] == "withdraw_review":
        return [[case.again(type="adopt_review", adjust_on=case.match[1])]]
    late = {*re.findall(rf"([\w-]+) on {DAY[1:-1]} in", case.text), *case.command.get("adjust_steps", ())}
    is_confined = "adjust_steps confine" in case.text and case.command["type"] != "amend"
    steps = sorted(late) if is_confined else None
    return [[case.again(adjust_on=case.match[1], adjust_steps=steps, adjust_indices=None)]]


@refusal(r"(Give|give) adjust_on to fix it forward")
def give_a_correction_day(case):
    return [[case.again(adjust_on=case.next_day)]]


@refusal(rf"Use {DAY} or a later day|The business days around it are \S+ and {DAY}")
@refusal(rf"(?:starts only on|before it lists on) {DAY}\. Use that day or a later one")
def use_that_day(case):
    field, day = case.exchange.refusal.field, case.match[case.match.lastindex]
    if case.command["type"] == "amend" and (field != "adjust_on" or "adjust_on" not in case.command):
        return [[case.again(changes=case.command["changes"] | {field: day})]]
    return [[case.again(**{field: day})]]


@refusal(rf"once {DAY} is closed|{DAY} is not (?:closed|published)\. Close it first")
def send_it_once_that_day_is_closed(case):
    day = case.match[case.match.lastindex]
    return [[closing_through(day), _still_in_time(case, day)]]


@refusal(rf"Adopt the review of {DAY} once that day is closed")
def adopt_the_review_of_the_reference_day(case):
    return [[closing_through(case.match[1]), case.again(date=case.match[1])]]


def _still_in_time(case, closed):
    later = [day for day in case.desk.market.days if day > closed]
    is_overtaken = later and case.command.get("adjust_on", "9") <= closed
    return case.again(adjust_on=later[0]) if is_overtaken else case.again()


@refusal(r"\. Leave it out")
def leave_it_out(case):
    return [[case.again(**{case.exchange.refusal.field: None})]]


@refusal(r"leave them out with --skip-unpriced")
def skip_the_unpriced(case):
    return [[case.again(skip_unpriced=True)]]


@refusal(r"Its steps are ([\w-]+)")
def name_one_of_its_steps(case):
    return [[case.again(adjust_steps=[case.match[1]])]]


# Refusals: which action, and which command


@refusal(r"Name @(\d+) instead")
def name_the_later_version(case):
    return [[case.again(target=int(case.match[1]))]]


@refusal(r"If it is pending, withdraw it|to call it off, withdraw")
def withdraw_instead(case):
    action = case.desk.past.action(case.position())
    return [[_withdraw(case.position())]] if action and not action.is_gone else []


@refusal(r"To undo it, use reverse with adjust_on")
def reverse_instead(case):
    if case.command["type"] == "amend":
        return give_a_correction_day(case)
    return [[{"type": "reverse", "target": case.position(), "adjust_on": case.next_day}]]


@refusal(r"Amend, defer or withdraw what is left of it, or reverse it")
def undo_the_earlier_version(case):
    return [[each] for each in case.undoing(case.position())]


@refusal(r"Withdraw or reverse one of them")
def undo_one_of_the_two(case):
    return [[each] for each in case.undoing(case.position())]


@refusal(r"Withdraw, reverse or amend that listing \(@(\d+)\) first")
def undo_the_listing_first(case):
    return [[each, case.again()] for each in case.undoing(int(case.match[1]))]


@refusal(r"is still named by ((@\d+(, )?)+)[^.]*\. Withdraw, reverse or redefine those first")
def undo_those_first(case):
    positions = sorted(map(int, re.findall(r"\d+", case.match[1])), reverse=True)
    return [[*(case.undoing(position)[0] for position in positions), case.again()]]


@refusal(r"To have it after all, enter it again|Enter the original action again")
def enter_it_again(case):
    past = case.desk.past
    reversals = {event.position: event.data["target"] for event in past.of("action_reversed")}
    action = past.action(reversals.get(case.position(), case.position()))
    return [[_untimed(action.fields)]] if action and action.fields["type"] != "recalculated" else []


def _untimed(fields):
    return {name: value for name, value in fields.items() if not name.startswith("adjust_")}


@refusal(r"Give this one a new id")
@refusal(r"Look at the review again, and adopt it anew")
def send_it_anew(case):
    return [[case.again()]]


@refusal(r"Adopt it again, with overrides")
def adopt_it_again_instead(case):
    return [[case.again(type="adopt_review")]]


@refusal(r"Reject it, and propose it again")
def propose_it_again(case):
    return [[{"type": "reject", "proposal": case.exchange.command["proposal"]}, case.again()]]


@refusal(r"Withdraw or reverse the action, or enter the change as an action of its own")
def undo_what_cannot_be_amended(case):
    return [[each] for each in case.undoing(case.position())]


@refusal(r"Reverse it first, and enter it again afterwards")
def reverse_the_confirmation_first(case):
    return [[{"type": "reverse", "target": case.position(), "adjust_on": case.next_day}, case.again()]]


@refusal(r"(?:Name|Review) ([a-z][\w-]*) instead")
def name_the_parent(case):
    return [[case.again(index=case.match[1])]]


@refusal(rf"starts only on {DAY}\. Close through that day")
def close_through_the_start(case):
    return [[closing_through(case.match[1])]]


@refusal(rf"does on {DAY}\. Start a sub-index on its parent's first day")
def start_with_the_parent(case):
    return [[case.again(start=case.match[1])]]


# Warnings


@warning(r"amend (?:its|this action's) adjust_on to null")
def fix_it_forward(case):
    own = case.recorded()
    if "this action's" in case.match[0] and not own:
        return []
    position = own[-1] if "this action's" in case.match[0] else case.position()
    return [[fixing_forward(case.desk, position)]]


@warning(rf"the (\w+) review of (\S+) at {DAY} was adopted .*adopt it (?:again|anew)")
def adopt_it_again(case):
    review, index, day = key = case.match.groups()
    overrides = case.desk.past.reviews()[key].data["overrulings"]
    late = {"adjust_on": case.next_day} if "adjust_on" in case.text else {}
    command = {"type": "adopt_review", "review": review, "index": index, "date": day, "overrides": overrides}
    return [] if "if its result has changed" in case.text else [[command | late]]


@warning(r"[Ss]end (?:that|the) total again")
def send_the_total_again(case):
    totals = [each for each in case.sent("report_shares") if each["code"] in case.text]
    return [[_untimed(total)] for total in totals if total["date"] in case.text][-1:]


@warning(r"reverse @(\d+)")
@warning(r"what action @(\d+) did to it stays; if it should not, reverse that")
@warning(r"and @(\d+) are one fact; reverse the wrong one")
@warning(r"the replay keeps the base that action @(\d+) .* reverse it")
def reverse_it(case):
    return [[{"type": "reverse", "target": int(case.match[1]), "adjust_on": case.next_day}]]


@warning(r"replaced @(\d+), which comes back only if sent again")
@warning(r"without the factor that action @(\d+) gave it .* send that again with adjust_on")
def send_that_again(case):
    action = case.desk.past.action(int(case.match[1]))
    day = {"adjust_on": case.next_day} if "adjust_on" in case.text else {}
    is_due = case.exchange.receipt.published or not day
    return [[_untimed(action.fields) | day]] if action and is_due else []


@warning(r"withdraw one|withdraw this|amend that instead|withdraw or reverse the wrong one")
def withdraw_the_new_entry(case):
    return [[_withdraw(position)] for position in case.recorded()[:1]]


@warning(r"confirmation @\d+ stays.* withdraw or reverse that too")
def undo_the_confirmation(case):
    return [[each] for each in case.undoing(case.position())]


@warning(rf"if it should not, withdraw it once {DAY} is closed")
def withdraw_it_later(case):
    return [[closing_through(case.match[1]), _withdraw(position)] for position in case.recorded()[:1]]


@warning(r"(\S+) holds nothing on .* retire it")
def retire_it(case):
    command = {"type": "retire_index", "index": case.match[1], "date": case.next_day}
    is_done = any(each.fields["type"] == "retire_index" for each in case.desk.past.actions())
    return [[command]] if case.exchange.receipt.published and not is_done else []


@warning(rf"the review of (\S+) at {DAY} is due in force .* but is not adopted")
def adopt_it(case):
    return [[{"type": "adopt_review", "review": "selection", "index": case.match[1], "date": case.match[2]}]]


@warning(r"to keep them, adopt it again with them")
def adopt_it_with_its_overrides(case):
    key = tuple(case.command[name] for name in ("review", "index", "date"))
    return [[case.again(overrides=case.exchange.before.reviews()[key].data["overrulings"])]]


@warning(r"(\w+) has left (\S+) since the reference day.* adopt the review again with an override")
def adopt_it_with_an_override(case):
    code, index = case.match.groups()
    review, _, day = max(key for key in case.desk.past.reviews() if key[1] == index and key[0] != "size")
    override = {"code": code, "result": "phase_out" if review == "topix" else "remove", "reason": "it left"}
    return [
        [{"type": "adopt_review", "review": review, "index": index, "date": day, "overrides": [override]}]
    ]


@warning(rf"(\w+) leaves (\S+) although action @\d+ added it on {DAY}; if it is to stay, use add_member")
def add_it_again(case):
    """Once it has left, which a forecast only foresees."""
    addition = {"type": "add_member", "code": case.match[1], "index": case.match[2], "date": case.next_day}
    return [[addition]] if case.exchange.receipt.published else []


@warning(r"action @(\d+) adds \w+ to \S+ on the day that a review removes it.* or add it a day later")
def add_it_a_day_later(case):
    position = int(case.match[1])
    action = case.desk.past.action(position)
    days = [str(line.date) for line in case.desk.ledger.schedule() if line.action == position]
    day = next(each for each in case.desk.market.days if each > max(days, default=case.desk.date))
    return [[_untimed(action.fields) | {"date": day}]] if action else []


@warning(r"(\w+) has joined (\S+) since the reference day.* remove_member takes it out")
def remove_it(case):
    return [[{"type": "remove_member", "code": case.match[1], "index": case.match[2], "date": case.next_day}]]


@warning(r"(\S+) was started from weights .* take it over again")
@refusal(r"(\S+) was taken over from weights .* take it over again")
def take_it_over_again(case):
    starts = [each for each in case.sent("start_from_weights") if each["index"] == case.match[1]]
    return [[each] for each in starts[-1:]]
