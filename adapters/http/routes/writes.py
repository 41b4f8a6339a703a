"""Commands, files and verdicts. Each is one transaction, recorded under its token's owner."""

import inspect
from functools import partial
from http import HTTPStatus
from typing import Annotated, Any, get_args, get_origin

from anyio import to_thread
from fastapi import APIRouter, Query, Request, Response
from pydantic import Field

from kijun.adapters.http.access import Approver, Caller, Operator
from kijun.adapters.http.contract.document import ref, sent
from kijun.adapters.http.contract.signatures import (
    Method,
    arguments_of,
    as_arguments,
    parameters_of,
    python_name,
    result_of,
    with_types,
)
from kijun.adapters.http.protocol import bodies
from kijun.adapters.http.protocol.encoding import Json, Page
from kijun.adapters.http.protocol.parameters import Parameters, Position
from kijun.commands.application.catalogue import COMMANDS
from kijun.commands.application.four_eyes.verdicts import Verdict
from kijun.commands.application.receipt import Receipt
from kijun.commands.decisions.command import Envelope
from kijun.domain.basics.errors import Refusal
from kijun.domain.basics.values import Text
from kijun.ledger import Ledger

_PROPOSED: dict[int | str, dict[str, Any]] = {
    202: {"model": Receipt, "description": "Under four eyes: recorded as the receipt's `proposal`."}
}


class Write(Parameters):
    accept_doubts: bool = Field(False, description="Record what is in doubt; needs a reason.")
    reason: Text | None = Field(
        None, description="Why the doubts are accepted.", json_schema_extra={"x-goes-with": "accept_doubts"}
    )
    if_position: Position | None = Field(
        None, description="Record nothing unless the log still ends here, as it did in a dry run's receipt."
    )


_OPTIONS: Any = Annotated[parameters_of(Ledger.apply, Write, without=["commands"]), Query()]

router = APIRouter(tags=["writes"])


async def _write(caller: Caller, query: Parameters, method: Method, **given: object) -> Response:
    """Call a method of the ledger with what was `given`, and the query's parameters for the rest."""
    own = {each.name for each in arguments_of(method)}
    options = {name: value for name, value in as_arguments(query).items() if name in own}
    terms = query if isinstance(query, Write) else Write.model_validate({})
    ledger = caller.writing(terms.if_position)
    if terms.accept_doubts:
        ledger = ledger.accepting_doubts(terms.reason or "")
    elif terms.reason and "reason" not in own:
        raise Refusal("it goes with accept_doubts", "Give both, or neither", field="reason")
    call = partial(method, ledger, **given, **options)
    result = await to_thread.run_sync(call, limiter=caller.service.writers)
    receipt = getattr(result, "receipt", result)
    if isinstance(receipt, Receipt) and receipt.proposal:
        return Json(result, HTTPStatus.ACCEPTED)
    return Json(Page(result, None) if isinstance(result, list) else result)


@router.post(
    "/commands",
    response_model=Receipt,
    responses=_PROPOSED,
    openapi_extra=bodies.described({"oneOf": [ref("Command"), {"type": "array", "items": ref("Command")}]})
    | python_name(Ledger.apply),
)
async def commands(request: Request, caller: Operator, query: _OPTIONS) -> Response:
    """Run one command or an array of them, all or nothing. With an `id` on each, a retry is safe."""
    given = await to_thread.run_sync(bodies.as_value, await bodies.read_body(request))
    batch = given if isinstance(given, list) else [given]
    return await _write(caller, query, Ledger.apply, commands=batch)


class Upload(Parameters):
    name: Text = Field("upload", description="The file's name, for the record. A form gives its own.")


class WrittenUpload(Upload, Write):
    pass


def write(path: str, method: Method) -> None:
    """A route for a method. Any files that it takes are the body, and its other arguments the query."""
    parts = {each.name: each.default is ... for each in arguments_of(method) if each.is_file}
    result = result_of(method)
    listed: Any = get_args(result)[0] if get_origin(result) is list else None
    may_propose = any(each.name == "dry_run" for each in arguments_of(method))
    base = Write if not parts else WrittenUpload if may_propose else Upload

    async def endpoint(request: Request, caller: Operator, **values: Any) -> Response:
        query = values["query"]
        files = await bodies.read_files(request, parts, query.name) if parts else {}
        return await _write(caller, query, method, **files)

    router.add_api_route(
        path,
        with_types(endpoint, query=Annotated[parameters_of(method, base, without=parts), Query()]),
        methods=["POST"],
        name=path.strip("/").replace("/", "_").replace("-", "_") if parts else method.__name__,
        description=inspect.getdoc(method),
        response_model=Page[listed] if listed else result,
        responses={202: _PROPOSED[202] | {"model": result}} if may_propose else None,
        openapi_extra=(bodies.described_files(parts) if parts else {}) | python_name(method),
    )


def _add_verdict(verdict: str) -> None:
    @router.post(
        f"/proposals/{{proposal}}/{verdict}",
        name=verdict,
        description=COMMANDS[verdict].__doc__,
        response_model=Receipt,
        openapi_extra=bodies.described(sent(Envelope), required=False),
    )
    async def decide(request: Request, caller: Approver, proposal: Position, query: _OPTIONS) -> Response:
        envelope = await to_thread.run_sync(bodies.as_record, Envelope, await bodies.read_body(request))
        command = {"type": verdict, "proposal": proposal, **envelope.model_dump(exclude_none=True)}
        return await _write(caller, query, Ledger.apply, commands=command)


for _name, _model in COMMANDS.items():
    if issubclass(_model, Verdict):
        _add_verdict(_name)

for _name, _method in inspect.getmembers(Ledger, inspect.isfunction):
    if _name.startswith("import_"):
        write(f"/imports/{_name.removeprefix('import_')}", _method)

write("/imports/commands", Ledger.apply_file)
write("/prices", Ledger.import_prices)
write("/ffw-proposal", Ledger.propose_ffw)
write("/reconciliation", Ledger.reconcile)
write("/securities/comparison", Ledger.compare_securities)
write("/take-over", Ledger.take_over)
write("/reading-profiles", Ledger.save_profile)
