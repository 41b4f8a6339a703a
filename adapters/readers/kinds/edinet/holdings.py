"""The rows of a report's tables, brought to one date and each counted once."""

from dataclasses import dataclass, field
from fractions import Fraction

from kijun.adapters.readers.kinds.edinet.footnotes import Sentence
from kijun.adapters.readers.vocabulary.holder_names import identity_of, without_marks

ROUNDING_SHARES = 1000  # most tables are in thousands
_WORTH_A_QUESTION = Fraction(1, 100)  # of the issued shares


@dataclass(eq=False)
class Holding:
    written: str  # the name, with any footnote marks
    shares: int
    category: str
    nature: str | None = None
    doubts: list[str] = field(default_factory=list)  # what the report leaves unsettled

    @property
    def name(self) -> str:
        return without_marks(self.written) or self.written

    @property
    def identity(self) -> str:
        return "自己株式" if self.category == "treasury" else identity_of(self.written)


def mark_depositaries(majors: list[Holding], notes: list[Sentence]) -> list[str]:
    """Shares deposited for receipts (DR) float by rule, and often only a footnote tells whose they are."""
    remarks = []
    for note in (note for note in notes if note.tells_of_receipts):
        if nominee := _nominee(majors, note):
            if nominee.nature != "depositary":
                remarks.append(f"a footnote says that {nominee.name} holds for depositary receipts")
            nominee.nature = "depositary"
        elif not any(each.nature == "depositary" for each in majors):
            remarks.append("a footnote tells of depositary receipts, but not which holder has their shares")
    return remarks


def _nominee(majors: list[Holding], note: Sentence) -> Holding | None:
    """A sentence may name other holders too: the nominee's bank, or those of a footnote run into it."""
    for test in (note.has_as_subject, note.is_pointed_to_by, note.names):
        found = [each for each in majors if each.category == "major" and test(each.written)]
        # One name may be a part of another.
        found = [
            a for a in found if not any(a.identity in b.identity and a.identity != b.identity for b in found)
        ]
        if found:
            return None if found[1:] else found[0]
    return None


def part_officers_from_accounts(
    officers: list[Holding],
    majors: list[Holding],
    notes: list[Sentence],
    major_notes: list[Sentence],
    issued: int,
) -> list[str]:
    """An officer's figure may include what a custodian or a family company holds among the largest ten."""
    remarks = []
    for officer in officers:
        own = [note for note in notes if note.joins_holdings and note.concerns(officer.written)]
        theirs = [n for n in major_notes if n.joins_holdings and n.names(officer.written)]
        is_major = any(major.identity == officer.identity for major in majors)
        for major in (major for major in majors if major.identity != officer.identity):
            is_included = any(note.names(major.written) for note in own)
            is_owned = any(note.concerns(major.written) for note in theirs)
            is_equal = abs(officer.shares - major.shares) < ROUNDING_SHARES and not is_major
            if (is_included and officer.shares > major.shares - ROUNDING_SHARES) or (is_owned and is_equal):
                officer.shares = 0 if is_equal else max(officer.shares - major.shares, 0)
                remarks.append(f"{officer.name}'s shares include {major.name}'s, which count once")
            elif is_included or is_owned or (is_equal and officer.shares >= issued * _WORTH_A_QUESTION):
                officer.doubts.append(f"{officer.name}'s shares may include {major.name}'s, and both count")
        if _is_unexplained(officer, majors, issued):
            officer.doubts.append(
                f"{officer.name} has enough shares to be among the largest holders, and is not; "
                "they may stand there under another name, and count twice"
            )
    return remarks


def _is_unexplained(officer: Holding, majors: list[Holding], issued: int) -> bool:
    in_own_name = sum(major.shares for major in majors if major.identity == officer.identity)
    unexplained = officer.shares - in_own_name
    is_among_the_ten = unexplained > min(major.shares for major in majors) + ROUNDING_SHARES
    return not officer.doubts and is_among_the_ten and unexplained >= issued * _WORTH_A_QUESTION


def each_once(tables: list[list[Holding]]) -> tuple[list[Holding], list[str]]:
    """Within one table, rows of the same name are separate accounts; across tables they are one holding."""
    holdings: list[Holding] = []
    remarks = []
    for table in tables:
        earlier = {each.identity: each for each in holdings}
        accounts: dict[str, Holding] = {}
        for row in (row for row in table if row.shares):
            # A review counts a name once, so accounts of the very same name are added up here.
            if (first := accounts.setdefault("".join(row.name.split()), row)) is not row:
                first.shares += row.shares
        for row in accounts.values():
            if same := earlier.pop(row.identity, None):
                holdings.remove(same)
                row.shares = max(row.shares, same.shares)
                remarks.append(f"{row.name} is in two tables, and counts once, as {row.category}")
            holdings.append(row)
    return holdings, remarks
