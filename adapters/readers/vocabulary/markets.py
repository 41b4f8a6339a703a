"""What the name of a market (市場・商品区分) says about an issue's segments and its kind."""

import re
from typing import Literal, NamedTuple, get_args

from kijun.adapters.readers.tables.cells import BadCell, is_none, one_of
from kijun.adapters.readers.tables.header import label_key

Kind = Literal[
    "common", "preferred", "foreign", "etf", "reit", "investment_certificate", "pro_market", "other"
]

# Patterns are matched against label keys. JASDAQ's segments come before their later namesakes.
_SEGMENTS = {
    "jasdaq-standard": "(?:jasdaq|jq)(?:standard|スタンダード)|jqs",
    "jasdaq-growth": "(?:jasdaq|jq)(?:growth|グロース)|jqg",
    "first": "first|1st|第?[一1]部",
    "second": "second|2nd|第?[二2]部",
    "mothers": "mothers|マザーズ|マザ",
    "prime": "prime|プライム|(?<=東証)pr",
    "standard": "standard|スタンダード|(?<=東証)st",
    "growth": "growth|グロース|(?<=東証)gr",
    "fse": "fse|fukuoka|(?:福証|福岡)(?:qboard|qb|q)?",
}
_SEGMENT = re.compile("|".join(f"({pattern})" for pattern in _SEGMENTS.values()))
_OTHER_EXCHANGE = re.compile("(名証|札証)(プレミア|メイン|ネクスト|セントレックス|アンビシャス|[一二12]部)?")
_FILLER = re.compile("東証|tse|市場|section|market|domestic|foreign|[内外]国株式?|その他|others?")

_PRODUCTS: dict[Kind, str] = {
    "etf": "etf|etn",
    "reit": "reit",
    "investment_certificate": "出資証券|equitycontribution",
    "pro_market": "promarket",
}
# KABU+ and J-Quants v1 tell the kind only in the name.
_NAME_MARKS: dict[Kind, str] = {
    "foreign": "外国株$",
    "investment_certificate": "出資証券$|^日本銀行$|^信金中央金庫$",
    "reit": "投資法人",
    "etf": "上場投信|上場投資信託|(?<![a-z])et[fn](?![a-z])",
}
_J_QUANTS_CATEGORIES: dict[str, Kind | None] = {
    "11": None,  # domestic shares of any class
    "12": "investment_certificate",
    "13": "reit",
    "14": "etf",
    "21": "foreign",
    "22": "reit",
    "23": "etf",
    "24": "foreign",
}
_JAPANESE_KINDS: dict[str, Kind] = {
    "普通株式": "common",
    "優先株式": "preferred",
    "外国株式": "foreign",
    "出資証券": "investment_certificate",
    "その他": "other",
}

parse_kind = one_of(
    {kind: kind for kind in get_args(Kind)} | _JAPANESE_KINDS, f"Write one of {', '.join(get_args(Kind))}"
)


class Market(NamedTuple):
    segments: tuple[str, ...]
    kind: Kind


def parse_market(text: str) -> Market:
    """Our own segment names, one or several, or a vendor's name for a market."""
    if is_none(text):
        return Market((), "common")
    key = label_key(text)
    if product := _first_match(_PRODUCTS, key):
        return Market((), product)
    key = _OTHER_EXCHANGE.sub("", key)
    if _FILLER.sub("", _SEGMENT.sub("", key)):
        raise BadCell(text, "is not a known market segment", f"Write one or two of {', '.join(_SEGMENTS)}")
    named = {match.lastindex for match in _SEGMENT.finditer(key)}
    segments = tuple(segment for group, segment in enumerate(_SEGMENTS, start=1) if group in named)
    if re.search("外国|foreign", key):
        return Market(segments, "foreign")
    return Market(segments, "common" if segments else "other")


def parse_product_category(text: str) -> Kind | None:
    """J-Quants' code for a kind of product (商品区分)."""
    return _J_QUANTS_CATEGORIES.get(text.strip().removesuffix(".0").lstrip("0"), "other")


def apparent_kind(code: str, name: str, market: Market) -> Kind:
    """The kind of an issue in a list that has no column for it."""
    if market.kind not in ("common", "other"):
        return market.kind
    if share_class := code[4:]:
        # 5 and up are preferred and other class shares; lower digits are new shares that trade apart.
        return "preferred" if share_class >= "5" else "other"
    return _first_match(_NAME_MARKS, label_key(name)) or market.kind


def _first_match(patterns: dict[Kind, str], key: str) -> Kind | None:
    return next((kind for kind, pattern in patterns.items() if re.search(pattern, key)), None)
