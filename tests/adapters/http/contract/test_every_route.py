"""What holds for every route."""

from kijun import Ledger
from kijun.adapters.demo import build_demo
from tests.adapters.http.harness import bearer

PROBES = ["/healthz", "/readyz"]
NEEDED = {"/v1/indices/{index}/review": {"review": "size"}, "/v1/backcalc": {"index": "prime"}}


def routes(api, method, headers=None):
    paths = api.get("/openapi.json", headers=headers).json()["paths"]
    found = [path for path, methods in paths.items() if method in methods]
    assert found
    return found


def test_every_read_answers_with_the_fields_that_it_describes(db, client_of):
    with Ledger.create(db) as ledger:
        build_demo(ledger, issues=30, days=30, rules="2025", seed=1)
        api = client_of(ledger)
        document = api.get("/openapi.json").json()

        def check(value, schema):
            if "$ref" in schema:
                schema = document["components"]["schemas"][schema["$ref"].rpartition("/")[2]]
                assert value.keys() == schema["properties"].keys()
                for name, field in schema["properties"].items():
                    check(value[name], field)
            for item in value if schema.get("type") == "array" else ():
                check(item, schema["items"])
            assert not isinstance(value, float)

        api.headers.update(bearer(ledger, "desk", "operator"))
        subjects = {"index": "topix", "code": "1000", "proposal": ledger.proposals()[0].proposal}
        for path in (each for each in routes(api, "get") if not each.endswith("/stream")):
            response = api.get(path.format(**subjects), params=NEEDED.get(path))
            assert response.status_code == 200, response.text
            content = document["paths"][path]["get"]["responses"]["200"]["content"]
            if "application/json" in content:
                check(response.json(), content["application/json"]["schema"])


def test_beyond_loopback_every_route_needs_a_token(market, client_of):
    api = client_of(market.ledger, open_reads=False)
    reader = bearer(market.ledger, "vendor", "reader")
    assert api.get("/openapi.json").status_code == 401
    for method in ("get", "post"):
        for path in set(routes(api, method, reader)) - set(PROBES):
            assert api.request(method, path.format(index="prime", code="1001", proposal=1)).status_code == 401


def test_on_loopback_every_write_still_needs_a_token(api):
    for path in routes(api, "post"):
        response = api.post(path.format(proposal=1))
        assert (response.status_code, response.headers["WWW-Authenticate"]) == (401, "Bearer")
