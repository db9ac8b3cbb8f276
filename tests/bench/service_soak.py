"""256 connections for a minute of mixed work: no errors, little memory, and no growth."""

import sys
import time
from concurrent.futures import ThreadPoolExecutor
from statistics import median

from _load import running_dealer, usual_requests, wrk
from _programs import judge

CONNECTIONS, SECONDS = 256, 60
MIX = {"healthz": 10, "hierarchy": 30, "list": 5, "reconstruct": 4, "deal": 1}
MOST_MIB, MOST_GROWTH_MIB = 64, 1


def mebibytes(dealer, field):
    with open(f"/proc/{dealer.process.pid}/status") as status:
        return next(int(line.split()[1]) for line in status if line.startswith(field)) / 1024


def main():
    with running_dealer() as dealer, ThreadPoolExecutor(1) as pool:
        usual, samples = usual_requests(dealer), []
        mix = [usual[name] for name, share in MIX.items() for _ in range(share)]
        running = pool.submit(wrk, dealer, mix, CONNECTIONS, SECONDS)
        for _ in range(SECONDS - 1):
            time.sleep(1)
            samples.append(mebibytes(dealer, "VmRSS"))
        load, peak = running.result(), mebibytes(dealer, "VmHWM")
    third = len(samples) // 3  # the first third is for threads to start and caches to fill
    middle, last = median(samples[third:-third]), median(samples[-third:])
    return all([
        judge(f"{CONNECTIONS} connections for {SECONDS} s: {load.requests:,} requests, {load.socket_errors} socket"
              f" errors, {load.bad_statuses} refusals, {load.timeouts} slower than 10 s",
              load.requests > 0 and load.errors == 0),
        judge(f"peak resident {peak:.1f} MiB, target under {MOST_MIB}", peak < MOST_MIB),
        judge(f"resident {middle:.1f} MiB in the second third and {last:.1f} MiB in the last,"
              f" target at most {MOST_GROWTH_MIB} more", last - middle <= MOST_GROWTH_MIB),
    ])


sys.exit(0 if main() else 1)
