"""Every kind of action. A new kind is a class in this package and a name in the union below."""

from typing import Annotated

from pydantic import Field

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
from kijun.domain.actions.listings import ListSecurity, RegisterSecurity, TechnicalListing
from kijun.domain.actions.members import AddMember, RemoveMember, SetCapFactor, SetTransitionFactor
from kijun.domain.actions.shares import ChangeShares, Merge
from kijun.domain.actions.standing import (
    ChangeLocal,
    ChangeParticulars,
    ChangeSegment,
    DelistSecurity,
    DesignateForDelisting,
    TradeWhenIssued,
)

AnyAction = Annotated[
    RegisterSecurity
    | ListSecurity
    | TechnicalListing
    | ChangeSegment
    | ChangeLocal
    | ChangeParticulars
    | TradeWhenIssued
    | DesignateForDelisting
    | DelistSecurity
    | ChangeShares
    | Merge
    | Split
    | RightsIssue
    | SpinOff
    | ReviewFfw
    | SetFfw
    | ReviewLiquidity
    | EstimateDividend
    | ConfirmDividend
    | SetWithholdingTax
    | AddMember
    | RemoveMember
    | SetCapFactor
    | SetTransitionFactor
    | SetPrice
    | SetJoiningPrice
    | WaiveGuard
    | SetBase
    | SuspendIndex
    | ResumeIndex
    | RetireIndex,
    Field(discriminator="type"),
]
