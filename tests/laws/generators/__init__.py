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

To add a command (paths are in tests/laws; a test fails if a step marked * is left out):

1. * Write its generator here, or in `revisions.py` if it acts on an earlier command. If it needs a published
   day, add it to `LOOKING_BACK` in `drawing.py`.
2. * If it is no action, give it a keeper in `KEEPERS` (`corrections/decisions.py`), or add it to `SETTINGS`
   (`corrections/facts.py`) or `REVISIONS` (`corrections/history.py`). With a keeper, choose its mistakes in
   `Mistakes._by_kind`.
3. In `corrections/`: `DAYS` if a new field dates it, `FIXED_FORWARD` if sending it again corrects it,
   `_claims` if it can contradict another fact, `OFTEN` if it should come often, and `Remedies._readers` for
   each new warning with a remedy. * One of the `SEEDS` in `test_corrections.py` must send it.
4. In `walks/walk.py`: `THEMES`, `TAKE_ADJUST_ON` if it is no action but has that field, and `LATE_STEPS`.
   In `revisions.py`: `OTHER_FIGURES` and `STEPS`, so that it is amended and deferred.
5. In `walks/laws/`: `EFFECTS` for what its receipt promises, `MOVE_MEMBERS` if it overrules a review,
   `REPLACE_ON_REQUEST` if it is meant to replace, and `remedy_table.py` for its refusals and warnings.
6. In `no_crashes/specimens.py`: `FITTINGS` and `FILES` if its example needs them, and * `STRUCTURES` for
   each field with parts.

A new field of an index's definition, or a new kind of review, needs a place in an era of `market.py` or in a
generator. `test_coverage.py` fails until it has one.
"""

from tests.laws.generators import desk, indices, issues, reviews  # noqa: F401  (they register themselves)
from tests.laws.generators.drawing import GENERATORS, Draw, day_to_close_first, generates

__all__ = ["GENERATORS", "Draw", "day_to_close_first", "generates"]
