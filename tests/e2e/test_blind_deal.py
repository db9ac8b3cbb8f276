"""Dealing blind, registering, and what the dealer and the offline readers make of such a deal."""

import base64
import hashlib
import json
import os
import re
import shutil
import subprocess

from databases import edit_sqlite
from ceremonies import packed
from harness import POLICY, ROOT, SECRET, Cli, block_of, claims_of
from kits import claims_in
from release_1 import OLD, needs_release_1
from test_daemon_losses import latinkeyd  # noqa: F401
from test_dealer_client import relay, states, write_profile
from test_formats import independent, node
from test_in_doubt import problem

FIXTURE = ROOT / "tests/fixtures/blind-v1"
QUORUM = ("director", "ann", "bob")


def blind(lk, name="ops"):
    return ["--blind", "--recoverer", f"{name}={lk.keygen(name)[1]}"]


def marks(dealer, deal):
    return [mark["kind"] for mark in dealer.lk.json("show", deal.id)["exposure"]]


def unregistered(dealer, *flags):
    """A deal whose dealer refused it, since an auditor may not register; and its registration."""
    folder = dealer.lk.folder / f"unregistered{len(list(dealer.lk.folder.glob('unregistered*')))}"
    done = dealer.lk("deal", "-p", POLICY, "-o", folder, *flags, "--profile", dealer.auditor,
                     stdin=SECRET, status=1)
    assert f"latinkey register {folder}/deal.registration" in done.stderr and done.stdout == b""
    return folder, json.loads((folder / "deal.registration").read_text())


def test_a_blind_deal_is_stored_shown_checked_and_exported(any_dealer, latinkeyd, lk):
    dealer = any_dealer
    flags = blind(lk)
    deal = dealer.deal(*flags, "--delay", "48h", "--drill-every", "90d")
    assert sorted(os.listdir(deal.folder)) == [f"{name}.share" for name in sorted([*QUORUM, "cat", "dan"])]
    manifest = claims_of(deal["ann"].read_text(), "MANIFEST")
    key = dealer.get("/v1/dealer").json["dealer"]
    assert manifest["inviter"] == key != manifest["dealer"] and manifest["version"] == 1
    wanted = {"blind": True, "recoverers": dict([flags[-1].split("=")]), "delay": 172800, "drill_every": 7776000}
    shown = dealer.lk.json("show", deal.id)
    created = dealer.lk.json("log", "list", "--action", "deal.created")["records"][0]["details"]
    for report in (shown, dealer.get("/v1/deals").json["deals"][0], created, lk.json("inspect", deal["ann"]),
                   dealer.get(f"/v1/deals/{deal.id}/hierarchy").json):
        assert {name: report[name] for name in wanted} == wanted
    assert shown["online_only"] and shown["recoverable"] and marks(dealer, deal) == ["unsealed_shares"]
    for text in (dealer.lk("show", deal.id).text, lk("inspect", deal["ann"]).text):
        assert flags[-1].split("=")[1] in text and re.search(r"Delay: +2d", text)
    assert "active, blind, delay" in dealer.lk("list").text

    asked = [{"token": shown["roster"], "key": manifest["dealer"], "assertion": "latinkey roster"}]
    keys = node("verify.js", json.dumps(asked).encode())[0]["keys"]
    assert keys == {holder["name"]: holder["possession_key"] for holder in shown["holders"]}
    joined = b"".join(base64.urlsafe_b64decode(keys[name][10:] + "=") for name in manifest["holders"])
    assert base64.urlsafe_b64decode(created["keys"] + "=") == hashlib.blake2b(joined, digest_size=32).digest()

    assert "online-only" in lk("combine", *deal.of(*QUORUM), status=None).stderr
    latinkeyd("check", dealer.state, database=dealer.database)
    latinkeyd("backup", dealer.state, "saved", "--with-keys", database=dealer.database)
    latinkeyd("restore", lk.folder / "restored", "saved")
    latinkeyd("export-sealed", lk.folder / "restored", deal.id, "--out", "sealed")
    assert lk("combine", "sealed", *deal.of(*QUORUM)).stdout == SECRET


def test_every_way_of_dealing_works_blind(dealer, lk):
    flags = blind(lk)
    key, recipient = lk.keygen("ann")
    cards = dealer.deal(*flags, "--cards", "--compact", "-r", f"a={recipient}", "-r", f"b={recipient}",
                        policy="4 of (a, b, c, d, e, f, g, h)")
    dealer.lk("kit", cards.id, "--out", "fetched.kit")
    assert (lk.folder / "fetched.kit").read_text() == (cards.folder / "deal.kit").read_text()
    assert lk("combine", "fetched.kit", cards.folder / "c.card", cards.folder / "d.card", "-i", key).stdout == SECRET

    one_key = dealer.deal(*flags, "-r", f"a={recipient}", "-r", f"b={recipient}", "--generate", 16,
                          "--key-out", "generated", policy="a and b")
    assert lk("combine", one_key.folder, "-i", key).stdout == (lk.folder / "generated").read_bytes()
    assert marks(dealer, one_key) == ["key_shown", "one_key"]
    assert marks(dealer, dealer.deal(*flags, "--generate", 16, "-r", f"a={recipient}", policy="a")) == []

    big = dealer.deal(*flags, secret=os.urandom(70000))
    assert lk("combine", big.folder).stdout == big.secret
    layout = dealer.deal(*flags, "--layout", ROOT / "config/examples/bank.json", policy=None)
    assert lk("combine", layout.folder).stdout == SECRET


def test_recoverers_and_spans_are_read_or_refused_before_anything_is_made(dealer, lk):
    subprocess.run(["ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-f", lk.folder / "id"], check=True)
    path, age = lk.keygen("ops")
    ssh = (lk.folder / "id.pub").read_text()
    (lk.folder / "keys").write_bytes(f"# ours\r\n{age}\r\n{ssh}".encode("utf-16"))
    made = dealer.lk.json("deal", "-p", "a", "-o", "made", "--blind", "--recoverer", "ops=keys", stdin=SECRET)
    assert made["recoverers"] == {"ops": age, "ops-2": " ".join(ssh.split()[:2])}
    for flags, words in [
        (["--blind"], "needs --recoverer"),
        (["--recoverer", f"ops={age}"], "needs --blind"),
        (["--blind", "--recoverer", age], "name"),
        (["--blind", "--recoverer", f"ops={age[:-1]}"], "--recoverer"),
        (["--blind", "--recoverer", f"ops={path}"], "private"),
        (["--blind", "--recoverer", "ops=age1yubikey1" + "q" * 58], "another program"),
        *((["--delay", span], "48h") for span in ("48", "h", "-1d", "1.5h", "3651d", "9" * 30 + "s")),
        (["--drill-every", "weekly"], "--drill-every"),
    ]:
        done = dealer.lk("deal", "-p", "a", "-o", "out", *flags, stdin=SECRET, status=None)
        assert done.status != 0 and words in done.stderr and "AGE-SECRET-KEY-1" not in done.stderr, flags
    assert list(states(dealer)) == [made["id"]] and not (lk.folder / "out").exists()


def test_reconstruct_sends_no_share_of_a_blind_or_delayed_deal(dealer, lk):
    delayed = dealer.deal("--delay", "90s")
    assert dealer.lk.json("show", delayed.id)["online_only"]
    for deal, words in [(dealer.deal(*blind(lk)), "is blind"), (delayed, "has a delay")]:
        for flags in ([], ["--deal", deal.id]):
            assert words in dealer.lk("reconstruct", deal.folder, *flags, status=1).stderr
        refusals = ["log", "list", "--deal", deal.id, "--action", "recovery.refused"]
        assert dealer.lk.json(*refusals)["records"] == []
    shares = [path.read_text() for path in delayed.of(*QUORUM)]
    assert "has a delay" in dealer.post(f"/v1/deals/{delayed.id}/reconstruct", {"shares": shares}, status=409).json["detail"]
    assert len(dealer.lk.json(*refusals)["records"]) == 1


def test_nothing_is_lost_when_registering_fails_or_its_answer_is_lost(dealer, lk):
    flags = [*blind(lk), "--online-only"]
    folder, body = unregistered(dealer, *flags)
    assert states(dealer) == {} and lk("combine", folder).stdout == SECRET
    shares = "".join(path.read_text() for path in folder.glob("*.share"))
    assert not any(part["key"] in json.dumps(body) for part in claims_of(shares)["parts"])

    lost = [None, problem(401, "unauthorized")]
    with relay(lk, dealer, lambda answer: lost.pop(0)) as (profile, _):
        assert lk.json("register", folder, *write_profile(lk, profile), status=1)["in_doubt"]
    assert len(list(folder.glob("deal.*"))) == 2
    answer = dealer.lk.json("register", folder)
    assert answer == {"id": claims_in(body["manifest"])["deal"], "state": "active", "already_registered": True}
    assert "removed once" in dealer.lk("register", folder, status=1).stderr
    (lk.folder / "copy").write_text(json.dumps(body))
    (lk.folder / "link").symlink_to("copy")
    assert "not removed" in dealer.lk("register", "link").stderr and (lk.folder / "link").exists()
    assert list(folder.glob("deal.*")) == [] and states(dealer) == {answer["id"]: "active"}

    # A copy that is damaged or retired is no reason to remove the last good one.
    folder, body = unregistered(dealer, *flags)
    deal = dealer.post("/v1/registrations", body, status=200).json["id"]
    edit_sqlite(dealer.state / "latinkey.db", f"UPDATE deals SET sealed = x'00' WHERE id = '{deal}'")
    dealer.lk("register", folder, status=1)
    dealer.lk("retire", deal, "--force")
    assert "retired" in dealer.lk("register", folder, status=None).stderr
    assert lk("combine", folder).stdout == SECRET


def test_the_dealer_refuses_a_registration_that_does_not_fit(dealer, start_dealer, lk, latinkeyd):
    flags = blind(lk)
    (_, body), (_, other) = (unregistered(dealer, *flags, "--cards") for _ in range(2))
    ordinary = "".join(block_of(lk.split()["ann"].read_text(), "MANIFEST").split())
    for change, words in [
        ({"manifest": ordinary}, "not blind"),
        ({"manifest": body["manifest"][:-4]}, "manifest"),
        ({"sealed": other["sealed"]}, "sealed secret"),
        ({"roster": other["roster"]}, "roster"),
        ({"entries": other["entries"]}, "entry"),
        ({"entries": {"ann": body["entries"]["ann"]}}, "each holder"),
        ({"recipients": {"nobody": ["age1"]}}, "recipients"),
        ({"recipients": {"ann": ["\x1b[2J"]}}, "recipients"),
        ({"shares": []}, "shares"),
    ]:
        assert words in dealer.post("/v1/registrations", {**body, **change}, status=400).json["detail"]
    assert "another dealer" in start_dealer().post("/v1/registrations", body, status=409).json["detail"]
    assert states(dealer) == {}

    deals = [dealer.post("/v1/registrations", each, status=200).json["id"] for each in (body, other)]
    edit_sqlite(dealer.state / "latinkey.db", f"""
        UPDATE holders SET possession_key = zeroblob(32) WHERE deal = '{deals[0]}' AND name = 'ann';
        UPDATE deals SET delay = 1 WHERE id = '{deals[1]}'""")
    found = latinkeyd("check", dealer.state, status=1).text
    assert "not its roster's" in found and "on its delay" in found


def test_every_reader_takes_the_stored_blind_deal_and_its_appointee(lk):
    ann, bob, cat, eve = (FIXTURE / f"{name}.share" for name in ("ann", "bob", "cat", "eve"))
    for shares in ([ann, bob], [eve, cat]):
        assert lk("combine", *shares).stdout == independent(*shares).stdout == SECRET
    assert lk(eve, bob, program="latinkey-recover").stdout == SECRET
    lk("check", ann, bob, eve)
    lk("combine", ann, eve, status=3)
    assert lk.json("inspect", eve)["stands_for"] == "ann"
    assert "Acts for" in lk("print", eve, "--out", "-").text

    text = eve.read_text()
    body = base64.urlsafe_b64decode("".join(block_of(text).split())[10:] + "==")
    renamed = packed(body.replace(b'"eve"', b'"eva"'))
    (lk.folder / "eva.share").write_text(text.replace(block_of(text), f"v4.public.{renamed}\n"))
    assert "signature" in lk("combine", "eva.share", bob, status=4).stderr
    assert b"damaged" in independent(lk.folder / "eva.share", bob, check=False).stderr


def test_the_stored_registration_is_taken(start_dealer, lk):
    shutil.copy(ROOT / "tests/fixtures/dealer-v1.key", lk.folder / "dealer.key")
    lk("new-database", "--state", "state", "--keys", ".", program="latinkeyd")
    dealer = start_dealer("--keys", lk.folder, state=lk.folder / "state")
    shutil.copy(FIXTURE / "deal.registration", lk.folder)
    shown = dealer.lk.json("show", dealer.lk("register", ".").text.strip())
    assert shown["blind"] and shown["recoverable"] and shown["id"] == claims_of((FIXTURE / "eve.share").read_text())["deal"]


@needs_release_1
def test_release_1_combines_a_blind_deal_and_its_dealer_refuses_one(dealer, start_dealer, lk):
    flags = blind(lk)
    deal = dealer.deal(*flags, "--drill-every", "1d")
    assert Cli(lk.folder, lk.home, build=OLD)("combine", *deal.of(*QUORUM)).stdout == SECRET
    old = start_dealer(build=OLD)
    for wish in (flags, ["--delay", "1h"], ["--drill-every", "1h"]):
        assert "too old" in old.lk("deal", "-p", "a", "-o", "out", *wish, stdin=SECRET, status=None).stderr
    assert not (lk.folder / "out").exists() and states(old) == {}
