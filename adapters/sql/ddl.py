"""Creating the schema: tables, the triggers that make them append-only, and the views for SQL users."""

from collections.abc import Iterator, Sequence

from sqlalchemy import Connection, Table, UniqueConstraint, insert, inspect

from kijun.adapters.sql import schema
from kijun.domain.basics.errors import LedgerUnavailable
from kijun.domain.history.events import FORMAT
from kijun.projections.tables.rows import TABLES

_REFUSAL = "recorded events and published values never change"
_GUARDED = schema.events, *schema.read_models.values()

_VIEWS = {
    "levels": """
        SELECT date, index_id, variant, level, market_cap, base_market_cap, members, position
        FROM index_values WHERE status = 'published'""",
    "holding_periods": """
        SELECT * FROM (
            SELECT index_id, security, date AS since,
                   LEAD(date) OVER (PARTITION BY index_id, security ORDER BY position) AS until,
                   listed_shares, ffw, cap_factor, transition_factor, index_shares, position
            FROM holdings) AS periods
        WHERE index_shares IS NOT NULL""",
}
_ADOPTED_PRICES = {
    "sqlite": """
        SELECT days.date, price.key AS security,
               printf('%d.%04d', price.value / 10000, price.value % 10000) AS price, days.position
        FROM days JOIN events USING (position), json_each(events.body, '$.data.publication.prices') AS price
        WHERE price.value > 0""",
    "postgresql": """
        SELECT days.date, price.place - 1 AS security, price.value::numeric * 0.0001 AS price, days.position
        FROM days JOIN events USING (position),
             json_array_elements_text(events.body::json #> '{data,publication,prices}')
                 WITH ORDINALITY AS price (value, place)
        WHERE price.value <> '0'""",
}

NAMES = {*schema.metadata.tables, *_VIEWS, "adopted_prices"}


def create(connection: Connection) -> None:
    reset_read_models(connection)
    connection.execute(insert(schema.ledger_format), {"format": FORMAT})


def upgrade(connection: Connection, stored_format: int) -> None:
    """Add the read models of the formats since, with their guards."""
    create_tables(connection)
    _guard(
        connection,
        [schema.read_models[row] for row, spec in TABLES.items() if spec.since_format > stored_format],
    )
    connection.execute(insert(schema.ledger_format), {"format": FORMAT})


def create_tables(connection: Connection) -> None:
    """Make the tables that are missing. One that has our name but not our columns is someone else's."""
    found = inspect(connection)
    for table in schema.metadata.sorted_tables:
        if not found.has_table(table.name):
            table.create(connection)
        elif [column["name"] for column in found.get_columns(table.name)] != table.c.keys():
            raise LedgerUnavailable(
                f"The table {table.name} is not the one that Kijun makes, so it was left alone. "
                "Rename it, and try again."
            )


def reset_read_models(connection: Connection) -> None:
    """Leave the read models empty, and every table, guard and view in place. Grants stay as they are."""
    create_tables(connection)
    connection.execute(schema.checkpoints.delete())
    _guard(connection, _GUARDED)


def _guard(connection: Connection, tables: Sequence[Table]) -> None:
    """Empty the read models among `tables`, and put their triggers and the views in place."""
    statements = _in_sqlite if connection.dialect.name == "sqlite" else _in_postgres
    for statement in statements(tables):
        connection.exec_driver_sql(statement)


def _in_postgres(tables: Sequence[Table]) -> Iterator[str]:
    yield (
        "CREATE OR REPLACE FUNCTION kijun_refuse() RETURNS trigger LANGUAGE plpgsql "
        f"AS $$ BEGIN RAISE EXCEPTION '{_REFUSAL}'; END $$"
    )
    for table in tables:
        trigger = f"{table.name}_no_change"
        yield (
            f"CREATE OR REPLACE TRIGGER {trigger} BEFORE UPDATE OR DELETE OR TRUNCATE ON {table.name} "
            "FOR EACH STATEMENT EXECUTE FUNCTION kijun_refuse()"
        )
        if table is not schema.events:
            # To drop the trigger, or to truncate, would shut readers out until the rebuild ends.
            yield f"ALTER TABLE {table.name} DISABLE TRIGGER {trigger}"
            yield f"DELETE FROM {table.name}"
            yield f"ALTER TABLE {table.name} ENABLE TRIGGER {trigger}"
    for name, query in _views("postgresql").items():
        yield f"CREATE OR REPLACE VIEW {name} AS {query}"


def _in_sqlite(tables: Sequence[Table]) -> Iterator[str]:
    for table in tables:
        guards = {
            f"{table.name}_no_update": f"UPDATE ON {table.name}",
            f"{table.name}_no_delete": f"DELETE ON {table.name}",
            # INSERT OR REPLACE deletes the row in its way without firing the trigger above.
            f"{table.name}_no_replace": f"INSERT ON {table.name} WHEN {_key_is_taken(table)}",
        }
        yield from (f"DROP TRIGGER IF EXISTS {trigger}" for trigger in guards)
        if table is not schema.events:
            yield f"DELETE FROM {table.name}"
        for trigger, change in guards.items():
            yield f"CREATE TRIGGER {trigger} BEFORE {change} BEGIN SELECT RAISE(ABORT, '{_REFUSAL}'); END"
    for name, query in _views("sqlite").items():
        yield f"DROP VIEW IF EXISTS {name}"
        yield f"CREATE VIEW {name} AS {query}"


def _key_is_taken(table: Table) -> str:
    keys = [table.primary_key, *(each for each in table.constraints if isinstance(each, UniqueConstraint))]
    clashes = (" AND ".join(f'"{each.name}" = NEW."{each.name}"' for each in key.columns) for key in keys)
    return " OR ".join(f"EXISTS (SELECT 1 FROM {table.name} WHERE {clash})" for clash in clashes)


def _views(dialect: str) -> dict[str, str]:
    return _VIEWS | {"adopted_prices": _ADOPTED_PRICES[dialect]}
