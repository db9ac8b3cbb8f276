"""`latinkeyd rotate-key`: old deals, replicas and backups."""

import json
import shutil
import sqlite3
from contextlib import closing

from ceremonies import Ceremony, appoint, records, rotate, token_of
from harness import ROOT, SECRET, Cli, Deal, claims_of
from release_1 import OLD, needs_release_1

POLICY = "2 of (ann, bob, cat)"
FIXTURES = ROOT / "tests/fixtures"


def daemon(dealer, *args, state=None, database=None, program="latinkeyd", **options):
    database = database or (dealer.database if state is None else None)
    flags = ["--database", database] if database else []
    return dealer.lk(*args, "--state", state or dealer.state, *flags, program=program, **options)


def new_key(dealer):
    return daemon(dealer, "rotate-key", "--json").json["dealer"]


def key_of(dealer):
    return dealer.get("/v1/dealer").json["dealer"]


def marks(dealer):
    return {deal["id"]: (deal["signing_key"], deal["old_key"]) for deal in dealer.lk.json("list")["deals"]}


def recovers(dealer, deal, *holders):
    return dealer.lk("reconstruct", *deal.of(*holders)).stdout == deal.secret


def test_old_deals_keep_working_across_two_changes(any_dealer):
    dealer, lk = any_dealer, any_dealer.lk
    keys, heads = [key_of(dealer)], [lk("log", "head").text]
    first = dealer.deal("--online-only", policy=POLICY)
    waiting = Ceremony(dealer, first)
    waiting.submit("ann")

    keys.append(new_key(dealer))
    refusal = lk("deal", "--policy", POLICY, "--out", "never", stdin=SECRET, status=1).stderr
    assert keys[1] in refusal and "Copy dealer.key" in refusal and "restart" in refusal
    dealer.get("/readyz", status=503)
    second = dealer.restart().deal(policy=POLICY)
    assert claims_of(second["ann"].read_text(), "MANIFEST")["dealer"] == keys[1] == key_of(dealer)
    heads.append(lk("log", "head").text)
    dealer.stop()
    keys.append(new_key(dealer))
    dealer.start()
    heads.append(lk("log", "head").text)
    assert all(key in head for key, head in zip(keys, heads)) and len(set(keys)) == 3
    assert marks(dealer) == {first.id: (keys[0], True), second.id: (keys[1], True)}
    assert keys[1] in lk("show", second.id).text

    assert waiting.post(share=token_of(second["bob"]), status=None)["code"] == "foreign_share"
    waiting.submit("bob")
    assert waiting.collect().stdout == SECRET
    appoint(dealer, first, "eve", "cat")
    assert recovers(dealer, first, "eve", "ann")
    assert Ceremony(dealer, second, "--drill").outcomes("cat")

    third = rotate(dealer, first, ["ann", "eve"], "--policy", POLICY).collect_deal()
    Ceremony(dealer, third, "--drill").outcomes("ann", "bob")
    assert marks(dealer)[third.id] == (keys[2], False) and recovers(dealer, third, "ann", "cat")
    listed = lk("list")
    assert [line.split()[0] for line in listed.text.splitlines() if "old key" in line] == [second.id]
    assert "old signing key: 1." in listed.stderr

    (lk.folder / "heads").write_text("".join(heads))
    for key in keys:
        report = lk.json("log", "verify", "--dealer", key, "--head", "heads")
        assert (report["dealer"], report["old_keys"]) == (keys[2], keys[:2])
    assert dealer.get("/v1/log/verification").json["verified"]
    assert daemon(dealer, "check", "--json").json["sound"]


def test_a_blind_deal_and_its_evidence_outlive_the_key(dealer):
    lk, first = dealer.lk, key_of(dealer)
    identity, recipient = lk.keygen("olga")
    deal = dealer.deal("--blind", "--recoverer", f"olga={recipient}", policy=POLICY)
    ceremony = Ceremony(dealer, deal, "--recipient", recipient)
    ceremony.submit("ann")
    dealer.stop()
    second = new_key(dealer)
    assert marks(dealer.start()) == {deal.id: (first, True)}
    ceremony.submit("bob")
    assert ceremony.run("collect", "--identity", identity).stdout == SECRET

    rotation = Ceremony(dealer, deal, "--rotate", "--recipient", recipient)
    for holder in ("ann", "cat"):
        rotation.submit(holder)
    new = rotation.run("collect", "--identity", identity, "--out", "new").text.strip()
    assert marks(dealer)[new] == (second, False)
    lk("log", "export", "--out", "evidence")
    for key in (first, second):
        assert lk.json("log", "verify", "evidence", "--dealer", key, "--strict")["dealer"] == second


def test_backups_and_replicas_from_before_and_after(start_dealer, postgres, tmp_path):
    dealer = start_dealer()
    deal = dealer.deal("--online-only", policy=POLICY)
    daemon(dealer, "backup", "before", "--with-keys")
    dealer.stop()
    shutil.copy(dealer.state / "latinkey.db", tmp_path / "before.db")
    keys = [new_key(dealer), new_key(dealer)]
    daemon(dealer, "backup", "after", "--with-keys")

    def serves(served):
        assert key_of(served) == keys[-1] and recovers(served, deal, "ann", "bob")
        assert len(records(served, "key.changed")) == 2
        served.lk("log", "verify", "--dealer", keys[0])
        served.stop()

    # The newer keys take the older backup, and the older keys refuse the newer one.
    assert "Copy dealer.key" in daemon(
        dealer, "restore", "after", "--keys", "before", state=tmp_path / "stale", status=1).stderr
    shutil.copytree(dealer.state, tmp_path / "older", ignore=shutil.ignore_patterns("latinkey.db*"))
    for backup, state in (("before", "older"), ("after", "newer")):
        daemon(dealer, "restore", backup, state=tmp_path / state)
        serves(start_dealer(state=tmp_path / state))

    url = postgres.new_database()
    daemon(dealer, "move", state=tmp_path / "newer", database=url)
    for command in ("rotate-key", "serve"):
        stale = daemon(dealer, command, "--listen", "127.0.0.1:0", state=tmp_path / "before", database=url, status=1)
        assert "Copy dealer.key" in stale.stderr
    assert json.loads((tmp_path / "before/dealer.key").read_text())["version"] == 1
    shutil.copy(dealer.state / "dealer.key", tmp_path / "before")
    serves(start_dealer(state=tmp_path / "before", database=url))

    # Whoever has the old key could have written this database, so the new key waits for the operator.
    for side in dealer.state.glob("latinkey.db-*"):
        side.unlink()
    shutil.copy(tmp_path / "before.db", dealer.state / "latinkey.db")
    for command in (["serve", "--listen", "127.0.0.1:0"], ["rotate-key"], ["backup", "doubtful"], ["check"]):
        done = daemon(dealer, *command, status=1)
        assert "gone back to the old signing key" in done.stderr + done.text
    daemon(dealer, "resume-log")
    serves(dealer.start())


@needs_release_1
def test_a_holder_with_release_1_follows_a_new_tls_key_after_a_change(start_dealer):
    dealer = start_dealer(build=OLD)
    old = Cli(dealer.lk.folder, dealer.lk.home, dealer.lk.env, build=OLD)
    deal = old.split(policy=POLICY, command="deal")
    ceremony = old("ceremony", "open", deal.id, "--out", "invitation").text.strip()
    dealer.stop()
    key = new_key(dealer)
    assert "later release" in old("--state", dealer.state, "--listen", "127.0.0.1:0",
                                  program="latinkeyd", status=1).stderr
    (dealer.state / "tls.key").unlink()
    dealer.build = None
    Ceremony(dealer.start(), dealer.deal(policy=POLICY))
    assert "vouches for it" in old("submit", "--invitation", "invitation", "--yes", deal["ann"]).stderr
    dealer.lk("submit", "--invitation", "invitation", "--yes", deal["bob"])
    assert old("ceremony", "collect", ceremony, "--identity", "invitation.key").stdout == SECRET
    old("log", "verify", "--dealer", key)
    asked = "/v1/dealer/tls?challenge=0123456789abcdef&dealer="
    for named, status in ((key, 200), ("k4.public." + "A" * 43, 404), ("nonsense", 400)):
        dealer.get(asked + named, token=None, status=status)


def test_stored_key_files_of_version_2_still_open(start_dealer, lk, tmp_path):
    """They are those of the fixture state-v1 after two changes, so they must take its database."""
    stored, old = FIXTURES / "keys-v2", FIXTURES / "state-v1"
    state = shutil.copytree(old / "state", tmp_path / "state")
    shutil.copy(stored / "dealer.key", state)
    with closing(sqlite3.connect(state / "latinkey.db")) as database:
        database.executescript((old / "latinkey.sql").read_text())
        database.executescript((stored / "changes.sql").read_text())
    dealer = start_dealer(state=state)
    assert recovers(dealer, Deal("", old, SECRET), "ann", "bob")
    report = dealer.lk.json("log", "verify", "--head", old / "head.txt", "--head", stored / "head.txt")
    assert len(report["old_keys"]) == 2 and report["dealer"] in (stored / "head.txt").read_text()

    keys = json.loads((state / "dealer.key").read_text())
    (state / "dealer.key").write_text(json.dumps({**keys, "old_seeds": keys["old_seeds"][4:]}))
    assert "damaged" in daemon(dealer, "rotate-key", status=1).stderr
