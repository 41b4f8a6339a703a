"""Who may do what. Any token may read; a write needs a role, and is recorded under the token's owner."""

from http import HTTPStatus
from typing import Annotated

from anyio import to_thread
from fastapi import Depends
from fastapi.security import HTTPAuthorizationCredentials, HTTPBearer

from kijun.adapters.http.protocol.problems import Denial
from kijun.adapters.http.shared.service import TheService
from kijun.adapters.sql.tokens import Role, Token
from kijun.domain.basics.errors import LedgerUnavailable

_ISSUE_ONE = "Send one from `kijun token issue` as `Authorization: Bearer …`"
_bearer = HTTPBearer(auto_error=False, scheme_name="token", description="From `kijun token issue`.")

Credentials = Annotated[HTTPAuthorizationCredentials | None, Depends(_bearer)]


async def _token(service: TheService, credentials: Credentials) -> Token:
    if credentials is None:
        raise Denial(HTTPStatus.UNAUTHORIZED, "this needs a token", _ISSUE_ONE)
    try:
        token = await to_thread.run_sync(service.ledger.authenticate, credentials.credentials)
    except LedgerUnavailable as error:  # its message names the database, and this caller is still a stranger
        raise LedgerUnavailable("The ledger is out of reach. Try again.") from error
    if token is None:
        raise Denial(HTTPStatus.UNAUTHORIZED, "the token is unknown or revoked", _ISSUE_ONE)
    return token


async def require_reader(service: TheService, credentials: Credentials) -> None:
    """A token that is sent is checked even where none is needed, so that its sender learns of a bad one."""
    if credentials or not service.open_reads:
        await _token(service, credentials)


def require_role(token: Token, role: Role) -> Token:
    if role not in token.roles:
        remedy = f"Use one from `kijun token issue --role {role}`"
        raise Denial(HTTPStatus.FORBIDDEN, f"this needs a token with the {role} role", remedy)
    return token


async def _operator(token: Annotated[Token, Depends(_token)]) -> Token:
    return require_role(token, "operator")


async def _approver(token: Annotated[Token, Depends(_token)]) -> Token:
    return require_role(token, "approver")


Operator = Annotated[Token, Depends(_operator)]
Approver = Annotated[Token, Depends(_approver)]
