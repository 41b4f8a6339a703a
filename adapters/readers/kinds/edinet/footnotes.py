"""What the footnotes of a report's tables say, as far as their usual wording can be recognised."""

import re
import unicodedata
from collections.abc import Iterable
from datetime import date
from fractions import Fraction
from typing import NamedTuple

from kijun.adapters.readers.tables.header import label_key
from kijun.adapters.readers.vocabulary.holder_names import footnotes_of, identity_of

_NUMBER = re.compile(r"(?:^|\(注\)?|※)(\d\d?)(?![\d,年月])")
_RECEIPTS = re.compile(
    r"預託証券|預託株式|預託証書|(?<![a-z])[ag]?d[r](?![a-z])|(?<![a-z])ads(?![a-z])|depositary"
)
_HOLDS_FOR_THEM = re.compile("名義|預託され|受託|預託銀行|nominee")
_INCLUDES = re.compile("含[みむめんま]|合算|合計|合わせ|併せ|実質")
_EXCLUDES = re.compile(
    "含(んで|めて|まれて)(い|おり)(ない|ません)|含(み|め)ません|含まない|含まれません|含めず|とは別に"
)
_OF_HOLDINGS = re.compile("(所有|保有).{0,6}株式?数|株式の?数")
_BEFORE_SPLIT = re.compile(
    "(分割|併合)(考慮|反映|調整)?前|(反映|考慮|調整)(して|されて)(い|おり)(ない|ません)"
)
_AFTER_SPLIT = re.compile("(分割|併合)(考慮|反映|調整)?後|(分割|併合).{0,12}(反映|考慮|調整|換算)")
_AS_AT = re.compile(r"(\d{4})年(\d\d?)月(\d\d?|末)日?(?:現在|時点)")
_RATIO = re.compile(r"(\d{1,4})株(?:につき|を|に対し|当たり)(?:普通株式)?(\d{1,4}(?:\.\d{1,4})?)株")
_OWN_SHARES = re.compile(r"(?:ほか|他|以外).{0,30}?自己株式[が(は]?(\d[\d,]{0,18})(千?)株")


class Sentence(NamedTuple):
    text: str  # without width, case and spaces
    number: int | None  # of its footnote

    def names(self, name: str) -> bool:
        identity = identity_of(name)
        return len(identity) > 1 and identity in label_key(self.text)

    def has_as_subject(self, name: str) -> bool:
        subject = f"{re.escape(identity_of(name))}(株式会社|株|注\\d*|常任代理人.{{1,40}}?)*は"
        return self.names(name) and bool(re.search(subject, label_key(self.text)))

    def is_pointed_to_by(self, name: str) -> bool:
        return self.number in footnotes_of(name)

    def concerns(self, name: str) -> bool:
        return self.names(name) or self.is_pointed_to_by(name)

    @property
    def tells_of_receipts(self) -> bool:
        return bool(_RECEIPTS.search(self.text) and _HOLDS_FOR_THEM.search(self.text))

    @property
    def joins_holdings(self) -> bool:
        return bool(_INCLUDES.search(self.text)) and not _EXCLUDES.search(self.text)


def sentences(text: str, after_names: Iterable[str] = ()) -> list[Sentence]:
    """A text block runs on from its table, which names every holder, so that part is cut off first."""
    compact, start = _compact(text), 0
    for name in after_names:
        if (place := compact.find(stem := _compact(name).partition("(")[0], start)) >= 0:
            start = place + len(stem)
    found, number = [], None
    for each in filter(None, compact[start:].split("。")):
        number = int(numbers[-1]) if (numbers := _NUMBER.findall(each)) else number
        found.append(Sentence(each, number))
    return found


def is_after_split(notes: list[Sentence], period_end: date) -> bool | None:
    """Whether the notes say that a table is in the shares of after a split that followed the period's end."""
    about_counts = [each.text for each in notes if _OF_HOLDINGS.search(each.text)]
    for pattern, answer in ((_BEFORE_SPLIT, False), (_AFTER_SPLIT, True)):
        if any(pattern.search(text) and re.search("分割|併合", text) for text in about_counts):
            return answer
    for text in about_counts:
        day = _AS_AT.search(text)
        if re.search("(年度末|期末)日?(現在|時点)", text) or (
            day and (int(day[1]), int(day[2])) <= (period_end.year, period_end.month)
        ):
            return False
        if "提出日" in text:
            return True
    return None


def split_ratios(notes: list[Sentence]) -> list[Fraction]:
    pairs = (pair for each in notes for pair in _RATIO.findall(each.text))
    return [Fraction(after) / int(before) for before, after in pairs if int(before) and Fraction(after)]


def treasury_shares(notes: list[Sentence]) -> int | None:
    """From "besides the above there are so many treasury shares", under the major holders."""
    for each in notes:
        if match := _OWN_SHARES.search(each.text):
            return int(match[1].replace(",", "")) * (1000 if match[2] else 1)
    return None


def _compact(text: str) -> str:
    return "".join(unicodedata.normalize("NFKC", text).casefold().split())
