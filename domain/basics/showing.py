"""What is done to any message before someone sees it, whatever a user or a file put into it."""

import re

HIDDEN = "***"
# Besides the C0 and C1 controls: those that break a line, or reverse the direction of what follows.
_CONTROL = re.compile("[\0-\x08\x0b-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]")
_SECRETS = (
    re.compile(r"(\w:/+[^\s:/]*:)\S+(?=@)"),  # in a URL
    re.compile(r"((?:password|pwd) *= *)(?:'(?:\\.|[^'\\])*'|\S+)", re.IGNORECASE),  # among keywords
    re.compile(r"\b(kijun_)[\w-]{43}(?![\w-])", re.ASCII),  # a token of the service
)


def spelled_out(text: str) -> str:
    """With each control character written as its escape. Line feeds and tabs stay."""
    return _CONTROL.sub(lambda control: ascii(control[0])[1:-1], text)


def without_secrets(text: str) -> str:
    for secret in _SECRETS:
        text = secret.sub(rf"\1{HIDDEN}", text)
    return text


def fit_to_show(text: str) -> str:
    return spelled_out(without_secrets(text))
