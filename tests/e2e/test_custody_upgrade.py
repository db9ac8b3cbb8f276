"""The migration from version 1: no plain sealed secret stays, and old deals get their marks."""

import shutil
import sqlite3
import subprocess
from contextlib import closing, suppress

import pytest
from ceremonies import Ceremony, Tables, appoint, rotate
from databases import edit_sqlite
from harness import BUILD, SECRET, Cli, Dealer, b64, wait_for
from release_1 import OLD, needs_release_1
from test_custody import marks, traces

pytestmark = needs_release_1


@pytest.fixture(scope="module")
def old(tmp_path_factory):
    """A killed dealer of release 1 with its backup, its sealed secrets, and a deal to recover."""
    folder = tmp_path_factory.mktemp("old")
    dealer = Dealer(Cli(folder, folder), folder / "state", folder / "log", build=OLD).start()
    try:
        deal = dealer.deal("--online-only", policy="ann or bob")
        for number in range(30):
            body = {"policy": "ann or bob", "secret": b64(bytes(1 + number % 10 * 9 ** (number % 4))),
                    "online_only": True}
            dealer.post("/v1/deals", body, status=201)
        for row in dealer.get("/v1/deals").json["deals"]:
            dealer.get(f"/v1/deals/{row['id']}/hierarchy", status=200)  # moves the rows about
        Cli(folder, folder, build=OLD)("backup", "backup", "--with-keys", "--state", "state", program="latinkeyd")
        sealed = [row[0] for row in Tables(dealer, None).sql("SELECT sealed FROM deals")]
    finally:
        dealer.kill()
    assert traces(dealer.state, *sealed)
    return folder, sealed, deal


def serve(state):
    return subprocess.Popen([BUILD / "latinkeyd", "--state", state, "--listen", "127.0.0.1:0"],
                            stderr=subprocess.DEVNULL, env={})


def kill_while_it_writes(lk, state):
    edit_sqlite(state / "latinkey.db", "PRAGMA wal_checkpoint")
    database, log = state / "latinkey.db", state / "latinkey.db-wal"
    before = database.stat().st_mtime_ns

    def has_written():
        with suppress(FileNotFoundError):
            return database.stat().st_mtime_ns != before or log.stat().st_size > 0

    with serve(state) as process:
        try:
            wait_for(has_written, "the migration")
        finally:
            process.kill()


def stop_after_the_tables(lk, state):
    lk("resume-log", "--state", state, program="latinkeyd")


def kill_before_the_old_pages_go(lk, state):
    """A reader keeps them there, and outlasts the dealer so that its closing cleans nothing up."""
    def connect():
        return closing(sqlite3.connect(f"file:{state}/latinkey.db?mode=ro", uri=True))

    with connect() as reader, connect() as watcher:
        reader.executescript("BEGIN; SELECT count(*) FROM deals")
        with serve(state) as process:
            try:
                wait_for(lambda: watcher.execute("SELECT version FROM storage_state").fetchall() != [(1,)]
                         and not watcher.execute("SELECT id FROM deals WHERE upgraded = 0").fetchall())
            finally:
                process.kill()


@pytest.mark.parametrize("mishap", [None, kill_while_it_writes, stop_after_the_tables, kill_before_the_old_pages_go])
def test_no_plain_copy_outlasts_the_upgrade(old, mishap, lk, start_dealer, tmp_path):
    folder, sealed, deal = old
    state = shutil.copytree(folder / "state", tmp_path / "state")
    if mishap:
        mishap(lk, state)
    dealer = start_dealer(state=state)
    assert traces(state, *sealed) == []
    assert [row["recoverable"] for row in dealer.get("/v1/deals").json["deals"]] == [True] * len(sealed)
    assert dealer.lk("reconstruct", deal["ann"]).stdout == SECRET


def test_a_restore_and_a_backup_of_version_1_wrap_too(old, lk, start_dealer, tmp_path):
    folder, sealed, deal = old
    lk("backup", "backup", "--state", shutil.copytree(folder / "state", tmp_path / "old"), program="latinkeyd")
    lk("restore", folder / "backup", "--state", "state", program="latinkeyd")
    assert traces(tmp_path / "backup", *sealed) == traces(tmp_path / "state", *sealed) == []
    assert start_dealer(state=tmp_path / "state").lk("reconstruct", deal["ann"]).stdout == SECRET


def test_old_deals_are_marked_by_their_history(start_dealer, database, request):
    dealer = start_dealer(database=database, build=OLD)
    dealer.lk.build = OLD
    quiet, rebuilt, collected, rotated, appointed, damaged = (
        dealer.deal("--online-only", policy="ann or bob") for _ in range(6))
    Ceremony(dealer, quiet).outcomes("ann")
    rotate(dealer, quiet, ["ann"], "--offline")
    successor = rotate(dealer, rebuilt, ["ann"]).collect_deal()
    dealer.lk("reconstruct", successor["ann"])
    recovery = Ceremony(dealer, collected)
    recovery.outcomes("ann")
    recovery.collect()
    rotation = rotate(dealer, rotated, ["ann"], "--offline")
    rotation.collect_deal()
    rotation.run("cancel", "--abandon")
    appoint(dealer, appointed, "eve", "ann")
    dealer.stop()
    Tables(dealer, request).sql(f"UPDATE deals SET manifest = 'x' WHERE id = '{damaged.id}'")

    dealer.build = dealer.lk.build = BUILD
    dealer.start()
    for deal, expected in [
            (quiet, set()), (collected, {"recovered"}), (appointed, {"appointees"}),
            (rebuilt, {"recovered", "unsealed_shares"}), (successor, {"recovered", "unsealed_shares"}),
            (rotated, {"offline_rotation", "unsealed_shares"})]:
        assert marks(dealer, deal.id) == expected | {"unrecorded"}
    assert [row["id"] for row in dealer.get("/v1/deals").json["deals"] if row["fault"]] == [damaged.id]
