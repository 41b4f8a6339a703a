"""A topic's module is imported when one of its methods is first used, so that a close loads no report."""

from importlib import import_module
from typing import Any


def topics(package: str, *modules: str) -> list["_Topic"]:
    return [_Topic(f"{package}.{module}") for module in modules]


class _Topic:
    """Stands for a module in the body of `Ledger`."""

    def __init__(self, module: str) -> None:
        self._module = module

    def __getattr__(self, function: str) -> "_Method":
        return _Method(self._module, function)


class _Method:
    """On first use, it puts the function in its own place."""

    def __init__(self, module: str, function: str) -> None:
        self._module, self._function = module, function

    def __set_name__(self, owner: type, name: str) -> None:
        self._owner, self._name = owner, name

    def __get__(self, instance: object, owner: type) -> Any:
        function = getattr(import_module(self._module), self._function)
        setattr(self._owner, self._name, function)
        return function.__get__(instance, owner)
