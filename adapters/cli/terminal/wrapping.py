"""Text broken into lines that fit a terminal."""

import re

from rich.cells import cell_len, chop_cells

_SET_IN = "  "
_JAPANESE = "\u3000-\u30ff\u4e00-\u9fff\uff00-\uffef"
# Japanese breaks after any character, except that a line neither ends with an opening bracket nor begins
# with a closing one, a stop or a small kana (禁則).
_UNBROKEN = re.compile(
    rf"\s*[（「]*(?:\[\w{{1,4}}\]|[^\s{_JAPANESE}]+|\S)[、。）」・ー？ャュョッァィゥェォゃゅょっ]*"
)


def wrapped(text: str, width: int | None, label: str = "") -> str:
    """Broken at spaces, or anywhere in Japanese, with the later lines set in as far as the label."""
    if not width:
        return label + text
    words = (word.strip() for word in _UNBROKEN.findall(text))
    if label.strip() and any(width - cell_len(label) < len(word) <= width - len(_SET_IN) for word in words):
        return f"{label.rstrip()}\n{wrapped(text, width, _SET_IN)}"  # a hash stays whole
    room, lines = max(width - cell_len(label), 10), []
    for paragraph in text.split("\n"):
        lines.append("")
        for word in (piece for each in _UNBROKEN.findall(paragraph) for piece in chop_cells(each, room)):
            if cell_len(lines[-1] + word) > room:
                lines.append(word.lstrip())
            else:
                lines[-1] += word
    return label + f"\n{' ' * cell_len(label)}".join(lines)
