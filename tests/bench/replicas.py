"""The dealer on PostgreSQL over TLS beside SQLite, and two replicas beside one, in the same run."""

import os
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import median

from _load import running_dealer, usual_requests, wrk
from _programs import judge
from replication import Server, url_of

OF_SQLITE, OF_ONE_REPLICA = 0.50, 0.90
CONNECTIONS, SECONDS = 64, 3  # the connections are shared out among the replicas
ROUNDS = int(os.environ.get("LK_BENCH_ROUNDS", 3))


class DurableServer(Server):
    """PostgreSQL's default settings, on the disk that holds the SQLite file."""

    parent = "/var/tmp"

    def __init__(self):
        super().__init__()
        self.settings = []

    def create(self):
        super().create()
        self.run("pg_resetwal", "--wal-segsize=16", "data")
        (self.folder / "data/postgresql.conf").write_text("")


def cpu_seconds(pid):
    """Of a process and all its children, alive or not."""
    try:
        fields = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
        children = Path(f"/proc/{pid}/task/{pid}/children").read_text().split()
    except OSError:
        return 0
    return sum(map(int, fields[11:15])) / os.sysconf("SC_CLK_TCK") + sum(map(cpu_seconds, children))


class Setup:
    """Dealers that serve one database, and what was measured on them."""

    def __init__(self, name, dealers, requests, server=None):
        self.name, self.dealers, self.requests = name, dealers, requests
        self.pids = [one.process.pid for one in [*dealers, server] if one]
        self.runs = {"reconstruct": [], "deal": []}
        self.errors = 0

    def load(self, work, seconds):
        """Gives the rate, and the CPU seconds for each request."""
        token, each = self.dealers[0].profile()["token"], CONNECTIONS // len(self.dealers)
        before = sum(map(cpu_seconds, self.pids))
        with ThreadPoolExecutor() as pool:
            loads = list(pool.map(lambda dealer: wrk(dealer, [self.requests[work]], each, seconds, token),
                                  self.dealers))
        spent = sum(map(cpu_seconds, self.pids)) - before
        self.errors += sum(load.errors for load in loads)
        return sum(load.rate for load in loads), spent / max(1, sum(load.requests for load in loads))

    def rate(self, work):
        return median(rate for rate, _ in self.runs[work])

    def line(self, work):
        cpu = median(cpu for _, cpu in self.runs[work])
        return f"{work:12} {self.name:13} {self.rate(work):6.0f} requests/s  {cpu * 1e6:5.0f} µs of CPU each"


def compare(work, setup, peer, target):
    ratio = setup.rate(work) / peer.rate(work)
    return judge(f"{setup.line(work)}  {ratio:6.1%} of {peer.name}, target {target:.0%}", ratio >= target)


def main():
    with (DurableServer() as server, running_dealer() as alone,
          running_dealer(database=url_of(server)) as first,
          running_dealer(database=url_of(server), keys=first.state) as second):
        assert server.do("SELECT current_setting('fsync'), current_setting('synchronous_commit')") == [["on", "on"]]
        requests = usual_requests(first)
        setups = sqlite, one, two = (Setup("SQLite", [alone], usual_requests(alone)),
                                     Setup("one replica", [first], requests, server),
                                     Setup("two replicas", [first, second], requests, server))
        for setup in (sqlite, two):  # opens the connections and starts the threads
            setup.load("reconstruct", 1)
        for _ in range(ROUNDS):  # in turns, so that a drift of the machine touches all alike
            for work in sqlite.runs:
                for setup in setups:
                    setup.runs[work].append(setup.load(work, SECONDS))
        chain = first.get("/v1/log/verification", status=200).json
    print(f"3-of-5, {CONNECTIONS} connections, median of {ROUNDS} runs of {SECONDS} s; CPU of daemons and database")
    met = []
    for work in sqlite.runs:
        print(sqlite.line(work))
        met += [compare(work, one, sqlite, OF_SQLITE), compare(work, two, one, OF_ONE_REPLICA)]
    errors = sum(setup.errors for setup in setups)
    met += [judge("the replicas' log verifies as one chain", chain["verified"]), judge(f"{errors} errors", errors == 0)]
    return all(met)


sys.exit(0 if main() else 1)
