"""Creating the schema: tables, the triggers that make them append-only, and the views for SQL users."""

from collections.abc import Iterable, Iterator

from sqlalchemy import Connection, Table, insert

from kijun.adapters.sql import schema
from kijun.domain.events import FORMAT

_REFUSAL = "recorded events and published values never change"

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


def create(connection: Connection) -> None:
    schema.metadata.create_all(connection)
    connection.execute(insert(schema.ledger_format), {"format": FORMAT})
    if connection.dialect.name == "postgresql":
        connection.exec_driver_sql(
            "CREATE FUNCTION kijun_refuse() RETURNS trigger LANGUAGE plpgsql "
            f"AS $$ BEGIN RAISE EXCEPTION '{_REFUSAL}'; END $$"
        )
    _run(connection, _guards(connection, schema.events))
    reset_read_models(connection)


def reset_read_models(connection: Connection) -> None:
    """Leave every read model present, empty and guarded. Tables are not dropped, so their grants stay."""
    sqlite = connection.dialect.name == "sqlite"
    for table in (*schema.read_models.values(), schema.checkpoints):
        table.create(connection, checkfirst=True)
        names = ("update", "delete", "replace") if sqlite else ("change",)
        on = "" if sqlite else f" ON {table.name}"
        _run(connection, (f"DROP TRIGGER IF EXISTS {table.name}_no_{name}{on}" for name in names))
        connection.execute(table.delete())
    for table in schema.read_models.values():
        _run(connection, _guards(connection, table))
    views = _VIEWS | {"adopted_prices": _ADOPTED_PRICES[connection.dialect.name]}
    verb = "CREATE VIEW IF NOT EXISTS" if sqlite else "CREATE OR REPLACE VIEW"
    _run(connection, (f"{verb} {name} AS {query}" for name, query in views.items()))


def _guards(connection: Connection, table: Table) -> Iterator[str]:
    name = table.name
    if connection.dialect.name == "postgresql":
        yield (
            f"CREATE TRIGGER {name}_no_change BEFORE UPDATE OR DELETE OR TRUNCATE ON {name} "
            "FOR EACH STATEMENT EXECUTE FUNCTION kijun_refuse()"
        )
        return
    refuse = f"BEGIN SELECT RAISE(ABORT, '{_REFUSAL}'); END"
    yield f"CREATE TRIGGER {name}_no_update BEFORE UPDATE ON {name} {refuse}"
    yield f"CREATE TRIGGER {name}_no_delete BEFORE DELETE ON {name} {refuse}"
    # INSERT OR REPLACE deletes the row in its way without firing the trigger above.
    keys = [
        [column.name for column in table.primary_key],
        *([["stream", "version"]] if table is schema.events else []),
    ]
    clashes = (" AND ".join(f'"{column}" = NEW."{column}"' for column in key) for key in keys)
    taken = " OR ".join(f"EXISTS (SELECT 1 FROM {name} WHERE {clash})" for clash in clashes)
    yield f"CREATE TRIGGER {name}_no_replace BEFORE INSERT ON {name} WHEN {taken} {refuse}"


def _run(connection: Connection, statements: Iterable[str]) -> None:
    for statement in statements:
        connection.exec_driver_sql(statement)
