"""What webhooks are told, and that it reaches them."""

import json
import re
import ssl
import subprocess

import pytest
from ceremonies import Ceremony, Tables, appoint, records
from harness import PATIENCE, ROOT, SECRET, b64, replica_of
from receiver import SECRET_PATH, Receiver, new_secret, wait_for, webhook_flags

HOSTILE = "<!here> @all <https://a.example|x> *b* _c_ `d` [e](f) www.g.example &amp; :x: ” v4 .public.AA"


@pytest.fixture
def receiver():
    with Receiver() as running:
        yield running


def metric(dealer, name):
    return int(re.search(rf"^latinkey_{name} (\d+)$", dealer.get("/metrics").body.decode(), re.M)[1])


def drained(dealer):
    wait_for(lambda: metric(dealer, "waiting_notices") == 0, "an empty queue")


def new_admin(dealer, name):
    dealer.post("/v1/tokens", {"name": name, "role": "admin"}, status=201)


def command(dealer, *args, **options):
    """A command of latinkeyd, which is not given the daemon's webhooks."""
    database = ["--database", dealer.database] if dealer.database else []
    return dealer.lk(*args, "--state", dealer.state, *database, program="latinkeyd", **options)


def verified(*cases):
    asked = [{"secret": secret, "body": body.decode(), "headers": headers} for secret, body, headers in cases]
    return json.loads(subprocess.run(["node", ROOT / "tests/node/webhooks.js"], input=json.dumps(asked).encode(),
                                     stdout=subprocess.PIPE, check=True, timeout=PATIENCE).stdout)


def test_each_event_is_told_signed_with_the_head_and_nothing_else_is(start_dealer, receiver, tmp_path):
    chat = receiver.hook("chat")
    chat.options = next_secret = new_secret()
    dealer = start_dealer(*webhook_flags(tmp_path / "hooks", chat))
    deal = dealer.deal("--label", HOSTILE, policy="2 of (ann, bob, cat)")
    dealer.lk("reconstruct", *deal.of("ann", "bob"))
    dealer.post("/v1/tokens", {"name": "reader", "role": "auditor"}, status=201)
    assert metric(dealer, "waiting_notices") == metric(dealer, "open_ceremonies") == 0

    ceremony = Ceremony(dealer, deal)
    assert metric(dealer, "open_ceremonies") == 1
    ceremony.outcomes("ann", "bob")
    assert metric(dealer, "open_ceremonies") == 0
    ceremony.collect()
    appoint(dealer, deal, "dan", "cat")
    dealer.lk("revoke", deal.id, "bob", "--reason", HOSTILE)
    command(dealer, "new-admin", "eve", "--out", "eve.json")
    dealer.lk("token", "revoke", "eve")
    drained(dealer)

    notices = chat.accepted
    assert [notice["type"] for notice in notices] == [
        "ceremony.opened", "ceremony.completed", "ceremony.collected", "ceremony.opened", "ceremony.completed",
        "holder.appointed", "ceremony.collected", "holder.revoked", "token.created", "token.revoked"]
    assert notices[1]["data"]["holders"] == ["ann", "bob"] and notices[1]["data"]["ceremony"] == ceremony.id
    assert notices[0]["data"]["label"] == HOSTILE.replace("v4 .", "v4 \u2024")
    assert notices[-2]["text"] == "latinkey: “system：operator” made the admin token “eve”."
    for notice in notices:
        assert not re.search(r"[<>@*_`\[\]&|/\\\n]|\w\.\w|:x:", notice["text"]), notice["text"]
        assert notice["text"].count("“") == notice["text"].count("”") > 0

    first = chat.arrivals[0]
    assert verified(*[(chat.secret, each.body, each.headers) for each in chat.arrivals],
                    (next_secret, first.body, first.headers), (new_secret(), first.body, first.headers),
                    (chat.secret, first.body.replace(b"admin", b"other"), first.headers)) == [
        *notices, notices[0], None, None]
    assert len({each.headers["webhook-id"] for each in chat.arrivals}) == len(notices)

    saved = b"".join(each.body for each in chat.arrivals)
    assert saved.count(b"v4.public.") == len(notices)
    assert not any(text.encode() in saved for text in (b64(SECRET), ceremony.claims["code"]))
    (tmp_path / "saved").write_bytes(saved)
    (tmp_path / "indented").write_text(json.dumps(notices, indent=2, ensure_ascii=False))
    for name in "saved", "indented":
        dealer.lk("log", "verify", "--head", name)
    assert "the saved head is signed by" in start_dealer().lk("log", "verify", "--head", "saved", status=1).stderr


def test_a_countdown_and_its_veto_are_told(start_dealer, receiver, tmp_path):
    chat = receiver.hook("chat")
    dealer = start_dealer(*webhook_flags(tmp_path / "hooks", chat))
    deal = dealer.deal("--delay", "1d", policy="2 of (ann, bob, cat)")
    ceremony = Ceremony(dealer, deal)
    for holder in "ann", "bob":
        ceremony.submit(holder)
    assert f"veto it until {ceremony.status['releases_at']}." in chat.awaits("ceremony.completed")[0]["text"]
    assert metric(dealer, "open_ceremonies") == 1
    ceremony.holder("veto", ceremony.id, "--url", dealer.url, deal["cat"])
    assert chat.awaits("ceremony.vetoed")[0]["text"].startswith(f"latinkey: “cat” vetoed ceremony {ceremony.id}")
    assert metric(dealer, "open_ceremonies") == 0
    dealer.lk("log", "verify", "--head", "-", stdin=b"".join(each.body for each in chat.arrivals))


def test_it_arrives_despite_kills_and_receivers_that_hang_or_refuse(start_dealer, database, receiver, tmp_path):
    silent, ready = receiver.hook("silent", None), receiver.hook("ready", 204)
    picky = receiver.hook("picky", lambda body: 400 if b'"one"' in body else 200)
    moved = receiver.hook("moved", 307)
    elsewhere = receiver.hook("elsewhere")
    dealer = start_dealer(*webhook_flags(tmp_path / "hooks", silent, picky, moved, ready), database=database)
    for name in "one", "two":
        new_admin(dealer, name)
    ready.awaits("token.created", 2)
    assert [notice["data"]["name"] for notice in picky.awaits("token.created")] == ["two"]
    wait_for(lambda: len(picky.arrivals) >= 3 and moved.arrivals, "a second attempt")
    assert len(silent.arrivals) == 1 and not elsewhere.arrivals
    assert metric(dealer, "waiting_notices") == 5 and metric(dealer, "notice_failures_total") >= 2

    dealer.kill()
    dealer.start()
    wait_for(lambda: len(silent.arrivals) == 2, "the attempt after the kill")
    dealer.stop()
    assert {event["webhook"] for event in dealer.events("notice_failed")} == {"picky", "moved"}
    silent.answer = picky.answer = moved.answer = 200
    drained(dealer.start())
    for hook in silent, picky, moved, ready:
        assert {notice["data"]["name"] for notice in hook.accepted} == {"one", "two"}
        assert len({each.headers["webhook-id"] for each in hook.arrivals}) == 2

    kept = dealer.log.encode() + dealer.get("/metrics").body
    kept += b"".join(path.read_bytes() for path in dealer.state.iterdir())
    assert not any(text.encode() in kept for text in (SECRET_PATH, receiver.url, ready.secret[6:]))


def test_replicas_share_the_work_whatever_their_settings(start_dealer, postgres_url, receiver, tmp_path, request):
    both, lone = receiver.hook("both"), receiver.hook("lone")
    first = start_dealer(*webhook_flags(tmp_path / "first", both), database=postgres_url)
    bare = replica_of(first, start_dealer)
    second = start_dealer("--keys", first.state, *webhook_flags(tmp_path / "second", both, lone), database=postgres_url)
    for number in range(8):
        new_admin(bare, f"admin{number}")
    deal = bare.deal("--drill-every", "1s", policy="ann and bob")
    for hook in both, lone:
        assert hook.awaits("drill.overdue")[0]["data"]["deal"] == deal.id
    wait_for(lambda: metric(first, "overdue_drills") == metric(bare, "overdue_drills") == 1, "every replica's round")
    drained(bare)
    assert len(both.arrivals) == len(lone.arrivals) == 9

    second.stop()
    new_admin(bare, "later")
    both.awaits("token.created", 9)
    wait_for(lambda: metric(bare, "waiting_notices") == 1, "only the unserved notice")
    Tables(first, request).sql("UPDATE webhooks SET attended = 1 WHERE name = 'lone'")
    bare.restart()
    assert wait_for(lambda: bare.events("webhooks_forgotten"))[0]["notices"] == 1
    assert metric(bare, "waiting_notices") == 0 and len(records(bare, "drill.overdue")) == 1


def test_a_drill_ends_a_lapse_and_the_next_lapse_is_told_again(dealer):
    dealer.deal("--drill-every", "1d", policy="ann and bob")
    deal = dealer.deal("--drill-every", "1s", policy="ann and bob")
    (first,) = wait_for(lambda: records(dealer, "drill.overdue"))
    Ceremony(dealer, deal, "--drill").outcomes("ann", "bob")
    wait_for(lambda: len(records(dealer, "drill.overdue")) == 2)
    lapses = records(dealer, "drill.overdue")
    assert {each["deal"] for each in lapses} == {deal.id} and len({each["details"]["due"] for each in lapses}) == 2
    dealer.lk("retire", deal.id)
    wait_for(lambda: metric(dealer, "overdue_drills") == 0, "the retired deal not to count")


def test_a_failed_check_is_told_by_the_daemon_and_by_the_command(start_dealer, database, receiver, tmp_path, request):
    chat = receiver.hook("chat")
    flags = webhook_flags(tmp_path / "hooks", chat)
    dealer = start_dealer(*flags, database=database)
    dealer.deal()
    command(dealer, "check", *flags)
    dealer.stop()
    Tables(dealer, request).sql("UPDATE deals SET policy = 'eve'")
    dealer.start()
    assert chat.awaits("check.failed")[0]["data"]["actor"] == "system:latinkeyd"
    drained(dealer)
    dealer.restart()
    wait_for(lambda: len(dealer.events("deals_verified")) == 2, "a second round")
    command(dealer, "check", status=1)
    chat.awaits("check.failed", 2)
    drained(dealer)

    dealer.stop()
    command(dealer, "check", *flags, status=1)
    assert not Tables(dealer, request).sql("SELECT sequence FROM notices")
    (dealer.state / "dealer.key").unlink()
    command(dealer, "check", *flags, status=1)
    assert [(each["data"]["subjects"], each["head"] is None) for each in chat.accepted] == [
        (["deal"], False)] * 3 + [(["keys"], True)]


def test_tls_is_verified_and_only_a_named_proxy_is_used(start_dealer, dealer, receiver, tmp_path):
    tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    tls.load_cert_chain(dealer.state / "tls.pem", dealer.state / "tls.key")
    with Receiver(tls) as secure, Receiver() as unasked:
        trusted, stranger, proxied = (secure.hook(name) for name in ("trusted", "stranger", "proxied"))
        trusted.options, proxied.options = f"ca={dealer.state}/tls-ca.pem", f"proxy={receiver.url}"
        sender = start_dealer(*webhook_flags(tmp_path / "hooks", trusted, stranger, proxied),
                              env={"https_proxy": unasked.url, "ALL_PROXY": unasked.url})
        new_admin(sender, "ann")
        trusted.awaits("token.created")
        wait_for(lambda: {event["webhook"] for event in sender.events("notice_failed")} == {"stranger", "proxied"})
        assert not stranger.arrivals and not unasked.tunnels
        assert receiver.tunnels[0] == secure.url.removeprefix("https://")


def test_a_wrong_file_is_refused_without_being_quoted(lk, tmp_path):
    """`routes` reads the settings and sends nothing."""
    url, secret = f"https://chat.example/{SECRET_PATH}", new_secret()
    good = f"chat {url} {secret}"
    for text, said in [
            ("# none", "names no webhook"), (f"{url} {secret}", "line 1: write `NAME URL"),
            (f"chat {url}", "secret is missing"), (f"chat {url} whsec_c2hvcnQ=", "24 to 64 random bytes"),
            (f"chat {url} {secret[6:]}", "may follow the URL"), (f"{good}\n\n{good}", "line 3: an earlier line"),
            (f"chat file:///{SECRET_PATH} {secret}", "must be https://"), (good.replace("https", "http"), "loopback"),
            (f"chat http://127.0.0.1@chat.example/{SECRET_PATH} {secret}", "loopback"),
            ("\n".join(f"n{number}{good}" for number in range(9)), "at most 8")]:
        (tmp_path / "hooks").write_text(text)
        error = lk("routes", "--webhook-file", "hooks", program="latinkeyd", status=2).stderr
        assert said in error and SECRET_PATH not in error and secret[6:] not in error
    assert SECRET_PATH not in lk("routes", "--webhook-file", url, program="latinkeyd", status=2).stderr
    for encoding in "utf-8-sig", "utf-16":
        (tmp_path / "hooks").write_bytes(f"# ours\r\n\t{good.rstrip('=')}\u00a0# on call\r\n".encode(encoding))
        lk("routes", "--webhook-file", "hooks", program="latinkeyd")
