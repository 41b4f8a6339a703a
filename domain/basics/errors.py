"""What Kijun says when it will not do something."""

from typing import Self

from kijun.domain.basics.showing import fit_to_show


class KijunError(Exception):
    """Anything that a user can be told in a sentence and can act on."""

    def __str__(self) -> str:
        return fit_to_show(self._message())

    def _message(self) -> str:
        return super().__str__()


class Refusal(KijunError):
    """Input that was not accepted. Nothing of its batch is recorded."""

    def __init__(
        self,
        problem: str,
        remedy: str = "",
        *,
        field: str | None = None,
        file: str | None = None,
        line: int | None = None,
    ) -> None:
        super().__init__(problem)
        self.problem = problem
        self.remedy = remedy
        self.field = field
        self.file = file
        self.line = line

    def at(self, file: str | None, line: int | None = None) -> Self:
        """Add the place in the input, unless a more exact one is known."""
        self.file = self.file or file
        self.line = self.line or line
        return self

    def _message(self) -> str:
        place = (self.file, self.line and f"line {self.line}", self.field and f"field {self.field}")
        prefix = ", ".join(part for part in place if part).replace("\n", r"\n")
        text = f"{self.problem}. {self.remedy}." if self.remedy else f"{self.problem}."
        return f"{prefix}: {text}" if prefix else text


class LedgerUnavailable(KijunError):
    """The ledger is missing, foreign, too new, locked or out of reach."""


class LedgerDamaged(KijunError):
    """The log, or something made from it, is not what it should be."""

    def __init__(self, position: int, problem: str) -> None:
        super().__init__(position, problem)
        self.position = position
        self.problem = problem

    def _message(self) -> str:
        return f"position {self.position}: {self.problem}."
