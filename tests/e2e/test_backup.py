"""`latinkeyd backup`, `restore` and `move`, and state folders of earlier releases."""

import resource
import shutil
import sqlite3
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest
from ceremonies import Ceremony, Tables, appoint, rotate
from databases import edit_sqlite
from harness import ROOT, SECRET, b64

BACKUP_FILE = "latinkey-backup.db"
HOLDERS = ("director", "cat", "dan")


@pytest.fixture
def latinkeyd(lk):
    def run(command, state, *args, database=None, **options):
        return lk(command, "--state", state, *args, program="latinkeyd",
                  env={"LATINKEYD_DATABASE": database}, **options)

    return run


def contents(path):
    """Every row of every table that a copy must keep."""
    with closing(sqlite3.connect(path)) as connection:
        tables = connection.execute("SELECT name FROM sqlite_master WHERE type = 'table'").fetchall()
        return {name: set(connection.execute(f"SELECT * FROM {name}")) for name, in tables}


def test_a_backup_taken_under_load_restores(any_dealer, latinkeyd, start_dealer, request, tmp_path):
    dealer = any_dealer
    deal = dealer.deal("--label", "é")
    backup, state, done = tmp_path / "backup", tmp_path / "restored", threading.Event()

    def keep_dealing():
        while not done.is_set():
            dealer.post("/v1/deals", {"policy": "a and b", "secret": b64(SECRET)}, status=201)

    with ThreadPoolExecutor(1) as pool:
        load = pool.submit(keep_dealing)
        try:
            told = latinkeyd("backup", dealer.state, f"{backup}/", "--with-keys",
                             database=dealer.database).text
        finally:
            done.set()
        load.result()
    assert "ARE included" in told and "the chain verifies" in told
    assert not any(path.stat().st_mode & 0o077 for path in [backup, *backup.iterdir()])
    kept = contents(backup / BACKUP_FILE)
    assert len(kept["log"]) == len(kept["deals"]) + 2

    target = request.getfixturevalue("postgres").new_database() if dealer.database else None
    assert "and the key files" in latinkeyd("restore", state, backup, database=target).text
    restored = start_dealer(state=state, database=target)
    assert restored.lk("reconstruct", *deal.of(*HOLDERS)).stdout == SECRET
    assert restored.lk.json("log", "verify")["records"] == len(kept["log"]) + 2
    assert "never overwritten" in latinkeyd(
        "restore", state, backup, database=target, status=1).stderr


def test_a_backup_without_keys_needs_the_same_dealer(dealer, latinkeyd, start_dealer, tmp_path):
    backup, state = tmp_path / "backup", tmp_path / "restored"
    assert "NOT included" in latinkeyd("backup", dealer.state, backup).text
    assert [path.name for path in backup.iterdir()] == [BACKUP_FILE]
    assert "exists" in latinkeyd("backup", dealer.state, backup, status=1).stderr
    assert "without the key files" in latinkeyd("restore", state, backup, status=1).stderr
    assert "name a folder" in latinkeyd("restore", state, tmp_path, status=1).stderr
    other = start_dealer()
    assert "belongs to the dealer" in latinkeyd(
        "restore", state, backup, "--keys", other.state, status=1).stderr
    latinkeyd("restore", state, backup, "--keys", dealer.state)
    assert contents(state / "latinkey.db")["tokens"] == contents(backup / BACKUP_FILE)["tokens"]


def test_damage_is_reported_and_leaves_nothing_half_done(dealer, latinkeyd, tmp_path):
    backup, state = tmp_path / "backup", tmp_path / "restored"
    latinkeyd("backup", dealer.state, backup, status=1,
              preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (40000, 40000)))
    assert not list(tmp_path.iterdir())

    edit_sqlite(dealer.state / "latinkey.db", "UPDATE log SET actor = 'eve' WHERE sequence = 1")
    told = latinkeyd("backup", dealer.state, backup, "--with-keys", status=1).stderr
    assert "backup is complete" in told and "record 1" in told
    assert "--allow-broken-log" in latinkeyd("restore", state, backup, status=1).stderr
    whole = (backup / BACKUP_FILE).read_bytes()
    (backup / BACKUP_FILE).write_bytes(whole[:len(whole) // 2])
    assert "damaged" in latinkeyd("restore", state, backup, "--allow-broken-log", status=1).stderr
    (backup / BACKUP_FILE).write_bytes(whole)
    assert "record 1" in latinkeyd("restore", state, backup, "--allow-broken-log").text


def test_a_move_keeps_every_row_and_closes_the_old_file(dealer, latinkeyd, postgres_url, tmp_path):
    deal = dealer.deal()
    # A table with a guard column, which only SQLite has, and bytes that are no text.
    edit_sqlite(dealer.state / "latinkey.db", f"""
        INSERT INTO ceremonies VALUES (1, 'c', '{deal.id}', 1, 0, 1, 1, 0, 0, 1, '', x'', '{{}}', 0, '');
        INSERT INTO boxes (ceremony, holder, content) VALUES ('c', 'ann', x'00ff00')""")
    (tmp_path / "head").write_bytes(dealer.lk("log", "head").stdout)
    assert "postgresql://" in latinkeyd("move", dealer.state, status=2).stderr
    latinkeyd("move", dealer.state, database=postgres_url)
    refused = dealer.post("/v1/tokens", {"name": "ann", "role": "admin"}, status=503)
    assert "moved" in refused.json["detail"]
    dealer.stop()
    assert "moved" in latinkeyd("serve", dealer.state, "--listen", "127.0.0.1:0", status=1).stderr

    latinkeyd("backup", dealer.state, tmp_path / "backup", database=postgres_url)
    old, new = contents(dealer.state / "latinkey.db"), contents(tmp_path / "backup" / BACKUP_FILE)
    assert [record[3] for record in new["log"] - old["log"]] == ["database.moved"]
    for table in old.keys() - {"log", "log_head", "storage_state"}:
        assert old[table] == new[table], table

    dealer.database = postgres_url
    assert dealer.start().lk("reconstruct", *deal.of(*HOLDERS)).stdout == SECRET
    dealer.lk("log", "verify", "--head", tmp_path / "head")


@pytest.mark.parametrize("fixture", sorted((ROOT / "tests/fixtures").glob("state-v*")),
                         ids=lambda path: path.name)
def test_a_state_folder_of_each_version_still_serves(fixture, start_dealer, tmp_path):
    state = shutil.copytree(fixture / "state", tmp_path / "state")
    for path in [state, *state.iterdir()]:
        path.chmod(0o700 if path.is_dir() else 0o600)
    edit_sqlite(state / "latinkey.db", (fixture / "latinkey.sql").read_text())
    dealer = start_dealer(state=state)
    assert dealer.lk("reconstruct", *sorted(fixture.glob("???.share"))).stdout == SECRET
    dealer.lk("log", "verify", "--profile", dealer.auditor, "--head", fixture / "head.txt")
    assert [token["name"] for token in dealer.lk.json("token", "list")["tokens"]
            if token["revoked"]] == ["eve"]
    for holder, status in [("cat", 4), ("fay", 0)]:
        dealer.lk("submit", "--invitation", fixture / "invitation.txt", "--yes", "--url", dealer.url,
                  fixture / f"{holder}.share", status=status)
    later = fixture.name != "state-v1"
    if later:
        dealer.lk("submit", "--invitation", fixture / "blind-invitation.txt", "--yes", "--url", dealer.url,
                  fixture / "blind-bob.share")
    for ceremony in dealer.lk.json("ceremony", "list", "--limit", 4 if later else 2)["ceremonies"]:
        key = fixture / f"{ceremony['reason']}.key"
        assert dealer.lk("ceremony", "collect", ceremony["id"], "--identity", key).stdout == SECRET
    hierarchy = dealer.lk.json("audit", ceremony["deal"])
    assert hierarchy["drills"]["answered"] == ["bob"] and hierarchy["holders"][3]["stands_for"] == "cat"

    def schema(folder):
        with closing(sqlite3.connect(folder / "latinkey.db")) as connection:
            return set(connection.execute("SELECT name, sql FROM sqlite_master"))

    assert schema(state) == schema(start_dealer().state), (
        "The schema changed. Add a migration or, if this version was never released, run "
        "tests/e2e/make_state_fixture.py")


def test_shares_collected_after_the_backup_outlive_a_restore(dealer, latinkeyd, start_dealer, request, tmp_path):
    old = dealer.deal("--online-only", policy="ann or bob")
    rotation = rotate(dealer, old, ["ann"])
    appointment = Ceremony(dealer, old, "--appoint", "eve", "--for", "ann")
    appointment.outcomes("ann")
    latinkeyd("backup", dealer.state, tmp_path / "backup", "--with-keys")
    new = rotation.collect_deal()
    appointment.collect("--out", old["eve"])
    appoint(dealer, old, "fay", "bob")

    latinkeyd("restore", tmp_path / "restored", tmp_path / "backup")
    restored = start_dealer(state=tmp_path / "restored")
    Tables(restored, request).sql("UPDATE ceremonies SET deadline = 1")
    for ceremony in (rotation, appointment):
        ceremony.dealer = restored
        ceremony.await_erasure()
    for share in (new["bob"], old["eve"], old["fay"]):
        assert restored.lk("reconstruct", share).stdout == SECRET
    assert "no record of a holder named fay" in Ceremony(restored, old).submit("fay", status=1).stderr
