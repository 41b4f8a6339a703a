"""Follow Kijun's event feed into a table of levels of your own.

    python examples/consumer.py levels.db [--url http://127.0.0.1:8000] [--once]

Stop it at any moment and start it again: it misses no event and repeats none, because an event's rows and
its position are saved in one transaction. A withheld event is noted by its hash, and taken once it is
announced. KIJUN_TOKEN holds the token, where the service asks for one.
"""

import argparse
import hashlib
import json
import os
import sqlite3
import sys
import time
from collections.abc import Iterator
from contextlib import closing, suppress
from http import HTTPStatus
from http.client import HTTPException
from typing import Any
from urllib.error import HTTPError
from urllib.request import Request, urlopen

POLL_SECONDS = 1
PASSING = (HTTPStatus.TOO_MANY_REQUESTS, *range(HTTPStatus.INTERNAL_SERVER_ERROR, 600))
SCHEMA = f"""
CREATE TABLE IF NOT EXISTS levels (date, index_id, variant, level, PRIMARY KEY (date, index_id, variant));
CREATE TABLE IF NOT EXISTS owed (position PRIMARY KEY, previous, hash);
CREATE TABLE IF NOT EXISTS progress AS SELECT 0 AS position, '{"0" * 64}' AS hash;
"""


def take(db: sqlite3.Connection, event: dict[str, Any]) -> None:
    """Apply the next event, or note that it is owed."""
    with db:
        (previous,) = db.execute("SELECT hash FROM progress").fetchone()
        if event["line"] is None:
            db.execute("INSERT INTO owed VALUES (?, ?, ?)", (event["position"], previous, event["hash"]))
        else:
            apply(db, checked(event, previous, event["hash"]))
        db.execute("UPDATE progress SET position = ?, hash = ?", (event["position"], event["hash"]))


def checked(event: dict[str, Any], previous: str, expected: str) -> Any:
    line = json.loads(event["line"])
    if hashlib.sha256(event["line"].encode()).hexdigest() != expected:
        sys.exit(f"Event {event['position']} does not have its hash.")
    if line["previous"] != previous:
        sys.exit(f"Event {event['position']} does not follow from the last one taken.")
    return line


def apply(db: sqlite3.Connection, line: dict[str, Any]) -> None:
    if line["topic"] == "day_published":
        data = line["event"]["data"]
        rows = [
            (data["day"], index["index"], level["variant"], level["level"])
            for index in data["publication"]["indices"]
            if index["status"] == "published"
            for level in index["levels"]
        ]
        db.executemany("INSERT INTO levels VALUES (?, ?, ?, ?)", rows)


def items(url: str, path: str) -> Iterator[dict[str, Any]]:
    """A list's rows, through all its pages."""
    token = os.environ.get("KIJUN_TOKEN")
    headers = {"Authorization": f"Bearer {token}"} if token else {}
    while path:
        with urlopen(Request(url + path, headers=headers), timeout=30) as response:
            page = json.load(response)
        yield from page["items"]
        path = page["next"]


def catch_up(db: sqlite3.Connection, url: str) -> None:
    (position,) = db.execute("SELECT position FROM progress").fetchone()
    for event in items(url, f"/v1/events?after={position}"):
        take(db, event)
        print(event["position"], flush=True)
    owed = db.execute("SELECT * FROM owed ORDER BY position").fetchall()
    withheld = {each["position"] for each in items(url, "/v1/events/withheld")} if owed else set()
    for position, previous, expected in (each for each in owed if each[0] not in withheld):
        event = next(items(url, f"/v1/events?after={position - 1}&limit=1"))
        if event["line"] is not None:
            with db:
                apply(db, checked(event, previous, expected))
                db.execute("DELETE FROM owed WHERE position = ?", (position,))
            print(position, "announced", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("db", help="your own SQLite file")
    parser.add_argument("--url", default="http://127.0.0.1:8000")
    parser.add_argument("--once", action="store_true", help="stop at the end of the log")
    options = parser.parse_args()
    with closing(sqlite3.connect(options.db)) as db, suppress(KeyboardInterrupt):
        db.executescript(SCHEMA)
        while True:
            try:
                catch_up(db, options.url)
            except (OSError, HTTPException) as error:
                if isinstance(error, HTTPError) and error.code not in PASSING:
                    sys.exit(error.read().decode())
                if options.once:
                    sys.exit(f"The service is out of reach: {error}")
                print(f"Trying again: {error}", file=sys.stderr)
            if options.once:
                return
            time.sleep(POLL_SECONDS)


if __name__ == "__main__":
    main()
