"""Bearer tokens for the service. They are credentials and not facts, so they stay out of the log."""

import hashlib
import secrets
from collections.abc import Collection
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any, Literal, get_args

from sqlalchemy import bindparam, insert, select, update

from kijun.adapters.sql.database import Database
from kijun.adapters.sql.schema import tokens as table
from kijun.domain.basics.errors import Refusal

Role = Literal["reader", "operator", "approver"]
ROLES: tuple[Role, ...] = get_args(Role)
_STANDING = select(table).where(table.c.hash.in_(bindparam("hashes")), table.c.revoked_at.is_(None))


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
            if not self._database.fetch(select(table.c.id).where(table.c.id == token_id)):
                raise Refusal(f"there is no token {token_id}", "`kijun token list` shows their ids")
            connection.execute(
                update(table)
                .where(table.c.id == token_id, table.c.revoked_at.is_(None))
                .values(revoked_at=_now().isoformat())
            )

    def all(self) -> list[Token]:
        return list(map(_token, self._database.fetch(select(table).order_by(table.c.issued_at, table.c.id))))

    def find(self, secrets: Collection[str]) -> dict[str, Token]:
        """The tokens that have these secrets, unless they are revoked."""
        hashes = {_hashed(secret): secret for secret in secrets}
        rows = self._database.fetch(_STANDING, {"hashes": list(hashes)}) if hashes else ()
        return {hashes[row.hash]: _token(row) for row in rows}


def _token(row: Any) -> Token:
    revoked_at = datetime.fromisoformat(row.revoked_at) if row.revoked_at else None
    issued_at = datetime.fromisoformat(row.issued_at)
    return Token(row.id, row.owner, tuple(row.roles.split()), row.issued_by, issued_at, revoked_at)
