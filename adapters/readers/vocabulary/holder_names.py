"""What a shareholder's name shows: who it is, and whether its shares may float."""

import re
import unicodedata

from kijun.adapters.readers.tables.header import label_key

# The first match counts, so those that float by rule come before those that may float by judgement.
_NATURES = {
    "securities_finance": "証券金融|securitiesfinance",
    "clearing": "保管振替|クリアリング|決済機構|euroclear|ユーロクリア|clearstream|クリアストリーム|cedeco",
    "depositary": "デポジタリ|depositary|depository|預託|(?<![a-z])adr|moxley|モクスレイ",
    "trust": "信託|日本カストディ|トラスティ",
    "custodian": (
        "ステートストリート|statestreet|ssbtc|チェース|chase|メロン|mellon|bny|ノーザントラスト|northerntrust"
        "|シティバンク|citibank|ブラウンブラザーズ|bbh|カストディ|custody|ノミニー|nominee|omnibus|clientaccount"
    ),
    "insurer": "保険|共済|insurance",
    "broker": (
        "[証證]券|securities|セキュリティーズ|brokers|ゴールドマン|goldman|モルガンスタンレー|morganstanley"
    ),
}
_STANDING_PROXY = re.compile("常任代理人.*")  # a bank or broker that acts for the holder, and is not it
_DECORATION = re.compile("株式会社|有限会社|自己保有株式|(?<=.)自己株式口?$|相互保有株式|^[株有]|[株有]$")
_FOOTNOTE_MARK = re.compile(
    r"\s*(?:[（(](?:注|※|[*＊])[\d０-９、,，・.．\s]*[）)][\d０-９、,，・]*|(?:※|[*＊])[\d０-９、,，]*|注[\d０-９]+|[¹²³]+)"
)


def without_marks(name: str) -> str:
    """A name without the marks that point to footnotes, such as （注２） or ※1."""
    return " ".join(_FOOTNOTE_MARK.sub("", name).split())


def footnotes_of(name: str) -> set[int]:
    marks = unicodedata.normalize("NFKC", " ".join(_FOOTNOTE_MARK.findall(name)))
    return set(map(int, re.findall(r"\d{1,2}", marks)))


def nature_of(name: str) -> str | None:
    identity = identity_of(name)
    if "持株会" in identity:  # the staff of a bank or an insurer are not one themselves
        return None
    return next((nature for nature, pattern in _NATURES.items() if re.search(pattern, identity)), None)


def identity_of(name: str) -> str:
    """The same for ㈱デンソー and 株式会社デンソー, and for a person's name however it is spaced."""
    key = _STANDING_PROXY.sub("", label_key(without_marks(name)))
    return _DECORATION.sub("", _DECORATION.sub("", key))  # twice: (自己保有株式)㈱ is one inside another


def is_issuer(name: str, issuer: str) -> bool:
    return "自己保有" in name or identity_of(name) in (identity_of(issuer), "当社", "自己株式")
