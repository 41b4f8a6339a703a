"""Honest receipts: a command does what its receipt says, and nothing else.

- A refusal and a dry run record nothing, and a dry run's answer is the real one.
- A batch with a refused command records none of its others.
- A receipt's position and count of events are true, and one that changed nothing says so.
- An accepted command has its effect, as `effects` lists them.
- Nothing is replaced without a warning.
- A retry with an id changes nothing. One without changes nothing, is refused, or warns.
"""

from dataclasses import asdict, replace

from tests.laws.walks.laws import effects
from tests.laws.walks.laws.law import Law, names, require, require_equal
from tests.laws.walks.past import review_of

OF_A_DRY_RUN = ("under four eyes this would first be a proposal",)
REPLACE_ON_REQUEST = ("amend", "withdraw", "reverse", "withdraw_review", "correct_prices")
REVISED_BY_THE_THOUSAND = ("estimate_dividend",)  # the manual says that these are replaced in silence
REFUSED = {"type": "withdraw", "target": "no-such-action"}  # well formed, so the commands before it are run
IN_A_BATCH = 0.2  # the share of rehearsals that are a refused batch, and not a dry run


class HonestReceipts(Law):
    name = "receipts"
    _tried = None

    def before(self, command, rng):
        self._tried = None
        if not _by_chance(command, rng):
            return
        if rng.random() < IN_A_BATCH:
            self._require_all_or_nothing(command)
        else:
            self._tried = self.desk.dry_run(command)
            require(not self._tried.events, "a dry run recorded something", command)

    def _require_all_or_nothing(self, command):
        batch = self.desk.send_batch([command, REFUSED])
        require(batch.refusal, "a batch with a refused command is accepted", batch)
        require(not batch.events, "a refused batch recorded something", batch)
        self.checked("a refused batch")

    def after(self, exchange, rng):
        if self._tried:
            require_equal("a dry run differs", **_answers(self._tried, exchange))
        if exchange.refusal:
            require(not exchange.events, "a refused command recorded something")
            return
        self._require_true_counts(exchange)
        if not exchange.receipt.proposal:
            self._require_warning_of_replacements(exchange)
            effects.require_effect(self, exchange)
        if _by_chance(exchange.command, rng):
            self._require_harmless_retry(exchange)
        self.checked("a receipt")

    def at_the_end(self, rng):
        effects.require_start_levels(self)
        effects.require_correction_days(self)

    def _require_true_counts(self, exchange):
        receipt, head = exchange.receipt, self.desk.ledger.head()
        published = [event.data["day"] for event in exchange.events if event.topic == "day_published"]
        # Totals that agree are kept, but by themselves they change nothing, and the receipt says that.
        changes = exchange.events if any(each.topic != "totals_agreed" for each in exchange.events) else []
        require_equal(
            "a receipt miscounts",
            receipt=[receipt.position, receipt.hash, receipt.events, [str(day) for day in receipt.published]],
            log=[head.position, head.hash, len(changes), published],
        )
        if not receipt.proposal:
            says_unchanged = all(each.repeated for each in receipt.commands)
            require(says_unchanged == (not changes), "a receipt is wrong about whether it changed")

    def _require_warning_of_replacements(self, exchange):
        if effects.command_behind(exchange)["type"] in (*REPLACE_ON_REQUEST, *REVISED_BY_THE_THOUSAND):
            return
        said = " ".join(exchange.warnings)
        for what, words in _replaced(exchange, self.desk.market):
            require(
                any(names(said, word) for word in words), f"{what} is replaced without a warning", words[0]
            )

    def _require_harmless_retry(self, first):
        """A dry run stands for the retry, since the two are held equal."""
        if first.receipt.proposal:
            with self.desk.trial():
                require(not self.desk.send(first.command).events, "a retry makes a second proposal")
            return
        again = self.desk.dry_run(first.command)
        if "id" in first.command and first.events:
            require(
                again.receipt and not again.receipt.events, "a retry with an id is not passed over", again
            )
        elif again.receipt and again.receipt.events and set(again.warnings) <= set(first.warnings):
            self._require_the_same_future(first.command)

    def _require_the_same_future(self, command):
        """A second deferral to the same day is recorded, but changes nothing."""
        with self.desk.trial():
            once = self._future()
            self.desk.send(command)
            require_equal("a retry counts again without a warning", once=once, twice=self._future())
            self.excuse(f"a second {command['type']} is recorded, and changes no schedule")

    def _future(self):
        ledger = self.desk.ledger
        lines = [replace(line, action=None) for line in ledger.schedule() if line.index]
        return [sorted(lines, key=str), ledger.securities(), ledger.indices()]


def _by_chance(command, rng):
    """Whether to send it once more. Closes are many and costly, so they have a smaller chance."""
    return rng.random() < (0.05 if command["type"] in ("close", "approve") else 0.25)


def _answers(tried, real):
    """What the two must share. A proposal's receipt has its own events, and no positions for its actions."""
    unshared = ["position", "hash", "dry_run"]
    is_proposal = real.receipt and real.receipt.proposal
    if is_proposal:
        unshared += ["proposal", "events", "commands", "published", "levels", "decisions", "names", "doubts"]

    def answer(exchange):
        if exchange.refusal:
            return str(exchange.refusal)
        fields = asdict(exchange.receipt) | dict.fromkeys(unshared)
        fields["warnings"] = [each for each in fields["warnings"] if each not in OF_A_DRY_RUN]
        for line in fields["schedule"] if is_proposal else ():
            line["action"] = None
        return fields

    return {"dry_run": answer(tried), "real": answer(real)}


def _replaced(exchange, market):
    """Each thing that the command's events put aside, and the words of which a warning must have one."""
    before = exchange.before
    indices = {*market.indices, *(event.data["index"] for event in before.of("index_defined"))}
    decisions = {review_of(event): event for event in before.of("review_adopted", "review_withdrawn")}
    is_adoption = any(event.topic == "review_adopted" for event in exchange.events)
    for event in exchange.events:
        if event.topic == "index_defined" and event.data["index"] in indices:
            yield "an index's definition", [event.data["index"]]
        elif event.topic == "review_adopted" and (earlier := decisions.get(review_of(event))):
            if earlier.topic == "review_adopted":
                yield "an adopted review", [f"@{earlier.position}"]
        elif (position := event.data.get("replaces")) and not (is_adoption or _is_void(before, position)):
            yield "an action", [f"@{position}", "later version"]


def _is_void(past, position):
    action = past.action(position)
    return bool(action and action.is_gone)
