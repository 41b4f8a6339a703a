"""Bearer tokens for the service. They are credentials and not facts, so they stay out of the log."""

import hashlib
import secrets
from collections.abc import Collection
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Literal, get_args

from sqlalchemy import ColumnElement, insert, select, update

from kijun.adapters.sql.database import Database
from kijun.adapters.sql.schema import tokens as table
from kijun.domain.basics.errors import Refusal

Role = Literal["reader", "operator", "approver"]
ROLES: tuple[Role, ...] = get_args(Role)


@dataclass(frozen=True, slots=True)
class Token:
    id: str
    owner: str
    roles: tuple[str, ...]
    issued_by: str
    issued_at: datetime
    revoked_at: datetime | None


def _hashed(secret: str) -> str:
    # A secret of 256 random bits cannot be guessed, so a slow hash would add nothing.
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()


def _now() -> datetime:
    return datetime.now(UTC).replace(microsecond=0)


class Tokens:
    def __init__(self, database: Database) -> None:
        self._database = database

    def issue(self, owner: str, roles: Collection[str], issued_by: str) -> tuple[Token, str]:
        """A new token and its secret, which is not kept."""
        if not roles or set(roles) - set(ROLES):
            raise Refusal(
                "a token needs one or more known roles", f"Choose from {', '.join(ROLES)}", field="roles"
            )
        token = Token(
            secrets.token_hex(4), owner, tuple(r for r in ROLES if r in roles), issued_by, _now(), None
        )
        secret = f"kijun_{secrets.token_urlsafe(32)}"
        row = {"id": token.id, "hash": _hashed(secret), "owner": owner, "roles": " ".join(token.roles)}
        with self._database.transaction(write=True) as connection:
            connection.execute(
                insert(table), row | {"issued_by": issued_by, "issued_at": token.issued_at.isoformat()}
            )
        return token, secret

    def revoke(self, token_id: str) -> None:
        with self._database.transaction(write=True) as connection:
            if not self._select(table.c.id == token_id):
                raise Refusal(f"there is no token {token_id}", "`kijun token list` shows their ids")
            connection.execute(
                update(table)
                .where(table.c.id == token_id, table.c.revoked_at.is_(None))
                .values(revoked_at=_now().isoformat())
            )

    def all(self) -> list[Token]:
        return self._select()

    def find(self, secret: str) -> Token | None:
        return next(iter(self._select(table.c.hash == _hashed(secret), table.c.revoked_at.is_(None))), None)

    def _select(self, *conditions: ColumnElement[bool]) -> list[Token]:
        with self._database.transaction() as connection:
            rows = connection.execute(
                select(table).where(*conditions).order_by(table.c.issued_at, table.c.id)
            )
            return [
                Token(
                    r.id,
                    r.owner,
                    tuple(r.roles.split()),
                    r.issued_by,
                    datetime.fromisoformat(r.issued_at),
                    datetime.fromisoformat(r.revoked_at) if r.revoked_at else None,
                )
                for r in rows
            ]
