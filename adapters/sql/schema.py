"""The tables. Those of the read models are made from the row types in `projections.rows`."""

from typing import Any, get_args, get_type_hints

from sqlalchemy import (
    BigInteger,
    Boolean,
    CheckConstraint,
    Column,
    ColumnElement,
    Index,
    Integer,
    LargeBinary,
    MetaData,
    Table,
    Text,
    UniqueConstraint,
    cast,
)
from sqlalchemy.ext.compiler import compiles
from sqlalchemy.sql.compiler import TypeCompiler
from sqlalchemy.types import TypeEngine, UserDefinedType

from kijun.projections.tables.rows import TABLES, Exact, IsoDay, Row

metadata = MetaData()
_WHOLE = BigInteger().with_variant(Integer, "sqlite")  # only INTEGER makes SQLite's key its row id


class _Written(UserDefinedType[str]):
    """Passes as text in both directions. SQLite's own numbers are binary floats, so there it stays text."""

    cache_ok = True

    def __init__(self, native: str) -> None:
        self.native = native

    def column_expression(self, colexpr: ColumnElement[str]) -> ColumnElement[str]:
        return cast(colexpr, Text)


@compiles(_Written)
def _column_type(written: _Written, compiler: TypeCompiler, **_: object) -> str:
    return "TEXT" if compiler.dialect.name == "sqlite" else written.native


ledger_format = Table(
    "kijun_ledger", metadata, Column("format", Integer, primary_key=True, autoincrement=False)
)

events = Table(
    "events",
    metadata,
    Column("position", _WHOLE, primary_key=True, autoincrement=False),
    Column("stream", Text, nullable=False),
    Column("version", _WHOLE, nullable=False),
    Column("topic", Text, nullable=False),
    Column("hash", Text, nullable=False),
    Column("body", Text, nullable=False),  # last, so that SQLite reads the others without paging through it
    UniqueConstraint("stream", "version"),
    CheckConstraint("position > 0"),
)

checkpoints = Table(
    "checkpoints",
    metadata,
    Column("position", _WHOLE, primary_key=True, autoincrement=False),
    Column("layout", Integer, nullable=False),
    Column("kept", Boolean, nullable=False),
    Column("state", LargeBinary, nullable=False),
)

tokens = Table(
    "tokens",
    metadata,
    Column("id", Text, primary_key=True),
    Column("hash", Text, nullable=False, unique=True),
    Column("owner", Text, nullable=False),
    Column("roles", Text, nullable=False),
    Column("issued_by", Text, nullable=False),
    Column("issued_at", Text, nullable=False),
    Column("revoked_at", Text),
)


def _column(name: str, annotation: object, *, key: bool) -> Column[Any]:
    nullable = type(None) in get_args(annotation)
    kind = get_args(annotation)[0] if nullable else annotation
    # Byte order makes PostgreSQL sort text as SQLite does, so that both export the same files.
    text = Text().with_variant(Text(collation="C"), "postgresql")
    types: dict[object, TypeEngine[Any]] = {
        int: _WHOLE,
        str: text,
        Exact: _Written("NUMERIC"),
        IsoDay: _Written("DATE"),
    }
    return Column(name, types[kind], primary_key=key, nullable=nullable, autoincrement=False)


def _read_model(row: type[Row]) -> Table:
    spec, fields = TABLES[row], get_type_hints(row, include_extras=True).items()
    return Table(
        spec.name,
        metadata,
        *(
            _column(name, annotation, key=at < spec.key_length)
            for at, (name, annotation) in enumerate(fields)
        ),
        *(Index(f"{spec.name}_by_{columns[0]}", *columns) for columns in spec.lookups),
        sqlite_with_rowid=False,
    )


read_models = {row: _read_model(row) for row in TABLES}
