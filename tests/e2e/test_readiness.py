"""/readyz passes only if a write would, and costs little."""

import resource
import shutil
import sqlite3
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest
from replication import DEAL


def test_a_flood_of_probes_shares_a_few_commits_and_leaves_no_record(postgres, postgres_url, start_dealer):
    dealer = start_dealer(database=postgres_url)
    head = dealer.get("/v1/log/head").json

    def transactions():
        return int(postgres.sql(postgres_url, "SELECT xmin FROM log_head")[0][0])

    before, began = transactions(), time.monotonic()
    with ThreadPoolExecutor(24) as pool:
        list(pool.map(lambda _: dealer.get("/readyz", token=None, status=200), range(96)))
    trials = (transactions() - before) / 3  # a trial takes an id, and one for each of two savepoints
    assert 0 < trials <= 10 * (time.monotonic() - began) + 2
    assert dealer.get("/v1/log/head").json == head
    assert dealer.lk.json("log", "verify")["verified"]


@pytest.mark.parametrize("room", [0, 20_000], ids=["no room", "room for a few pages"])
def test_a_full_disk_is_not_ready(dealer, room):
    dealer.get("/readyz", status=200)
    usual = resource.prlimit(dealer.process.pid, resource.RLIMIT_FSIZE)
    size = (dealer.state / "latinkey.db-wal").stat().st_size
    resource.prlimit(dealer.process.pid, resource.RLIMIT_FSIZE, (size + room, usual[1]))
    if room:
        dealer.post("/v1/deals", DEAL, status=500)
    dealer.get("/readyz", status=503)
    dealer.get("/readyz", status=503)
    resource.prlimit(dealer.process.pid, resource.RLIMIT_FSIZE, usual)
    dealer.get("/readyz", status=200)
    dealer.post("/v1/deals", DEAL, status=201)


@pytest.mark.parametrize("name", ["latinkey.db", "latinkey.db-wal"])
def test_a_file_that_is_gone_or_replaced_takes_no_writes(dealer, name):
    file, aside = dealer.state / name, dealer.state / "aside"
    dealer.get("/v1/deals", status=200)
    file.rename(aside)
    for _ in ("gone", "replaced"):
        dealer.get("/readyz", status=503)
        assert "deleted, moved or replaced" in dealer.post("/v1/deals", DEAL, status=500).json["detail"]
        shutil.copy(aside, file)
    aside.rename(file)
    dealer.get("/readyz", status=200)
    dealer.post("/v1/deals", DEAL, status=201)


def test_a_backup_copied_over_the_file_takes_no_writes(dealer, tmp_path):
    dealer.lk("backup", "copy", "--state", dealer.state, program="latinkeyd")
    dealer.post("/v1/deals", DEAL, status=201)
    shutil.copyfile(tmp_path / "copy/latinkey-backup.db", dealer.state / "latinkey.db")
    dealer.get("/readyz", status=503)
    dealer.post("/v1/deals", DEAL, status=500)
    assert "overwritten" in dealer.log


def test_a_record_beyond_the_head_is_not_ready(dealer):
    with closing(sqlite3.connect(dealer.state / "latinkey.db")) as database, database:
        database.execute("INSERT INTO log SELECT max(sequence) + 1, time, actor, action, deal, details,"
                         " previous, hash FROM log")
    dealer.get("/readyz", status=503)
