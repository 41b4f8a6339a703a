"""Margin screening's commands: members' reports, and the exchange's discretion."""

from collections.abc import Iterator
from datetime import date
from typing import ClassVar, Literal

from pydantic import Field

from kijun.commands.decisions.command import Command, Desk
from kijun.domain.basics.errors import Refusal
from kijun.domain.basics.values import Code, Day
from kijun.domain.basics.wording import some
from kijun.domain.history import events
from kijun.domain.history.events import Event
from kijun.domain.margin.averages import PriceWindow
from kijun.domain.margin.screening import is_to_be_delisted, next_to_screen, screen
from kijun.domain.market.margin_records import Designation, MarginRow, Side


def record_margin(desk: Desk, day: date, rows: dict[str, MarginRow]) -> Iterator[Event]:
    """Lay `rows` over the day's, field by field, since balances and trades come in different files."""
    market, recorded = desk.market, desk.log.margin_rows(day) or {}
    market.calendar.require_business_day(day, "date")
    merged = recorded | {
        code: recorded[code].model_copy(update=row.model_dump(exclude_none=True)) if code in recorded else row
        for code, row in rows.items()
    }
    if merged == recorded:
        return
    late = day <= (desk.state.screening.last_day or date.min) or not market.remembers(day)
    if late:
        desk.warnings.append(f"screening has passed {day}; its rows are recorded and change no decision")
    elif day < (market.first_day or market.next_day() or day):
        desk.warnings.append(f"{day} is before the first close; its rows are recorded but not screened")
    if odd := [code for code in sorted(rows) if merged[code].is_contradictory]:
        desk.warnings.append(f"on {day} new margin trades or orders exceed their total for {some(odd)}")
    yield events.MarginRecorded(day=day, rows=dict(sorted(merged.items())), late=late)


def screen_ready_days(desk: Desk) -> Iterator[Event]:
    while day := next_to_screen(desk.state):
        yield from screen(desk.state, day, desk.log)


class _Discretion(Command):
    judgement: ClassVar[bool] = True
    code: Code = Field(description="The issue's code (銘柄コード).")
    date: Day = Field(description="The day of the decision.")

    def _security(self, desk: Desk, *, designated: bool) -> int:
        security = desk.market.security(self.code, self.date).id
        if (security in desk.state.screening.designated) != designated:
            problem = f"{self.code} is {'not' if designated else 'already'} designated"
            raise Refusal(problem, "`kijun margin decisions` shows its decisions", field="code")
        return security


class DesignateMargin(_Discretion):
    """Designate an issue for daily publication by discretion, in anticipation, or as already designated."""

    example: ClassVar[str] = "--code 1001 --date 2026-05-12 --criterion discretion --reason 'thin float'"
    type: Literal["designate_margin"]
    criterion: Literal["discretion", "anticipation", "carried_over"] = Field(
        "discretion",
        description="特例基準; note 2 to the balance criterion; or from before the ledger began.",
    )
    price_was: Side | None = Field(None, description="For carried_over: where it stood against its average.")

    def decide(self, desk: Desk) -> Iterator[Event]:
        market, security = desk.market, self._security(desk, designated=False)
        if self.date <= desk.state.screening.released_on.get(security, date.min):
            raise Refusal(f"{self.code} was released on or after that day", "Use a later day", field="date")
        if self.criterion == "carried_over":
            if self.date > (market.next_day() or self.date):
                raise Refusal(
                    f"{self.date} is still to come", "Give the day on which it was designated", field="date"
                )
            designation = Designation(self.date, self.price_was)
        elif desk.log.publication(self.date):
            trend = PriceWindow(desk.state, self.date, desk.log).trend(market.securities[security])
            designation = trend.designation(self.date)
        else:
            raise Refusal(
                f"{self.date} is not published",
                "Close it first: the release depends on its price",
                field="date",
            )
        yield events.MarginDesignated(
            security=security,
            code=self.code,
            day=self.date,
            criterion=self.criterion,
            figures={},
            designation=designation,
        )


class AwaitMarginConfirmation(_Discretion):
    """If an issue meets the balance criterion on a day, wait for the next day to confirm it (note 1)."""

    example: ClassVar[str] = "--code 1001 --date 2026-05-12 --reason 'a large position is being closed'"
    type: Literal["await_margin_confirmation"]

    def decide(self, desk: Desk) -> Iterator[Event]:
        desk.market.calendar.require_business_day(self.date, "date")
        if self.date <= (desk.state.screening.last_day or date.min):
            remedy = "Send this before the day's rows; `kijun import margin --dry-run` previews them"
            raise Refusal(f"screening has passed {self.date}", remedy, field="date")
        security = self._security(desk, designated=False)
        if (earlier := desk.state.screening.awaiting.get(security, self.date)) != self.date:
            desk.warnings.append(f"this replaces the wait for {self.code} on {earlier}")
        yield events.MarginConfirmationAwaited(security=security, code=self.code, day=self.date)


class HoldMarginRelease(_Discretion):
    """Keep an issue designated although it meets the release criteria. A later hold replaces this one."""

    example: ClassVar[str] = "--code 1001 --date 2026-05-12 --until 2026-05-29 --reason 'results are due'"
    type: Literal["hold_margin_release"]
    until: Day | None = Field(None, description="The hold's last day; else until further notice.")

    def decide(self, desk: Desk) -> Iterator[Event]:
        if self.until and self.until < self.date:
            raise Refusal("the hold ends before it begins", "Check both dates", field="until")
        security = self._security(desk, designated=True)
        yield events.MarginReleaseHeld(security=security, code=self.code, day=self.date, until=self.until)


class ReleaseMargin(_Discretion):
    """Release an issue whose delisting is decided (note 3), or one that was designated by mistake."""

    example: ClassVar[str] = "--code 1001 --date 2026-05-12 --reason 'delisting is decided'"
    type: Literal["release_margin"]
    criterion: Literal["delisting", "mistake"] = Field("delisting", description="The ground for it.")

    def decide(self, desk: Desk) -> Iterator[Event]:
        security = self._security(desk, designated=True)
        if self.date < desk.state.screening.designated[security].day:
            raise Refusal(f"{self.code} was designated after that day", "Use a later day", field="date")
        issue = desk.market.securities[security]
        is_decided = issue.is_delisted(self.date) or is_to_be_delisted(issue, self.date)
        if self.criterion == "delisting" and not is_decided:
            raise Refusal(
                f"no delisting of {self.code} is recorded",
                "Enter its designation or delisting first",
                field="code",
            )
        yield events.MarginReleased(
            security=security, code=self.code, day=self.date, criterion=self.criterion, figures={}
        )
