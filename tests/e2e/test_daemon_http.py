"""The dealer's HTTP: framing, limits, and the traps of libmicrohttpd and jansson."""

import ctypes
import json
import os
import re
import resource
import select
import signal
import socket
import ssl
import time
from contextlib import ExitStack

import pytest
from harness import PATIENCE, b64, wait_for
from wire import bearer, connect, exchange, head, is_closed, metric, read_answer

MIB = 1024 * 1024
DEAL = json.dumps({"policy": "a or b", "secret": b64(b"x")}).encode()
RECONSTRUCT = f"/v1/deals/{'0' * 32}/reconstruct"


def library_version():
    version = ctypes.CDLL("libmicrohttpd.so.12").MHD_get_version
    version.restype = ctypes.c_char_p
    return version()


def chunk(data):
    return b"%x\r\n%s\r\n" % (len(data), data)


def test_only_tls_1_3_is_spoken_and_no_session_key_is_logged(start_dealer, tmp_path):
    dealer = start_dealer(env={"SSLKEYLOGFILE": tmp_path / "keys"})
    with connect(dealer) as connection:
        assert connection.version() == "TLSv1.3"
    older = dealer.tls_context()
    older.maximum_version = ssl.TLSVersion.TLSv1_2
    with pytest.raises(OSError):
        connect(dealer, older)
    dealer.get("/healthz", status=200)
    dealer.stop()
    assert not (tmp_path / "keys").exists()


def test_refusals_are_problem_documents_and_keep_the_connection(dealer):
    cases = [
        (head("GET", "/nowhere"), 404, "not_found", {}),
        (head("PUT", "/v1/deals"), 405, "method_not_allowed", {"Allow": "POST, GET, HEAD"}),
        (head("POST", "/v1/deals", "Content-Length: 2") + b"{}", 401, "unauthorized",
         {"WWW-Authenticate": 'Bearer realm="latinkey"'}),
        (head("GET", "/v1/deals", "Authorization: Basic abc"), 401, "unauthorized", {}),
        (head("GET", "/v1/deals/xyz", bearer(dealer)), 404, "not_found", {}),
        (head("GET", "/v1/deals?limit=0", bearer(dealer)), 400, "invalid_input", {}),
        (head("GET", "/v1/deals?limt=1", bearer(dealer)), 400, "invalid_input", {}),
        (head("GET", "/v1/deals?limit=1&limit=2", bearer(dealer)), 400, "invalid_input", {}),
    ]
    with connect(dealer) as connection:
        for request, status, code, headers in cases:
            connection.sendall(request)
            answer = read_answer(connection)
            assert (answer.status, answer.json["status"], answer.json["code"]) == (status, status, code)
            assert answer.json["request_id"] == answer.headers["X-Request-Id"]
            expected = {"Content-Type": "application/problem+json", "Cache-Control": "no-store", **headers}
            assert {name: answer.headers[name] for name in expected} == expected
    answer = dealer.request("HEAD", "/healthz")
    assert (answer.status, answer.body) == (200, b"")


def test_ambiguous_framing_and_lying_targets_are_refused(dealer):
    length, token = f"Content-Length: {len(DEAL)}", bearer(dealer)
    # From 1.0, libmicrohttpd answers these itself, before any of our code sees them.
    unreadable = [
        head("POST", "/v1/deals", token, "Transfer-Encoding: gzip") + DEAL,
        head("POST", "/v1/deals", token, f"Content-Length : {len(DEAL)}") + DEAL,
    ]
    for request in unreadable + [
        head("POST", "/v1/deals", token, length, "Transfer-Encoding: chunked") + chunk(DEAL) + chunk(b""),
        head("POST", "/v1/deals", token, length, "Content-Length: 0") + DEAL,
        head("POST", "/v1/deals", token, token, length) + DEAL,
        head("POST", "/v1/deals%00/more", token, length) + DEAL,
        head("GET", "/healthz%00x"),
        head("GET", "/v1/deals/%ff", token),
        head("GET", "/v1/deals?after=%0a", token),
    ]:
        with connect(dealer) as connection:
            connection.sendall(request)
            answer = read_answer(connection)
            assert answer.status == 400, request
            if request not in unreadable or library_version().startswith(b"0."):
                assert answer.json["code"] == "invalid_input", request
            assert is_closed(connection)
    assert exchange(dealer, head("GET", "/healthz", "X-Long: " + "x" * 40000)).status == 431
    assert dealer.get("/v1/deals").json["deals"] == []


def test_what_the_library_refuses_itself_leaves_nothing_in_flight(dealer):
    """A request that was never counted as ended would keep the fixture's SIGTERM from working."""
    chunked = head("POST", "/v1/deals", bearer(dealer), "Transfer-Encoding: chunked")
    for request in [b"GET /healthz HTTP/9.9\r\n\r\n", b"GET /" + b"x" * 40000, chunked + b"zz\r\n",
                    head("GET", "/healthz", "Content-Length: -1"), head("GET", "/healthz", "no colon"),
                    b"rubbish\r\n\r\n"]:
        with connect(dealer) as connection:
            try:
                connection.sendall(request)
                assert read_answer(connection).status >= 400, request[:40]
            except (ConnectionError, ssl.SSLError):
                pass  # closing with no answer is a refusal too
    with connect(dealer) as connection:
        connection.sendall(head("POST", "/v1/deals", bearer(dealer), f"Content-Length: {len(DEAL)}")
                           + DEAL + head("GET", "/healthz", "Connection: close"))
        assert re.findall(rb"HTTP/1.1 (\d+)", connection.makefile("rb").read()) == [b"201", b"200"]


def test_bad_json_is_refused_without_being_quoted(dealer):
    secret = b64(b"do not quote me").encode()
    for body in [
        b'{"secret": "%s" oops}' % secret,
        b'{"policy": "a or b", "secret": "%s", "secret": "eA=="}' % secret,
        b'{"policy": "a or b", "secret": "%s", "order": 12\0}' % secret,
        b'{"policy": "a or b", "secret": "%s", "order": 12.5}' % secret,
        b'{"policy": "a or b", "secret": "%s\xc3\xa9"}' % secret,
        b'{"policy": "a or b", "secret": "%s", "polcy": 1}' % secret,
        b'{"layout": ' + b"[" * 2000 + b"]" * 2000 + b"}",
        b"[" * 100000,
        b"[]",
    ]:
        answer = dealer.post("/v1/deals", body, status=400)
        assert secret[:12] not in answer.body
    dealer.post("/v1/deals", b"\xef\xbb\xbf" + DEAL, status=201)


def test_a_large_body_is_refused_before_it_is_read(dealer):
    stranger = "Authorization: Bearer lkt_unknown"
    for path, token, size, status in [
        ("/v1/deals", bearer(dealer), 4 * MIB + 1, 413),
        (RECONSTRUCT, bearer(dealer), 100 * MIB + 1, 413),
        (RECONSTRUCT, stranger, 100 * MIB, 401),
        ("/nowhere", stranger, 10**15, 404),
    ]:
        assert exchange(dealer, head("POST", path, token, f"Content-Length: {size}")).status == status
    assert exchange(dealer, head("GET", "/healthz", "Content-Length: 16385")).status == 413


def test_a_client_that_sends_everything_first_sees_the_refusal_and_no_reset(dealer):
    assert dealer.post("/v1/deals", b" " * (16 * MIB), status=413).json["code"] == "body_too_large"
    dealer.post(RECONSTRUCT, b" " * (16 * MIB), token="lkt_unknown", status=401)


def test_chunked_bodies_work_up_to_the_same_limit(dealer):
    start = head("POST", "/v1/deals", bearer(dealer), "Transfer-Encoding: chunked")
    assert exchange(dealer, start + chunk(DEAL[:9]) + chunk(DEAL[9:]) + chunk(b"")).status == 201
    assert exchange(dealer, start + chunk(b" " * MIB) * 4 + chunk(DEAL) + chunk(b"")).status == 413
    assert metric(dealer, "latinkey_request_body_bytes") == 0


def test_bodies_in_flight_share_a_budget(dealer):
    largest = head("POST", RECONSTRUCT, bearer(dealer), f"Content-Length: {100 * MIB}",
                   "Expect: 100-continue")
    with connect(dealer) as first, connect(dealer) as second:
        for connection in (first, second):
            connection.sendall(largest)
            assert connection.recv(100).startswith(b"HTTP/1.1 100")
        third = exchange(dealer, largest)
        assert (third.status, third.headers["Retry-After"]) == (503, "1")
        dealer.post("/v1/deals", DEAL, status=201)
    wait_for(lambda: metric(dealer, "latinkey_request_body_bytes") == 0)


def test_a_trickle_does_not_outlive_the_deadline(start_dealer):
    dealer = start_dealer("--request-timeout", "1")
    context, body = dealer.tls_context(), head("POST", "/v1/deals", bearer(dealer), "Content-Length: 16000")
    with ExitStack() as stack:
        silent = stack.enter_context(socket.create_connection(("127.0.0.1", dealer.port), PATIENCE))
        slow = []
        crowded = head("GET", "/healthz?" + "a&" * 9000)  # the library gives up on it in silence
        for start in [b"GET /", b"GET /healthz HTTP/1.1\r\nX-Slow: ", body, crowded]:
            slow.append(stack.enter_context(connect(dealer, context)))
            slow[-1].sendall(start)
        for _ in range(PATIENCE * 10):
            for connection in slow[:]:
                try:
                    connection.sendall(b"x")
                except OSError:
                    slow.remove(connection)
            if not slow:
                break
            select.select([], [], [], 0.1)
        assert not slow and is_closed(silent)
    assert metric(dealer, "latinkey_connections_timed_out_total") >= 4


def test_idle_connections_make_room_and_a_trusted_upload_keeps_its_place(start_dealer):
    dealer = start_dealer("--max-connections", "8")
    padded = DEAL + b" " * 20000
    with ExitStack() as stack:
        upload = stack.enter_context(connect(dealer))
        upload.sendall(head("POST", "/v1/deals", bearer(dealer), f"Content-Length: {len(padded)}",
                            "Expect: 100-continue"))
        assert upload.recv(100).startswith(b"HTTP/1.1 100")
        idle = [stack.enter_context(socket.create_connection(("127.0.0.1", dealer.port), PATIENCE))
                for _ in range(40)]
        wait_for(lambda: len(select.select(idle, [], [], 0)[0]) == 33, "all but 7 to be closed")
        dealer.get("/healthz", status=200)
        upload.sendall(padded)
        assert read_answer(upload).status == 201
        assert metric(dealer, "latinkey_connections") <= 8


def test_a_burst_of_exactly_one_batch_of_events_is_served(start_dealer):
    """libmicrohttpd's epoll loop goes back to sleep after exactly 128 events, leaving them unserved."""
    count = 128 * min(os.cpu_count(), 8)
    dealer = start_dealer("--request-timeout", "3600", "--max-connections", count + 8)
    resource.setrlimit(resource.RLIMIT_NOFILE, (resource.getrlimit(resource.RLIMIT_NOFILE)[1],) * 2)
    with ExitStack() as stack:
        burst = [stack.enter_context(socket.create_connection(("127.0.0.1", dealer.port), PATIENCE))
                 for _ in range(count)]
        wait_for(lambda: metric(dealer, "latinkey_connections") == count + 1)
        time.sleep(0.1)  # one more event, the end of that last connection, would hide the fault
        dealer.process.send_signal(signal.SIGSTOP)
        try:
            os.waitpid(dealer.process.pid, os.WUNTRACED)
            for connection in burst:
                connection.shutdown(socket.SHUT_WR)
        finally:
            dealer.process.send_signal(signal.SIGCONT)
        for connection in burst:
            while connection.recv(4096):
                pass
    assert metric(dealer, "latinkey_connections_timed_out_total") == 0


def test_failed_authentication_is_limited_but_locks_no_valid_token_out(start_dealer):
    dealer = start_dealer("--auth-failure-rate", "2")
    dealer.get("/v1/deals", token="lkt_unknown", status=401)
    dealer.get("/v1/deals", token=None, status=401)
    answer = dealer.get("/v1/deals", token="lkt_unknown", status=429)
    assert answer.json["code"] == "rate_limited" and 1 <= int(answer.headers["Retry-After"]) <= 30
    dealer.get("/v1/deals", status=200)
    assert metric(dealer, "latinkey_auth_failures_total") == 3


def test_open_routes_are_limited_for_each_address_but_probes_are_not(start_dealer):
    dealer = start_dealer("--open-rate", "2")
    dealer.get("/v1/dealer", status=200)
    dealer.get("/nowhere", status=404)
    assert 1 <= int(dealer.get("/v1/dealer", status=429).headers["Retry-After"]) <= 30
    for path in ["/healthz", "/readyz", "/v1/deals"]:
        dealer.get(path, status=200)
    other = dealer.connect()
    other.source_address = ("127.0.0.2", 0)
    other.request("GET", "/v1/dealer")
    assert other.getresponse().status == 200
    other.close()


def test_a_stranger_may_send_only_few_json_values(dealer):
    def detail(count):
        return dealer.post(f"/v1/ceremonies/{'0' * 32}/submissions", {"invitation": [0] * count},
                           token=None, status=400).json["detail"]

    assert "more than 4096 values" in detail(5000) and "more than 4096 values" not in detail(4000)
