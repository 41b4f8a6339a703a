"""Sub-indices: those of a parent's members that are of some classes, at the parent's shares without its cap.

The `Opening` passes each change of a parent on to them. Here is what they do on their own account.
"""

from collections.abc import Iterable, Mapping
from datetime import date

from kijun.domain.basics.wording import some
from kijun.domain.market.index import Index
from kijun.domain.market.market import Market
from kijun.domain.market.security import Security
from kijun.domain.worksheet.opening import Opening, Remark


def follow_parents(opening: Opening) -> None:
    """After the day's steps: a sub-index starts from its parent as that now stands, and ends with it."""
    market, starting = opening.market, []
    for index in market.indices.values():
        if index.parent and index.status != "retired":
            parent = market.indices[index.parent]
            if parent.status == "retired":
                _end(opening, index, parent)
            elif index.status == "defined" and index.start <= opening.day:
                starting.append(index)
                _found(opening, index, parent)
    _check_sectors(opening, starting)


def _check_sectors(opening: Opening, starting: list[Index]) -> None:
    """Of all a parent's members when a sector index starts, and from then on of each joiner."""
    for parent, index in {each.view: each for each in starting if _is_by_sector(each)}.items():
        opening.action = index.position
        _require_sectors(opening, index, opening.market.indices[parent].shares)
    for parent, security, action in opening.joiners:
        if by_sector := next(filter(_is_by_sector, opening.followers.get(parent, ())), None):
            opening.action = action
            _require_sectors(opening, by_sector, [security])


def _found(opening: Opening, index: Index, parent: Index) -> None:
    for member in parent.shares:
        if index.covers((security := opening.market.securities[member]).classes):
            opening.follow(index, security, "start")


def _end(opening: Opening, index: Index, parent: Index) -> None:
    index.retire()
    opening.sheets.pop(index.id, None)
    opening.warn(f"the sub-indices of {parent.id} are retired with it on {opening.day}")


def _is_by_sector(index: Index) -> bool:
    return "sector" in (index.definition.classes or ())


def _require_sectors(opening: Opening, index: Index, members: Iterable[int]) -> None:
    """Or the sectors would no longer add up to their parent."""
    securities = (opening.market.securities[each] for each in members)
    if codes := sorted(each.code for each in securities if "sector" not in each.classes):
        problem = f"{index.view} has sector indices, but no sector is known for {some(codes)}"
        # Whoever enters the joiner is only warned: its sector may be announced later. It stops the close.
        opening.warn(problem)
        remedy = f"Give each one with classify, dated {opening.day}"
        opening.remarks.append(Remark(problem, index.position, remedy))


def leave_classes(opening: Opening, security: Security) -> None:
    """Take a reclassified issue out of the sub-indices that it no longer belongs in."""
    for index in opening.market.holders(security):
        if not index.covers(security.classes):
            opening.leave(index, security, "classification")


def join_classes(opening: Opening, security: Security) -> None:
    for parent, followers in opening.followers.items():
        for index in followers if security.id in opening.market.indices[parent].shares else ():
            if security.id not in index.shares and index.covers(security.classes):
                opening.follow(index, security, "classification")


def moved_by(market: Market, security: Security, classes: Mapping[str, str], since: date) -> list[str]:
    """The running sub-indices whose members would have differed, had `classes` held from `since`."""
    return [
        index.id
        for index in market.indices.values()
        if index.started
        and index.covers(security.classes) != index.covers({**security.classes, **classes})
        and market.indices[index.view].has_held(security.id, max(since, index.start))
    ]
