"""Follow Kijun's event feed into a table of levels of your own.

    python examples/consumer.py levels.db [--url http://127.0.0.1:8000] [--once]

Stop it at any moment and start it again: it misses no event and repeats none, because an event's rows and
its position are saved in one transaction. KIJUN_TOKEN holds the token, where the service asks for one.
"""

import argparse
import hashlib
import json
import os
import sqlite3
import sys
import time
from contextlib import closing, suppress
from http import HTTPStatus
from http.client import HTTPException
from typing import Any
from urllib.error import HTTPError
from urllib.request import Request, urlopen

POLL_SECONDS = 1
SCHEMA = f"""
CREATE TABLE IF NOT EXISTS levels (date, index_id, variant, level, PRIMARY KEY (date, index_id, variant));
CREATE TABLE IF NOT EXISTS progress AS SELECT 0 AS position, '{"0" * 64}' AS hash;
"""


def take(db: sqlite3.Connection, event: dict[str, Any]) -> None:
    """Check that the event follows from the last one, and apply it."""
    line = json.loads(event["line"])
    if hashlib.sha256(event["line"].encode()).hexdigest() != event["hash"]:
        sys.exit(f"Event {event['position']} does not have its hash.")
    with db:
        moved = db.execute(
            "UPDATE progress SET position = ?, hash = ? WHERE hash = ?",
            (line["position"], event["hash"], line["previous"]),
        )
        if not moved.rowcount:
            sys.exit(f"Event {event['position']} does not follow from the last one taken.")
        if line["topic"] == "day_published":
            data = line["event"]["data"]
            rows = [
                (data["day"], index["index"], level["variant"], level["level"])
                for index in data["publication"]["indices"]
                if index["status"] == "published"
                for level in index["levels"]
            ]
            db.executemany("INSERT INTO levels VALUES (?, ?, ?, ?)", rows)


def catch_up(db: sqlite3.Connection, url: str) -> None:
    token = os.environ.get("KIJUN_TOKEN")
    headers = {"Authorization": f"Bearer {token}"} if token else {}
    (position,) = db.execute("SELECT position FROM progress").fetchone()
    path = f"/v1/events?after={position}"
    while path:
        with urlopen(Request(url + path, headers=headers), timeout=30) as response:
            page = json.load(response)
        for event in page["items"]:
            take(db, event)
            print(event["position"], flush=True)
        path = page["next"]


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
                if isinstance(error, HTTPError) and error.code < HTTPStatus.INTERNAL_SERVER_ERROR:
                    sys.exit(error.read().decode())
                if options.once:
                    sys.exit(f"The service is out of reach: {error}")
                print(f"Trying again: {error}", file=sys.stderr)
            if options.once:
                return
            time.sleep(POLL_SECONDS)


if __name__ == "__main__":
    main()
