"""Companies' names (銘柄名), to stand beside their codes."""

from collections import defaultdict
from collections.abc import Iterable

from kijun.projections.tables.reader import Reader
from kijun.projections.tables.rows import ProfileRow, SecurityRow

MOST_LOOKED_UP = 500  # beyond this it is quicker to read the whole table


class Names:
    """The code of each of some securities, and the name that it bore at any position."""

    def __init__(self, reader: Reader, securities: Iterable[int | None]) -> None:
        wanted = {security for security in securities if security is not None}
        among = wanted if len(wanted) < MOST_LOOKED_UP else None
        admissions = {row.security: row for row in reader.rows(SecurityRow, security=among)} if wanted else {}
        self._codes: dict[int | None, str] = {security: row.code for security, row in admissions.items()}
        self._names: dict[int | None, list[tuple[int, str]]] = defaultdict(list)
        for row in reader.rows(ProfileRow, security=among) if wanted else ():
            self._names[row.security].append((row.position, row.name))
        # An issue that has not been through a close has a name only in its admission.
        unpublished = {admissions[each].position: each for each in wanted - self._names.keys()}
        for entry in reader.entries(unpublished) if unpublished else ():
            name = entry.event.model_dump(include={"action"})["action"]["name"]
            self._names[unpublished[entry.position]].append((entry.position, name))

    def code(self, security: int | None) -> str | None:
        return self._codes.get(security)

    def name(self, security: int | None, position: int) -> str | None:
        """A later change of name leaves the earlier answers as they were."""
        borne = self._names.get(security)
        if not borne:
            return None
        return next((name for since, name in reversed(borne) if since <= position), borne[0][1])
