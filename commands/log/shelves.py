"""Containers whose items stay as saved JSON until they are touched.

A day touches a few dozen of the state's tens of thousands of records. Leaving the others as bytes is
what makes a close cost the same in a ledger's twentieth year as in its first month.
"""

from collections.abc import Iterable, Iterator, Mapping, MutableMapping, MutableSequence, Sequence
from functools import cached_property
from typing import Any, Generic, TypeVar

from pydantic import TypeAdapter, ValidationError

from kijun.domain.basics.errors import LedgerUnavailable

K = TypeVar("K")
V = TypeVar("V")


class Codec(Generic[V]):
    """One record to one line of JSON and back. Its validator is built on first use."""

    def __init__(self, kind: Any) -> None:
        self._kind = kind

    @cached_property
    def _adapter(self) -> TypeAdapter[V]:
        return TypeAdapter(self._kind)

    def decode(self, line: bytes) -> V:
        try:
            return self._adapter.validate_json(line)
        except ValidationError as error:
            raise LedgerUnavailable("A checkpoint is damaged. `kijun rebuild` makes it again.") from error

    def encode(self, record: V | bytes) -> bytes:
        return record if isinstance(record, bytes) else self._adapter.dump_json(record, exclude_defaults=True)

    def lines(self, records: Mapping[Any, V] | Sequence[V], afresh: bool) -> Iterable[bytes]:
        """Untouched lines are passed on as they are, unless they are wanted `afresh`."""
        held = records.stored if isinstance(records, Shelf | ListShelf) and not afresh else records
        return map(self.encode, held.values() if isinstance(held, Mapping) else held)


class Shelf(MutableMapping[K, V]):
    def __init__(self, codec: Codec[V], keys: Iterable[K], lines: Iterator[bytes]) -> None:
        self._codec = codec
        self.stored: dict[K, V | bytes] = dict(zip(keys, lines, strict=False))

    def __getitem__(self, key: K) -> V:
        item = self.stored[key]
        if isinstance(item, bytes):
            item = self.stored[key] = self._codec.decode(item)
        return item

    def __setitem__(self, key: K, record: V) -> None:
        self.stored[key] = record

    def __delitem__(self, key: K) -> None:
        del self.stored[key]

    def __contains__(self, key: object) -> bool:
        return key in self.stored

    def __iter__(self) -> Iterator[K]:
        return iter(self.stored)

    def __len__(self) -> int:
        return len(self.stored)


class ListShelf(MutableSequence[V]):
    def __init__(self, codec: Codec[V], lines: Iterable[bytes]) -> None:
        self._codec = codec
        self.stored: list[V | bytes] = list(lines)

    def __getitem__(self, at: Any) -> Any:
        item = self.stored[at]
        if isinstance(item, bytes):
            item = self.stored[at] = self._codec.decode(item)
        return item

    def __setitem__(self, at: Any, record: Any) -> None:
        self.stored[at] = record

    def __delitem__(self, at: Any) -> None:
        del self.stored[at]

    def __len__(self) -> int:
        return len(self.stored)

    def insert(self, index: int, value: V) -> None:
        self.stored.insert(index, value)
