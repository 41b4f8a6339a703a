"""Commands that are no actions. Each is put right by sending it again."""

from tests.laws.corrections.facts import DEFINITIONS, MARGIN, RULES


class Decision:
    """What the ledger has last been told of a rule, or of a margin decision."""

    is_late = False  # only an action can be late and then fixed forward

    def __init__(self, office):
        self.office, self.held = office, None

    def come_to_believe(self, belief):
        self.office.send(**belief.command)
        self.held = belief.command


class Definition(Decision):
    """An index, a family or a take-over."""

    def come_to_believe(self, belief):
        if belief.way == "stray":
            self._send_unnoticed(belief.command)
        elif belief.way == "resend" or belief.command != self.held:
            super().come_to_believe(belief)

    def _send_unnoticed(self, stray):
        """The desk learns that it has replaced the right one only if it is warned."""
        if self.office.send(**stray).warnings:
            self.held = stray

    def send_again(self):
        self.office.send(**self.held)


class Total(Decision):
    _doubted = None  # a total that was withdrawn once, and is taken at its word when it comes again

    def come_to_believe(self, belief):
        self._report(belief.command, may_hide_a_split=belief.command != self._doubted)

    def send_again(self):
        """Here a large difference only takes back what the same day's total had added."""
        self._report(self.held, may_hide_a_split=False)

    def _report(self, command, *, may_hide_a_split):
        office = self.office
        warnings = " ".join(office.insist(command).warnings)
        self.held = command
        changes = {at: event["action"] for at, event in office.events.items() if "action" in event}
        if may_hide_a_split and "if that is a split, withdraw this change" in warnings:
            office.send(type="withdraw", target=max(changes))
            self.held, self._doubted = None, command  # until the split has been looked into
        office.ordinary |= any("adjust_on" in change for change in changes.values())


class Adoption(Decision):
    def come_to_believe(self, belief):
        if belief.command:
            self._adopt(belief.command)
        elif self.held:
            self.office.send(type="withdraw_review", **{k: self.held[k] for k in ("review", "index", "date")})
        self.held = belief.command

    def send_again(self):
        self._adopt(self.held)

    def _adopt(self, command):
        office = self.office
        office.insist(command)
        office.ordinary |= "adjust_on" in office.last_command


KEEPERS = {
    **dict.fromkeys((*RULES, *MARGIN), Decision),
    **dict.fromkeys(DEFINITIONS, Definition),
    "report_shares": Total,
    "adopt_review": Adoption,
}
