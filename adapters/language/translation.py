"""A language other than English. What its catalogue does not know is shown in English, never dropped."""

from functools import lru_cache

from kijun.adapters.language import Language
from kijun.adapters.language.catalogue import load
from kijun.adapters.language.reading import STOP, Reader, Reading
from kijun.domain.basics.errors import KijunError, Refusal
from kijun.domain.basics.showing import fit_to_show

REMEMBERED = 4096


class Translation(Language):
    def __init__(self, code: str) -> None:
        self.code, self.catalogue = code, load(code)
        self._line = lru_cache(REMEMBERED)(self._read_line)

    def message(self, text: str) -> str:
        return self.read(text).text

    def word(self, identifier: str) -> str:
        return self.read(identifier, words=True).text

    def heading(self, column: str) -> str:
        return self.catalogue.columns.get(column, column)

    def error(self, error: KijunError) -> str:
        """A refusal's parts are known, so they need not be found again in its text."""
        if not (isinstance(error, Refusal) and str(error) == _plainly(error)):
            return self.message(str(error))
        prefix = Reader(self.catalogue).place(error.file, error.line, error.field).replace("\n", r"\n")
        sentences = (self.message(fit_to_show(each)) for each in (error.problem, error.remedy) if each)
        text = "".join(each.removesuffix(STOP) + STOP for each in sentences)
        return fit_to_show(f"{prefix}: {text}" if prefix else text)

    def read(self, text: str, *, words: bool = False) -> Reading:
        lines = [self._line(line, words) for line in text.split("\n")]
        return Reading(
            "\n".join(line.text for line in lines),
            sum(line.letters for line in lines),
            tuple(missed for line in lines for missed in line.missed),
        )

    def _read_line(self, line: str, words: bool) -> Reading:
        bare = line.lstrip(" ")
        found = Reader(self.catalogue).read(bare, words=words)
        return found._replace(text=line[: len(line) - len(bare)] + found.text)


def _plainly(refusal: Refusal) -> str:
    """A kind of refusal may say more than this, as that of several bad rows does."""
    place = {"file": refusal.file, "field": refusal.field}
    return str(Refusal(refusal.problem, refusal.remedy, line=refusal.line, **place))
