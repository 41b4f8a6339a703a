"""This machine's PostgreSQL, on a private socket and gone afterwards.

`python -m tests.adapters.sql.postgres_server COMMAND...` runs a command with CASE_DB set to an empty
database.
"""

import os
import secrets
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import psycopg

# PostgreSQL refuses to run as root.
SERVER_USER = "nobody" if os.geteuid() == 0 else None


def programs() -> Path | None:
    """The folder of the server's programs: on PATH, or else where Debian keeps them."""
    found = shutil.which("initdb") or max(Path("/usr/lib/postgresql").glob("*/bin/initdb"), default=None)
    return Path(found).resolve().parent if found else None


@contextmanager
def server_folder() -> Iterator[Path]:
    """Not under pytest's folder, which keeps other users out."""
    with tempfile.TemporaryDirectory(prefix="kijun-") as folder:
        if SERVER_USER:
            shutil.chown(folder, SERVER_USER)
        yield Path(folder)


@dataclass(frozen=True)
class Server:
    folder: Path  # holds its data, its log and its socket

    def url(self, database: str = "postgres") -> str:
        return f"postgresql://postgres@/{database}?host={self.folder}"

    def run(self, program: str, *arguments: str) -> None:
        if not (folder := programs()):
            raise SystemExit("PostgreSQL is not installed. On Debian: apt-get install postgresql")
        command = [str(folder / program), "-D", "data", *arguments]
        subprocess.run(command, user=SERVER_USER, cwd=self.folder, check=True, stdout=subprocess.DEVNULL)

    @contextmanager
    def started(self, settings: str) -> Iterator[None]:
        self.run("pg_ctl", "start", "-l", "log", "-o", f"-h '' -k {self.folder} {settings}")
        try:
            yield
        finally:
            self.run("pg_ctl", "stop", "-m", "immediate")


@contextmanager
def running_server(*, durable: bool = False) -> Iterator[Server]:
    """Tests kill clients, never the machine, so they need not wait for the disk."""
    with server_folder() as folder:
        server = Server(folder)
        server.run("initdb", "-U", "postgres", "-A", "trust", "-E", "UTF8", "--locale=C.UTF-8", "--no-sync")
        with server.started("" if durable else "-c fsync=off"):
            yield server


@contextmanager
def empty_database(server: Server, options: str = "") -> Iterator[str]:
    name = f"kijun_{secrets.token_hex(6)}"
    with psycopg.connect(server.url(), autocommit=True) as admin:
        admin.execute(f"CREATE DATABASE {name} {options}")
        try:
            yield server.url(name)
        finally:
            admin.execute(f"DROP DATABASE {name} WITH (FORCE)")


def main(command: list[str]) -> int:
    with running_server() as server, empty_database(server) as url:
        return subprocess.call(command, env=os.environ | {"CASE_DB": url})


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]) if sys.argv[1:] else __doc__)
