"""A limit on everything that a file can make large. Each is far above real use."""

MIB = 2**20
BLOCK_BYTES = 2**16

FILE_BYTES = 4096 * MIB  # as given, and again once unpacked
WORKBOOK_BYTES = 256 * MIB  # a workbook is held in memory
WORKBOOK_CELLS = 10_000_000
LINE_CHARACTERS = 1_000_000
JSON_MEMBER_CHARACTERS = 64_000_000  # a whole column, in a table that is stored by columns
COLUMNS = 1_000
TITLE_ROWS = 100
ROWS = 2_000_000  # held in memory at once, or left out
NESTING = 20
DIGITS = 40
PRICE_DIGITS = 10  # before the point

# Real tables shrink to between a third and a thirtieth; a bomb shrinks to a thousandth.
EXPANSION = 100
_FREE_EXPANSION_BYTES = 16 * MIB


def unpacked_bytes(packed_bytes: int) -> int:
    """The most that so many compressed bytes may grow to."""
    return _FREE_EXPANSION_BYTES + EXPANSION * packed_bytes
