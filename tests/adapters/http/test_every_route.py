"""What holds for every route that is promised."""

from kijun import Ledger
from kijun.adapters.demo import build_demo
from tests.promises.test_surface import PROMISED

ROUTES = {tuple(line.split()[1:3]) for line in PROMISED.read_text().splitlines() if line.startswith("route ")}
WRITES = [path for method, path in ROUTES if method == "POST"]
STREAMS = [path for _, path in ROUTES if path.endswith("/stream")]
READS = [path for method, path in ROUTES if method == "GET" and path not in STREAMS]
PROBES = ["/healthz", "/readyz"]
assert all((READS, STREAMS, WRITES))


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

        for path in READS:
            response = api.get(path.format(index="prime", code="1000"))
            assert response.status_code == 200, response.text
            content = document["paths"][path]["get"]["responses"]["200"]["content"]
            if "application/json" in content:
                check(response.json(), content["application/json"]["schema"])


def test_beyond_loopback_every_route_needs_a_token(market, client_of):
    api = client_of(market.ledger, open_reads=False)
    for method, routes in (("GET", [*READS, *STREAMS, "/openapi.json"]), ("POST", WRITES)):
        for path in set(routes) - set(PROBES):
            assert api.request(method, path.format(index="prime", code="1001", proposal=1)).status_code == 401


def test_on_loopback_every_write_still_needs_a_token(api):
    for path in WRITES:
        response = api.post(path.format(proposal=1))
        assert (response.status_code, response.headers["WWW-Authenticate"]) == (401, "Bearer")
