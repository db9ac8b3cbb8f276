"""First start, restarts, replicas and certificates."""

import base64
import json
import shutil
import signal
import socket
import ssl
import stat
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from harness import ROOT, SECRET, Dealer, claims_of, wait_for
from nacl.signing import VerifyKey
from wire import connect, head, make_certificate, metric, openssl, pin_of, read_answer, served_certificate

# In the order of their creation.
STATE_FILES = ["dealer.key", "tls-ca.key", "tls-ca.pem", "tls.key", "tls.pem", "latinkey.db",
               "admin.json", "auditor.json"]


def refused_start(lk, state, *flags, status=1):
    return lk("--state", state, "--listen", "127.0.0.1:0", *flags, program="latinkeyd", status=status).stderr


def reload(dealer, outcome="certificate_loaded"):
    earlier = len(dealer.events(outcome))
    dealer.process.send_signal(signal.SIGHUP)
    return wait_for(lambda: dealer.events(outcome)[earlier:], outcome)[0]


def test_first_start_makes_private_files_and_a_restart_keeps_them(dealer):
    assert stat.S_IMODE(dealer.state.stat().st_mode) == 0o700
    assert {stat.S_IMODE(path.stat().st_mode) for path in dealer.state.iterdir()} == {0o600}
    assert set(dealer.profile()) == {"url", "ca", "token"} and dealer.profile()["url"] == dealer.url
    assert b"prime256v1" in openssl("x509", "-in", dealer.state / "tls.pem", "-text")
    kept = {name: (dealer.state / name).read_bytes() for name in STATE_FILES if name != "latinkey.db"}
    deal = dealer.deal()
    dealer.kill()
    dealer.start()
    assert kept == {name: (dealer.state / name).read_bytes() for name in kept}
    assert dealer.lk("reconstruct", *deal.of("director", "cat", "dan")).stdout == SECRET


def test_the_process_cannot_dump_core_and_locks_its_keys(dealer):
    process = Path(f"/proc/{dealer.process.pid}")
    core = next(line for line in (process / "limits").read_text().splitlines() if "core" in line)
    assert core.split()[4:6] == ["0", "0"]
    assert metric(dealer, "latinkey_key_memory_locked") == 1


def test_profiles_and_the_certificate_follow_a_changed_address(dealer):
    before, pin = dealer.profile(), dealer.get("/v1/dealer").json["tls_pin"]
    assert pin == pin_of(served_certificate(dealer))
    dealer.flags = ["--listen", "127.0.0.3:0", "--tls-names", "dealer.example, 192.0.2.1"]
    dealer.restart()
    assert dealer.url.startswith("https://127.0.0.3:")
    assert dealer.profile() == {**before, "url": dealer.url}
    assert dealer.profile("auditor")["url"] == dealer.url
    dealer.lk("list")
    der = ssl.PEM_cert_to_DER_cert((dealer.state / "tls.pem").read_text())
    assert pin_of(der) == pin
    assert b"DNS:dealer.example, IP Address:192.0.2.1" in openssl("x509", "-inform", "DER", "-text", stdin=der)


def test_a_busy_port_is_named_and_changes_no_profile(dealer, lk):
    before = dealer.profile()
    with socket.create_server(("127.0.0.1", 0)) as taken:
        message = refused_start(lk, dealer.state, "--listen", f"127.0.0.1:{taken.getsockname()[1]}")
    assert "already in use" in message and "--listen" in message
    assert dealer.profile() == before


def test_a_first_start_cut_short_after_any_file_is_completed(dealer, start_dealer, tmp_path):
    dealer.stop()
    files = [name for name in STATE_FILES if name != "latinkey.db"]
    for count in (1, 2, 3, 4, 6):
        state = tmp_path / f"cut{count}"
        state.mkdir()
        for name in files[:count]:
            shutil.copy(dealer.state / name, state)
        (state / "dealer.key").rename(state / "dealer.key.new")
        again = start_dealer(state=state)
        for role in ("admin", "auditor"):
            again.get("/v1/deals", token=role, status=200)
        assert (state / "dealer.key").read_bytes() == (dealer.state / "dealer.key").read_bytes()
        assert (again.profile()["token"] == dealer.profile()["token"]) == ("admin.json" in files[:count])


def test_a_missing_damaged_or_foreign_key_stops_the_start(any_dealer, lk):
    any_dealer.stop()
    state, path = any_dealer.state, any_dealer.state / "dealer.key"
    database = ["--database", any_dealer.database] if any_dealer.database else []
    key = json.loads(path.read_text())
    path.unlink()
    assert "dealer.key is missing" in refused_start(lk, state, *database)
    assert not path.exists()
    path.write_text(json.dumps({**key, "server_key": key["signing_seed"]}))
    message = refused_start(lk, state, *database)
    assert "damaged" in message and key["signing_seed"] not in message
    path.write_text(json.dumps({"version": 3}))
    assert "later release" in refused_start(lk, state, *database)
    shutil.copy(ROOT / "tests/fixtures/dealer-v1.key", path)
    assert "key" in refused_start(lk, state, *database)
    path.write_text(json.dumps(key))
    any_dealer.start().get("/readyz", status=200)


def test_a_key_file_of_version_1_still_gives_the_same_dealer(start_dealer, lk, tmp_path):
    shutil.copy(ROOT / "tests/fixtures/dealer-v1.key", tmp_path / "dealer.key")
    lk("new-database", "--state", tmp_path / "state", "--keys", tmp_path, program="latinkeyd")
    dealer = start_dealer("--keys", tmp_path, state=tmp_path / "state")
    assert dealer.get("/v1/dealer").json["dealer"] == "k4.public.O2onvM62pC1io6jQKm8Nc2UyFXcd4kOmOsBIoYtZ2ik"
    assert not (dealer.state / "dealer.key").exists()


def test_replicas_that_start_together_become_one_dealer(start_dealer, postgres_url, lk, tmp_path):
    replicas = [Dealer(lk, tmp_path / name, tmp_path / f"{name}.log", ["--keys", tmp_path / "keys"],
                       database=postgres_url) for name in ("one", "two")]
    try:
        with ThreadPoolExecutor() as pool:
            list(pool.map(Dealer.start, replicas))
        first, second = sorted(replicas, key=lambda replica: not replica.admin.exists())
        assert not second.admin.exists()
        deal = first.deal()
        second.state = first.state
        assert second.get("/v1/dealer").json == {**first.get("/v1/dealer").json, "url": second.url}
        shares = [path.read_text() for path in deal.of("director", "ann", "bob")]
        second.post(f"/v1/deals/{deal.id}/reconstruct", {"shares": shares}, status=200)
    finally:
        for replica in replicas:
            replica.stop()


def test_a_certificate_near_its_end_is_renewed_under_the_same_pin_and_authority(dealer):
    state, profile, first = dealer.state, dealer.profile(), served_certificate(dealer)
    reload(dealer)
    assert served_certificate(dealer) == first

    def issue(days):
        openssl("req", "-x509", "-key", state / "tls.key", "-subj", "/CN=latinkeyd", "-days", days,
                "-addext", "subjectAltName=DNS:localhost,IP:127.0.0.1,IP:::1", "-out", state / "tls.pem",
                "-config", "/dev/null", "-CA", state / "tls-ca.pem", "-CAkey", state / "tls-ca.key")
        return ssl.PEM_cert_to_DER_cert((state / "tls.pem").read_text())

    young = issue(91)
    reload(dealer)
    assert served_certificate(dealer) == young
    issue(89)
    assert reload(dealer)["pin"] == pin_of(first)
    renewed = served_certificate(dealer)
    assert renewed != first and dealer.profile() == profile
    openssl("x509", "-inform", "DER", "-checkend", 300 * 86400, stdin=renewed)


def vouched_pin(dealer, key, challenge):
    """Checks the statement with PyNaCl alone."""
    statement = dealer.get(f"/v1/dealer/tls?challenge={challenge}", token=None).json["statement"]
    body = base64.urlsafe_b64decode(statement.removeprefix("v4.public.") + "==")
    pieces = [b"v4.public.", body[:-64], b"", b"latinkey tls"]
    signed = (4).to_bytes(8, "little") + b"".join(len(p).to_bytes(8, "little") + p for p in pieces)
    VerifyKey(base64.urlsafe_b64decode(key.removeprefix("k4.public.") + "=")).verify(signed, body[-64:])
    claims = json.loads(body[:-64])
    assert (claims["challenge"], claims["url"]) == (challenge, dealer.url)
    return claims["pin"]


def test_the_operators_certificate_is_reloaded_and_vouched_for(start_dealer, tmp_path):
    authority, authority_key = make_certificate(tmp_path, "authority")
    issued = ["-CA", authority, "-CAkey", authority_key]
    certificate, key = make_certificate(tmp_path, "server", *issued)
    dealer = start_dealer("--tls-cert", certificate, "--tls-key", key, "--tls-ca", authority)
    assert dealer.profile()["ca"] == authority.read_text() and not (dealer.state / "tls.key").exists()
    deal, first = dealer.deal(), served_certificate(dealer)
    with connect(dealer) as earlier:
        certificate.write_bytes(make_certificate(tmp_path, "other", *issued)[0].read_bytes())
        assert "the key is not that of" in reload(dealer, "certificate_kept")["error"]
        assert served_certificate(dealer) == first
        make_certificate(tmp_path, "server", *issued)
        reload(dealer)
        earlier.sendall(head("GET", "/healthz"))
        assert read_answer(earlier).status == 200
    signer = claims_of(deal["ann"].read_text(), "MANIFEST")["dealer"]
    assert vouched_pin(dealer, signer, "a" * 32) == pin_of(served_certificate(dealer)) != pin_of(first)
    dealer.get("/v1/dealer/tls?challenge=short", status=400)
    assert dealer.lk("reconstruct", *deal.of("director", "ann", "bob")).stdout == SECRET


def test_a_key_kept_in_the_certificates_file_stays_out_of_profiles(start_dealer, tmp_path):
    certificate, key = make_certificate(tmp_path, "server")
    both = tmp_path / "both.pem"
    both.write_text((key.read_text() + certificate.read_text()).replace("\n", "\r\n"), "utf-8-sig")
    dealer = start_dealer("--tls-cert", both, "--tls-key", both)
    assert dealer.profile("auditor")["ca"] == certificate.read_text()
    dealer.get("/healthz", status=200)


@pytest.mark.parametrize("fault, message", [("missing", "cannot"), ("swapped", "no certificate"),
                                            ("passphrase", "passphrase")])
def test_an_unusable_certificate_is_named(lk, tmp_path, fault, message):
    certificate, key = make_certificate(tmp_path, "server")
    if fault == "missing":
        key.unlink()
    elif fault == "swapped":
        certificate, key = key, certificate
    else:
        key.write_bytes(openssl("pkey", "-in", key, "-aes128", "-passout", "pass:test"))
    said = refused_start(lk, tmp_path / "state", "--tls-cert", certificate, "--tls-key", key, status=None)
    assert message in said and "server.key" in said
