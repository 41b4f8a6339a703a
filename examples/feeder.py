"""Post invented trades every second, so that a demo ledger has live levels. Not for a real one.

KIJUN_TOKEN=$(kijun token issue feeder --role operator) python examples/feeder.py [--seconds 600]
"""

import argparse
import json
import os
import random
import sys
import time
from contextlib import suppress
from typing import Any
from urllib.error import HTTPError
from urllib.request import Request, urlopen


def call(url: str, body: object = None) -> Any:
    headers = {
        "Authorization": f"Bearer {os.environ.get('KIJUN_TOKEN', '')}",
        "Content-Type": "application/json",
    }
    data = None if body is None else json.dumps(body).encode()
    with urlopen(Request(url, data, headers), timeout=30) as response:
        return json.loads(response.read() or "null")


def feed(api: str, seconds: int) -> None:
    day = call(f"{api}/status")["next_day"]
    prices = {
        member["code"]: float(member["price"])
        for index in call(f"{api}/indices")["items"]
        if index["live_seconds"] and index["status"] == "running"
        for member in call(f"{api}/indices/{index['index']}/opening")["constituents"]
    }
    print(f"Inventing trades in {len(prices):,} issues for {day}. Ctrl+C stops.", flush=True)
    for _ in range(seconds):
        mood = random.gauss(0, 0.0002)
        prices = {code: price * random.gauss(1 + mood, 0.0005) for code, price in prices.items()}
        call(f"{api}/live/prices", {"date": day, "trades": {code: f"{p:.1f}" for code, p in prices.items()}})
        time.sleep(1)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--url", default="http://127.0.0.1:8000")
    parser.add_argument("--seconds", type=int, default=600, help="how long to go on")
    options = parser.parse_args()
    try:
        with suppress(KeyboardInterrupt):
            feed(f"{options.url}/v1", options.seconds)
    except HTTPError as error:
        sys.exit(error.read().decode())
    except OSError as error:
        sys.exit(f"The service is out of reach: {error}")


if __name__ == "__main__":
    main()
