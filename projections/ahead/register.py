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
    found = []
    named = (each for each in state.market.securities if each.code)  # a withheld admission has no code
    for s in sorted(named, key=lambda each: (each.code, each.id)):
        standing, shares = (
            s.standing(today),
            (s.listed_shares + s.unlisted_shares, s.listed_shares, s.terms.shares),
        )
        status = "listed" if s.status == "announced" and not s.listed_on else s.status
        weight = s.implied, unscaled(s.terms.ffw, FFW_PLACES), s.terms.low_liquidity
        found.append(
            SecuritySummary(
                s.code,
                s.name,
                s.kind,
                standing.segments,
                standing.local,
                status,
                *shares,
                *weight,
                s.unit,
                s.id,
                s.classes.get("sector"),
                s.classes.get("size"),
                tuple(f"{k}={v}" for k, v in sorted(s.classes.items()) if k not in ("sector", "size")),
                s.on_alert(today),
            )
        )
    return found


def indices(state: State) -> list[IndexSummary]:
    found = []
    for index in state.market.indices.values():
        d = index.definition
        status = "empty" if index.status == "running" and index.empty else index.status
        found.append(
            IndexSummary(
                index.id,
                d.name,
                d.rulebook,
                status,
                index.start,
                d.base_date,
                d.base_value,
                d.variants,
                len(index.shares),
                d.live_seconds,
                d.parent,
            )
        )
    return found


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
