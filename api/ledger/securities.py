"""A list of listed issues on its way in: what is compared with the ledger, and what is registered."""

from dataclasses import asdict

from kijun.adapters.readers.formats.source import Source
from kijun.adapters.readers.kinds.securities import SecurityRow, read_securities
from kijun.commands.application.application import Lines
from kijun.commands.decisions.command import Desk
from kijun.commands.decisions.imports import Difference, Fields, differences
from kijun.domain.basics.wording import some


def take_list(
    desk: Desk, source: Source, counts: Source | None, *, register: bool
) -> tuple[Lines, list[Difference]]:
    listed, is_first = read_securities(source, counts), not desk.market.securities
    fields = {row.code: _fields(row) for row in listed.rows}
    new = []
    for row in listed.rows:
        if row.code in desk.market.codes:
            source.tally.leave("compared with the ledger")
        elif not (is_first or register):
            source.tally.leave("not in the ledger (--register adds it)")
        elif not row.listed_shares:
            source.tally.leave("no share count (give a file of them with --shares)")
        else:
            new.append(row)
    if unknown := [row.code for row in new if row.ffw is None and row.kind == "common"]:
        desk.warnings.append(f"without a figure under the header ffw, the FFW is 1 for {some(unknown)}")
    if counts:
        left = (f"{counts.name}: {count:,} rows left ({why})" for why, count in counts.tally.left.items())
        desk.warnings += [*counts.tally.notes, *left]
    commands = [(row.line, {"type": "register_security", **fields[row.code]}) for row in new]
    return commands, [] if is_first else differences(desk.market, listed.day, fields)


def _fields(row: SecurityRow) -> Fields:
    return {name: value for name, value in asdict(row).items() if value is not None and name != "line"}
