"""Large thresholds for a 32-byte key: the size of a share, `combine` beside ssss-combine, and `plan`."""

import json
import math
import os
import random
import re
import shutil
import statistics
import sys
import tempfile
from pathlib import Path

from _programs import BUILD, LATINKEY, judge, judge_memory, milliseconds, output_of

TESTS = Path(__file__).resolve().parents[1]
sys.path.append(str(TESTS / "e2e"))
from browser import OFFLINE, chromium

DEALS, RUNS = 10, 15  # each deal has its own square, and so its own size and time
KEY = os.urandom(32)


def threshold(needed, holders):
    return ["--threshold", str(needed), "--holders", ",".join(f"h{i}" for i in range(1, holders + 1))]


def deal(needed, holders, *flags):
    folder = tempfile.mkdtemp(dir=".")
    output_of(LATINKEY, "split", *threshold(needed, holders), *flags, "--out", folder, stdin=KEY)
    return sorted(Path(folder).glob("*.share"))


def pages(share):
    """On the paper that takes more, as a browser prints it."""
    sheets = {paper: share.with_name(f"{paper}.html").resolve() for paper in ("A4", "Letter")}
    for sheet in sheets.values():
        output_of(LATINKEY, "print", share, "--out", sheet)
    output_of("node", TESTS / "node/print.js", chromium(), json.dumps(OFFLINE),
              *(f"{paper}:{sheet}" for paper, sheet in sheets.items()))
    return max(int(re.search(rb"Pages: +(\d+)", output_of("pdfinfo", sheet.with_suffix(".pdf")))[1])
               for sheet in sheets.values())


def judge_share(name, deals, limit, page_limit=None):
    largest = max((share for shares in deals for share in shares), key=os.path.getsize)
    size, printed = os.path.getsize(largest), pages(largest)
    return judge(f"{name}, the largest share: {size:,} bytes, {printed} printed (target: at most "
                 f"{limit:,} bytes{', 1 page' if page_limit else ''})",
                 size <= limit and printed <= (page_limit or printed))


def judge_combine(needed, deals, peer_runs, factor):
    holders = len(deals[0])
    lines = output_of("ssss-split", "-t", str(needed), "-n", str(holders), "-x", "-Q",
                      stdin=KEY.hex().encode()).splitlines(True)
    Path("ssss").write_bytes(b"".join(random.sample(lines, needed)))
    peer = [shutil.which("ssss-combine"), "-t", str(needed), "-x", "-Q"]
    times = {"ssss-combine": [], "latinkey combine": [], "latinkey-recover": []}
    for shares in deals:
        quorum = random.sample(shares, needed)
        own = {"latinkey combine": [LATINKEY, "combine", *quorum],
               "latinkey-recover": [BUILD / "latinkey-recover", *quorum]}
        assert all(output_of(*command) == KEY for command in own.values())
        # In turns, so that a disturbance hits all three alike.
        runs = [{name: milliseconds(command, "ssss")
                 for name, command in (own | ({"ssss-combine": peer} if run < peer_runs else {})).items()}
                for run in range(RUNS)]
        for name, medians in times.items():
            medians.append(statistics.median(run[name] for run in runs if name in run))
    mean = {name: statistics.mean(medians) for name, medians in times.items()}
    peer_time = mean["ssss-combine"]
    return all([judge(f"{name} {needed}-of-{holders}: {mean[name]:.2f} ms, ssss-combine: {peer_time:.2f} ms, "
                      f"{peer_time / mean[name]:.2f} times as fast (target: {factor})",
                      mean[name] * factor <= peer_time) & judge_memory(command)
                for name, command in own.items()])


def judge_plan(needed, holders):
    command = [LATINKEY, "plan", *threshold(needed, holders), "--json"]
    plan = json.loads(output_of(*command))
    assert plan["power_exact"] and plan["tolerates_exact"] and plan["tolerates"] == holders - needed
    assert math.isclose(plan["coalitions_total"], math.comb(holders, needed))
    taken = statistics.median(milliseconds(command) for _ in range(5))
    return judge(f"plan {needed}-of-{holders}, exact: {taken:.0f} ms (target: at most 1,000)",
                 taken <= 1000) & judge_memory(command)


def main():
    medium, large = [deal(11, 21) for _ in range(DEALS)], [deal(128, 255)]
    met = [
        judge_share("11-of-21", medium, 3500, 1),
        judge_share("6-of-12 with --compact", [deal(6, 12, "--compact") for _ in range(DEALS)], 3500, 1),
        judge_share("128-of-255", large, 10_000),
        judge_memory([LATINKEY, "split", *threshold(128, 255), "--generate", "32", "--out", "generated"],
                     "split 128-of-255"),
        judge_combine(11, medium, RUNS, 1),
        judge_combine(128, large, 1, 100),
        judge_plan(128, 255),
    ]
    return 0 if all(met) else 1


with tempfile.TemporaryDirectory() as scratch:
    os.chdir(scratch)
    sys.exit(main())
