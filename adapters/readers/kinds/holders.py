"""Holders of fixed shares (固定株), from the CSV form of an annual report (有価証券報告書) on EDINET."""

import re
from dataclasses import dataclass
from datetime import date
from fractions import Fraction
from typing import NotRequired, TypedDict

from kijun.adapters.readers.formats.source import Source
from kijun.adapters.readers.kinds.edinet import footnotes
from kijun.adapters.readers.kinds.edinet.facts import FILING, PERIOD_ENDS, USE_ANNUAL_REPORT, Facts
from kijun.adapters.readers.kinds.edinet.holdings import (
    ROUNDING_SHARES,
    Holding,
    each_once,
    mark_depositaries,
    part_officers_from_accounts,
)
from kijun.adapters.readers.tables.cells import parse_code, parse_count, parse_date, printable
from kijun.adapters.readers.vocabulary.holder_names import is_issuer, nature_of

_ISSUED = "NumberOfIssuedSharesAsOf{}IssuedSharesTotalNumberOfSharesEtc"
_COMMON_STOCK = (f"{FILING}_OrdinaryShareMember", FILING)
_BY_VOTING_RIGHTS = "NumberOfSharesIssuedSharesVotingRights"
_TREASURY = "TotalNumberOfSharesHeldTreasurySharesEtc"
_IN_OWN_NAME = "NumberOfSharesHeldInOwnNameTreasurySharesEtc"
_TOP_TEN = re.compile(r".*_No([1-9]|10)MajorShareholdersMember")
_BOARDS = ("DirectorsAndCorporateAuditors", "ExecutiveDirectors")
_NO_SPLIT = Fraction(1, 20)  # issued shares move by less than this when options are exercised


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
    unsettled: dict[str, str]  # by holder's name: what the report leaves open


def read_holders(source: Source) -> HolderReport:
    report = _Report(source)
    holdings = report.holdings()
    unsettled = {each.name: "; ".join(each.doubts) for each in holdings if each.doubts}
    source.tally.notes += dict.fromkeys(doubt for each in holdings for doubt in each.doubts)
    code = report.facts.value("SecurityCodeDEI", FILING, parse_code)
    report.facts.leave_unused()
    return HolderReport(code, report.day, report.issued, list(map(_holder, holdings)), unsettled)


def _holder(holding: Holding) -> Holder:
    holder = Holder(name=holding.name, shares=holding.shares, category=holding.category)
    if holding.nature:
        holder["nature"] = holding.nature
    return holder


class _Report:
    def __init__(self, source: Source) -> None:
        self.facts = facts = Facts(source)
        self._source, self._notes = source, source.tally.notes
        self._issuer = facts.value("FilerNameInJapaneseDEI", FILING, str)
        self.day = self._period_end()
        at_end = _ISSUED.format("FiscalYearEnd")
        self.issued = facts.count(at_end, *_COMMON_STOCK) or facts.value(at_end, FILING, parse_count)
        if not self.issued:
            raise source.refusal("the report states no issued shares", USE_ANNUAL_REPORT)
        self._at_filing = facts.count(_ISSUED.format("FilingDate"), *_COMMON_STOCK) or self.issued

    def holdings(self) -> list[Holding]:
        majors = self._table("major", "NameMajorShareholders", "NumberOfSharesHeld")
        if not majors:
            problem = "the report does not list its major shareholders (大株主)"
            raise self._source.refusal(problem, USE_ANNUAL_REPORT)
        block = self.facts.text("MajorShareholdersTextBlock")
        major_notes = footnotes.sentences(block, [each.written for each in majors])
        for major in (each for each in majors if each.category == "major"):
            major.nature = nature_of(major.written)
        self._notes += mark_depositaries(majors, major_notes)
        counts = _TREASURY if self.facts.members(_TREASURY) else _IN_OWN_NAME
        own = self._table("cross_holding", "NameOfShareholderTreasurySharesEtc", counts)
        if not any(each.category == "treasury" for each in majors + own):
            own += self._treasury_stated_elsewhere(own, major_notes)
        boards = self._boards(majors, major_notes)
        holdings, remarks = each_once([majors, own, *boards])
        self._notes += remarks
        return holdings

    def _period_end(self) -> date:
        if self.facts.text("TypeOfCurrentPeriodDEI") in ("", "FY"):
            return self.facts.value("CurrentFiscalYearEndDateDEI", FILING, parse_date)
        day = self.facts.value("CurrentPeriodEndDateDEI", FILING, parse_date)
        self._notes.append(
            f"this is a half-year or quarterly report (半期報告書), as at {day}: "
            "it lacks the officers' shares, and a periodic review goes by the annual report"
        )
        return day

    def _table(self, category: str, names: str, counts: str) -> list[Holding]:
        rows = []
        for context in self.facts.members(counts):
            if category == "major" and not _TOP_TEN.fullmatch(context):
                continue
            if shares := self.facts.value(counts, context, parse_count):
                name = self.facts.value(names, context, printable)
                rows.append(Holding(name, shares, "treasury" if is_issuer(name, self._issuer) else category))
        if category != "officer" and (instant := self.facts.instant(counts)) not in (None, *PERIOD_ENDS):
            self._restate_from(str(instant), rows)
        return rows

    def _restate_from(self, instant: str, rows: list[Holding]) -> None:
        """A table at a record date is in the shares of that day, which the table of voting rights adds up."""
        if rows and instant.startswith("Prior"):
            self._notes.append(f"the table with {rows[0].name} is tagged as of an earlier period ({instant})")
        all_classes = self.facts.count(_ISSUED.format("FiscalYearEnd"), FILING) or self.issued
        if then := self.facts.count(_BY_VOTING_RIGHTS, instant):
            self._restate(rows, self._split_ratio(Fraction(then, all_classes), []))
        elif self._split_ratio(Fraction(self._at_filing, self.issued), []) != 1:
            self._doubt_split(rows)

    def _treasury_stated_elsewhere(
        self, rows: list[Holding], notes: list[footnotes.Sentence]
    ) -> list[Holding]:
        """In the table's total, in the table of voting rights, or in a footnote."""
        facts, others = self.facts, sum(each.shares for each in rows)
        total = facts.count(_TREASURY, facts.instant(_TREASURY) or "")
        voting = [each for each in facts.members(_BY_VOTING_RIGHTS) if "TreasurySharesSharesWithFull" in each]
        total = total or facts.count(_BY_VOTING_RIGHTS, *voting)
        shares = total - others if total else footnotes.treasury_shares(notes) or 0
        # The company may be among the rows after all, under a name that was not recognised.
        is_listed = not total and any(abs(each.shares - shares) < ROUNDING_SHARES for each in rows)
        if is_listed or shares < (ROUNDING_SHARES if rows else 1):
            return []
        return [Holding(self._issuer, shares, "treasury")]

    def _boards(self, majors: list[Holding], major_notes: list[footnotes.Sentence]) -> list[list[Holding]]:
        boards = [
            self._table(
                "officer",
                f"NameInformationAbout{each}",
                f"NumberOfSharesHeldOrdinarySharesInformationAbout{each}",
            )
            for each in _BOARDS
        ]
        officers = [each for board in boards for each in board]
        notes = footnotes.sentences(self.facts.text(*(f"Footnotes{board}TextBlock" for board in _BOARDS)))
        if not notes:
            block = self.facts.text("InformationAboutOfficersTextBlock")
            notes = footnotes.sentences(block, [each.written for each in officers])
        ratio = self._split_ratio(Fraction(self._at_filing, self.issued), notes)
        is_after = footnotes.is_after_split(notes, self.day)
        if ratio != 1 and is_after is None:
            is_after = _shows_a_split(officers, majors, ratio)
        if is_after and ratio != 1:
            self._restate(officers, ratio)
        elif (is_after is None and ratio != 1) or (is_after and footnotes.split_ratios(notes)):
            self._doubt_split(officers)
        self._notes += part_officers_from_accounts(officers, majors, notes, major_notes, self.issued)
        return boards

    def _split_ratio(self, growth: Fraction, notes: list[footnotes.Sentence]) -> Fraction:
        """The split that a growth of the issued shares stands for. An offering is no split."""
        issued_notes = footnotes.sentences(self.facts.text("IssuedSharesTotalNumberOfSharesEtcTextBlock"))
        if abs(growth - 1) < _NO_SPLIT:
            return Fraction(1)
        stated = footnotes.split_ratios(notes + issued_notes)
        if near := [ratio for ratio in stated if abs(growth / ratio - 1) < 2 * _NO_SPLIT]:
            return near[0]
        is_told = any(re.search("分割|併合", each.text) for each in notes + issued_notes)
        is_large = not Fraction(2, 3) < growth < Fraction(3, 2)
        if not (is_told or is_large):
            return Fraction(1)
        return growth.limit_denominator(10) if growth > 1 else 1 / (1 / growth).limit_denominator(10)

    def _restate(self, rows: list[Holding], ratio: Fraction) -> None:
        if ratio != 1 and rows:
            for row in rows:
                row.shares = int(row.shares / ratio)
            self._notes.append(
                f"the table with {rows[0].name} is stated after a split of {ratio} for 1, "
                f"and is restated to the shares of {self.day}"
            )

    def _doubt_split(self, rows: list[Holding]) -> None:
        for row in rows:
            row.doubts.append(
                f"the report does not settle whether the table with {rows[0].name} is in the shares of "
                f"{self.day} or of after a split, and it is taken as it stands"
            )


def _shows_a_split(officers: list[Holding], majors: list[Holding], ratio: Fraction) -> bool | None:
    """An officer who is also a major holder has one holding in both tables, so the two can be compared."""
    at_end = {each.identity: each.shares for each in majors}
    for officer in (each for each in officers if each.identity in at_end):
        growth = Fraction(officer.shares, at_end[officer.identity] or 1)
        for expected, answer in ((Fraction(1), False), (ratio, True)):
            if abs(growth / expected - 1) < _NO_SPLIT:
                return answer
    return None
