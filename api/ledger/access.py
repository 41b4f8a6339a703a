"""Bearer tokens for the service."""

from collections.abc import Collection

from kijun.adapters.sql.tokens import Token, Tokens
from kijun.domain.basics.errors import Refusal
from kijun.ledger.session import Session, named


def issue_token(self: Session, owner: str, roles: Collection[str]) -> tuple[Token, str]:
    """A bearer token for the service, and its secret, which is not kept."""
    if not owner.strip():
        raise Refusal("a token needs an owner", "Name who will use it", field="owner")
    return Tokens(self._store.database).issue(named(owner).name, roles, self._actor.name)


def tokens(self: Session) -> list[Token]:
    """Every token, revoked or not, without its secret."""
    return Tokens(self._store.database).all()


def revoke_token(self: Session, id: str) -> None:
    """From now on the token is refused, and its open streams get nothing more."""
    Tokens(self._store.database).revoke(id)


def authenticate(self: Session, secret: str) -> Token | None:
    """The token that has this secret, unless it is revoked."""
    return Tokens(self._store.database).find(secret)
