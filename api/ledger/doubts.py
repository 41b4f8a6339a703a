"""Accepting what the ledger doubts."""

import copy
from collections.abc import Iterable
from dataclasses import replace
from typing import TypeVar

from kijun.commands.application.scrutiny import Acceptance
from kijun.commands.decisions.command import Envelope
from kijun.commands.decisions.validation import validated
from kijun.domain.basics.errors import Refusal
from kijun.domain.rules.doubt import Doubt
from kijun.ledger.session import Session

S = TypeVar("S", bound=Session)


def accepting_doubts(self: S, reason: str, *, only: Iterable[Doubt] | None = None) -> S:
    """The same ledger, accepting the doubts of what it records, with `reason` in the log.

    With `only`, such as a dry run's doubts, any other doubt is a refusal, in any ledger.
    """
    if not reason:
        raise Refusal("accepting doubts needs a reason", "Say how it was checked", field="reason")
    validated(Envelope, {"reason": reason})
    other = copy.copy(self)
    other._actor = replace(self._actor, acceptance=Acceptance(reason, None if only is None else tuple(only)))
    return other
