"""A doubt (疑義), and the thresholds that raise one."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Annotated

from pydantic import Field

from kijun.domain.basics.errors import Refusal
from kijun.domain.basics.values import Count, Positive, Rate, Record, Shares
from kijun.domain.basics.wording import SHOWN

Days = Annotated[int, Field(ge=0, le=36_600)]
Factor = Annotated[Positive, Field(gt=1)]


@dataclass(frozen=True, slots=True)
class Doubt:
    """Programs may rely on `kind` and on the names of the figures. `text` is for people."""

    kind: str
    subject: str  # a code, an index, a day or a proposal
    figures: dict[str, str]
    text: str
    threshold: str | None = None
    line: int | None = None  # of the command behind it
    sheet: str | None = None  # that the line is in, where a workbook has several

    def __str__(self) -> str:
        if self.sheet:
            return f"sheet {self.sheet}, line {self.line}: {self.text}"
        return f"line {self.line}: {self.text}" if self.line else self.text


class Doubted(Refusal):
    """A batch whose doubts nobody has accepted."""

    def __init__(self, doubts: Sequence[Doubt], *, strict: bool) -> None:
        shown = "; ".join(map(str, doubts[:SHOWN]))
        super().__init__(
            f"this is in doubt: {shown}"
            if len(doubts) <= SHOWN
            else f"this raises {len(doubts):,} doubts, which a dry run lists. The first are: {shown}",
            "Correct it, or if it is right, send it again with --accept-doubts and a --reason",
        )
        self.doubts = list(doubts)
        self.strict = strict


class Thresholds(Record):
    """Each is named after the kind of doubt that it raises. All are house rules; docs/doubts.md has them."""

    # Days
    clock_jump: Days = 90
    date_ahead: Days = 300
    dividend_ahead: Days = 370
    report_ahead: Days = 31
    plan_ahead: Days = 1500
    date_behind: Days = 90
    report_behind: Days = 330
    stray_day: Days = 14

    # Notices
    large_share_change: Positive = Decimal("0.5")
    small_offering: Rate = Decimal("0.0005")
    few_shares: Count = 100_000
    reported_shares: Factor = Decimal(5)
    ffw_change: Factor = Decimal(3)
    small_ffw: Rate = Decimal("0.05")
    factor_change: Factor = Decimal(5)
    trading_unit: Shares = 100
    dividend_yield: Positive = Decimal("0.5")
    dividend_change: Factor = Decimal(8)
    odd_consolidation: Rate = Decimal("0.5")
    high_price_after_split: Count = 100_000
    low_price_after_split: Count = 20
    large_rights_issue: Positive = Decimal(3)
    large_spin_off: Rate = Decimal("0.8")
    given_price: Factor = Decimal(5)
    exchanged_value: Factor = Decimal(50)
    tax_change: Factor = Decimal(5)
    margin_balance: Positive = Decimal(1)

    # A day's prices
    blank_closes: Rate = Decimal("0.5")
    stale_closes: Rate = Decimal("0.7")
    repeated_closes: Annotated[int, Field(ge=0, le=20)] = 5
    outsider_move: Factor = Decimal("1.8")
    unmatched_restatement: Rate = Decimal("0.08")
    issue_value: Positive = Decimal(5 * 10**14)

    # A day's result
    reinvested_yield: Positive = Decimal("0.1")
    level_gap: Positive = Decimal("0.01")
    reinvested_gap: Positive = Decimal("0.05")
    base_jump: Factor = Decimal("1.25")
    base_leap: Factor = Decimal(3)
    first_level: Factor = Decimal(200)

    # These raise nothing. They keep thin trading, small markets and ordinary reviews from being doubted.
    blank_weight: Rate = Decimal("0.2")
    low_ffw: Rate = Decimal("0.1")
    low_factor: Rate = Decimal("0.1")
    fewest_issues: Count = 10

    def doubt(self, kind: str, subject: object, text: str, /, **figures: object) -> Doubt:
        threshold = getattr(self, kind, None)
        written = {name: str(figure) for name, figure in figures.items()}
        return Doubt(kind, str(subject), written, text, None if threshold is None else str(threshold))


DEFAULT_THRESHOLDS = Thresholds.model_construct()
