"""What a generator is given, and the register of generators."""

import random
from collections.abc import Callable

GENERATORS: dict[str, Callable[["Draw"], list[dict]]] = {}
LOOKING_BACK = ("adopt_review", "report_shares", "designate_margin", "hold_margin_release", "release_margin")


def generates(command_type):
    """Register the decorated function as the generator of that command."""

    def register(generator):
        GENERATORS[command_type] = generator
        return generator

    return register


def day_to_close_first(command):
    """The day that a command looks back on, if it is of such a kind."""
    return command["date"] if command["type"] in LOOKING_BACK else None


class Draw:
    """One call of a generator: a market, a source of chance, and the number of a day."""

    def __init__(self, market, rng, day, subject=None):
        self.market, self.rng, self.day = market, rng, day
        self._subject = random.Random(rng.random() if subject is None else subject)

    def choose(self, *options):
        """An issue, an index or a kind: the same in every draw of this subject."""
        return self._subject.choice(options)

    def figure(self, *options):
        """A figure, which another draw of this subject may give differently."""
        return self.rng.choice(options)

    def on(self, later=0):
        """The date of the draw's day, or of one so many business days later."""
        return self.market.day(self.day + later)

    def straddle(self):
        """More often than not, move to just before a reference day or an effective day that is to come."""
        ahead = [day for day in self.market.turning_days() if self.day <= day <= self.day + 20]
        wanted, before = self.choose(True, True, False), self.choose(0, 0, 1, 1, 2)
        if ahead and wanted:
            self.day = max(self.day, ahead[0] - before)
