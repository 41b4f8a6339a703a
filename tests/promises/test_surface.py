"""surface.txt is what a program written against a release may rely on. Its lines are never taken away."""

import dataclasses
import inspect
import typing
from pathlib import Path

import click

import kijun
from kijun.adapters.cli import cli
from kijun.adapters.http.app import create_app
from kijun.adapters.http.contract.document import document_of
from kijun.adapters.http.shared.service import Service
from kijun.commands.application.catalogue import COMMANDS
from kijun.commands.application.fields import fields_of
from tests.promises.outputs import outputs

PROMISED = Path(__file__).with_name("surface.txt")


def parts(owner, names_and_needs):
    """A line for each part, and one for all that are required, so that requiring more shows as a break."""
    yield f"{owner} needs {' '.join(name for name, needed in names_and_needs if needed) or 'nothing'}"
    yield from (f"{owner} takes {name}" for name, needed in names_and_needs if not needed)


def command_line(command=cli, path="kijun"):
    context = click.Context(command)
    yield from parts(path, [(param.opts[-1], param.required) for param in command.params])
    for param in (param for param in command.params if isinstance(param.type, click.Choice)):
        yield from (f"{path} {param.opts[-1]} may be {choice}" for choice in param.type.choices)
    if isinstance(command, click.Group) and path != "kijun record":  # its options are the commands' fields
        for name in command.list_commands(context):
            yield from command_line(command.get_command(context, name), f"{path} {name}")


def commands():
    for name in COMMANDS:
        fields = fields_of(name)
        yield from parts(f"command {name}", [(field.name, field.required) for field in fields])
        yield from (
            f"command {name} {field.name} may be {choice}" for field in fields for choice in field.choices
        )


def answers(kind):
    for part in typing.get_args(kind):
        yield from answers(part)
    if dataclasses.is_dataclass(kind):
        for name, hint in typing.get_type_hints(kind).items():
            yield f"answer {kind.__name__} has {name}"
            yield from answers(hint)


def python_api():
    yield from (f"python kijun.{name}" for name in kijun.__all__)
    for name, method in inspect.getmembers(kijun.Ledger, callable):
        if not name.startswith("_"):
            arguments = [
                each for each in inspect.signature(method).parameters.values() if each.name != "self"
            ]
            names = [
                (
                    each.name if each.kind == each.KEYWORD_ONLY else f"{each.name}@{at}",
                    each.default is each.empty,
                )
                for at, each in enumerate(arguments)
            ]
            if arguments and arguments[-1].kind == inspect.Parameter.VAR_KEYWORD:  # Unpack[a TypedDict]
                [options] = typing.get_args(arguments[-1].annotation)
                names[-1:] = [(option, False) for option in options.__annotations__]
            yield from parts(f"python Ledger.{name}", names)
            yield from answers(typing.get_type_hints(method)["return"])


def routes(ledger):
    for path, methods in document_of(create_app(Service(ledger, open_reads=True)))["paths"].items():
        for method, route in methods.items():
            given = [(each["name"], each["required"]) for each in route.get("parameters", ())]
            yield from parts(f"route {method.upper()} {path}", given)


def surface(ledger):
    return {*command_line(), *commands(), *python_api(), *routes(ledger), *outputs()}


def test_everything_that_was_promised_is_still_there(desk):
    assert sorted(set(PROMISED.read_text().splitlines()) - surface(desk.ledger)) == []


def test_nothing_becomes_public_by_accident(desk):
    assert sorted(surface(desk.ledger) - set(PROMISED.read_text().splitlines())) == []
