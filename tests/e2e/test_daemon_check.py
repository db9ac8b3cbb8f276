"""Damaged deals, as `latinkeyd check`, the copying commands and the daemon itself find them."""

import shutil
import signal
import sqlite3
from contextlib import closing

import pytest
from databases import edit_sqlite
from harness import SECRET, Cli, wait_for
from release_1 import OLD, needs_release_1
from test_daemon_losses import HOLDERS, files_of, latinkeyd, without_privilege  # noqa: F401
from wire import make_certificate, metric


def flip_a_bit(path, deal):
    with closing(sqlite3.connect(path, timeout=60)) as connection, connection:
        sealed, = connection.execute("SELECT sealed FROM deals WHERE id = ?", [deal]).fetchone()
        connection.execute("UPDATE deals SET sealed = ? WHERE id = ?",
                           [sealed[:-1] + bytes([sealed[-1] ^ 1]), deal])


def test_a_check_passes_while_the_dealer_serves(any_dealer, latinkeyd):
    any_dealer.deal("--online-only")
    any_dealer.deal()
    assert latinkeyd("check", any_dealer.state, "--json", database=any_dealer.database).json == {
        "sound": True, "complete": True, "deals": 2, "damaged_deals": 0, "log_records": 4, "faults": []}


def test_a_check_creates_and_changes_nothing(dealer, latinkeyd, tmp_path):
    assert "dealer.key" in latinkeyd("check", tmp_path / "absent", status=1).text
    assert not (tmp_path / "absent").exists()
    dealer.deal()
    for end in (dealer.kill, lambda: dealer.start().stop()):
        end()
        before = files_of(dealer.state)
        assert "Deals: 1." in latinkeyd("check", dealer.state).text
        after = files_of(dealer.state)
        assert before.keys() == after.keys()
        assert {name for name in before if before[name] != after[name]} <= {"latinkey.db-shm"}
    (dealer.state / "latinkey.db").unlink()
    assert "latinkeyd restore" in latinkeyd("check", dealer.state, status=1).text
    assert not (dealer.state / "latinkey.db").exists()


def test_a_read_only_state_folder_can_be_checked_and_saved(dealer, lk, tmp_path):
    dealer.deal()
    dealer.stop()
    state = dealer.state.rename(tmp_path / "odd ?name#%41")
    state.chmod(0o500)
    results = [without_privilege(lk, *args, "--state", state) for args in (["check"], ["backup", tmp_path / "b"])]
    state.chmod(0o700)
    for done in results:
        assert done.returncode == 0 and "Deals: 1." in done.stdout, done


def test_a_check_names_every_fault_and_a_backup_saves_the_rest(dealer, latinkeyd, start_dealer, tmp_path):
    path = dealer.state / "latinkey.db"
    flipped, garbled, mistyped, deleted, good = (dealer.deal("--online-only") for _ in range(5))
    flip_a_bit(path, flipped.id)
    edit_sqlite(path, f"""
        UPDATE deals SET manifest = manifest || CAST(x'ff' AS TEXT) WHERE id = '{garbled.id}';
        UPDATE deals SET sealed = 7 WHERE id = '{mistyped.id}';
        DELETE FROM deals WHERE id = '{deleted.id}';
        UPDATE log SET actor = 'eve' WHERE sequence = 1""")
    damaged = [flipped.id, garbled.id, mistyped.id, deleted.id]
    found = latinkeyd("check", dealer.state, "--json", status=1).json
    assert [fault.get("deal", fault["subject"]) for fault in found["faults"]] == ["log", *damaged]
    assert not found["sound"] and found["damaged_deals"] == 4
    for told in (latinkeyd("check", dealer.state, status=1),
                 latinkeyd("backup", dealer.state, tmp_path / "b", "--with-keys", "--allow-broken-log", status=1)):
        assert all(deal in told.text for deal in damaged) and good.id not in told.text
    latinkeyd("restore", tmp_path / "restored", tmp_path / "b", "--allow-broken-log", "--allow-damaged-deals")
    assert start_dealer(state=tmp_path / "restored").lk("reconstruct", *good.of(*HOLDERS)).stdout == SECRET


def test_a_damaged_deal_is_copied_only_knowingly(dealer, latinkeyd, postgres_url, tmp_path):
    bad, good = dealer.deal("--online-only"), dealer.deal("--online-only")
    dealer.stop()
    flip_a_bit(dealer.state / "latinkey.db", bad.id)
    said = latinkeyd("backup", dealer.state, tmp_path / "first", status=1).stderr
    assert "backup is complete" in said and bad.id in said
    assert bad.id in latinkeyd("backup", dealer.state, tmp_path / "b", "--with-keys", "--allow-damaged-deals").text
    for command, database in [(["restore", tmp_path / "restored", tmp_path / "b"], None),
                              (["move", dealer.state], postgres_url)]:
        said = latinkeyd(*command, database=database, status=1).stderr
        assert bad.id in said and "--allow-damaged-deals" in said
        assert bad.id in latinkeyd(*command, "--allow-damaged-deals", database=database).text
    assert bad.id in latinkeyd("check", dealer.state, database=postgres_url, status=1).text
    dealer.database = postgres_url
    assert dealer.start().lk("reconstruct", *good.of(*HOLDERS)).stdout == SECRET


def test_a_backup_of_keys_that_do_not_match_says_so(dealer, latinkeyd, tmp_path):
    shutil.copy(make_certificate(tmp_path, "other")[1], dealer.state / "tls-ca.key")
    assert "is not the key of" in latinkeyd("backup", dealer.state, tmp_path / "b", "--with-keys", status=1).stderr
    assert "is restored, but" in latinkeyd("restore", tmp_path / "restored", tmp_path / "b", status=1).stderr


def test_the_operators_certificate_is_checked(start_dealer, latinkeyd, tmp_path):
    (certificate, key), (other, other_key) = (make_certificate(tmp_path, name) for name in ("server", "other"))
    own = ["--tls-cert", certificate, "--tls-key", key]
    dealer = start_dealer(*own)
    latinkeyd("check", dealer.state, *own)
    assert "is not the key" in latinkeyd("check", dealer.state, *own[:3], other_key, status=1).text
    assert "does not lead to" in latinkeyd("check", dealer.state, *own, "--tls-ca", other, status=1).text
    assert start_dealer(*own, "--tls-ca", other).events("certificate_in_doubt")


def test_the_daemon_reports_damage_and_goes_on_serving(dealer, lk):
    def await_finding(finding):
        dealer.process.send_signal(signal.SIGHUP)
        wait_for(lambda: dealer.get("/readyz", status=200).json["deals"] == finding, finding)

    bad, good = dealer.deal("--online-only"), dealer.deal("--online-only")
    flip_a_bit(dealer.state / "latinkey.db", bad.id)
    await_finding("damaged")
    assert metric(dealer, "latinkey_damaged_deals") == 1
    assert bad.id in wait_for(lambda: dealer.events("deal_damaged"))[0]["error"]
    assert "damaged" in lk("health", "--ready", "--listen", f"127.0.0.1:{dealer.port}", program="latinkeyd").stderr
    assert dealer.lk("reconstruct", *good.of(*HOLDERS)).stdout == SECRET
    flip_a_bit(dealer.state / "latinkey.db", bad.id)
    await_finding("verified")
    assert metric(dealer, "latinkey_damaged_deals") == 0 < metric(dealer, "latinkey_deals_verified_timestamp_seconds")


@pytest.fixture
def old(start_dealer, lk, tmp_path):
    """A stopped dealer of release 1, with one online-only `deal`, its `sealed` secret and a `backup`."""
    dealer = start_dealer(build=OLD)
    dealer.deal, dealer.backup = dealer.deal("--online-only"), tmp_path / "old"
    Cli(lk.folder, lk.home, build=OLD)("backup", dealer.backup, "--state", dealer.state, "--with-keys", program="latinkeyd")
    dealer.stop()
    with closing(sqlite3.connect(dealer.state / "latinkey.db")) as connection:
        dealer.sealed, = connection.execute("SELECT sealed FROM deals").fetchone()
    assert holds(dealer.backup, dealer.sealed)
    return dealer


def holds(folder, sealed):
    return any(sealed[-24:] in path.read_bytes() for path in folder.rglob("*") if path.is_file())


@needs_release_1
def test_data_of_release_1_is_verified_without_a_migration(old, latinkeyd, tmp_path):
    before = files_of(old.state)
    assert "Deals: 1." in latinkeyd("check", old.state).text
    assert files_of(old.state) == before
    for path in (old.state / "latinkey.db", old.backup / "latinkey-backup.db"):
        flip_a_bit(path, old.deal.id)
    assert old.deal.id in latinkeyd("check", old.state, status=1).text
    restore = ["restore", tmp_path / "restored", old.backup]
    assert old.deal.id in latinkeyd(*restore, status=1).stderr
    assert old.deal.id in latinkeyd(*restore, "--allow-damaged-deals").text
    (old.state / "latinkey.db").unlink()
    assert "have served before" in latinkeyd("serve", old.state, status=1).stderr


@needs_release_1
@pytest.mark.parametrize("command, database", [("restore", "sqlite"), ("restore", "postgresql"),
                                               ("move", "postgresql")], indirect=["database"])
def test_no_copy_of_release_1s_data_holds_a_plain_sealed_secret(
        old, latinkeyd, start_dealer, command, database, request, tmp_path):
    latinkeyd("backup", old.state, tmp_path / "new")
    assert not holds(tmp_path / "new", old.sealed)
    state, *operands = [tmp_path / "restored", old.backup] if command == "restore" else [old.state]
    latinkeyd(command, state, *operands, database=database)
    files = state
    if database:
        postgres = request.getfixturevalue("postgres")
        postgres.sql(database, "CHECKPOINT")
        (number,), = postgres.sql(database, "SELECT oid FROM pg_database WHERE datname = current_database()")
        files = postgres.folder / "data/base" / number
    assert holds(files, old.deal.id.encode()) and not holds(files, old.sealed)
    assert start_dealer(state=state, database=database).lk("reconstruct", *old.deal.of(*HOLDERS)).stdout == SECRET
