"""A big file through `split` and `combine`, beside age and gfsplit. LK_BENCH_MIB sets its size.

Every program reads its input from the page cache. latinkey's times include getting the output onto
the disk; its peers' do not, since they leave that to the kernel.
"""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from _programs import BUILD, LATINKEY, THREE_OF_FIVE, judge, output_of

MIB = int(os.environ.get("LK_BENCH_MIB", 1024))
RUNS = 3
MEMORY_LIMIT_MIB = 32


def measure(command, source, runs=RUNS):
    """The best time in seconds and the peak memory in MiB. The last output stays in out/."""
    times, peaks = [], []
    for _ in range(runs):
        shutil.rmtree("out", ignore_errors=True)
        os.mkdir("out")
        os.sync()
        subprocess.run(["cat", source], stdout=subprocess.DEVNULL, check=True)
        start = time.perf_counter()
        output_of("time", "-f", "%M", "-o", "peak", *command)
        times.append(time.perf_counter() - start)
        peaks.append(int(Path("peak").read_text()) / 1024)
    return min(times), max(peaks)


def compare(work, own, name, peer, factor):
    return judge(f"{work} {MIB} MiB: {own[0]:.2f} s, {name}: {peer[0]:.2f} s, "
                 f"{peer[0] / own[0]:.2f} times as fast (target: {factor})",
                 own[0] * factor <= peer[0])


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
    print(f"the disk alone, copying {MIB} MiB with dd: {disk[0]:.2f} s")

    peak = max(split[1], combine[1])
    met = [
        compare("split", split, "age", encrypt, 1),
        compare("combine", combine, "age -d", decrypt, 1),
        compare("split", split, "gfsplit", gfsplit, 5),
        judge(f"peak memory: {peak:.1f} MiB, age: {max(encrypt[1], decrypt[1]):.1f} MiB "
              f"(target: under {MEMORY_LIMIT_MIB})", peak < MEMORY_LIMIT_MIB),
    ]
    return 0 if all(met) else 1


# Not in /tmp, which is often memory: the files take seven times the size.
with tempfile.TemporaryDirectory(dir=BUILD) as folder:
    os.chdir(folder)
    sys.exit(main())
