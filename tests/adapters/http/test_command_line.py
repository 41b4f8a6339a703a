import json
import signal
import subprocess
import sys

import httpx
import pytest

from kijun.adapters.http.server import listen
from kijun.adapters.sql.tokens import ROLES
from tests.adapters.http.harness import messages


def test_a_token_is_shown_once_then_listed_and_revoked_by_its_id(kijun):
    kijun("init")
    secret = kijun(f"token issue 運用担当 {' '.join(f'--role {role}' for role in ROLES)}").stdout.strip()
    listed = kijun("token list --format json").stdout
    (token,) = json.loads(listed)
    assert (token["owner"], token["roles"], token["issued_by"]) == ("運用担当", list(ROLES), "desk")
    assert secret not in listed
    kijun(f"token revoke {token['id']}")
    assert json.loads(kijun("token list --format json").stdout)[0]["revoked_at"]
    assert "there is no token 00" in kijun("token revoke 00", status=1).stderr


def test_serve_says_what_it_lacks(kijun, monkeypatch):
    assert "There is no ledger at kijun.db" in kijun("serve", status=1).stderr
    kijun("init")
    with listen("127.0.0.1", 0) as taken:
        assert "already in use" in kijun(f"serve --port {taken.getsockname()[1]}", status=1).stderr
    monkeypatch.setitem(sys.modules, "uvicorn", None)
    assert "`serve` extra" in kijun("serve", status=1).stderr


@pytest.mark.skipif(sys.platform == "win32", reason="Ctrl+C cannot be sent to one process")
@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_serve_can_require_a_token_on_loopback_and_stops_cleanly_despite_a_subscriber(kijun, stop):
    kijun("init")
    reader = {"Authorization": f"Bearer {kijun('token issue vendor').stdout.strip()}"}
    command = [sys.executable, "-m", "kijun", "serve", "--port", "0", "--require-token"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as server:
        try:
            url = server.stdout.readline().split()[-1]
            with httpx.Client(base_url=url, timeout=30, trust_env=False) as api:
                assert api.get("/v1/status").status_code == 401
                with api.stream("GET", "/v1/events/stream", headers=reader) as stream:
                    events = messages(stream)
                    assert next(events)[0] == 1
                    server.send_signal(stop)
                    assert list(events) == []
            assert server.wait(30) == 0
            assert [json.loads(line)["status"] for line in server.stderr] == [401, 200]
        finally:
            server.kill()
