"""The securities and indices on the books, and what the next close still needs."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from kijun.domain.basics.errors import Refusal
from kijun.domain.basics.numbers import FFW_PLACES, unscaled
from kijun.domain.closing.forecast import coming, missing_estimates
from kijun.domain.closing.publishing import publish
from kijun.domain.doubts.judging import doubts_of
from kijun.domain.history.events import DayPublished
from kijun.domain.history.state import Archive, State
from kijun.domain.history.unknowing import UNNAMED
from kijun.domain.market.security import Security
from kijun.domain.rules.doubt import Doubt


@dataclass(frozen=True, slots=True)
class SecuritySummary:
    code: str
    name: str
    kind: str
    segments: tuple[str, ...]
    local: bool
    status: str
    issued_shares: int
    listed_shares: int
    index_listed_shares: int
    implied: bool
    ffw: Decimal
    low_liquidity: bool
    unit: int
    security: int
    sector: str | None
    size: str | None
    classes: tuple[str, ...]  # the desk's own, each as name=value
    special_alert: bool


@dataclass(frozen=True, slots=True)
class IndexSummary:
    index: str
    name: str
    rulebook: str
    status: str
    start: date
    base_date: date
    base_value: Decimal
    variants: tuple[str, ...]
    members: int
    live_seconds: int | None
    parent: str | None


@dataclass(frozen=True, slots=True)
class Status:
    last_published: date | None
    next_day: date | None
    needs: str | None  # what stands in the way of the next close
    warnings: list[str]
    pending_actions: int
    four_eyes: bool
    open_proposals: int
    last_screened: date | None
    position: int
    hash: str
    strict: bool
    doubts: list[Doubt]  # of the next close
    price_rows: int  # that are in for the next day


def securities(state: State) -> list[SecuritySummary]:
    today = state.market.last_day or date.min
    named = (each for each in state.market.securities if each.code != UNNAMED)
    return [_security(each, today) for each in sorted(named, key=lambda each: (each.code, each.id))]


def _security(security: Security, today: date) -> SecuritySummary:
    standing, terms, classes = security.standing(today), security.terms, security.classes
    is_registered = security.status == "announced" and not security.listed_on
    return SecuritySummary(
        code=security.code,
        name=security.name,
        kind=security.kind,
        segments=standing.segments,
        local=standing.local,
        status="listed" if is_registered else security.status,
        issued_shares=security.listed_shares + security.unlisted_shares,
        listed_shares=security.listed_shares,
        index_listed_shares=terms.shares,
        implied=security.implied,
        ffw=unscaled(terms.ffw, FFW_PLACES),
        low_liquidity=terms.low_liquidity,
        unit=security.unit,
        security=security.id,
        sector=classes.get("sector"),
        size=classes.get("size"),
        classes=tuple(f"{k}={v}" for k, v in sorted(classes.items()) if k not in ("sector", "size")),
        special_alert=security.on_alert(today),
    )


def indices(state: State) -> list[IndexSummary]:
    return [
        IndexSummary(
            index=index.id,
            name=index.definition.name,
            rulebook=index.definition.rulebook,
            status="empty" if index.status == "running" and index.empty else index.status,
            start=index.start,
            base_date=index.definition.base_date,
            base_value=index.definition.base_value,
            variants=index.definition.variants,
            members=len(index.shares),
            live_seconds=index.definition.live_seconds,
            parent=index.definition.parent,
        )
        for index in state.market.indices.values()
    ]


def status(state: State, archive: Archive, head_hash: str, today: date, waiting: Iterable[Doubt]) -> Status:
    """This spends `state`: the surest way to know what a close needs is to try it."""
    last, day = state.market.last_day, state.market.next_day()
    pending = sum(each.type != "register_security" for each in coming(state))
    needs: str | None = None
    warnings: list[str] = []
    doubts = list(waiting)
    if day is None:
        needs = "No index is defined. Define one with define_index, or with `kijun import weights`."
    else:
        warnings = missing_estimates(state, day)
        try:
            publication, remarks = publish(state, day, archive, force=False)
        except Refusal as refusal:
            needs = str(refusal)
        else:
            warnings += remarks
            trial = DayPublished(day=day, forced=False, warnings=warnings, publication=publication)
            doubts += doubts_of(trial, state.market, archive, today)
    if state.strict and doubts and not needs:
        needs = f"{day} is in doubt. Correct what is wrong, or close with --accept-doubts and a --reason."
    return Status(
        last,
        day,
        needs,
        warnings,
        pending,
        state.four_eyes,
        len(state.proposals),
        state.screening.last_day,
        state.position,
        head_hash,
        state.strict,
        doubts,
        len(sheet.codes) if day and (sheet := archive.price_sheet(day)) else 0,
    )
