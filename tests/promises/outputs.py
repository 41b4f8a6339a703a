"""The part of the public surface that no signature shows: what a program reads back, and what it may set."""

import dataclasses
import re
import tempfile
import typing
from functools import cache
from pathlib import Path

from fastapi.testclient import TestClient
from sqlalchemy import create_engine, inspect

import kijun
from kijun.adapters.cli.jobs.pro_forma import Turnover
from kijun.adapters.cli.terminal import exit_status
from kijun.adapters.http.app import create_app
from kijun.adapters.http.protocol.problems import Problem
from kijun.adapters.http.routes.glossary import Glossary
from kijun.adapters.http.shared.service import Service
from kijun.domain.history.events import TOPICS
from kijun.projections.ahead.daily_files import sheet_of
from tests.adapters.sql.small_market import open_market

SOURCE = Path(kijun.__file__).parents[1]


def records_in(kind):
    for part in typing.get_args(kind):
        yield from records_in(part)
    if dataclasses.is_dataclass(kind):
        yield kind
        for hint in typing.get_type_hints(kind).values():
            yield from records_in(hint)


def returned_by(methods):
    return {record for each in methods for record in records_in(typing.get_type_hints(each).get("return"))}


def column_order(records):
    """With its place, so that a column that does not go last shows as a break."""
    for record in (*records, Turnover):
        for place, name in enumerate(sheet_of(record, []).columns, 1):
            yield f"columns of {record.__name__} have {name}@{place}"


def service(app, known):
    """Its uploads' parts, and the answers that are its own. `known` are those of `Ledger`."""
    document = app.openapi()
    for path, methods in document["paths"].items():
        content = methods.get("post", {}).get("requestBody", {}).get("content", {})
        for part in content.get("multipart/form-data", {}).get("schema", {}).get("properties", ()):
            yield f"route POST {path} takes the part {part}"
    names = {record.__name__ for record in known}
    for name, schema in document["components"]["schemas"].items():
        if name not in names and not name.startswith("Page_"):
            yield from (f"answer {name} has {field}" for field in schema.get("properties", ()))
    for record in {*records_in(Problem), *records_in(Glossary)}:
        yield from (f"answer {record.__name__} has {field.name}" for field in dataclasses.fields(record))
    with TestClient(app, base_url="http://localhost") as client:
        for path in ("/v1/glossary", "/openapi.json"):  # the document does not list these
            yield f"route GET {path} needs nothing" if client.get(path).is_success else f"{path} fails"
        metrics = re.findall(r"# TYPE (\w+)", client.get("/metrics").text)
    yield from (f"metric {name}" for name in metrics if not name.endswith("_created"))  # the library's own


def sql(db):
    engine = create_engine(f"sqlite:///{db}")
    schema = inspect(engine)
    for name in {*schema.get_table_names(), *schema.get_view_names()} - {"checkpoints", "tokens"}:
        yield from (f"sql {name} has {column['name']}" for column in schema.get_columns(name))
    engine.dispose()


def settings():
    for file in (file for layer in ("adapters", "api") for file in (SOURCE / layer).rglob("*.py")):
        yield from (f"environment {name}" for name in re.findall(r'"(KIJUN_\w+)"', file.read_text("utf-8")))


@cache
def outputs():
    return set(_outputs())


def _outputs():
    records = returned_by(getattr(kijun.Ledger, name) for name in vars(kijun.Ledger) if name[0] != "_")
    yield from column_order(records)
    yield from settings()
    yield from (f"topic {name}" for name in TOPICS)
    yield from (f"exit {value} is {name}" for name, value in vars(exit_status).items() if name.isupper())
    with (
        tempfile.TemporaryDirectory() as folder,
        kijun.Ledger.create(db := Path(folder, "kijun.db")) as ledger,
    ):
        open_market(ledger)
        yield from (f"export writes {path.stem.rpartition('_')[0]}" for path in ledger.export(folder))
        yield from service(create_app(Service(ledger, open_reads=True)), records)
        yield from sql(db)
