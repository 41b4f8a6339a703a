"""Commands, price files and verdicts. Each is one transaction, recorded under its token's owner."""

import io
from collections.abc import Callable
from http import HTTPStatus
from typing import Annotated, Any

from anyio import to_thread
from fastapi import APIRouter, Query, Request, Response

from kijun.adapters.http.access import Approver, Operator, require_role
from kijun.adapters.http.protocol import parameters as p
from kijun.adapters.http.protocol.bodies import FILE_BYTES, as_record, as_value, described, read_body
from kijun.adapters.http.protocol.encoding import Json
from kijun.adapters.http.shared.service import Service, TheService
from kijun.adapters.sql.tokens import Token
from kijun.commands.application.batch import Receipt
from kijun.commands.application.catalogue import COMMANDS
from kijun.commands.application.four_eyes import Verdict
from kijun.commands.decisions.command import Envelope
from kijun.domain.basics.errors import Refusal
from kijun.ledger import Ledger

_VERDICTS = [name for name, model in COMMANDS.items() if issubclass(model, Verdict)]
_ENVELOPE = Envelope.model_json_schema()
_COMMAND = {
    "type": "object",
    "description": "A command, as in a line of `kijun apply`. `kijun record TYPE --help` lists its fields.",
    "required": ["type"],
    "properties": {"type": {"enum": list(COMMANDS)}, **_ENVELOPE["properties"]},
}
_PROPOSED: dict[int | str, dict[str, Any]] = {
    202: {"model": Receipt, "description": "Under four eyes: recorded as the receipt's `proposal`."}
}

router = APIRouter(tags=["writes"])
Options = Annotated[p.Write, Query()]


async def _write(
    service: Service, token: Token, query: p.Write, write: Callable[[Ledger], Receipt]
) -> Response:
    ledger = service.ledger.acting_for(token)
    if query.accept_doubts:
        ledger = ledger.accepting_doubts(query.reason or "")
    elif query.reason:
        raise Refusal("it goes with accept_doubts", "Give both, or neither", field="reason")
    receipt = await to_thread.run_sync(write, ledger, limiter=service.writers)
    return Json(receipt, HTTPStatus.ACCEPTED if receipt.proposal else HTTPStatus.OK)


@router.post(
    "/commands",
    response_model=Receipt,
    responses=_PROPOSED,
    openapi_extra=described({"oneOf": [_COMMAND, {"type": "array", "items": _COMMAND}]}),
)
async def commands(request: Request, service: TheService, token: Operator, query: Options) -> Response:
    """Run one command or an array of them, all or nothing. With an `id` on each, a retry is safe."""
    sent = await to_thread.run_sync(as_value, await read_body(request))
    batch = sent if isinstance(sent, list) else [sent]
    if any(isinstance(command, dict) and command.get("type") in _VERDICTS for command in batch):
        require_role(token, "approver")
    return await _write(service, token, query, lambda ledger: ledger.apply(batch, dry_run=query.dry_run))


@router.post("/prices", response_model=Receipt, openapi_extra=described({}, "application/octet-stream"))
async def prices(
    request: Request, service: TheService, token: Operator, query: Annotated[p.PriceFile, Query()]
) -> Response:
    """Import the body as a price file, as `kijun import prices` does. The same file again changes nothing."""
    file = io.BytesIO(await read_body(request, FILE_BYTES))
    file.name = query.name
    options = query.model_dump(exclude={"name", "accept_doubts", "reason"})
    return await _write(service, token, query, lambda ledger: ledger.import_prices(file, **options))


def _add_verdict(verdict: str) -> None:
    @router.post(
        f"/proposals/{{proposal}}/{verdict}",
        name=verdict,
        description=COMMANDS[verdict].__doc__,
        response_model=Receipt,
        openapi_extra=described(_ENVELOPE, required=False),
    )
    async def decide(
        request: Request, service: TheService, token: Approver, proposal: p.Position, query: Options
    ) -> Response:
        envelope = await to_thread.run_sync(as_record, Envelope, await read_body(request))
        command = {"type": verdict, "proposal": proposal, **envelope.model_dump(exclude_none=True)}
        return await _write(
            service, token, query, lambda ledger: ledger.apply(command, dry_run=query.dry_run)
        )


for _verdict in _VERDICTS:
    _add_verdict(_verdict)
