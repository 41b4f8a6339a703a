"""What stops a close. A published value never changes, so these stop every ledger, strict or not."""

from collections.abc import Iterator, Sequence
from fractions import Fraction

from kijun.domain.basics.errors import Refusal
from kijun.domain.basics.numbers import PRICE_PLACES, rounded, written
from kijun.domain.basics.wording import some
from kijun.domain.market.adoption import Adoption
from kijun.domain.worksheet.opening import Opening
from kijun.domain.worksheet.publication import Waived


def require_sound_opening(opening: Opening, prices: Sequence[int]) -> None:
    """The stops that `--force` cannot pass, because no number could be calculated."""
    market, day = opening.market, opening.day
    for remark in opening.remarks:
        if remark.remedy:
            raise Refusal(f"{day} cannot close: {remark.text} (action @{remark.action})", remark.remedy)
    if joiners := [f"{market.securities[each].code} ({index})" for index, each in opening.unpriced_joiners]:
        raise Refusal(
            f"{day} cannot close: there is no price for the joining of {some(joiners)}",
            "Give one with set_joining_price, or defer the addition",
        )
    starting = [
        index for index in market.indices.values() if index.status == "defined" and index.start <= day
    ]
    if unpriced := sorted({market.securities[m].code for i in starting for m in i.shares if not prices[m]}):
        raise Refusal(
            f"{day} cannot close: there is no price for {some(unpriced)}, among an index's first members",
            "Import their prices, give them with set_price, or leave them out with remove_member",
        )
    if starting and not market.securities:
        raise Refusal(f"{day} cannot close: no index has a member", "Register the securities first")


def pass_guards(opening: Opening, adoption: Adoption, *, force: bool) -> list[Waived]:
    """Refuse the stops that nobody has waived, and return the others for the record."""
    stops = [*_missing_rows(opening, adoption), *_price_moves(opening, adoption)]
    if not force and (standing := [text for waived, text in stops if waived.waiver is None]):
        raise Refusal(
            f"{opening.day} cannot close: {some(standing)}",
            "Import the right prices or enter the missing action. If the prices are right, "
            "waive each with waive_guard, or close with --force and a --reason",
        )
    return [waived for waived, _ in stops]


def _missing_rows(opening: Opening, adoption: Adoption) -> Iterator[tuple[Waived, str]]:
    market = opening.market
    missing = [security for security, source in adoption.sources.items() if source == "no_row"]
    if not missing or market.calendar.kind(opening.day) == "no_trades":
        return
    for security in missing:
        if security in opening.waivers:
            yield Waived("missing_rows", market.securities[security].code, opening.waivers[security]), ""
    for index in market.indices.values():
        absent = [s for s in missing if s in index.shares and s not in opening.waivers]
        value = sum(index.shares[security] * market.prices[security] for security in absent)
        if value and index.status == "running":
            weight = Fraction(value, index.value(market.prices))
            if weight > Fraction(market.rules(opening.day).guards.missing_weight):
                codes = some([market.securities[security].code for security in absent])
                text = f"{rounded(weight * 100, 1)}% of {index.id} has no price row ({codes})"
                yield Waived("missing_rows", index.id), text


def _price_moves(opening: Opening, adoption: Adoption) -> Iterator[tuple[Waived, str]]:
    market, rules = opening.market, opening.market.rules(opening.day)
    part, whole = rules.guards.price_move.as_integer_ratio()
    for security in adoption.movers:
        price, reference = adoption.prices[security], market.prices[security]
        move = abs(price - reference)
        if not reference or move * whole <= reference * part or move <= rules.price_limit(reference):
            continue
        if any(index.status == "running" and security in index.shares for index in market.indices.values()):
            code = market.securities[security].code
            text = f"{code} moved from {written(reference, PRICE_PLACES)} to {written(price, PRICE_PLACES)}"
            yield Waived("price_move", code, opening.waivers.get(security)), f"{text}, beyond its limit"
