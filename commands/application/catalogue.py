"""Every command by its `type`, and the reading of one from plain data."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Any

from kijun.commands.application.four_eyes.verdicts import Approve, Reject, SetFourEyes
from kijun.commands.application.limits import require_within_limits
from kijun.commands.application.scrutiny import SetStrict
from kijun.commands.decisions.closing import Close
from kijun.commands.decisions.command import Command, Desk, Envelope
from kijun.commands.decisions.embargo import SetEmbargo
from kijun.commands.decisions.facts.amendment import Amend
from kijun.commands.decisions.facts.prices import CorrectPrices
from kijun.commands.decisions.facts.recalculation import Recalculate
from kijun.commands.decisions.facts.revisions import Defer, Reverse, Withdraw
from kijun.commands.decisions.indices.defining import DefineIndex
from kijun.commands.decisions.indices.family import DefineFamily
from kijun.commands.decisions.indices.weights import StartFromWeights
from kijun.commands.decisions.lists.shares import ReportShares
from kijun.commands.decisions.margin import (
    AwaitMarginConfirmation,
    DesignateMargin,
    HoldMarginRelease,
    ReleaseMargin,
)
from kijun.commands.decisions.reviews.adopting import AdoptReview
from kijun.commands.decisions.reviews.withdrawing import WithdrawReview
from kijun.commands.decisions.rules import ChangeCalendar, SetMarketRules, SetRulebook
from kijun.commands.decisions.validation import validated
from kijun.domain.actions import ACTIONS
from kijun.domain.basics.errors import Refusal
from kijun.domain.basics.values import by_type
from kijun.domain.worksheet.action import Action

COMMANDS: dict[str, type[Action] | type[Command]] = {
    **by_type(DefineIndex, DefineFamily, StartFromWeights),
    **ACTIONS,
    **by_type(ReportShares),
    **by_type(AdoptReview, WithdrawReview),
    **by_type(Withdraw, Defer, Amend, Reverse, CorrectPrices, Recalculate),
    **by_type(Close, ChangeCalendar, SetRulebook, SetMarketRules),
    **by_type(DesignateMargin, AwaitMarginConfirmation, HoldMarginRelease, ReleaseMargin),
    **by_type(SetStrict, SetEmbargo, SetFourEyes, Approve, Reject),
}
_NO_ENVELOPE = Envelope.model_construct()


@dataclass(frozen=True, slots=True)
class Request:
    body: Action | Command
    envelope: Envelope

    def as_json(self) -> str:
        """The same text for the same command, however it was spelled."""
        fields = self.body.model_dump(mode="json", exclude_defaults=True) | self.envelope.model_dump(
            exclude_none=True
        )
        if self.body.type == "estimate_dividend":
            fields.setdefault("amount", None)
        return json.dumps(fields, ensure_ascii=False, sort_keys=True)

    def digest(self) -> str:
        """Without what a proposal pins, so that a retry is known for the same command."""
        sent = Request(self.body.unpinned(), self.envelope) if isinstance(self.body, Command) else self
        return hashlib.sha256(sent.as_json().encode()).hexdigest()

    def pinned(self, desk: Desk) -> "Request":
        return Request(self.body.pinned(desk), self.envelope) if isinstance(self.body, Command) else self


def parse(fields: Mapping[str, Any]) -> Request:
    if not isinstance(fields, Mapping):
        raise Refusal("a command should be an object with a type", 'Write it as {"type": "close", ...}')
    require_within_limits(fields)
    name = fields.get("type")
    if not isinstance(name, str) or name not in COMMANDS:
        alike = get_close_matches(str(name)[:60], COMMANDS, 1)
        remedy = (
            f"Write {alike[0]}, if that is meant" if alike else "`kijun record --help` lists the commands"
        )
        raise Refusal(
            f"there is no command {str(name)[:60]}" if name else "it is missing", remedy, field="type"
        )
    outer = {key: fields[key] for key in Envelope.model_fields if key in fields}
    envelope = validated(Envelope, outer) if outer else _NO_ENVELOPE
    body = validated(COMMANDS[name], {key: value for key, value in fields.items() if key not in outer})
    if body.needs_reason() and not envelope.reason:
        raise Refusal(
            "this uses judgement, so it needs a reason", "Add one and send it again", field="reason"
        )
    return Request(body, envelope)
