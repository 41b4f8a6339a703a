"""Notices as printable pages, in Japanese and English. Each is one file, and loads nothing."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from html import escape
from itertools import groupby

from kijun.adapters.language import language
from kijun.commands.log.chain import Head
from kijun.projections.ahead.announcement import AnnouncedChange, Announcement
from kijun.projections.ahead.correction_notice import CorrectionNotice

_STYLE = """
@page { size: A4; margin: 16mm }
body { font: 10pt/1.5 "Noto Sans CJK JP", "Hiragino Sans", "Yu Gothic", sans-serif }
body { max-width: 190mm; margin: auto }
h1 { font-size: 15pt; border-bottom: 2px solid }
h2 { font-size: 11pt; margin: 1.4em 0 .3em; break-after: avoid }
table { border-collapse: collapse; width: 100% } tr { break-inside: avoid }
th, td { border-bottom: 1px solid #bbb; padding: 2px 6px; text-align: left; vertical-align: top }
td, p { white-space: pre-line } th, td:first-child { white-space: pre }
th { font-size: 8.5pt; background: #eee }
.figure { text-align: right; white-space: pre; font-variant-numeric: tabular-nums }
footer { margin-top: 2em; font-size: 8pt; overflow-wrap: anywhere }
"""
_CHANGES = {
    "joins": "追加 Addition",
    "leaves": "除外 Removal",
    "changes": "変更 Change",
    "renamed": "商号変更 New name",
    "suspended": "算出停止 Suspension",
    "resumed": "算出再開 Resumption",
    "retired": "算出終了 Retirement",
}
_VARIANTS = {"price": "配当なし Price", "total": "配当込み Total", "net": "税引後配当込み Net"}
_CODE, _NAME, _CAUSE = "コード\nCode", "銘柄名\nName", "事由\nCause"


class _Figure(str):
    """A cell that is set to the right."""


def announcement_page(notice: Announcement, index_names: Mapping[str, str], head: Head) -> str:
    headings = (
        _CODE,
        _NAME,
        "内容\nChange",
        "指数\nIndices",
        "指数用上場株式数\nShares",
        "浮動株比率\nFFW",
        "係数\nFactor",
    )
    parts = [_paragraph("★ は新規または更新 / ★ marks what is new or revised.")] if notice.changes else []
    for day, changes in groupby(notice.changes, key=lambda change: change.date):
        # A change is the same in each index that holds the issue, and a family has dozens.
        indices: dict[AnnouncedChange, list[str]] = {}
        for each in changes:
            names = indices.setdefault(replace(each, index=None, index_shares_change=None), [])
            names += [index_names[each.index]] if each.index else []
        rows = [_announced(change, names) for change, names in indices.items()]
        parts += [_heading(f"実施日 Effective {day}"), _table(headings, rows)]
    nothing = [_paragraph("予定されている変更はありません。 / No changes are due.")]
    if notice.until:
        parts.append(_paragraph(f"{notice.until} までの変更 / Changes up to {notice.until}."))
    return _page(
        f"指数の変更のお知らせ Index changes {notice.date}",
        parts if notice.changes else nothing + parts,
        head,
    )


def _announced(change: AnnouncedChange, indices: list[str]) -> list[str]:
    what, has_figures = _CHANGES[change.change], change.shares_before or change.shares_after
    return [
        f"{change.code or ''}{' ★' if change.new else ''}",
        change.name or "",
        f"{what}\n{_cause(change.cause)}" if has_figures else what,
        ", ".join(indices),
        _before_and_after(change.shares_before, change.shares_after),
        _before_and_after(change.ffw_before, change.ffw_after),
        _before_and_after(change.factor_before, change.factor_after),
    ]


def correction_page(notice: CorrectionNotice, index_names: Mapping[str, str], head: Head) -> str:
    mistakes = [
        [m.code or "", m.name or "", _cause(m.cause), str(m.since), m.reason or ""] for m in notice.mistakes
    ]
    parts = [
        _paragraph(
            f"公表済みの指数値は変更しません。{notice.date} 以降は、正しい内容に基づいて算出します。\n"
            f"Published levels stand. From {notice.date}, the levels are calculated from the right facts."
        ),
        _table((_CODE, _NAME, _CAUSE, "影響の開始日\nSince", "理由\nReason"), mistakes),
    ]
    headings = (
        "日付\nDate",
        "種別\nVariant",
        "公表値\nPublished",
        "正しい値\nShould have been",
        "差 (bp)\nDifference",
    )
    by_index = sorted(notice.levels, key=lambda level: level.index)
    for index, levels in groupby(by_index, key=lambda level: level.index):
        rows = [
            [str(e.date), _VARIANTS[e.variant], *map(_figure, (e.published, e.replayed, e.difference_bp))]
            for e in levels
        ]
        parts += [_heading(index_names[index]), _table(headings, rows)]
    if not notice.levels:
        parts.append(_paragraph("影響を受けた指数値はありません。 / No published level was affected."))
    return _page(f"指数値の訂正のお知らせ Correction {notice.date}", parts, head)


def _cause(causes: str) -> str:
    names = (dict.fromkeys((language("ja").word(each), each)) for each in causes.split())
    return "\n".join(" ".join(both).replace("_", " ") for both in names)


def _figure(value: int | Decimal | None) -> _Figure:
    return _Figure("" if value is None else f"{Decimal(value):,f}")


def _before_and_after(before: int | Decimal | None, after: int | Decimal | None) -> _Figure:
    if before is None or after is None or before == after:
        return _figure(before if after is None else after)
    return _Figure(f"{_figure(before)}\n→ {_figure(after)}")


def _paragraph(text: str) -> str:
    return f"<p>{escape(text)}</p>"


def _heading(text: str) -> str:
    return f"<h2>{escape(text)}</h2>"


def _table(headings: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    starts = [
        ' class="figure"' if isinstance(cell, _Figure) else "" for cell in (rows[0] if rows else headings)
    ]

    def line(tag: str, cells: Sequence[str]) -> str:
        pairs = zip(starts, cells, strict=True)
        return "<tr>" + "".join(f"<{tag}{start}>{escape(cell)}</{tag}>" for start, cell in pairs) + "</tr>"

    body = "\n".join(line("td", row) for row in rows)
    return f"<table><thead>{line('th', headings)}</thead><tbody>\n{body}\n</tbody></table>"


def _page(title: str, parts: Iterable[str], head: Head) -> str:
    lines = (
        '<!doctype html><html lang="ja"><meta charset="utf-8">',
        f"<title>{escape(title)}</title><style>{_STYLE}</style><h1>{escape(title)}</h1>",
        *parts,
        f"<footer>台帳 Ledger @{head.position} {head.hash}</footer></html>\n",
    )
    return "\n".join(lines)
