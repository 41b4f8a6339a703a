"""A generator for each command of the catalogue, which invents valid and plausible ones for a market.

    @generates("split")
    def split(draw):
        return [{"type": "split", "code": draw.choose(*BUSY), "ex_date": draw.on(), "ratio": 2}]

    commands = GENERATORS["split"](Draw(market, rng, day=12))

- A generator gives a list: its command, among any that belong with it, in the order to send them. The list is
  empty if the market has no place for the command, as one without reviews has none for `adopt_review`.
- `day` is the number of the day on which the thing happens. Send the commands before that day is closed,
  but each only once its `day_to_close_first` is closed. Those with an heir often stray from `day`, so that
  they straddle a review's or a cap's reference day or effective day.
- No command has a `reason`. Add one to each, since many need it.
- A generator does not see the ledger, so a command can be refused for what came before it: a code that is
  taken, or an issue that has gone.
- `draw.choose` decides what the commands are about, and `draw.figure` what they say of it. Two draws with the
  same `subject` give two versions of the same facts, command for command.
"""

from tests.laws.generators import desk, indices, issues, reviews  # noqa: F401  (they register themselves)
from tests.laws.generators.drawing import GENERATORS, Draw, day_to_close_first, generates

__all__ = ["GENERATORS", "Draw", "day_to_close_first", "generates"]
