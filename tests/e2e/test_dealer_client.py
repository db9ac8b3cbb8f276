"""The client's side of HTTPS: profiles, whom it trusts, and dealing over a bad connection."""

import http.server
import json
import os
import ssl
import threading
from contextlib import contextmanager

from harness import POLICY, SECRET
from wire import make_certificate


def write_profile(lk, profile, **changes):
    (lk.folder / "profile.json").write_text(json.dumps({**profile, **changes}))
    return ["--profile", "profile.json"]


def states(dealer):
    return {deal["id"]: deal["state"] for deal in dealer.get("/v1/deals").json["deals"]}


@contextmanager
def relay(lk, dealer, on_post=lambda answer: answer, name="127.0.0.1", newest=None):
    """A front for the dealer, with its own certificate. `on_post` may return None, to hang up."""
    make_certificate(lk.home, "relay", names=f"IP:{name}")
    seen = []

    class Handler(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            seen.append(f"{self.command} {self.path}")
            body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
            headers = {key: value for key, value in self.headers.items() if key == "Idempotency-Key"}
            answer = dealer.request(self.command, self.path, body or None, headers=headers)
            if self.command == "GET" or (answer := on_post(answer)):
                self.send_response(answer.status)
                self.send_header("Content-Length", len(answer.body))
                self.send_header("Location", "/elsewhere")
                self.end_headers()
                self.wfile.write(answer.body)

        do_POST = do_GET

    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(lk.home / "relay.pem", lk.home / "relay.key")
    context.maximum_version = newest or ssl.TLSVersion.TLSv1_3
    with http.server.HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.socket = context.wrap_socket(server.socket, server_side=True)
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        try:
            yield {"url": f"https://127.0.0.1:{server.server_port}", "token": "any",
                   "ca": (lk.home / "relay.pem").read_text()}, seen
        finally:
            server.shutdown()


def test_deal_list_and_show(lk, dealer):
    assert "No deals" in dealer.lk("list").stderr
    ids = [dealer.deal("--label", "Clé 鍵").id, dealer.deal(policy="ann").id]
    assert sorted(deal["id"] for deal in dealer.lk.json("list")["deals"]) == sorted(ids)
    first = dealer.lk.json("list", "--limit", 1)
    second = dealer.lk.json("list", "--after", first["next"])
    assert {first["deals"][0]["id"], second["deals"][0]["id"]} == set(ids) and not second["next"]
    for text in (dealer.lk("list").text, lk("show", ids[0], "--profile", dealer.auditor).text):
        assert ids[0] in text and "Clé 鍵" in text and POLICY in text
    assert dealer.lk.json("show", "0" * 32, status=1)["code"] == "not_found"
    dealer.lk("show", "../dealer", status=2)


def test_an_online_only_deal_of_a_generated_key_sealed_to_its_holder(lk, dealer):
    key, recipient = lk.keygen("ann")
    deal = dealer.deal("--online-only", "--generate", 24, "--key-out", "new", "-r",
                       f"ann={recipient}", policy="ann")
    assert lk.json("combine", deal["ann"], "-i", key, status=1)["code"] == "online_only"
    made = (lk.folder / "new").read_bytes()
    assert len(made) == 24 and dealer.lk("reconstruct", deal["ann"], "-i", key).stdout == made


def test_the_dealers_manifest_saves_a_share_that_has_lost_its_own(dealer):
    deal = dealer.deal(policy="ann")
    rest = deal["ann"].read_text().split("-----BEGIN LATINKEY MANIFEST")[0]
    assert dealer.lk("reconstruct", "--deal", deal.id, stdin=rest).stdout == SECRET


def test_profiles(lk, start_dealer):
    assert "--profile" in lk("list", status=2).stderr
    dealer = start_dealer(state=lk.home / ".local/state/latinkey")
    lk("list", env={"LATINKEY_STATE": None})
    good = dealer.profile()
    spaced = {**good, "url": good["url"] + "/", "token": f" {good['token']}\n", "later": 1}
    for encoding in ("utf-8-sig", "utf-16"):
        text = json.dumps(spaced, indent=2).replace("\n", "\r\n")
        (lk.folder / "saved.json").write_bytes(text.encode(encoding))
        lk("list", "--profile", "saved.json")
    for changes, status, words in [
        ({"url": good["url"].replace("https", "http")}, 2, "https://"),
        ({"token": None}, 2, "token"),
        ({"token": "hunter2\r\nX-Other: 1"}, 2, "one word"),
        ({"token": "hunter2"}, 1, "token"),
        ({"ca": "ca.pem"}, 2, "PEM"),
    ]:
        done = lk("list", *write_profile(lk, good, **changes), status=status)
        assert words in done.stderr and "hunter2" not in done.stderr


def test_no_proxy_for_loopback_and_no_key_log(lk, dealer):
    # The dealer is no proxy, so a request that went to it as to one would fail.
    proxy = f"http://127.0.0.1:{dealer.port}"
    dealer.lk("list", env={"https_proxy": proxy, "ALL_PROXY": proxy, "SSLKEYLOGFILE": "keys"})
    assert os.listdir(lk.folder) == []


def test_only_the_profiles_authority_the_right_name_and_tls_1_3_are_accepted(lk, dealer):
    with relay(lk, dealer) as (profile, seen):
        system = {"SSL_CERT_FILE": lk.home / "relay.pem", "CURL_CA_BUNDLE": lk.home / "relay.pem"}
        flags = write_profile(lk, profile, ca=dealer.profile()["ca"])
        assert "not trusted" in lk("list", *flags, env=system, status=1).stderr and not seen
        lk("list", *write_profile(lk, profile))
    for fault in ({"name": "127.0.0.2"}, {"newest": ssl.TLSVersion.TLSv1_2}):
        with relay(lk, dealer, **fault) as (profile, seen):
            lk("list", *write_profile(lk, profile), status=1)
            assert not seen


def test_no_share_goes_to_a_dealer_that_does_not_know_the_deal(lk, dealer):
    with relay(lk, dealer) as (profile, seen):
        done = lk("reconstruct", lk.split().folder, *write_profile(lk, profile), status=1)
    assert "latinkey combine" in done.stderr and [line[:3] for line in seen] == ["GET"]


def test_no_deal_is_made_whose_files_cannot_be_written(lk, dealer):
    first = dealer.deal()
    for out in (first.folder, first["ann"] / "below"):
        dealer.lk("deal", "-p", POLICY, "--out", out, stdin=SECRET, status=1)
    assert list(states(dealer)) == [first.id]
    lk("deal", "-p", "a", "-o", "out", "--profile", dealer.auditor, stdin="s", status=1)
    dealer.stop()
    done = dealer.lk("deal", "-p", "a", "-o", "out", stdin="s", status=1)
    assert "Is latinkeyd running" in done.stderr and not (lk.folder / "out").exists()


def test_a_lost_answer_leaves_one_live_deal(lk, dealer):
    lost = []

    def lose_the_first(answer):
        return answer if lost else lost.append(answer.json["id"])

    with relay(lk, dealer, lose_the_first) as (profile, _):
        deal = lk.split(*write_profile(lk, profile), command="deal")
    assert states(dealer) == {lost[0]: "retired", deal.id: "active"}
    assert dealer.lk("reconstruct", deal.folder).stdout == SECRET


def test_a_wrong_answer_writes_no_share(lk, dealer):
    def rename(answer):
        answer.body = answer.body.replace(b'"holder":"dan"', b'"holder":"../\\u001b[2J"')
        return answer

    def redirect(answer):
        answer.status = 307
        return answer

    for change in (rename, redirect):
        with relay(lk, dealer, change) as (profile, seen):
            flags = write_profile(lk, profile)
            done = lk("deal", "-p", POLICY, "-o", "out", *flags, stdin=SECRET, status=1)
        assert os.listdir(lk.folder) == ["profile.json"] and "\x1b" not in done.stderr
        assert "POST /v1/deals" in seen and not any("elsewhere" in line for line in seen)
