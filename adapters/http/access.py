"""Who may do what. Any token may read; a write needs a role, and is recorded under the token's owner."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from http import HTTPStatus
from typing import Annotated

from fastapi import Depends, Request
from fastapi.security import HTTPAuthorizationCredentials, HTTPBearer

from kijun.adapters.http.protocol.problems import Denial
from kijun.adapters.http.shared.service import Service
from kijun.adapters.sql.tokens import Role, Token
from kijun.commands.application.four_eyes.verdicts import Verdict
from kijun.commands.log.chain import Head
from kijun.domain.basics.errors import LedgerUnavailable
from kijun.ledger import Ledger
from kijun.ledger.custody.access import permitted

_DESK: set[Role] = {"operator", "approver"}
_ISSUE_ONE = "Send one from `kijun token issue` as `Authorization: Bearer …`"
bearer = HTTPBearer(auto_error=False, scheme_name="token", description="From `kijun token issue`.")


def _standing(token: Token | None) -> Token:
    if token is None:
        raise Denial(HTTPStatus.UNAUTHORIZED, "the token is unknown or revoked", _ISSUE_ONE)
    return token


@contextmanager
def _to_a_stranger() -> Iterator[None]:
    try:
        yield
    except LedgerUnavailable as error:  # its message names the database
        raise LedgerUnavailable("The ledger is out of reach. Try again.") from error


def _no_token() -> Denial:
    return Denial(HTTPStatus.UNAUTHORIZED, "this needs a token", _ISSUE_ONE)


@dataclass(frozen=True, slots=True)
class Identity:
    owner: str | None  # none without a token
    roles: list[str]


@dataclass(frozen=True, slots=True)
class Caller:
    service: Service
    token: Token | None = None
    secret: str = ""
    head: Head | None = None  # as it was when the token was checked

    @property
    def is_of_the_desk(self) -> bool:
        return bool(self.token and _DESK.intersection(self.token.roles))

    @property
    def identity(self) -> Identity:
        return Identity(self.token.owner, list(self.token.roles)) if self.token else Identity(None, [])

    def view(self) -> Ledger:
        """The ledger as this caller may see it now."""
        return self.service.ledger if self.is_of_the_desk else self.service.for_readers()

    def require_unrevoked(self) -> None:
        if self.token:
            with _to_a_stranger():
                _standing(self.service.ledger.authenticate(self.secret))

    def require_role(self, role: Role) -> Token:
        if self.token is None:
            raise _no_token()
        if role not in self.token.roles:
            remedy = f"Use one from `kijun token issue --role {role}`"
            raise Denial(HTTPStatus.FORBIDDEN, f"this needs a token with the {role} role", remedy)
        return self.token

    def require_desk(self) -> None:
        if self.token is None:
            raise _no_token()
        if not self.is_of_the_desk:
            remedy = "Use a token with the operator or the approver role"
            raise Denial(HTTPStatus.FORBIDDEN, "this is for the desk alone", remedy)

    def writing(self, if_position: int | None = None) -> Ledger:
        assert self.token
        return permitted(self.service.ledger, self.token, partial(self._permit, if_position))

    def _permit(self, if_position: int | None, command: object) -> None:
        """Revoking takes the write lock too, so a token that is good here is good at the commit."""
        if command is None:
            self.require_unrevoked()
            self._require_log_at(if_position)
        elif isinstance(command, Verdict):  # however it came: it can be a row of a spreadsheet
            self.require_role("approver")

    def _require_log_at(self, position: int | None) -> None:
        if position is not None and position != (now := self.service.ledger.head().position):
            problem = f"the log ends at {now}, and not at {position}"
            raise Denial(HTTPStatus.PRECONDITION_FAILED, problem, "Look at a new dry run, and send it again")


async def require_reader(
    request: Request, credentials: Annotated[HTTPAuthorizationCredentials | None, Depends(bearer)]
) -> Caller:
    """A token that is sent is checked even where none is needed, so that its sender learns of a bad one."""
    service: Service = request.app.state.service
    if credentials is None:
        if not service.open_reads:
            raise _no_token()
        return Caller(service)
    with _to_a_stranger():
        sight = await service.lookout.look(credentials.credentials)
    token = _standing(sight.token)
    request.state.owner = token.owner
    service.rates.spend(token.id)
    return Caller(service, token, credentials.credentials, sight.head)


Reader = Annotated[Caller, Depends(require_reader)]


async def _operator(caller: Reader) -> Caller:
    caller.require_role("operator")
    return caller


async def _approver(caller: Reader) -> Caller:
    caller.require_role("approver")
    return caller


Operator = Annotated[Caller, Depends(_operator)]
Approver = Annotated[Caller, Depends(_approver)]
