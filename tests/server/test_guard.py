"""Who is refused. Other hosts and origins are only named in headers, to a server on 127.0.0.1."""

import socket
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

pytest.importorskip("fastapi")
from spacy_discourse.server import _guard

BODY = {"text": "We stayed in because it rained."}


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "other.example"},
        {"Host": "127.0.0.1.other.example"},
        {"Host": "other.example@localhost"},
        {"Host": "[::1"},
        {"Origin": "http://other.example"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "cross-site"},
        {"Sec-Fetch-Site": "same-site", "Sec-Fetch-Dest": "script"},
    ],
    ids=str,
)
def test_other_hosts_and_origins_are_refused(client, headers):
    assert client.post("/api/parse", json=BODY, headers=headers).status_code == 403
    assert client.get("/", headers=headers).status_code == 403


def test_local_names_and_links_are_admitted(client):
    for host in ("localhost:8000", "LOCALHOST", "[::1]:8000"):
        headers = {"Host": host, "Origin": f"http://{host.lower()}"}
        assert client.post("/api/parse", json=BODY, headers=headers).status_code == 200
    page = client.get("/", headers={"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": "document"})
    assert page.status_code == 200
    assert "default-src 'self'" in page.headers["Content-Security-Policy"]


def test_only_the_apps_own_files_are_served(client):
    for path in ("/docs", "/redoc", "/_app.py", "/..%2f_app.py", "/edit", "/openapi.yaml"):
        assert client.get(path).status_code == 404


def test_a_token_is_needed_for_everything(serve):
    client, bearer = serve(token="sesame"), {"Authorization": "Bearer sesame"}
    for path in ("/", "/api/health", "/openapi.json", "/?token=sésame"):
        assert client.get(path).status_code == 401
    assert client.post("/api/parse", json=BODY).status_code == 401
    assert client.get("/api/health", headers=bearer | {"Host": "lab.example"}).status_code == 200
    foreign = bearer | {"Origin": "http://other.example"}
    assert client.post("/api/parse", json=BODY, headers=foreign).status_code == 403
    assert client.get("/?token=sesame", follow_redirects=True).url.query == b""
    assert client.post("/api/parse", json=BODY).status_code == 200  # by the cookie


def first_line(client, length):
    """The answer to a request whose body never comes."""
    with socket.create_connection(("127.0.0.1", client.base_url.port), timeout=30) as connection:
        head = f"POST /api/parse HTTP/1.1\r\nHost: localhost\r\nContent-Length: {length}\r\n\r\n"
        connection.sendall(head.encode())
        return connection.makefile().readline()


def test_a_body_that_is_too_large_or_too_slow_is_refused(client, monkeypatch):
    assert "413" in first_line(client, _guard.MAX_BYTES + 1)
    monkeypatch.setattr(_guard, "MAX_BYTES", 1000)
    assert client.post("/api/parse", content=iter([b" " * 600] * 2)).status_code == 413
    monkeypatch.setattr(_guard, "BODY_SECONDS", 0.05)
    assert "408" in first_line(client, 10)


def test_too_many_at_once_get_a_503_while_health_is_answered(client, worker, monkeypatch):
    has_begun, may_end = threading.Event(), threading.Event()
    monkeypatch.setattr(worker, "check", lambda *_: has_begun.set() or may_end.wait(30))
    monkeypatch.setattr(_guard, "MAX_WAITING", 1)
    with ThreadPoolExecutor(1) as pool:
        first = pool.submit(client.post, "/api/parse", json=BODY)
        assert has_begun.wait(30)
        second, health = client.post("/api/parse", json=BODY), client.get("/api/health")
        may_end.set()
    assert (first.result().status_code, second.status_code, health.status_code) == (200, 503, 200)
    assert second.headers["Retry-After"] == "1"
    assert client.post("/api/parse", json=BODY).status_code == 200


def test_a_failure_is_logged_without_the_text(client, worker, monkeypatch, caplog):
    monkeypatch.setattr(worker, "check", lambda document, _: {}[document.text])
    assert client.post("/api/parse", json=BODY).status_code == 500
    assert "KeyError" in caplog.text and "rained" not in caplog.text
