"""Bearer tokens for the service."""

import copy
from collections.abc import Callable, Collection
from typing import TypeVar

from kijun.adapters.sql.tokens import Token, Tokens
from kijun.commands.application.batch import Actor
from kijun.domain.basics.errors import Refusal
from kijun.ledger.session import Session, named

S = TypeVar("S", bound=Session)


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
    return Tokens(self._store.database).find([secret]).get(secret)


def permitted(ledger: S, token: Token, permit: Callable[[object], None]) -> S:
    """For the service: `acting_for`, with a check that is made under the write lock and for each command."""
    other = copy.copy(ledger)
    other._actor = Actor(token.owner, authenticated=True, permit=permit)
    return other
