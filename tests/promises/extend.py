"""`python -m tests.promises.extend` adds what has become public to surface.txt. It takes no line away."""

import tempfile
from pathlib import Path

from kijun import Ledger
from tests.promises.test_surface import PROMISED, surface

with (
    tempfile.TemporaryDirectory() as folder,
    Ledger.create(Path(folder, "ledger.db"), actor="desk") as ledger,
):
    lines = {*PROMISED.read_text().splitlines(), *surface(ledger)}
PROMISED.write_text("".join(f"{line}\n" for line in sorted(lines)))
