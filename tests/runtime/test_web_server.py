"""Connections that say nothing, or too little, keep nobody else waiting."""

import socket
import ssl
import urllib.request
from contextlib import ExitStack

import pytest

from demihull.runtime import web_server
from demihull.runtime.access import certificates
from demihull.runtime.settings import Settings


def scheme(environ, start_response):
    start_response("200 OK", [])
    return [environ["wsgi.url_scheme"].encode()]


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    """The port of an HTTPS server with one thread, which never tires of waiting, and a client's trust in it."""
    paths = [tmp_path_factory.mktemp("tls") / name for name in ("certificate.pem", "key.pem")]
    for path, content in zip(paths, certificates.self_signed_pair(["127.0.0.1"], 5), strict=True):
        path.write_bytes(content)
    settings = Settings(tls_cert=str(paths[0]), tls_key=str(paths[1]))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(web_server.wsgi.Server, "timeout", 300)
        with web_server.serving_web(scheme, "127.0.0.1:0", settings, threads=1) as url:
            yield int(url.rpartition(":")[2]), ssl.create_default_context(cafile=paths[0])


def fetch(port, trust):
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}), urllib.request.HTTPSHandler(context=trust))
    return opener.open(f"https://127.0.0.1:{port}/", timeout=30).read()


@pytest.mark.parametrize(
    ("count", "shakes_hands", "sent"),
    [
        (1, False, b""),
        (150, False, b""),
        (3, False, b"\x16\x03"),
        (3, True, b""),
        (3, True, b"GET / HTTP/1.1\r\nHo"),
        (3, True, b"POST / HTTP/1.1\r\nContent-Length: 9\r\n\r\nhalf"),
    ],
)
def test_idle_connections_hold_nothing_up(served, count, shakes_hands, sent):
    port, trust = served
    with ExitStack() as stack:
        for _ in range(count):
            idle = stack.enter_context(socket.create_connection(("127.0.0.1", port), 30))
            if shakes_hands:
                idle = stack.enter_context(trust.wrap_socket(idle, server_hostname="127.0.0.1"))
            idle.sendall(sent)
        assert fetch(port, trust) == b"https"


def test_requests_that_come_in_pieces_or_together_are_each_answered(served):
    port, trust = served
    with trust.wrap_socket(socket.create_connection(("127.0.0.1", port), 30), server_hostname="127.0.0.1") as tls:
        for piece in (b"GET / HT", b"TP/1.1\r\nHost: a\r\n", b"\r\nGET / HTTP/1.1\r\nConnection: close\r\n\r\n"):
            tls.sendall(piece)
        assert b"".join(iter(tls.recv, b"")).count(b"200 OK") == 2


def test_plain_http_is_told_to_use_https(served):
    with socket.create_connection(("127.0.0.1", served[0]), 30) as plain:
        plain.sendall(b"GET / HTTP/1.1\r\n\r\n")
        assert b"HTTPS" in plain.recv(1000)
