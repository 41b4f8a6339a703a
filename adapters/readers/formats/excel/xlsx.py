"""An xlsx file, checked before calamine sees it.

calamine lays each sheet out as a full rectangle and copies a shared string into every cell that
uses it, so a few kilobytes can ask for more memory than there is, which kills the process.
"""

import io
import re
import zipfile

from kijun.adapters.readers.formats import limits
from kijun.domain.basics.errors import Refusal

_FILLED_CELL = re.compile(rb"""[<:]c\s(?:[^<>]*?\s)?r=["']([A-Za-z]+)(\d+)["'][^<>]*(?<!/)>""")
_SHARED_STRING = re.compile(rb"<(?:\w+:)?si[\s/>]")
_SHARED_STRING_USE = re.compile(rb"""\st=["']s["'][^<>]*>\s*<(?:\w+:)?v>(\d+)""")
_ERROR_TYPE = re.compile(rb"""(\st=["'])e(?=["'][^<>]*>)""")
_UNCALCULATED = re.compile(
    rb"""(<c (?![^<>]*t="str")[^<>]*><f[^<>]*>[^<>]*</f>)(?:<v ?/>|<v></v>)?(?=</c>)"""
)


def vetted_xlsx(data: bytes) -> io.BytesIO:
    """An unpacked copy that is within the limits, so calamine reads the very bytes that were checked."""
    parts = _unpacked_parts(data)
    if "xl/workbook.xml" not in parts:
        raise Refusal("this document is not an xlsx workbook", "Save its table as xlsx or CSV")
    string_bytes = [len(each) for each in _SHARED_STRING.split(parts.get("xl/sharedStrings.xml", b""))[1:]]
    copy = io.BytesIO()
    with zipfile.ZipFile(copy, "w") as archive:
        for name, xml in parts.items():
            check_area(_area_in_cells(xml))
            text_bytes = sum(string_bytes[int(use[1])] for use in _SHARED_STRING_USE.finditer(xml))
            _check_size(text_bytes, limits.WORKBOOK_BYTES)
            archive.writestr(name, _with_faults_as_text(xml))
    copy.seek(0)
    return copy


def uses_1904_dates(vetted: bytes) -> bool:
    with zipfile.ZipFile(io.BytesIO(vetted)) as archive:
        return bool(re.search(rb"""\sdate1904=["'](1|true)""", archive.read("xl/workbook.xml")))


def check_area(cells: int) -> None:
    if cells > limits.WORKBOOK_CELLS:
        problem = f"a sheet spans over {limits.WORKBOOK_CELLS:,} cells"
        raise Refusal(problem, "Delete stray cells far from the table, or save it as CSV")


def _unpacked_parts(data: bytes) -> dict[str, bytes]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        allowed_bytes = min(limits.WORKBOOK_BYTES, limits.unpacked_bytes(len(data)))
        _check_size(sum(entry.file_size for entry in archive.infolist()), allowed_bytes)
        parts = {}
        for entry in archive.infolist():
            with archive.open(entry) as part:
                parts[entry.filename] = part.read(entry.file_size)  # no further, if the size is a lie
        return parts


def _with_faults_as_text(xml: bytes) -> bytes:
    """calamine gives #N/A and a formula never calculated as empty, which would pass for "no trade"."""
    return _UNCALCULATED.sub(rb"\1<v>#UNCALCULATED!</v>", _ERROR_TYPE.sub(rb"\1str", xml))


def _area_in_cells(xml: bytes) -> int:
    height, columns = 0, set()
    for cell in _FILLED_CELL.finditer(xml):
        columns.add(cell[1])
        height = max(height, int(cell[2]))
    return height * max(map(_column_number, columns), default=0)


def _column_number(letters: bytes) -> int:
    """A is 1 and AA is 27."""
    number = 0
    for letter in letters.upper():
        number = number * 26 + letter - ord("A") + 1
    return number


def _check_size(size_bytes: int, allowed_bytes: int) -> None:
    if size_bytes > allowed_bytes:
        raise Refusal(f"the workbook unpacks to over {allowed_bytes // limits.MIB} MiB", "Save it as CSV")
