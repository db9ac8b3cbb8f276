"""Dealers on a real primary and standby: lag, failover, and commits that hang or vanish."""

import re
from concurrent.futures import ThreadPoolExecutor

from harness import ROOT, SECRET, b64, replica_of, wait_for
from replication import DEAL, NAME, PASSWORD, url_of
from replication import model_server, primary, start_server  # noqa: F401


def is_ready(dealer):
    return dealer.get("/readyz", token=None).status == 200


def new_token(dealer, name):
    return dealer.post("/v1/tokens", {"name": name, "role": "admin"}, status=201).json["token"]


def refusal_to_start(lk, url, *flags):
    return lk("--state", lk.folder / "refused", "--listen", "127.0.0.1:0", "--database", url, *flags,
              program="latinkeyd", status=None)


def test_a_lagging_standby_is_never_asked(primary, start_server, start_dealer, lk):
    standby = start_server(primary)
    dealer = start_dealer(database=url_of(standby, primary, more="&target_session_attrs=prefer-standby"))
    token = new_token(dealer, "leaked")
    standby.catch_up()
    standby.do("SELECT pg_wal_replay_pause()")
    dealer.request("DELETE", "/v1/tokens/leaked", status=200)
    assert standby.do("SELECT revoked FROM tokens WHERE name = 'leaked'", "latinkey") == [["0"]]
    dealer.get("/v1/deals", token=token, status=401)
    dealer.post("/v1/deals", DEAL, token=token, status=401)

    # With only the standby left, nothing is served, and each host's reason is told.
    primary.stop()
    dealer.get("/readyz", token=None, status=503)
    dealer.get("/v1/deals", token=token, status=503)
    said = refusal_to_start(lk, dealer.database).stderr
    assert re.search(f"port {standby.port} failed: [^;]*read-only.*port {primary.port} failed: .*refused", said)
    assert PASSWORD not in said + dealer.log


def test_a_primary_that_is_fenced_off_loses_its_open_connections(primary, start_server, start_dealer):
    standby = start_server(primary)
    first = start_dealer(database=url_of(primary, standby))
    token = new_token(first, "leaked")
    first.get("/v1/deals", token=token, status=200)
    primary.configure("default_transaction_read_only", "on")
    standby.catch_up()
    standby.promote()
    replica_of(first, start_dealer).request("DELETE", "/v1/tokens/leaked", status=200)
    first.get("/v1/deals", token=token, status=401)
    first.post("/v1/deals", DEAL, status=201)
    assert first.lk.json("log", "verify")["verified"]


def test_lost_commits_stop_every_replica_until_the_operator_acts(primary, start_server, start_dealer, lk):
    standby = start_server(primary)
    # The witness finds the new primary only once the other replica has written past the gap.
    witness = start_dealer(database=url_of(primary))
    token = new_token(witness, "leaked")
    made = witness.post("/v1/deals", DEAL, status=201).json
    standby.catch_up()
    standby.stop()
    witness.request("DELETE", "/v1/tokens/leaked", status=200)
    [[lost]] = primary.do("SELECT max(sequence) FROM log", "latinkey")
    primary.stop(crash=True)
    standby.start()
    standby.promote()
    witness.database = url_of(standby)
    other = replica_of(witness, start_dealer)
    for _ in range(3):
        other.post("/v1/deals", DEAL, status=201)
    standby.stop()
    standby.port, standby.listening = primary.port, primary.listening
    standby.start()
    witness.database = other.database = url_of(standby)

    # No request is needed for the witness to notice.
    wait_for(lambda: standby.do("SELECT stopped FROM storage_state", "latinkey") == [[lost]], "the mark")
    recovery = {"shares": [share["share"] for share in made["shares"]]}
    for answer in [witness.get("/v1/deals", token=token), witness.post("/v1/deals", DEAL),
                   witness.post(f"/v1/deals/{made['id']}/reconstruct", recovery)]:
        assert (answer.status, answer.json["code"]) == (500, "log_broken")
    assert not is_ready(witness) and "resume-log" in witness.log
    other.stop()
    assert "resume-log" in refusal_to_start(lk, other.database, "--keys", witness.state).stderr

    def operate(*args, **options):
        return lk(*args, "--state", witness.state, "--database", witness.database, program="latinkeyd", **options)

    assert "lost commits" in operate("check", status=1).text
    assert "complete, but the database has lost commits" in operate("backup", "stopped", status=1).stderr
    assert f"record {lost}" in operate("resume-log").text
    [record] = witness.get("/v1/log?action=log.resumed", status=200).json["records"]
    assert (record["actor"], record["details"]) == ("system:operator", {"lost_record": int(lost)})
    for dealer in (witness, other.start()):
        assert dealer.post(f"/v1/deals/{made['id']}/reconstruct", recovery).json["secret"] == b64(SECRET)
        assert is_ready(dealer)
    assert witness.lk.json("log", "verify")["verified"]


def test_a_commit_that_waits_for_a_standby_is_unready_and_in_doubt(primary, start_server, start_dealer):
    standby = start_server(primary)
    dealer = start_dealer(database=url_of(primary, standby))
    # Were the reload to reach the writer, no commit below would wait.
    primary.configure("synchronous_standby_names", "*")
    primary.configure("synchronous_commit", "off")
    assert is_ready(dealer)
    standby.stop()

    def interrupted(how, headers):
        with ThreadPoolExecutor(1) as pool:
            answer = pool.submit(dealer.post, "/v1/deals", DEAL, headers=headers, status=503)
            [pid] = wait_for(lambda: answer.done() or primary.waiting_commits(), "the commit to wait")
            primary.do(f"SELECT pg_{how}_backend({pid})")
            return answer.result().json

    keys = {how: {"Idempotency-Key": how} for how in ("terminate", "cancel")}
    for how, key in keys.items():
        problem = interrupted(how, key)
        assert (problem["code"], problem["in_doubt"]) == ("unavailable", True)
        assert "may have been committed" in problem["detail"]

    assert "in_doubt" not in dealer.get("/readyz", token=None, status=503).json
    for _ in range(20):
        assert not is_ready(dealer)
    assert len(primary.waiting_commits()) == 1
    dealer.get("/v1/deals", status=200)
    standby.start()
    wait_for(lambda: is_ready(dealer), "readiness")

    delivered = set()
    for key in keys.values():
        orphan = dealer.post("/v1/deals", DEAL, headers=key, status=409).json["deal"]
        delivered.add(dealer.post(f"/v1/deals?supersede={orphan}", DEAL, headers=key, status=201).json["id"])
    assert {deal["id"] for deal in dealer.get("/v1/deals").json["deals"] if deal["state"] == "active"} == delivered


def test_a_failure_before_the_commit_is_not_in_doubt(primary, start_dealer):
    dealer = start_dealer(database=url_of(primary))
    dealer.post("/v1/deals", DEAL, status=201)
    primary.do("CREATE FUNCTION fail() RETURNS trigger LANGUAGE plpgsql AS"
               " 'BEGIN PERFORM pg_terminate_backend(pg_backend_pid()); RETURN NEW; END';"
               "CREATE TRIGGER fail BEFORE UPDATE ON log_head EXECUTE FUNCTION fail()", "latinkey")
    problem = dealer.post("/v1/deals", DEAL, status=503).json
    assert "in_doubt" not in problem and "committed" not in problem["detail"]
    assert len(dealer.get("/v1/deals").json["deals"]) == 1


def test_the_documented_url_works_and_checks_the_server(primary, start_dealer, lk, tmp_path):
    [line] = re.findall(r"^postgresql://.*", (ROOT / "docs/storage.md").read_text(), re.M)
    authority = re.search(r"sslrootcert=([^&]+)", line)[1]
    url = line.replace("PASSWORD", PASSWORD).replace(authority, str(primary.certificate))
    (tmp_path / "url").touch(0o600)
    (tmp_path / "url").write_text(url + "\n")
    lk.env = {"PGHOSTADDR": "127.0.0.1", "PGPORT": primary.port}  # in place of DNS
    start_dealer("--database-file", tmp_path / "url", env=lk.env).post("/v1/deals", DEAL, status=201)
    assert "does not match host name" in refusal_to_start(lk, url.replace(NAME, "other.example.com")).stderr
