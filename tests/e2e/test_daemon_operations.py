"""Lanes, draining, probes, metrics and the log."""

import json
import re
import signal
import socket
import sqlite3
import subprocess
from contextlib import ExitStack, closing

from harness import BUILD, PATIENCE, Dealer, b64, block_of, wait_for
from wire import bearer, connect, head, is_closed, metric, read_answer

DEAL = json.dumps({"policy": "a or b", "secret": b64(b"x")}).encode()
HEAVY_QUEUE = 'latinkey_queued_requests{lane="heavy"}'


def begin_deal(dealer, stack, sent=DEAL):
    connection = stack.enter_context(connect(dealer))
    connection.sendall(head("POST", "/v1/deals", bearer(dealer), f"Content-Length: {len(DEAL)}",
                            "Expect: 100-continue"))
    assert connection.recv(100).startswith(b"HTTP/1.1 100")
    connection.sendall(sent)
    return connection


def stall_deals(dealer, stack, count):
    """Holds the database's write lock, which keeps the eight heavy threads as busy as any deal."""
    database = stack.enter_context(closing(sqlite3.connect(dealer.state / "latinkey.db", timeout=PATIENCE)))
    database.execute("BEGIN IMMEDIATE")
    connections = [begin_deal(dealer, stack) for _ in range(count)]
    wait_for(lambda: metric(dealer, HEAVY_QUEUE) == count - 8, "the deals to queue")
    return database, connections


def test_stalled_deals_stall_no_other_lane_and_sigterm_finishes_them(dealer):
    deal = dealer.post("/v1/deals", DEAL, status=201).json["id"]
    dealer.get(f"/v1/deals/{deal}/hierarchy", status=200)
    dealer.flags = ["--drain-timeout", PATIENCE]
    dealer.restart()
    with ExitStack() as stack:
        idle = stack.enter_context(connect(dealer))
        uploading = begin_deal(dealer, stack, DEAL[:5])
        database, connections = stall_deals(dealer, stack, 10)
        for path in ["/healthz", "/v1/deals", f"/v1/deals/{deal}/hierarchy"]:
            dealer.get(path, status=200)

        dealer.process.send_signal(signal.SIGTERM)
        wait_for(lambda: len(dealer.events("draining")) == 2)
        idle.sendall(head("GET", "/readyz"))
        assert read_answer(idle).status == 503
        database.rollback()
        uploading.sendall(DEAL[5:])
        answers = [read_answer(connection) for connection in [uploading, *connections]]
        assert {(answer.status, answer.headers["Connection"]) for answer in answers} == {(201, "close")}
    assert dealer.process.wait(PATIENCE) == 0
    listed = {row["id"] for row in dealer.restart().get("/v1/deals").json["deals"]}
    assert listed == {deal, *(answer.json["id"] for answer in answers)}


def test_a_full_queue_of_expensive_deals_refuses_more_and_starves_no_ceremony(start_dealer):
    dealer = start_dealer("--request-timeout", "3600")
    deal, (_, recipient) = dealer.deal(), dealer.lk.keygen("operator")
    holders = ", ".join(f"h{number}" for number in range(255))
    body = json.dumps({"policy": f"2 of ({holders})", "secret": b64(b"x")}).encode()
    request = head("POST", "/v1/deals", bearer(dealer), f"Content-Length: {len(body)}") + body
    context = dealer.tls_context()
    with ExitStack() as stack:
        stack.callback(dealer.kill)  # a drain would deal what is queued
        connections = [stack.enter_context(connect(dealer, context)) for _ in range(310)]
        for connection in connections:
            connection.sendall(request[:-1])
        for connection in connections[10:]:  # the first ten stay slow clients
            connection.sendall(request[-1:])
        refusal = wait_for(lambda: [event for event in dealer.events("request") if event["status"] == 503])[0]
        assert (refusal["route"], refusal["code"]) == ("/v1/deals", "unavailable")

        dealer.get("/healthz", status=200)
        for purpose in ("recover", "rotate"):
            terms = {"purpose": purpose, "recipient": recipient}
            opened = dealer.post(f"/v1/deals/{deal.id}/ceremonies", terms, status=201).json
            path, invitation = f"/v1/ceremonies/{opened['id']}", "".join(block_of(opened["invitation"], "INVITATION").split())
            for holder in ("director", "cat", "dan"):
                dealer.post(f"{path}/submissions", {"invitation": invitation, "share": deal[holder].read_text()},
                            token=None, status=200)
            assert dealer.post(f"{path}/collect", status=200).json["result"]
        assert 0 < metric(dealer, HEAVY_QUEUE) <= 256, "the ceremony did not wait for the deals"


def test_a_client_that_never_finishes_cannot_hold_up_the_end(start_dealer):
    dealer = start_dealer("--drain-timeout", "1", "--request-timeout", "3600")
    with ExitStack() as stack:
        stuck = begin_deal(dealer, stack, DEAL[:5])
        dealer.stop()
        assert is_closed(stuck)
    assert dealer.events("request_cut") and dealer.events("stopped")


def test_readiness_follows_the_database_and_liveness_does_not(start_dealer, postgres, postgres_url, lk):
    dealer = start_dealer(database=postgres_url)

    def health(*flags, status=0):
        return lk("health", "--listen", f"127.0.0.1:{dealer.port}", *flags, program="latinkeyd", status=status)

    assert health("--ready").text == "ok\n"
    postgres.stop()
    assert str(postgres.folder).encode() not in dealer.get("/readyz", token=None, status=503).body
    assert dealer.get("/v1/deals", status=503).headers["Retry-After"]
    health()
    health("--ready", status=1)
    postgres.start()
    wait_for(lambda: dealer.get("/readyz").status == 200)


def test_the_health_check_fails_when_nothing_listens(lk):
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{reserved.getsockname()[1]}"
        assert "no dealer answers" in lk("health", "--listen", address, program="latinkeyd", status=1).stderr


def test_metrics_and_the_log_name_routes_and_never_what_a_client_typed(dealer):
    answer = dealer.post("/v1/deals", DEAL, status=201)
    dealer.get("/v1/deals/pasted-by-mistake?limit=pasted-by-mistake", status=404)
    dealer.get("/pasted-by-mistake", token="pasted-by-mistake", status=404)
    dealer.get("/healthz", status=200)
    text = dealer.get("/metrics", token="auditor").body.decode()
    sample = r'[a-z_]+(\{[a-z]+="[^"]*"(,[a-z]+="[^"]*")*\})? [0-9.]+'
    assert all(re.fullmatch(rf"# (HELP|TYPE) [a-z_]+ .+|{sample}", line) for line in text.splitlines())
    for line in ['requests_total{method="POST",route="/v1/deals",status="201"} 1',
                 'requests_total{method="GET",route="/v1/deals/{id}",status="404"} 1',
                 'requests_total{method="other",route="other",status="404"} 1',
                 'request_duration_seconds_bucket{method="POST",route="/v1/deals",le="+Inf"} 1']:
        assert f"\nlatinkey_{line}\n" in text
    dealer.stop()
    assert all({"time", "level", "event"} <= set(json.loads(line)) for line in dealer.log.splitlines())
    logged = {event["request_id"]: event for event in dealer.events("request")}
    assert len(logged) == 4, "a probe that succeeds is not worth a line"
    event = logged[answer.headers["X-Request-Id"]]
    assert (event["route"], event["status"], event["actor"]) == ("/v1/deals", 201, "admin")
    assert "pasted" not in dealer.log + text


def test_odd_text_cannot_break_a_log_line(start_dealer, tmp_path):
    state = tmp_path / 'é"\\\n\x1b[2J😀'
    dealer = start_dealer(state=state)
    assert dealer.events("listening")[0]["state"] == str(state)
    assert all(line.isascii() and line.isprintable() for line in dealer.log.splitlines())


def test_a_log_that_nobody_reads_stalls_no_request(lk, tmp_path):
    dealer = Dealer(lk, tmp_path / "state", tmp_path / "unused")
    command = [BUILD / "latinkeyd", "--state", dealer.state, "--listen", "127.0.0.1:0"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, pipesize=4096, env=lk.environment()) as process:
        try:
            dealer.port = next(e for e in map(json.loads, process.stderr) if e["event"] == "listening")["port"]
            with connect(dealer) as connection:
                for _ in range(100):
                    connection.sendall(head("GET", "/v1/dealer"))
                    assert read_answer(connection).status == 200
        finally:
            process.terminate()
            assert process.communicate(timeout=PATIENCE)[1].count(b'"request"') == 100
