"""What the benchmarks share: running whole programs, and judging a figure."""

import os
import subprocess
import time
from pathlib import Path

BUILD = Path(os.environ.get("LK_BUILD", "build")).resolve()
LATINKEY = BUILD / "latinkey"
THREE_OF_FIVE = ["--threshold", "3", "--holders", "ann,bob,cat,dan,eve"]
MEMORY_LIMIT_MIB = 32


def output_of(*command, stdin=b""):
    return subprocess.run(command, input=stdin, capture_output=True, check=True).stdout


def milliseconds(command, stdin=os.devnull):
    quiet = [(os.POSIX_SPAWN_OPEN, 0, stdin, os.O_RDONLY, 0),
             (os.POSIX_SPAWN_OPEN, 1, os.devnull, os.O_WRONLY, 0), (os.POSIX_SPAWN_DUP2, 1, 2)]
    start = time.perf_counter()
    _, status = os.waitpid(os.posix_spawn(command[0], command, {}, file_actions=quiet), 0)
    elapsed = time.perf_counter() - start
    assert status == 0, command
    return 1000 * elapsed


def judge(line, met):
    print(f"{line}  {'ok' if met else 'MISSED'}", flush=True)
    return met


def judge_memory(command, work=" "):
    report = subprocess.run(["time", "-f", "%M", *command], capture_output=True, check=True).stderr
    peak = int(report.splitlines()[-1]) / 1024
    return judge(f"{work} peak memory: {peak:.1f} MiB (target: under {MEMORY_LIMIT_MIB})",
                 peak < MEMORY_LIMIT_MIB)
