"""A notice's files: the page, its rows as CSV, the whole as JSON, and their manifest."""

from collections.abc import Mapping
from pathlib import Path

from kijun.adapters.writers.manifest import write_with_manifest
from kijun.adapters.writers.notices.pages import announcement_page, correction_page
from kijun.adapters.writers.text import as_csv, as_json
from kijun.commands.log.chain import Head
from kijun.projections.ahead.announcement import AnnouncedChange, Announcement
from kijun.projections.ahead.correction_notice import CorrectionNotice
from kijun.projections.ahead.daily_files import sheet_of
from kijun.projections.published.levels import CorrectedLevel


def write_notice(
    folder: Path,
    notice: Announcement | CorrectionNotice,
    index_names: Mapping[str, str],
    head: Head,
    key: str | Path | None,
) -> list[Path]:
    if isinstance(notice, Announcement):
        kind, sheet = "announcement", sheet_of(AnnouncedChange, notice.changes)
        page = announcement_page(notice, index_names, head)
    else:
        kind, sheet = "correction", sheet_of(CorrectedLevel, notice.levels)
        page = correction_page(notice, index_names, head)
    name = f"{kind}_{notice.date:%Y%m%d}"
    texts = {"html": page, "csv": as_csv(*sheet), "json": as_json(notice)}
    files = {f"{name}.{ending}": (text.encode(), len(sheet.rows)) for ending, text in texts.items()}
    return write_with_manifest(folder / f"manifest_{name}.json", {"date": notice.date}, files, head, key)
