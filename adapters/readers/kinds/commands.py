"""Commands as JSON Lines: one object a line."""

from collections.abc import Iterator

from kijun.adapters.readers.formats.excel.workbook import is_workbook
from kijun.adapters.readers.formats.json.strict import decode_value, malformed, skip_space
from kijun.adapters.readers.formats.source import Source
from kijun.adapters.readers.formats.text import read_lines
from kijun.domain.basics.errors import Refusal

_BYTE_ORDER_MARK = "\ufeff"  # files that were joined end to end carry one on each first line


def read_commands(source: Source) -> Iterator[tuple[int, dict[str, object]]]:
    """Each command with its line. What the command says is not checked here."""
    if is_workbook(source):
        raise source.refusal("this is a workbook, not JSON Lines", "Load it with `kijun import actions`")
    for line, text in enumerate(read_lines(source), start=1):
        if text.isspace():
            continue
        try:
            command = parse_json(text.rstrip())
        except Refusal as refusal:
            raise refusal.at(source.name, line) from None
        if not isinstance(command, dict):
            raise source.refusal("the line is not a JSON object", 'Write one {"type": …} a line', line)
        source.tally.seen += 1
        yield line, command


def parse_json(text: str) -> object:
    """One JSON value, with numbers as int or Decimal."""
    text = text.removeprefix(_BYTE_ORDER_MARK)
    value, end = decode_value(text, skip_space(text, 0))
    if skip_space(text, end) < len(text):
        raise malformed("more follows the end of the value")
    return value
