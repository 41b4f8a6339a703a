"""What a ledger has recorded, read from its feed."""

import json
from dataclasses import dataclass

CORRECTIONS = ("action_reversed", "recalculated")  # these can be deferred and withdrawn, as actions can


@dataclass(frozen=True)
class Event:
    position: int
    topic: str
    stamp: dict
    data: dict
    batch: int  # the position at which its batch began


@dataclass(frozen=True)
class Action:
    position: int
    batch: int
    id: str | None
    fields: dict  # as last amended
    is_correction: bool  # it is fixed forward
    taken: bool  # it has taken a step
    is_gone: bool  # withdrawn, reversed or replaced

    @property
    def name(self):
        """What tells it from others, whatever its position."""
        return str([self.fields.get(each) for each in ("type", "code", "index", "date", "ex_date")])


@dataclass(frozen=True)
class Past:
    """The events since the market was set up."""

    position: int
    events: tuple[Event, ...] = ()

    def caught_up(self, ledger):
        lines = [json.loads(line) for _, line in ledger.events(self.position, limit=10_000)]
        new = [Event(e["position"], e["topic"], **e["event"], batch=self.position + 1) for e in lines]
        return Past(self.position + len(new), (*self.events, *new))

    def of(self, *topics):
        return [event for event in self.events if event.topic in topics]

    def last_published(self):
        return max((event.data["day"] for event in self.of("day_published")), default="")

    def steps(self):
        """Each published day with the position of each action that took a step on it."""
        days = (event.data for event in self.of("day_published"))
        return {(day["day"], position) for day in days for position in day["publication"]["applied"]}

    def status(self, index, day):
        """As that day's publication gives it: published, suspended or empty. None if it is not there."""
        days = (event.data["publication"] for event in self.of("day_published") if event.data["day"] == day)
        return next(
            (each["status"] for one in days for each in one["indices"] if each["index"] == index), None
        )

    def is_strict(self):
        return any(event.data["strict"] for event in self.of("strict_set")[-1:])

    def actions(self):
        """Every action and correction, in the order of recording."""
        taken = {position for _, position in self.steps()}
        gone = {event.data["target"] for event in self.of("action_withdrawn", "action_reversed")}
        gone |= {event.data.get("replaces") for event in self.of("action_recorded")}
        amended = {event.data["target"]: event.data["action"] for event in self.of("action_amended")}
        return [
            Action(
                position=event.position,
                batch=event.batch,
                id=event.stamp.get("id"),
                fields=amended.get(event.position) or event.data.get("action") or {"type": event.topic},
                is_correction="since" in event.data,
                taken=event.position in taken,
                is_gone=event.position in gone,
            )
            for event in self.of("action_recorded", *CORRECTIONS)
        ]

    def action(self, target):
        """The action that a command names, by position or by id; none if it is no action of the walk."""
        names = {str(target), f"@{target}"}
        return next((each for each in self.actions() if names & {each.id, f"@{each.position}"}), None)

    def reviews(self):
        """The last adoption of each review, even if withdrawn, by its kind, index and reference day."""
        return {review_of(event): event for event in self.of("review_adopted")}

    def open_proposals(self):
        """The commands of each, as one text, by its number."""
        decided = {event.data["proposal"] for event in self.of("proposal_approved", "proposal_rejected")}
        proposed = (event for event in self.of("commands_proposed") if event.position not in decided)
        return {event.position: " ".join(event.data["commands"]) for event in proposed}


def review_of(event):
    return event.data["review"], event.data["index"], event.data["reference_day"]
