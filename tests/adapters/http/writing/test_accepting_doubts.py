from tests.adapters.http.harness import bearer
from tests.doubted import offering


def test_the_service_lists_what_it_doubts_and_takes_it_with_a_reason(strict, client_of):
    api, operator = client_of(strict), bearer(strict, "運用担当", "operator")
    slips = [
        ("commands", {"json": offering(40_000_000)}, "large_share_change"),
        ("prices", {"content": b"date,code,close\n2096-06-05,1002,2000\n"}, "future_rows"),
    ]
    for route, body, kind in slips:
        refusal, unreasoned, accepted = (
            api.post(f"/v1/{route}{query}", headers=operator, **body)
            for query in ("", "?accept_doubts=true", "?accept_doubts=true&reason=checked")
        )

        assert (refusal.status_code, unreasoned.status_code, accepted.status_code) == (422, 422, 200)
        assert [doubt["kind"] for doubt in refusal.json()["doubts"]] == [kind]
        last = strict.log()[-1]
        assert (last.actor, last.authenticated, last.reason) == ("運用担当", True, "checked")
