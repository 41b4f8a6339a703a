"""Routes, parameters and fields are permanent. A change here is a change to what consumers rely on."""

from kijun import Ledger
from kijun.adapters.demo import build_demo

PAGED = "as_of offset limit"
READS = {
    "/v1/status": "as_of",
    "/v1/levels": f"{PAGED} index variant since until",
    "/v1/indices": PAGED,
    "/v1/indices/{index}/constituents": f"{PAGED} index date",
    "/v1/indices/{index}/opening": "as_of index",
    "/v1/indices/{index}/explanation": "as_of index date",
    "/v1/adjustments": f"{PAGED} index code since until",
    "/v1/schedule": f"{PAGED} index code until",
    "/v1/corrections": f"{PAGED} index",
    "/v1/securities": PAGED,
    "/v1/securities/{code}/history": "as_of code",
    "/v1/margin/list": f"{PAGED} date",
    "/v1/margin/watch": f"{PAGED} date",
    "/v1/margin/decisions": f"{PAGED} code",
    "/v1/proposals": PAGED,
    "/v1/events": "as_of after limit",
    "/v1/live/levels": "index",
}
STREAMS = {"/v1/events/stream": "after last-event-id", "/v1/live/levels/stream": "index"}
WRITES = {
    "/v1/commands": "dry_run",
    "/v1/prices": "dry_run name date replace skip_published again",
    "/v1/proposals/{proposal}/approve": "dry_run proposal",
    "/v1/proposals/{proposal}/reject": "dry_run proposal",
    "/v1/live/prices": "",
}


def test_the_routes_and_their_parameters_are_those_promised(api):
    described = {
        (method, path): {parameter["name"] for parameter in operation.get("parameters", [])}
        for path, operations in api.get("/openapi.json").json()["paths"].items()
        for method, operation in operations.items()
    }
    assert described == {
        (method, path): set(names.split())
        for method, routes in (("get", READS | STREAMS), ("post", WRITES))
        for path, names in routes.items()
    }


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
            check(response.json(), content["application/json"]["schema"])


def test_beyond_loopback_every_route_needs_a_token(market, client_of):
    api = client_of(market.ledger, open_reads=False)
    for method, routes in (("GET", [*READS, *STREAMS, "/openapi.json"]), ("POST", WRITES)):
        for path in routes:
            assert api.request(method, path.format(index="prime", code="1001", proposal=1)).status_code == 401


def test_on_loopback_every_write_still_needs_a_token(api):
    for path in WRITES:
        response = api.post(path.format(proposal=1))
        assert (response.status_code, response.headers["WWW-Authenticate"]) == (401, "Bearer")
