"""What the manifest cannot vouch for: rows against the log, outdated sources, and the way back after a loss."""

import shutil
import signal

from ceremonies import Ceremony, Tables, appoint
from databases import edit_sqlite
from harness import SECRET, replica_of, wait_for
from test_daemon_losses import latinkeyd  # noqa: F401


def test_rows_that_differ_from_the_log_are_faults(any_dealer, latinkeyd, request):
    dealer, tables = any_dealer, Tables(any_dealer, request)
    edits = {
        "UPDATE holders SET revoked = 0 WHERE deal = '{}'": "who is revoked",
        "UPDATE deals SET exposure = 0 WHERE id = '{}'": "lacks the mark",
        "UPDATE holders SET name = 'eva' WHERE deal = '{}' AND name = 'eve'": "lacks a holder",
        "UPDATE deals SET state = 0 WHERE id = '{}'": "its state",
        "UPDATE holders SET revoked = 1 WHERE deal = '{}'": "who is revoked",
        "UPDATE holders SET proved = 1 WHERE deal = '{}'": "answered a drill",
        "UPDATE deals SET state = 4 WHERE id = '{}'": "its state",
        "UPDATE deals SET erased = 1 WHERE id = '{}'": "being erased",
        "UPDATE deals SET revision = 0 WHERE id = '{}'": "its revision",
        "UPDATE deals SET position = 0 WHERE id = '{}'": "record is gone",
    }
    *deals, drilled = (dealer.deal("--online-only", policy="ann or bob") for _ in range(len(edits) + 1))
    dealer.lk("revoke", deals[0].id, "ann")
    dealer.lk("reconstruct", deals[1]["ann"])
    appoint(dealer, deals[2], "eve", "ann")
    dealer.lk("retire", deals[3].id, "--force")
    Ceremony(dealer, drilled, "--drill").outcomes("ann", "bob")
    dealer.post("/v1/tokens", {"name": "leaked", "role": "admin"}, status=201)
    dealer.request("DELETE", "/v1/tokens/leaked", status=200)
    latinkeyd("check", dealer.state, database=dealer.database)

    for deal, edit in zip(deals, edits):
        tables.sql(edit.format(deal.id))
    tables.sql("UPDATE tokens SET revoked = 0")
    token, *faults = latinkeyd("check", dealer.state, "--json", database=dealer.database, status=1).json["faults"]
    assert "shows as revoked" in token["detail"]
    assert [fault["deal"] for fault in faults] == [deal.id for deal in deals]
    for fault, words in zip(faults, edits.values()):
        assert words in fault["detail"]
    assert deals[0].id in latinkeyd("backup", dealer.state, "b", database=dealer.database, status=1).stderr


def test_a_wrapped_secret_is_never_wrapped_again(dealer):
    deal = dealer.deal("--online-only", policy="ann or bob")
    dealer.stop()
    edit_sqlite(dealer.state / "latinkey.db", "UPDATE deals SET upgraded = 0")
    assert dealer.start().lk("reconstruct", deal["ann"]).stdout == SECRET


def test_deals_that_cannot_be_read_are_not_called_verified(dealer):
    def finding():
        return dealer.get("/readyz", status=200).json["deals"]

    wait_for(lambda: finding() == "verified", "the first round")
    edit_sqlite(dealer.state / "latinkey.db", "DROP TABLE deals")
    dealer.process.send_signal(signal.SIGHUP)
    wait_for(lambda: finding() == "unverified", "the second round")


def test_a_move_takes_orphans_along_and_outdates_the_file(dealer, latinkeyd, postgres, postgres_url):
    gone, good = (dealer.deal("--online-only", policy="ann and bob") for _ in range(2))
    Ceremony(dealer, gone).outcomes("ann")
    dealer.stop()
    path = dealer.state / "latinkey.db"
    edit_sqlite(path, f"DELETE FROM deals WHERE id = '{gone.id}'; UPDATE storage_state SET stopped = '9'")
    move = ["move", dealer.state, "--allow-damaged-deals"]
    assert "lost commits" in latinkeyd(*move, database=postgres_url, status=1).stderr
    latinkeyd("resume-log", dealer.state)
    assert gone.id in latinkeyd(*move, database=postgres_url).text
    assert postgres.sql(postgres_url, "SELECT count(*) FROM pg_constraint WHERE contype = 'f'") == [["5"]]
    said = latinkeyd("backup", dealer.state, "stale", "--allow-damaged-deals", status=1).stderr
    assert "complete, but" in said and "moved to PostgreSQL" in said
    dealer.database = postgres_url
    assert dealer.start().lk("reconstruct", *good.of("ann", "bob")).stdout == SECRET


def test_a_restore_keeps_the_last_commits_of_a_file_that_was_moved_away(dealer, latinkeyd, tmp_path):
    latinkeyd("backup", dealer.state, "backup")
    deal = dealer.deal("--online-only", policy="ann or bob")
    dealer.kill()
    aside = shutil.copytree(dealer.state, tmp_path / "aside", ignore=shutil.ignore_patterns("latinkey.db*"))
    (dealer.state / "latinkey.db").rename(aside / "latinkey.db")
    latinkeyd("restore", dealer.state, "backup")
    (dealer.state / "latinkey.db-wal.old").rename(aside / "latinkey.db-wal")
    dealer.state = aside
    assert dealer.start().lk("reconstruct", deal["ann"]).stdout == SECRET


def test_replicas_go_on_when_the_lost_commits_come_back(start_dealer, postgres, postgres_url):
    name = postgres.sql(postgres_url, "SELECT current_database()")[0][0]

    def swap(*statements):
        for statement in (f"ALTER DATABASE {name} ALLOW_CONNECTIONS false",
                          f"SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE datname = '{name}'",
                          *statements, f"ALTER DATABASE {name} ALLOW_CONNECTIONS true"):
            postgres.sql(postgres.url("postgres"), statement)

    witness = start_dealer(database=postgres_url)
    other = replica_of(witness, start_dealer)
    swap(f"CREATE DATABASE {name}_older TEMPLATE {name}")
    wait_for(lambda: witness.get("/v1/deals").status == 200, "a connection")
    deal = witness.deal("--online-only", policy="ann or bob")
    swap(f"ALTER DATABASE {name} RENAME TO {name}_newer", f"ALTER DATABASE {name}_older RENAME TO {name}")
    for dealer in (witness, other):
        wait_for(lambda: dealer.get("/v1/deals").status == 500, "the stop")
        assert "lost commits" in dealer.get("/v1/deals", status=500).json["detail"]
    swap(f"DROP DATABASE {name}", f"ALTER DATABASE {name}_newer RENAME TO {name}")
    for dealer in (witness, other):
        wait_for(lambda: dealer.get("/v1/deals").status != 503, "a connection")
        assert dealer.lk("reconstruct", deal["ann"]).stdout == SECRET
