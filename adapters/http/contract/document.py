"""The OpenAPI document: FastAPI's own, with the commands and events that it cannot see."""

from collections.abc import Iterable, Iterator
from copy import deepcopy
from typing import Any

from fastapi import FastAPI
from pydantic import BaseModel, TypeAdapter
from pydantic.json_schema import GenerateJsonSchema, JsonSchemaMode, models_json_schema

from kijun.adapters.http.protocol import languages
from kijun.adapters.http.protocol.problems import Problem
from kijun.adapters.http.shared.ticker import LivePrices
from kijun.commands.application.catalogue import COMMANDS
from kijun.commands.application.fields import commands_by_job
from kijun.commands.decisions.command import Envelope
from kijun.domain.actions import ACTIONS
from kijun.domain.history.events import TOPICS, Stamp

Schema = dict[str, Any]

# A name such as Level means one thing in an answer and another in an event, so each family has its own.
SENT, STORED = "{model}Input", "Stored{model}"
_CONTROL_CHARACTERS = r"\x00-\x1f\x7f-\x9f"


def ref(name: str) -> Schema:
    return {"$ref": f"#/components/schemas/{name}"}


def sent(model: type[BaseModel]) -> Schema:
    return ref(SENT.format(model=model.__name__))


def _stored(model: type[BaseModel]) -> Schema:
    return ref(STORED.format(model=model.__name__))


def document_of(app: FastAPI) -> Schema:
    document = deepcopy(app.openapi())
    _declare_language(document)
    schemas = document["components"]["schemas"]
    problem = TypeAdapter(Problem).json_schema(ref_template=ref("{model}")["$ref"])
    del problem["$defs"]  # its doubts are a receipt's
    schemas |= {"Problem": problem, **_bodies(), **_events()}
    for each in _objects_in(document):
        if isinstance(each.get("title"), str) and each is not document["info"]:
            del each["title"]  # generators name classes by title, and a field's would collide
        if isinstance(each.get("pattern"), str):
            each["pattern"] = _portable(each["pattern"])
        if by_pattern := each.get("patternProperties"):
            each["patternProperties"] = {_portable(pattern): value for pattern, value in by_pattern.items()}
    for name, schema in schemas.items():
        schema["title"] = name.replace("_", "")
        if "properties" in schema:  # named as in an answer: return, for the attribute return_
            schema["properties"] = {key.removesuffix("_"): each for key, each in schema["properties"].items()}
        if "required" in schema:
            schema["required"] = [key.removesuffix("_") for key in schema["required"]]
    return document


def _declare_language(document: Schema) -> None:
    """No route sees the parameter, so FastAPI does not know of it."""
    for path, operations in document["paths"].items():
        for operation in operations.values() if path.startswith("/v1/") else ():
            operation.setdefault("parameters", []).append(deepcopy(languages.DECLARATION))


def _portable(pattern: str) -> str:
    return pattern.replace(r"\p{Cc}", _CONTROL_CHARACTERS)


class _Describer(GenerateJsonSchema):
    def function_plain_schema(self, schema: Any) -> Schema:
        """A field with a validator of its own is stored as it is taken in, and may say what that is."""
        stated = schema.get("json_schema_input_schema")
        return self.generate_inner(stated) if stated else {}


def _family(models: Iterable[type[BaseModel]], naming: str, mode: JsonSchemaMode) -> dict[str, Schema]:
    _, found = models_json_schema(
        [(model, mode) for model in models], ref_template=ref(naming)["$ref"], schema_generator=_Describer
    )
    return {naming.format(model=name): schema for name, schema in found["$defs"].items()}


def _bodies() -> dict[str, Schema]:
    schemas = _family([*COMMANDS.values(), Envelope, LivePrices], SENT, "validation")
    envelope = schemas[SENT.format(model=Envelope.__name__)]["properties"]
    for model in COMMANDS.values():
        schemas[SENT.format(model=model.__name__)]["properties"] |= envelope
    mapping = {name: sent(model)["$ref"] for name, model in COMMANDS.items()}
    schemas["Command"] = {
        "description": "A command, as in a line of `kijun apply`.",
        "oneOf": [sent(model) for model in COMMANDS.values()],
        "discriminator": {"propertyName": "type", "mapping": mapping},
        "x-jobs": [{"job": job, "commands": names} for job, names in commands_by_job().items()],
    }
    return schemas


def _events() -> dict[str, Schema]:
    schemas = _family([*TOPICS.values(), *ACTIONS.values(), Stamp], STORED, "serialization")
    schemas["StoredAction"] = {"oneOf": [_stored(model) for model in ACTIONS.values()]}
    lines = {}
    for topic, model in TOPICS.items():
        properties = schemas[STORED.format(model=model.__name__)]["properties"]
        if "action" in properties and not {"type", "anyOf"} & properties["action"].keys():
            properties["action"] = ref("StoredAction")  # its own validator hides the union from pydantic
        lines[f"{model.__name__}Line"] = _object(
            position={"type": "integer"},
            stream={"type": "string"},
            topic={"type": "string", "const": topic},
            previous={"type": "string"},
            event=_object(stamp=_stored(Stamp), data=_stored(model)),
        )
    return schemas | lines | {"Line": {"description": "An event, by its topic.", "oneOf": [*map(ref, lines)]}}


def _object(**properties: Schema) -> Schema:
    return {"type": "object", "properties": properties, "required": list(properties)}


def _objects_in(value: object) -> Iterator[Schema]:
    if isinstance(value, dict):
        yield value
    for each in value.values() if isinstance(value, dict) else value if isinstance(value, list) else ():
        yield from _objects_in(each)
