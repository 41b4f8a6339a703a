"""The kinds of value that commands and events are made of, each with its limits."""

import re
from collections.abc import Mapping, Sequence
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import Annotated, Literal, TypeVar, get_args

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PlainSerializer,
    PlainValidator,
)

from kijun.domain.basics.numbers import (
    CAP_PLACES,
    DIVIDEND_PLACES,
    FFW_PLACES,
    TRANSITION_PLACES,
    plain,
    trimmed,
)

MAX_SHARES = 10**15
MAX_PRICE = 10**10
LAST_DAY = date(2097, 12, 31)  # leaves every derived day inside the calendar, which ends with 2099
_RATIO = re.compile(r"[0-9]{1,12}(\.[0-9]{1,12})?(/[0-9]{1,12}(\.[0-9]{1,12})?)?")
# A ratio is stored in lowest terms, which can be longer: 0.333333333333 is 333333333333/1000000000000.
_STORED_RATIO = re.compile(r"[0-9]{1,24}(/[0-9]{1,24})?")


class Record(BaseModel):
    """Immutable, validated data. Validators are built on first use, which keeps start-up short."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)


R = TypeVar("R", bound=Record)


def by_type(*models: type[R]) -> dict[str, type[R]]:
    """Each model under the one value that its `type` field allows."""
    return {get_args(model.model_fields["type"].annotation)[0]: model for model in models}


def _ratio(value: object) -> Fraction:
    text = str(value).strip()
    if re.fullmatch(r"[0-9]+\.[0-9]{13,}", text):
        raise ValueError("has over 12 decimals; for a third write 1/3, in a spreadsheet as text")
    if not (_RATIO.fullmatch(text) or _STORED_RATIO.fullmatch(text)):
        raise ValueError("should be a positive number or a fraction such as 1/3")
    top, _, bottom = text.partition("/")
    if not Fraction(top) or not Fraction(bottom or 1):
        raise ValueError("should be above zero")
    return Fraction(top) / Fraction(bottom or 1)


def _exact(value: Decimal) -> Decimal:
    if value and not -60 <= value.adjusted() <= 40:
        raise ValueError("has too many digits")
    return trimmed(value) if value else Decimal(0)


def _four_digits(value: object) -> object:
    """A spreadsheet makes 50 of the sector code 0050."""
    return str(value).zfill(4) if isinstance(value, int | str) else value


_NORMAL = (AfterValidator(_exact), PlainSerializer(plain, when_used="json"))

Day = Annotated[date, Field(ge=date(1949, 5, 16), le=LAST_DAY)]
Month = Annotated[int, Field(ge=1, le=12)]
Code = Annotated[str, Field(pattern=r"^([0-9A-Z]{1,4}|[0-9A-Z]{4}[1-9])$")]
Name = Annotated[str, Field(pattern=r"^[A-Za-z0-9][A-Za-z0-9_-]{0,39}$")]
Text = Annotated[str, Field(max_length=2000, pattern=r"^[^\p{Cc}]*[^\p{Cc}\s][^\p{Cc}]*$")]
Shares = Annotated[int, Field(gt=0, le=MAX_SHARES)]
Count = Annotated[int, Field(ge=0, le=MAX_SHARES)]
Ratio = Annotated[Fraction, PlainValidator(_ratio, json_schema_input_type=str), PlainSerializer(str)]
Price = Annotated[Decimal, Field(ge=Decimal("0.0001"), le=MAX_PRICE, decimal_places=20), *_NORMAL]
PerShare = Annotated[Decimal, Field(ge=0, le=MAX_PRICE, decimal_places=DIVIDEND_PLACES), *_NORMAL]
Positive = Annotated[Decimal, Field(gt=0, le=10**30, decimal_places=50), *_NORMAL]
Rate = Annotated[Decimal, Field(ge=0, le=1, decimal_places=10), *_NORMAL]
Ffw = Annotated[Decimal, Field(ge=0, le=1, decimal_places=FFW_PLACES), *_NORMAL]
CapFactor = Annotated[Decimal, Field(gt=0, le=1, decimal_places=CAP_PLACES), *_NORMAL]
TransitionFactor = Annotated[Decimal, Field(ge=0, le=1, decimal_places=TRANSITION_PLACES), *_NORMAL]

Exchange = Literal["tokyo", "fukuoka"]
Variant = Literal["price", "total", "net"]
Segment = Literal[
    "first", "second", "mothers", "jasdaq-standard", "jasdaq-growth", "prime", "standard", "growth", "fse"
]
Kind = Literal[
    "common",
    "preferred",
    "participating",
    "investment_certificate",
    "foreign",
    "foreign_dual_listed",
    "reit",
    "etf",
    "pro_market",
    "warrant",
    "other",
]
SectorCode = Literal[
    "0050", "1050", "2050", "3050", "3100", "3150", "3200", "3250", "3300", "3350", "3400",
    "3450", "3500", "3550", "3600", "3650", "3700", "3750", "3800", "4050", "5050", "5100",
    "5150", "5200", "5250", "6050", "6100", "7050", "7100", "7150", "7200", "8050", "9050",
]  # fmt: skip
Sector = Annotated[SectorCode, BeforeValidator(_four_digits)]
Size = Literal["core30", "large70", "mid400", "small1", "small2"]
SIZES: tuple[Size, ...] = get_args(Size)  # the largest first
ClassName = Annotated[str, Field(max_length=80, pattern=r"^[^\p{Cc}\s]([^\p{Cc}]*[^\p{Cc}\s])?$")]
ShareCause = Literal[
    "public_offering",
    "third_party_allotment",
    "warrant_exercise",
    "preferred_conversion",
    "treasury_cancellation",
    "government_sale",
    "company_split",
    "other",
]


def require_real_classes(classes: Mapping[str, Sequence[str]] | None) -> None:
    """For a validator. The desk's own classes can have any value."""
    for name, known in (("sector", get_args(SectorCode)), ("size", SIZES)):
        if unknown := set((classes or {}).get(name, ())) - set(known):
            raise ValueError(f"{min(unknown)} is no {name}; there are {', '.join(known)}")


def exchange_of(segment: str) -> Exchange:
    return "fukuoka" if segment == "fse" else "tokyo"
