"""What the name of a market (市場・商品区分) says about an issue's segments and its kind."""

import re
import tomllib
from functools import lru_cache
from importlib.resources import files
from typing import Literal, NamedTuple, get_args

from kijun.adapters.readers.tables.cells import BadCell, is_none, one_of
from kijun.adapters.readers.tables.header import label_key

Kind = Literal[
    "common", "preferred", "foreign", "etf", "reit", "investment_certificate", "pro_market", "other"
]

_NAMES = tomllib.loads(files(__package__).joinpath("markets.toml").read_text("utf-8"))
_SEGMENTS: dict[str, list[str]] = _NAMES["segments"]
_PRODUCTS: dict[Kind, str] = _NAMES["products"]
_MEANINGS = {
    label_key(word): meaning for meaning, words in (_SEGMENTS | _NAMES["words"]).items() for word in words
}
_LONGEST_NAME = 100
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
    key = label_key(text.strip().removesuffix(".0"))
    if product := _first_match(_PRODUCTS, key):
        return Market((), product)
    if len(key) > _LONGEST_NAME or (meanings := _meanings(key)) is None:
        raise BadCell(text, "is not a known market segment", f"Write one or two of {', '.join(_SEGMENTS)}")
    segments = tuple(segment for segment in _SEGMENTS if segment in meanings)
    if "foreign" in meanings:
        return Market(segments, "foreign")
    return Market(segments, "common" if segments else "other")


@lru_cache(maxsize=1024)
def _meanings(key: str) -> tuple[str, ...] | None:
    """Of the words that make up all of `key`, longest first: 名証2部 is one word, and not Tokyo's 2部."""
    if not key:
        return ()
    for length in range(len(key), 0, -1):
        if key[:length] in _MEANINGS and (rest := _meanings(key[length:])) is not None:
            return _MEANINGS[key[:length]], *rest
    return None


def is_outside_tokyo(text: str) -> bool:
    """Whether a row's market is a regional exchange alone. A name that is not known is not."""
    key = label_key(text)
    meanings = set(_meanings(key[:_LONGEST_NAME]) or ()) - {"filler", "foreign"}
    return bool(meanings) and meanings <= {"fse", "elsewhere"} and not re.search("東|tse|tokyo", key)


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
