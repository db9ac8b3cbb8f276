"""Latency, and the memory of listings, with 100,000 stored deals against 10,000. Every one is really dealt."""

import sqlite3
import subprocess
import sys
from contextlib import closing
from statistics import median

from _load import THREE_OF_FIVE, running_dealer, usual_requests, wrk
from _programs import judge
from _programs import LATINKEY

SIZES, TARGET, SAMPLE, ROUNDS = (10_000, 100_000), 1.5, 500, 3
LISTINGS, SAME_MEMORY = ["list", "list --json", "log list --all", "log list --all --json"], 1.05
FILLER = ("POST", "/v1/deals", {**THREE_OF_FIVE, "policy": "ann and bob", "single_entry": True})


def query(dealer, statement, *values):
    with closing(sqlite3.connect(f"file:{dealer.state}/latinkey.db?mode=ro", uri=True)) as database:
        return [row[0] for row in database.execute(statement, values)]


def fill(dealer, size):
    """Gives the requests to time, with reads spread over the whole table."""
    while query(dealer, "SELECT coalesce(max(position), 0) FROM deals")[0] < size:
        load = wrk(dealer, [FILLER], 16, 2)
        assert load.requests > 0 and load.errors == 0, load
    ids = query(dealer, "SELECT id FROM deals WHERE position % ? = 0", size // SAMPLE)
    for deal in ids:
        dealer.get(f"/v1/deals/{deal}/hierarchy", status=200)
    usual = usual_requests(dealer)
    return {
        "hierarchy": [("GET", f"/v1/deals/{deal}/hierarchy", None) for deal in ids],
        "show": [("GET", f"/v1/deals/{deal}", None) for deal in ids],
        "list": [("GET", f"/v1/deals?limit=20&after={n}", None) for n in range(21, size, size // SAMPLE)],
        "reconstruct": [usual["reconstruct"]],
        "deal": [usual["deal"]],
    }


def peak_mib(dealer, command):
    done = subprocess.run(["time", "-f", "%M", LATINKEY, *command.split()], env=dealer.lk.environment(),
                          stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, check=True)
    return int(done.stderr.splitlines()[-1]) / 1024


def main():
    with running_dealer() as small, running_dealer() as large:
        work = [(dealer, fill(dealer, size)) for dealer, size in zip((small, large), SIZES)]
        counts = [query(dealer, "SELECT count(*) FROM deals")[0] for dealer in (small, large)]
        print(f"Median latency on one connection, with {counts[0]:,} and {counts[1]:,} deals")
        met = []
        for name in work[0][1]:
            rounds = [[wrk(dealer, requests[name], 1, 1) for dealer, requests in work] for _ in range(ROUNDS)]
            few, many = (median(run.median for run in runs) for runs in zip(*rounds))
            errors = sum(run.errors for runs in rounds for run in runs)
            met.append(judge(f"{name:12} {few:6} µs {many:6} µs  {many / few:.2f} times, target {TARGET};"
                             f" {errors} errors", many <= TARGET * few and errors == 0))
        for command in LISTINGS:
            few, many = (peak_mib(dealer, command) for dealer in (small, large))
            met.append(judge(f"{command:22} {few:5.1f} MiB {many:5.1f} MiB  {many / few:.2f} times,"
                             f" target {SAME_MEMORY}", many <= SAME_MEMORY * few))
    return all(met)


sys.exit(0 if main() else 1)
