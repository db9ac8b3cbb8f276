"""A state folder that has lost its database, holds another dealer's files, or cannot be written."""

import json
import os
import shutil
import subprocess

import pytest
from harness import BUILD, ROOT, SECRET
from wire import make_certificate, openssl

KEY_FILES = ["dealer.key", "tls-ca.key", "tls-ca.pem", "tls.key"]
HOLDERS = ("director", "cat", "dan")


@pytest.fixture
def latinkeyd(lk):
    def run(command, state, *args, database=None, **options):
        return lk(command, "--state", state, "--listen", "127.0.0.1:0", *args, program="latinkeyd",
                  env={"LATINKEYD_DATABASE": database}, **options)

    return run


def files_of(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.mark.parametrize("loss", ["gone", "emptied", "only its log left", "postgresql"])
def test_a_lost_database_stops_the_start_until_it_is_restored(dealer, latinkeyd, request, tmp_path, loss):
    deal = dealer.deal("--online-only")
    latinkeyd("backup", dealer.state, tmp_path / "backup")
    dealer.deal()
    dealer.kill()
    for path in dealer.state.glob("latinkey.db*" if loss == "gone" else "latinkey.db"):
        path.unlink()
    if loss == "emptied":
        (dealer.state / "latinkey.db").touch(0o600)
    if loss == "postgresql":
        dealer.database = request.getfixturevalue("postgres_url")
    for _ in range(2):
        said = latinkeyd("serve", dealer.state, database=dealer.database, status=1).stderr
        assert "have served before" in said and "latinkeyd restore" in said
    latinkeyd("restore", dealer.state, tmp_path / "backup", database=dealer.database)
    assert dealer.start().lk("reconstruct", *deal.of(*HOLDERS)).stdout == SECRET
    assert [listed["id"] for listed in dealer.get("/v1/deals").json["deals"]] == [deal.id]


def test_keys_of_release_1_start_empty_only_on_purpose(latinkeyd, start_dealer, tmp_path):
    state = tmp_path / "state"
    state.mkdir()
    shutil.copy(ROOT / "tests/fixtures/state-v1/state/dealer.key", state)
    assert "latinkeyd new-database" in latinkeyd("serve", state, status=1).stderr
    assert list(files_of(state)) == ["dealer.key"]
    latinkeyd("new-database", state)
    start_dealer(state=state).deal()
    assert "never overwritten" in latinkeyd("new-database", state, status=1).stderr


def test_profiles_without_key_and_database_are_no_first_start(dealer, latinkeyd):
    dealer.stop()
    for name in ("dealer.key", "latinkey.db"):
        (dealer.state / name).unlink()
    before = files_of(dealer.state)
    assert "both gone" in latinkeyd("serve", dealer.state, status=1).stderr
    assert files_of(dealer.state) == before


def test_a_first_start_that_failed_is_finished_by_the_next(latinkeyd, start_dealer, tmp_path):
    state = tmp_path / "state"
    latinkeyd("serve", state, database=tmp_path / "absent/latinkey.db", status=1)
    key = (state / "dealer.key.new").read_bytes()
    dealer = start_dealer(state=state)
    assert (state / "dealer.key").read_bytes() == key and not (state / "dealer.key.new").exists()
    dealer.stop()
    # As if killed between the database's first commit and the key's renaming.
    (state / "dealer.key").rename(state / "dealer.key.new")
    dealer.start().deal()
    assert (state / "dealer.key").read_bytes() == key


def test_a_replica_with_copied_keys_joins_only_their_database(start_dealer, latinkeyd, postgres, tmp_path):
    first, state = start_dealer(database=postgres.new_database()), tmp_path / "second"
    state.mkdir()
    for name in KEY_FILES:
        shutil.copy(first.state / name, state)
    assert "is empty" in latinkeyd("serve", state, database=postgres.new_database(), status=1).stderr
    assert not start_dealer(state=state, database=first.database).events("certificate_in_doubt")


def test_another_dealers_files_are_noticed(dealer, start_dealer, latinkeyd):
    other = start_dealer()
    dealer.stop()
    own = files_of(dealer.state)
    for names, named, warning in [
        (["tls-ca.key"], "tls-ca.key is not the key of tls-ca.pem", None),
        (["tls-ca.pem"], "tls-ca.key is not the key of tls-ca.pem", None),
        (["tls-ca.key", "tls-ca.pem"], "tls-ca.pem was made for the dealer", None),
        (["dealer.key"], "tls-ca.pem was made for the dealer", None),
        (["tls.key"], "tls.key does not belong with", "certificate_in_doubt"),
        (["tls.pem"], "tls-ca.pem does not belong with", "certificate_in_doubt"),
        (["admin.json"], "never issued the token in", "profile_not_updated"),
        (["auditor.json"], "never issued the token in", "profile_not_updated"),
    ]:
        for name in names:
            shutil.copy(other.state / name, dealer.state)
        assert named in latinkeyd("check", dealer.state, status=1).text
        if warning:
            dealer.start().stop()
            assert named in dealer.events(warning)[-1]["error"]
        else:
            assert named in latinkeyd("serve", dealer.state, status=1).stderr
        if warning == "profile_not_updated":
            assert json.loads((dealer.state / names[0]).read_text())["url"] == other.url
        for name in own.keys() - {"latinkey.db"}:
            (dealer.state / name).write_bytes(own[name])
    latinkeyd("check", dealer.state)


def test_an_authority_that_names_no_dealer_is_told_by_what_it_signed(dealer, latinkeyd, tmp_path):
    """Those of release 1 name none."""
    dealer.stop()
    make_certificate(dealer.state, "tls-ca")
    said = latinkeyd("check", dealer.state, status=1).text
    assert "tls-ca.pem does not belong with" in said and "trusts another authority" in said
    assert "tls-ca.pem does not belong" in dealer.start().events("certificate_in_doubt")[0]["error"]
    latinkeyd("check", dealer.state)


@pytest.mark.parametrize("start, end, named", [("20990101000000Z", "99991231235959Z", "not valid until 2099"),
                                               ("19700101000000Z", "19710101000000Z", "expired at 1971")])
def test_an_authority_made_on_a_wrong_clock_is_named(dealer, latinkeyd, tmp_path, start, end, named):
    authority, key = dealer.state / "tls-ca.pem", dealer.state / "tls-ca.key"
    assert b"2000 GMT" in openssl("x509", "-in", authority, "-noout", "-startdate")
    dealer.stop()
    (tmp_path / "index").touch()
    (tmp_path / "request").write_bytes(openssl("req", "-new", "-key", key, "-subj", "/CN=authority"))
    (tmp_path / "config").write_text(f"[ca]\ndefault_ca=own\n[own]\ndatabase={tmp_path}/index\n"
                                     f"serial={tmp_path}/serial\npolicy=any\n[any]\ncommonName=supplied\n")
    openssl("ca", "-batch", "-config", tmp_path / "config", "-selfsign", "-keyfile", key, "-md", "sha256",
            "-rand_serial", "-outdir", tmp_path, "-startdate", start, "-enddate", end,
            "-in", tmp_path / "request", "-out", authority)
    said = latinkeyd("serve", dealer.state, status=1).stderr
    assert named in said and "wrong clock" in said and "remove tls-ca.pem and tls-ca.key" in said
    assert named in latinkeyd("check", dealer.state, status=1).text
    authority.unlink()
    key.unlink()
    dealer.start().lk("list")


def without_privilege(lk, *args):
    """Root, too, obeys a file's mode once it has dropped its capabilities."""
    drop = ["setpriv", "--bounding-set=-all", "--inh-caps=-all"] if os.geteuid() == 0 else []
    return subprocess.run([*drop, BUILD / "latinkeyd", "--listen", "127.0.0.1:0", *args],
                          env=lk.environment(), capture_output=True, text=True, timeout=20)


def test_a_read_only_state_folder_is_named(dealer, lk, tmp_path):
    dealer.stop()
    (tmp_path / "new").mkdir()
    for state, locked, named in [(tmp_path / "new", tmp_path / "new", "the state folder"),
                                 (dealer.state, dealer.state, "the state folder"),
                                 (dealer.state, dealer.state / "latinkey.db", "the database")]:
        locked.chmod(0o500)
        done = without_privilege(lk, "--state", state)
        locked.chmod(0o700)
        assert done.returncode == 1 and f"latinkeyd: {named} " in done.stderr, done.stderr
        assert "is read-only for this user" in done.stderr


def test_a_restore_beside_a_daemon_that_lost_its_file_is_not_spoilt(dealer, latinkeyd, tmp_path):
    deal = dealer.deal("--online-only")
    latinkeyd("backup", dealer.state, tmp_path / "backup")
    dealer.deal()
    (dealer.state / "latinkey.db").unlink()
    dealer.get("/readyz", status=503)
    latinkeyd("restore", dealer.state, tmp_path / "backup")
    dealer.get("/readyz", status=503)
    dealer.stop()
    assert "Deals: 1." in latinkeyd("check", dealer.state).text
    assert dealer.start().lk("reconstruct", *deal.of(*HOLDERS)).stdout == SECRET
