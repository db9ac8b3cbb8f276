"""A big file through `split` and `combine`, beside age and gfsplit. LK_BENCH_MIB sets its size.

Every program reads its input from the page cache. latinkey returns only once its output is on the
disk. Its peers leave that to the kernel, so the times that are compared include a `sync` of the output.
"""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

from _programs import BUILD, LATINKEY, MEMORY_LIMIT_MIB, THREE_OF_FIVE, judge, output_of

MIB = int(os.environ.get("LK_BENCH_MIB", 1024))
RUNS = 3


@dataclass
class Cost:
    seconds: float
    seconds_synced: float  # until the output is on the disk
    peak_mib: float


def measure(command, source, runs=RUNS):
    """The best times and the worst memory. The last output stays in out/."""
    times, synced, peaks = [], [], []
    for _ in range(runs):
        shutil.rmtree("out", ignore_errors=True)
        os.mkdir("out")
        os.sync()
        subprocess.run(["cat", source], stdout=subprocess.DEVNULL, check=True)
        start = time.perf_counter()
        output_of("time", "-f", "%M", "-o", "peak", *command)
        times.append(time.perf_counter() - start)
        output_of("sync", *Path("out").iterdir())
        synced.append(time.perf_counter() - start)
        peaks.append(int(Path("peak").read_text()) / 1024)
    return Cost(min(times), min(synced), max(peaks))


def compare(work, own, name, peer, factor):
    met = judge(f"{work} {MIB} MiB: {own.seconds_synced:.2f} s, {name}: {peer.seconds_synced:.2f} s, "
                f"{peer.seconds_synced / own.seconds_synced:.2f} times as fast (target: {factor})",
                own.seconds_synced * factor <= peer.seconds_synced)
    print(f"  {name} returns after {peer.seconds:.2f} s, before its output is on the disk")
    return met


def main():
    with open("big", "wb") as big:
        for _ in range(MIB):
            big.write(os.urandom(1 << 20))
    split = measure([LATINKEY, "split", *THREE_OF_FIVE, "--in", "big", "--out", "out"], "big")
    os.rename("out", "shares")
    quorum = [f"shares/{name}.share" for name in ("ann", "cat", "eve")]
    combine = measure([LATINKEY, "combine", *quorum, "--out", "out/big"], "shares/big.age")
    output_of("cmp", "big", "out/big")

    output_of(LATINKEY, "combine", *quorum, "--key-only", "--out", "key")
    recipient = output_of("age-keygen", "-y", "key").strip()
    decrypt = measure(["age", "-d", "-i", "key", "-o", "out/big", "shares/big.age"],
                      "shares/big.age")
    output_of("cmp", "big", "out/big")
    encrypt = measure(["age", "-r", recipient, "-o", "out/big.age", "big"], "big")
    gfsplit = measure(["gfsplit", "-n", "3", "-m", "5", "big", "out/big"], "big", runs=1)

    disk = measure(["dd", "if=big", "of=out/big", "bs=1M", "oflag=direct", "conv=fsync", "status=none"], "big")
    print(f"the disk alone, copying {MIB} MiB with dd: {disk.seconds:.2f} s")

    peak = max(split.peak_mib, combine.peak_mib)
    met = [
        compare("split", split, "age", encrypt, 1.3),
        compare("combine", combine, "age -d", decrypt, 1.3),
        compare("split", split, "gfsplit", gfsplit, 5),
        judge(f"peak memory: {peak:.1f} MiB, age: {max(encrypt.peak_mib, decrypt.peak_mib):.1f} MiB "
              f"(target: under {MEMORY_LIMIT_MIB})", peak < MEMORY_LIMIT_MIB),
    ]
    return 0 if all(met) else 1


# Not in /tmp, which is often memory: the files take seven times the size.
with tempfile.TemporaryDirectory(dir=BUILD) as folder:
    os.chdir(folder)
    sys.exit(main())
