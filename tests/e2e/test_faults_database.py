"""A database that falls silent. These sit through real time-outs, so only `make faults` runs them."""

import os
import signal
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import pytest
from faults import ALL
from harness import wait_for
from replication import DEAL, url_of
from replication import model_server, primary, start_server  # noqa: F401

pytestmark = pytest.mark.skipif(not ALL, reason="`make faults` runs it")


@contextmanager
def frozen(pids):
    try:
        for pid in pids:
            os.kill(pid, signal.SIGSTOP)
        yield
    finally:
        for pid in pids:
            os.kill(pid, signal.SIGCONT)


def test_a_pool_of_dead_connections_costs_one_time_out(primary, start_dealer):
    dealer = start_dealer(database=url_of(primary))

    def sessions():
        with ThreadPoolExecutor(16) as pool:
            list(pool.map(lambda _: dealer.get("/v1/log/verification", status=200), range(64)))
        found = primary.do("SELECT pid FROM pg_stat_activity WHERE application_name = 'latinkeyd'")
        return len(found) >= 5 and [int(pid) for [pid] in found]

    pids = wait_for(sessions, "a pool of connections")
    with frozen(pids):
        began = time.monotonic()
        statuses = [dealer.get("/v1/deals").status for _ in pids]
        dealer.post("/v1/deals", DEAL, status=201)
        took = time.monotonic() - began
    print(f"{len(pids)} dead connections cost {took:.1f} s")
    assert statuses == [503] + [200] * (len(pids) - 1) and took < 25


def test_the_client_leaves_no_deal_without_shares_when_a_commit_times_out(primary, start_server, start_dealer):
    standby = start_server(primary)
    dealer = start_dealer(database=url_of(primary, standby))
    primary.configure("synchronous_standby_names", "*")
    standby.stop()
    with ThreadPoolExecutor(1) as pool:
        dealt = pool.submit(dealer.deal)
        wait_for(lambda: dealer.events("request_failed"), "the commit to time out")
        standby.start()
        made = dealt.result()
    states = {deal["id"]: deal["state"] for deal in dealer.get("/v1/deals").json["deals"]}
    assert states.pop(made.id) == "active" and list(states.values()) == ["retired"]
