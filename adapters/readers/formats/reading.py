"""What a user can say about how to read a file. Every import takes these options."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TypedDict


class ReadingOptions(TypedDict, total=False):
    skip_bad_rows: bool  # record the good rows, and list the others
    columns: Mapping[str, str | int] | None  # by our name: the file's header, or its place from 1
    units: Mapping[str, str | int] | None  # by our name: such as 1000, 千株 or %
    encoding: str | None
    sheet: str | None
    profile: str | None  # the name under which the four above were saved


@dataclass(frozen=True)
class Reading:
    """The options, with any profile filled in."""

    skip_bad_rows: bool | None = None  # None where the user has no such choice
    columns: Mapping[str, str] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)
    encoding: str | None = None
    sheet: str | None = None

    def as_recorded(self) -> dict[str, object]:
        """For the file's record in the log, which must explain the reading without the profile."""
        return {
            "skip_bad_rows": self.skip_bad_rows,
            "columns": spelled(self.columns),
            "units": spelled(self.units),
            "encoding": self.encoding,
            "sheet": self.sheet,
        }


def spelled(pairs: Mapping[str, str]) -> str:
    return "; ".join(f"{name}={value}" for name, value in sorted(pairs.items()))
