"""Every kind of action. A new kind is a class in this package and a name in the list below."""

from typing import Annotated

from pydantic import PlainSerializer, PlainValidator, SerializationInfo

from kijun.domain.actions.admission import RegisterSecurity
from kijun.domain.actions.classes import Classify
from kijun.domain.actions.desk import (
    ResumeIndex,
    RetireIndex,
    SetBase,
    SetJoiningPrice,
    SetPrice,
    SuspendIndex,
    WaiveGuard,
)
from kijun.domain.actions.dividends import ConfirmDividend, EstimateDividend, SetWithholdingTax
from kijun.domain.actions.ex_events import RightsIssue, SpinOff, Split
from kijun.domain.actions.free_float import ReviewFfw, ReviewLiquidity, SetFfw
from kijun.domain.actions.listings import ListSecurity, TechnicalListing
from kijun.domain.actions.members import AddMember, RemoveMember, SetCapFactor, SetTransitionFactor
from kijun.domain.actions.reviews import ConfirmOutcome, ReviewOutcome
from kijun.domain.actions.shares import ChangeShares, Merge
from kijun.domain.actions.standing import (
    ChangeLocal,
    ChangeParticulars,
    ChangeSegment,
    DelistSecurity,
    DesignateForDelisting,
    TradeWhenIssued,
)
from kijun.domain.actions.upkeep import DesignateSpecialAlert, LiftSpecialAlert, MoveIndex
from kijun.domain.basics.values import by_type
from kijun.domain.worksheet.action import Action

ACTIONS = by_type(
    RegisterSecurity,
    ListSecurity,
    TechnicalListing,
    ChangeSegment,
    ChangeLocal,
    ChangeParticulars,
    Classify,
    TradeWhenIssued,
    DesignateForDelisting,
    DelistSecurity,
    DesignateSpecialAlert,
    LiftSpecialAlert,
    ChangeShares,
    Merge,
    Split,
    RightsIssue,
    SpinOff,
    ReviewFfw,
    SetFfw,
    ReviewLiquidity,
    EstimateDividend,
    ConfirmDividend,
    SetWithholdingTax,
    AddMember,
    RemoveMember,
    SetCapFactor,
    SetTransitionFactor,
    ReviewOutcome,
    ConfirmOutcome,
    SetPrice,
    SetJoiningPrice,
    WaiveGuard,
    SetBase,
    SuspendIndex,
    ResumeIndex,
    RetireIndex,
    MoveIndex,
)


# Pydantic's own union would build a validator for every kind at each start, though a day meets only a few.
def _read(value: object) -> Action:
    if isinstance(value, Action):
        return value
    if not isinstance(value, dict) or str(value.get("type")) not in ACTIONS:
        raise ValueError("is no kind of action")
    return ACTIONS[value["type"]].model_validate(value)


def _write(action: Action, info: SerializationInfo) -> object:
    return action.model_dump(mode="json", exclude_none=True, exclude_defaults=info.exclude_defaults)


AnyAction = Annotated[Action, PlainValidator(_read), PlainSerializer(_write)]
