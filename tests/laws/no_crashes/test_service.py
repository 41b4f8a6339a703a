"""No request gets a server error. Each test serves a copy of the small ledger on a free loopback port."""

import json
import shutil
import subprocess
import sys
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from itertools import product
from urllib.parse import quote

import httpx
import pytest
import requests
import schemathesis
from hypothesis import HealthCheck, Phase, given, seed, settings
from hypothesis.errors import Unsatisfiable
from schemathesis.generation import GenerationMode

from kijun.adapters.http.protocol.problems import logger
from kijun.adapters.http.shared.service import Service
from tests.adapters.http.harness import bearer, serving
from tests.laws.no_crashes.awkward import (
    EFFORT,
    JSON_VALUES,
    SEED,
    TEXTS,
    brief,
    dice,
    few,
    places_in,
    replaced,
)
from tests.laws.no_crashes.files import FILES
from tests.laws.no_crashes.ledgers import OFFERING, copy_of

SUBJECTS = {"index": "topix", "code": "1003", "proposal": "1"}
QUERIES = {
    "/v1/indices/{index}/review": {"review": "size"},
    "/v1/backcalc": {"preset": "prime", "start": "2026-05-08"},
    "/v1/imports/weights": {"index": "weighted", "level": "1000"},
    "/v1/securities/comparison": {"date": "2026-05-13"},
    "/v1/take-over": {"index": "standard", "date": "2026-05-13", "level": "1000"},
    "/v1/reading-profiles": {"name": "vendor", "columns": "close=引値"},
}
"""What a route needs, where it needs anything."""

UPLOADS = {"ffw-proposal": "holders", "reconciliation": "levels", "comparison": "securities"}
"""The file for a route that is not named after one."""

BODIES = {
    "/v1/commands": OFFERING | {"date": "2026-06-01"},
    "/v1/live/prices": {"date": "2026-05-13", "trades": {"1001": 1010}, "quotes": {"1002": 990}},
    "/v1/proposals/{proposal}/approve": {"reason": "checked"},
    "/v1/proposals/{proposal}/reject": {"reason": "checked"},
}
LONGEST_QUERY = 60_000  # past 64 KiB the server refuses at once, and hangs up on the rest of the request
HEADERS = ("Authorization", "Accept", "Accept-Encoding", "If-None-Match", "Content-Type", "Last-Event-ID")


class Served:
    """The service, with a token for each role, and the exceptions that its requests raised."""

    def __init__(self, client, ledger, failures):
        self.client, self._failures = client, failures
        self.tokens = {
            "reader": bearer(ledger, "fund", "reader"),
            "operator": bearer(ledger, "desk", "operator", "approver"),
        }
        self.document = client.get("/openapi.json").json()

    def operations(self):
        for path, methods in self.document["paths"].items():
            yield from ((method.upper(), path, each) for method, each in methods.items())

    def require_answered(self, status):
        """Fail on a server error, with the service's own exception if it left one."""
        if status >= 500:
            self.client.get("/healthz")  # the exception is logged just after its answer is sent
        if self._failures:
            raise self._failures.pop()
        assert status < 500

    def ask(self, method, path, *, query=(), subjects=SUBJECTS, role="operator", headers=(), **body):
        """Send one request. Of a stream, only the status is read."""
        url = path.format(**{name: escaped(each) for name, each in subjects.items()})
        url += "?" + "&".join(f"{escaped(name)}={escaped(each)}" for name, each in dict(query).items())
        with self.client.stream(method, url, headers=self.tokens[role] | dict(headers), **body) as response:
            if not path.endswith("/stream"):
                response.read()
        self.require_answered(response.status_code)
        return response


def escaped(text):
    return quote(text, safe="", errors="surrogatepass")


@pytest.fixture
def served(moments, monkeypatch):
    failures = []

    def keep(*_, exc_info=None, **__):
        failures.extend([exc_info] if isinstance(exc_info, BaseException) else [])

    monkeypatch.setattr(logger, "error", keep)
    with copy_of(moments["may"]) as ledger, serving(Service(ledger, open_reads=True, rate=0)) as client:
        yield Served(client, ledger, failures)


def valid_request(method, path, operation):
    """The query and the body with which a route does its work."""
    request = {"query": QUERIES.get(path, {}) if method == "POST" or "profiles" not in path else {}}
    if any(each["name"] == "dry_run" for each in operation.get("parameters", ())):
        request["query"] = request["query"] | {"dry_run": "true"}
    if path in BODIES:
        return request | {"json": BODIES[path]}
    if path == "/v1/take-over":
        return request | {"files": {kind: FILES[kind] for kind in ("securities", "prices")}}
    if "requestBody" in operation:
        name = path.rpartition("/")[2]
        return request | {"content": FILES[UPLOADS.get(name, name)]}
    return request


def with_switches(request, operation, chance):
    """The request with some of its switches on, and now and then in Japanese."""
    switches = {
        each["name"]: "ja" if each["name"] == "lang" else "true"
        for each in operation["parameters"]
        if (each["name"] == "lang" or each["schema"].get("type") == "boolean") and chance.random() < 0.25
    }
    return request | {"query": request["query"] | switches}


def with_parameter(request, parameter, text):
    name = parameter["name"]
    if parameter["in"] == "path":
        return request | {"subjects": SUBJECTS | {name: text}}
    if parameter["in"] == "header":
        return request | {"headers": {name: as_header(text)}}
    if name in ("columns", "units") and "=" not in text:
        text = f"{'close' if name == 'columns' else 'value'}={text}"
    return request | {"query": request["query"] | {name: text}}


def as_header(text):
    """The bytes of a text, less those that HTTP does not allow in a header."""
    return bytes(each for each in text.encode(errors="surrogatepass") if each > 32 and each != 127)


def test_any_value_of_any_parameter_gets_an_answer_or_a_problem(served, crashes):
    for method, path, operation in served.operations():
        request = valid_request(method, path, operation)
        if "{proposal}" not in path and path != "/v1/correction-notice":  # the ledger has neither
            assert served.ask(method, path, **request).is_success, f"add {path} to QUERIES"
        for parameter in operation.get("parameters", ()):
            for text in few(TEXTS, 1, method, path, parameter["name"]):
                chance = dice(path, parameter["name"], text)
                role = chance.choice(["reader", "operator"]) if method == "GET" else "operator"
                asked = with_parameter(with_switches(request, operation, chance), parameter, text)
                with crashes.watching(f"{method} {path} {parameter['name']}={brief(text)} as {role}"):
                    served.ask(method, path, role=role, **asked)
    crashes.require_none()


def test_any_value_in_a_body_gets_an_answer_or_a_problem(served, crashes):
    for path, body in BODIES.items():
        query = {"dry_run": "true"} if "live" not in path else {}
        for place in [(), *places_in(body)]:
            for value in few(JSON_VALUES, 6, path, place):
                with crashes.watching(f"{path} {place} = {brief(value)}"):
                    served.ask("POST", path, query=query, content=json.dumps(replaced(body, place, value)))
                    served.ask("GET", "/v1/live/levels")
    crashes.require_none()


def test_any_value_in_a_cell_of_an_uploaded_file_gets_an_answer_or_a_problem(served, crashes):
    for method, path, operation in served.operations():
        request = valid_request(method, path, operation)
        if path.startswith("/v1/imports/") or path == "/v1/reconciliation":
            for text, content in few(with_awkward_cells(request["content"]), 5, path):
                with crashes.watching(f"{path} with {brief(text)} in {brief(content)}"):
                    served.ask(method, path, **request | {"content": content})
    crashes.require_none()


def with_awkward_cells(table):
    """Each awkward text in each cell of a table's first row."""
    header, _, rest = table.partition(b"\n")
    first, *others = rest.split(b"\n")
    rows = [
        (text, b",".join(replaced(first.split(b","), [at], text.encode(errors="surrogatepass"))))
        for at in range(first.count(b",") + 1)
        for text in TEXTS
    ]
    return [(text, b"\n".join([header, row, *others])) for text, row in rows]


def test_any_value_of_a_header_gets_an_answer_or_a_problem(served, crashes):
    starts = {"Authorization": b"Bearer ", "Content-Type": b"multipart/form-data; boundary="}
    for name in HEADERS:
        for text in few(TEXTS, 6, name):
            headers = {name: (starts.get(name, b"") + as_header(text)).strip()}
            with crashes.watching(f"{name}: {brief(text)}"):
                served.ask("GET", "/v1/levels", headers=headers)
                served.ask(
                    "POST", "/v1/prices", query={"dry_run": "true"}, headers=headers, content=FILES["prices"]
                )
    crashes.require_none()


@pytest.mark.parametrize("method", ["GET", "POST"])
def test_no_request_that_schemathesis_makes_from_the_document_gets_a_server_error(method, served, crashes):
    for *_, operation in served.operations():
        operation.pop("security", None)  # or most wrong requests would only lack their token
    schema = schemathesis.openapi.from_dict(served.document)
    # A stream has no end to wait for. Its parameters are tried above.
    paths = [path for each, path, _ in served.operations() if each == method and not path.endswith("/stream")]
    statuses = Counter()
    with requests.Session() as session:
        session.trust_env = False  # no proxy
        for path, mode in product(paths, GenerationMode):
            for case, role in product(cases_of(schema[path][method], mode), served.tokens):
                with crashes.watching(f"{method} {path} {brief(case.query)} {brief(case.body)} as {role}"):
                    response = case.call(str(served.client.base_url), session, dict(served.tokens[role]))
                    statuses[response.status_code] += 1
                    served.require_answered(response.status_code)
    crashes.require_none()
    assert {200, 422} <= statuses.keys(), f"the requests did not reach the routes: {statuses}"


def cases_of(operation, mode):
    """The requests that schemathesis makes for an operation: the same ones, for the same seed."""
    cases = []

    @seed(SEED)
    @settings(
        max_examples=1 + EFFORT,
        phases=[Phase.generate],
        database=None,
        deadline=None,
        suppress_health_check=list(HealthCheck),
    )
    @given(operation.as_strategy(generation_mode=mode))
    def collect(case):
        cases.append(case)

    with suppress(Unsatisfiable):  # a route without parameters cannot be asked wrongly
        collect()
    return [case for case in cases if len(quote(str(case.query), errors="replace")) < LONGEST_QUERY]


@contextmanager
def fresh_server(ledger):
    """A process of its own, since what is built on first use is built once in a process."""
    line = [sys.executable, "-m", "kijun", "serve", "--port", "0", "--quiet", "--db", str(ledger)]
    with subprocess.Popen(line, stdout=subprocess.PIPE, text=True) as process:
        try:
            url = next(word for word in process.stdout.readline().split() if word.startswith("http://127."))
            with httpx.Client(base_url=url, trust_env=False, timeout=60) as client:
                yield client
        finally:
            process.terminate()


def test_a_fresh_server_describes_itself_to_all_who_ask_at_once(moments, tmp_path):
    paths = [*["/openapi.json"] * 4, "/v1/levels", "/v1/status", "/v1/schedule", "/v1/log"]
    with fresh_server(shutil.copy(moments["may"], tmp_path)) as client, ThreadPoolExecutor(8) as pool:
        answers = list(pool.map(client.get, paths))
    assert [each.status_code for each in answers] == [200] * len(paths)
    assert len({each.content for each in answers[:4]}) == 1
