"""Holders of fixed shares (固定株), from the CSV form of an annual report (有価証券報告書) on EDINET."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import date
from typing import NotRequired, TypedDict, TypeVar

from kijun.adapters.readers.formats.source import Source
from kijun.adapters.readers.tables.batch import Row
from kijun.adapters.readers.tables.cells import BadCell, is_none, narrow, parse_code, parse_count, parse_date
from kijun.adapters.readers.tables.columns import Column, Layout
from kijun.adapters.readers.tables.table import Table
from kijun.adapters.readers.vocabulary.holder_names import identity_of, is_issuer, nature_of

T = TypeVar("T")

_FILING = "FilingDateInstant"
_ISSUED = "NumberOfIssuedSharesAsOfFiscalYearEndIssuedSharesTotalNumberOfSharesEtc"
_TOP_TEN = re.compile(r"CurrentYearInstant_No([1-9]|10)MajorShareholdersMember")
_ANY_MEMBER = re.compile(r"(CurrentYear|FilingDate)Instant_.+")  # a total's context has no member
# For each of the report's tables: its category, the elements for name and shares, and its contexts.
_HOLDER_TABLES = (
    ("major", "NameMajorShareholders", "NumberOfSharesHeld", _TOP_TEN),
    (
        "cross_holding",
        "NameOfShareholderTreasurySharesEtc",
        "TotalNumberOfSharesHeldTreasurySharesEtc",
        _ANY_MEMBER,
    ),
    *(
        (
            "officer",
            f"NameInformationAbout{board}",
            f"NumberOfSharesHeldOrdinarySharesInformationAbout{board}",
            _ANY_MEMBER,
        )
        for board in ("DirectorsAndCorporateAuditors", "ExecutiveDirectors")
    ),
)


class Holder(TypedDict):
    name: str
    shares: int
    category: str
    nature: NotRequired[str]


@dataclass(frozen=True)
class HolderReport:
    code: str
    fiscal_year_end: date
    issued_shares: int
    holders: list[Holder]


def read_holders(source: Source) -> HolderReport:
    facts = _Facts(source)
    issued_context = f"{_FILING}_OrdinaryShareMember"
    report = HolderReport(
        code=facts.value("SecurityCodeDEI", _FILING, parse_code),
        fiscal_year_end=facts.value("CurrentFiscalYearEndDateDEI", _FILING, parse_date),
        issued_shares=facts.value(
            _ISSUED, issued_context if issued_context in facts.contexts(_ISSUED) else _FILING, parse_count
        ),
        holders=_holders(source, facts),
    )
    facts.leave_unused()
    return report


def _holders(source: Source, facts: "_Facts") -> list[Holder]:
    issuer = facts.value("FilerNameInJapaneseDEI", _FILING, str)
    holders: list[Holder] = []
    for category, name_element, shares_element, contexts in _HOLDER_TABLES:
        # Within one table, rows of the same name are separate accounts; across tables they are one holding.
        earlier = {identity_of(holder["name"]): holder for holder in holders}
        for name, shares in facts.holdings(name_element, shares_element, contexts):
            holder = Holder(
                name=name, shares=shares, category="treasury" if is_issuer(name, issuer) else category
            )
            if holder["category"] == "major" and (nature := nature_of(name)):
                holder["nature"] = nature
            if same := earlier.pop(identity_of(name), None):
                holders.remove(same)
                holder["shares"] = max(shares, same["shares"])
                source.tally.notes.append(
                    f"{name} is in two tables, and counts once, as {holder['category']}"
                )
            holders.append(holder)
    if not any(_TOP_TEN.fullmatch(context) for context in facts.contexts("NameMajorShareholders")):
        raise source.refusal("the report does not list its major shareholders (大株主)", _USE_ANNUAL_REPORT)
    return holders


class _Facts:
    """The report's values by element and context, and which of them were used."""

    def __init__(self, source: Source) -> None:
        self._source = source
        self._rows: dict[str, dict[str, Row]] = defaultdict(dict)
        self._used_lines: set[int] = set()
        for row in Table(source, Layout((_ELEMENT, _CONTEXT, _VALUE))).rows():
            self._rows[row[_ELEMENT]].setdefault(row[_CONTEXT], row)

    def contexts(self, element: str) -> list[str]:
        """Those in which the element has a value."""
        return [context for context, row in self._rows[element].items() if not is_none(row[_VALUE])]

    def value(self, element: str, context: str, parse: Callable[[str], T]) -> T:
        if (row := self._rows[element].get(context)) is None:
            raise self._source.refusal(f"the report has no {element} for {context}", _USE_ANNUAL_REPORT)
        self._used_lines.add(row.line)
        try:
            return parse(row[_VALUE])
        except BadCell as fault:
            raise self._source.refusal(fault.problem, fault.remedy, row.line, element) from None

    def holdings(self, name: str, shares: str, contexts: re.Pattern[str]) -> Iterator[tuple[str, int]]:
        for context in filter(contexts.fullmatch, self.contexts(shares)):
            if count := self.value(shares, context, parse_count):
                yield " ".join(self.value(name, context, str).split()), count

    def leave_unused(self) -> None:
        for _ in range(self._source.tally.taken - len(self._used_lines)):
            self._source.tally.leave("not a holding")


def _parse_element(text: str) -> str:
    if not (match := re.fullmatch(r"[\w-]+:(\S+)", narrow(text))):
        raise BadCell(text, "is not the ID of an XBRL element", _USE_ANNUAL_REPORT)
    return match[1]


_USE_ANNUAL_REPORT = "Give the annual report's jpcrp CSV as it comes from EDINET"
_ELEMENT = Column("要素ID", _parse_element, "ElementId")
_CONTEXT = Column("コンテキストID", narrow, "ContextId")
_VALUE = Column("値", str.strip, "Value")
