"""From what `--db` says to a database. No refusal here repeats the address, which may hold a password."""

import os
import re
from pathlib import Path
from urllib.parse import unquote

from sqlalchemy import URL, make_url
from sqlalchemy.exc import ArgumentError

from kijun.adapters.sql.database import Database
from kijun.domain.basics.errors import LedgerUnavailable

_URL = re.compile(
    r"""[\w+]+://
    (?P<login> [^:/?]* (?: : (?: (?!\?\w+=) [^@] )* )? @ )?
    (?P<hosts> [^/?@]* )
    (?P<rest> (?: / [^?@]* )? (?: \? (?: [^@=&]* (?: = [^&]* )? (?: & | $ ) )* )? )""",
    re.VERBOSE,
)
_HOST = re.compile(r"(?:\[(?P<ipv6>[^]]+)\]|(?P<name>[^:]*))(?::(?P<port>[0-9]{1,5}))?")
_MEANT_FOR_A_SERVER = re.compile(
    r"^\W*(postgres|jdbc)[\w+]*:"  # a URL short of a slash
    r"|(^|[\s;?&])(host|dbname|user|\w*password|pwd)\s*="  # psql's keywords
    r"|\w\w:.*@",  # user:password@host, though not a drive's letter
    re.IGNORECASE,
)


def connect(address: str | Path, lock_seconds: float, *, create: bool) -> Database:
    if isinstance(address, str) and address.startswith(("postgresql://", "postgres://", "postgresql+")):
        from kijun.adapters.sql.postgres import Postgres

        return Postgres(postgres_url(address), lock_seconds)
    path = str(address).removeprefix("sqlite:///")
    # Unlike Path's, this test is merely false for a name that no file could have.
    if "://" in path or (_MEANT_FOR_A_SERVER.search(path) and not os.path.exists(path)):  # noqa: PTH110
        raise LedgerUnavailable(
            "A ledger is a SQLite path or a postgresql:// URL, such as postgresql://user@host/database. "
            "Check --db and KIJUN_DB."
        )
    from kijun.adapters.sql.sqlite import Sqlite

    return Sqlite(Path(path), lock_seconds, create=create)


def postgres_url(address: str) -> URL:
    """As psql reads it: also with several hosts, or a socket's folder, where SQLAlchemy takes one name."""
    if not (parts := _URL.fullmatch(address)):
        raise _not_a_url()
    try:
        url = make_url(f"postgresql+psycopg://{parts['login'] or ''}{parts['rest']}")
    except (ArgumentError, ValueError):
        raise _not_a_url() from None
    names, ports = zip(*map(_host_and_port, parts["hosts"].split(",")), strict=True)
    if len(names) == 1:
        return url.set(host=names[0] or None, port=int(ports[0]) if ports[0] else None)
    usual_port = str(url.query.get("port", ""))
    return url.update_query_dict(
        {"host": ",".join(names), "port": ",".join(port or usual_port for port in ports)}
    )


def _host_and_port(text: str) -> tuple[str, str]:
    if not (host := _HOST.fullmatch(text)):
        raise _not_a_url()
    return unquote(host["ipv6"] or host["name"]), host["port"] or ""


def _not_a_url() -> LedgerUnavailable:
    return LedgerUnavailable(
        "That is not a PostgreSQL URL. Write postgresql://user@host/database, and any @ in a password as %40."
    )
