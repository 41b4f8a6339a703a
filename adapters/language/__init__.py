"""The language that people are spoken to in.

The source and the log hold English only. Whatever shows a message to a person puts it through a `Language`.
"""

import os
from functools import cache
from pathlib import Path

from kijun.domain.basics.errors import KijunError, Refusal

CATALOGUES = Path(__file__).parent
SETTING = "KIJUN_LANG"


class Language:
    """English, which leaves everything as it is. Give it only Kijun's own text, never a user's."""

    code = "en"

    def message(self, text: str) -> str:
        return text

    def word(self, identifier: str) -> str:
        """A cause, a type, a status or the like, or several of them."""
        return identifier

    def heading(self, column: str) -> str:
        return column

    def error(self, error: KijunError) -> str:
        return str(error)


@cache
def language(code: str) -> Language:
    if code == "en":
        return Language()
    if code != "ja":
        raise Refusal(f"there is no language {code[:40]}", "Use en or ja", field="lang")
    from kijun.adapters.language.translation import Translation

    return Translation(code)


def chosen() -> Language:
    """By KIJUN_LANG, which may be spelled as a locale is: ja_JP.UTF-8. Anything else is English."""
    spelled = os.environ.get(SETTING, "").strip().lower().replace("-", "_").replace(".", "_")
    return language("ja" if spelled.partition("_")[0] == "ja" else "en")
