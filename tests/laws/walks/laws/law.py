"""What the laws share: when they are asked, and how they fail."""

import re
from collections import Counter


class Violation(Exception):
    """`rule` is the part of a law that is broken. Shrinking keeps to it."""

    def __init__(self, rule, detail=""):
        super().__init__(f"{rule}: {detail}" if detail else rule)
        self.rule = rule


class Law:
    """One law on one walk. It may try anything, but leaves the ledger as it found it."""

    name: str

    def __init__(self, desk):
        self.desk = desk
        self.notes = Counter()  # how often it checked, and how often it was excused

    def before(self, command, rng):
        """A command is about to be sent. `rng` decides whether a costly check is made."""

    def after(self, exchange, rng):
        """It has been answered."""

    def after_the_last_move(self, rng):
        """The days that are left are still to be closed."""

    def at_the_end(self, rng):
        """The last close has been made."""

    def checked(self, what):
        self.notes[f"checked: {what}"] += 1

    def excuse(self, why):
        self.notes[f"excused: {why}"] += 1


def names(text, word):
    """Whether the text has the whole word: @123 does not name @12, nor does topix-100 name topix."""
    return bool(re.search(rf"(?<![\w-]){re.escape(word)}(?![\w-])", text))


def require(holds, rule, detail=""):
    if not holds:
        raise Violation(rule, detail)


def require_equal(rule, **sides):
    """Two things, each under the name that the report gives it."""
    (one, ours), (other, theirs) = sides.items()
    if ours != theirs:
        path, ours, theirs = _first_difference(ours, theirs)
        raise Violation(rule, f"{path}\n  {one}: {str(ours)[:600]}\n  {other}: {str(theirs)[:600]}")


def _first_difference(ours, theirs, path=""):
    if isinstance(ours, dict) and isinstance(theirs, dict):
        key = next(key for key in ours | theirs if ours.get(key, ...) != theirs.get(key, ...))
        return _first_difference(ours.get(key, "nothing"), theirs.get(key, "nothing"), f"{path}/{key}")
    if isinstance(ours, list) and isinstance(theirs, list):
        only = [each for each in ours if each not in theirs], [each for each in theirs if each not in ours]
        if len(only[0]) == len(only[1]) > 0:
            return _first_difference(only[0][0], only[1][0], f"{path}/{ours.index(only[0][0])}")
        return (path, *only) if any(only) else (path, ours, theirs)
    return path, ours, theirs
