"""A valid specimen of every command, made from the example that its model carries."""

import json
import shlex
from contextlib import chdir
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

from kijun import Refusal
from kijun.adapters.cli.record import _subcommand
from kijun.adapters.rules import opening_event
from kijun.commands.application.catalogue import COMMANDS
from kijun.commands.application.fields import fields_of
from tests.laws.no_crashes.ledgers import copy_of, proposal_in

FILES = {
    "levels.json": json.dumps([{"index": "topix-core30", "level": 900, "variant": "price"}]),
    "weights.json": json.dumps([{"code": "1001", "name": "見本", "weight": 1, "sector": "3050"}]),
    "changes.toml": "cap.effective_month = 11",
}
"""Those that the examples name."""

FITTINGS = {
    "define_index": {"index": "standard", "preset": "standard"},
    "start_from_weights": {"index": "weighted"},
    "register_security": {"code": "1009"},
    "lift_special_alert": {"code": "1004"},
    "set_joining_price": {"code": "1004"},
    "retire_index": {"index": "fukuoka", "date": "2026-06-01"},
    "hold_margin_release": {"code": "1003"},
    "release_margin": {"code": "1003", "criterion": "mistake"},
    "withdraw": {"target": "pending"},
    "defer": {"target": "pending"},
    "amend": {"target": "pending"},
    "reverse": {"target": "applied"},
}
"""What an example needs changed before the small ledger takes it."""

STRUCTURES = {
    "classes": {"region": "kyushu"},
    "start_levels": {"total": 1500},
    "base_market_caps": {"price": 10**10},
    "holders": [{"name": "見本", "shares": 1000, "category": "major", "floating": False, "reason": "kin"}],
    "index_shares": {"topix": 1000},
    "later_factors": {"2027-01-29": "0.5"},
    "overrides": [{"code": "1002", "result": "small2", "reason": "an exception"}],
}
"""A value for each field with parts that some example leaves out."""


@cache
def built_in(kind, name=None):
    """A preset, a rulebook or the market's rules, with every field written out."""
    opened = opening_event()
    rulebooks = {each.id: each for each in opened.rulebooks}
    found = {"preset": opened.presets, "rulebook": rulebooks, "market": {None: opened.market_rules}}[kind][
        name
    ]
    return found.model_dump(mode="json", exclude={"id"})


def example(name):
    """The command that the model's `example` sends from the command line."""
    with TemporaryDirectory() as folder, chdir(folder):
        for file, text in FILES.items():
            Path(file).write_text(text, "utf-8")
        options = _subcommand(name).make_context(name, shlex.split(COMMANDS[name].example)).params
    given = {field.name: options[field.name] for field in fields_of(name)}
    return {"type": name} | {field: value for field, value in given.items() if value is not None}


def specimen(name, moments):
    """The command, and the file of the first moment at which the ledger takes it."""
    return _specimen(name, tuple(moments.items()))


@cache
def _specimen(name, moments):
    moments = dict(moments)
    command = example(name) | FITTINGS.get(name, {})
    if "proposal" in command:
        command["proposal"] = proposal_in(moments["four_eyes"])
    return command, first_to_take(command, moments)


def first_to_take(command, moments):
    refusals = []
    for name, path in moments.items():
        with copy_of(path) as ledger:
            try:
                if ledger.apply(command, dry_run=True).events:
                    return path
            except Refusal as refusal:
                refusals.append(f"{name}: {refusal}")
    raise AssertionError("\n".join([f"no ledger takes {command}; add to FITTINGS", *refusals]))
