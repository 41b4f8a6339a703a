"""What a forger can do: change an export and hash it again, or change the database behind Kijun's back."""

import hashlib
import io
import json
import re

from tests.adapters.sql.by_hand import sql, unguard

GENESIS = "0" * 64


def sha256(line):
    return hashlib.sha256(line).hexdigest()


def lines_of(ledger):
    return [line for _, line in ledger.events(limit=10**6)]


def changed(lines, position, old, new):
    assert old in lines[position - 1]
    return [line.replace(old, new) if at == position else line for at, line in enumerate(lines, 1)]


def rehashed(lines):
    previous, chained = GENESIS, []
    for line in lines:
        chained.append(re.sub(rb'"previous":"\w+"', b'"previous":"%s"' % previous.encode(), line, count=1))
        previous = sha256(chained[-1])
    return chained


def ended(lines):
    return [*lines, b'{"head":%d,"hash":"%s"}' % (len(lines), sha256(lines[-1]).encode())]


def as_file(lines):
    return io.BytesIO(b"".join(line + b"\n" for line in lines))


def rewrite(db, ledger, position, old, new):
    """Change one event in the database, and give it and every later one a hash that fits."""
    forged = rehashed(changed(lines_of(ledger), position, old, new))
    unguard(db, "events")
    for line in forged[position - 1 :]:
        body = line.partition(b',"event":')[2][:-1].decode()
        at = json.loads(line)["position"]
        sql(db, "UPDATE events SET body = ?, hash = ? WHERE position = ?", body, sha256(line), at)
