"""The database as someone with its password sees it, without Kijun in between."""

import sqlite3
from contextlib import closing

import psycopg

DATABASE_ERRORS = sqlite3.Error, psycopg.Error


def is_postgres(db):
    return db.startswith("postgresql:")


def sql(db, statement, *values):
    """Run one statement, with ? for each value."""
    if is_postgres(db):
        connection, statement = psycopg.connect(db, autocommit=True), statement.replace("?", "%s")
    else:
        connection = sqlite3.connect(db, isolation_level=None)
    with closing(connection):
        cursor = connection.execute(statement, *([values] if values else []))
        return cursor.fetchall() if cursor.description else []


def unguard(db, *tables):
    """Take away the triggers, as a table's owner can."""
    for table in tables:
        if is_postgres(db):
            sql(db, f"DROP TRIGGER {table}_no_change ON {table}")
        else:
            for change in ("update", "delete", "replace"):
                sql(db, f"DROP TRIGGER {table}_no_{change}")


def drop(db, table):
    sql(db, f"DROP TABLE {table}" + (" CASCADE" if is_postgres(db) else ""))


def cut_connections(db):
    others = "datname = current_database() AND pid <> pg_backend_pid()"
    sql(db, f"SELECT pg_terminate_backend(pid, 60000) FROM pg_stat_activity WHERE {others}")
