"""Recovering a 32-byte key from 3 of 5 shares, as a whole process, beside ssss-combine."""

import os
import shutil
import statistics
import sys
import tempfile
from pathlib import Path

from _programs import BUILD, LATINKEY, THREE_OF_FIVE, judge, milliseconds, output_of

DEALS, RUNS = 20, 25  # each deal has its own square, and some take longer to complete
SIZE_LIMIT = 1_500_000


def time_one_deal(folder):
    key = os.urandom(32)
    output_of(LATINKEY, "split", *THREE_OF_FIVE, "--out", folder, stdin=key)
    shares = [folder / f"{name}.share" for name in ("ann", "cat", "eve")]
    lines = output_of("ssss-split", "-t", "3", "-n", "5", "-x", "-Q", stdin=key.hex().encode())
    (folder / "ssss").write_bytes(b"".join(lines.splitlines(True)[::2]))
    commands = {
        "ssss-combine": [shutil.which("ssss-combine"), "-t", "3", "-x", "-Q"],
        "latinkey combine": [LATINKEY, "combine", *shares],
        "latinkey-recover": [BUILD / "latinkey-recover", *shares],
    }
    assert output_of(*commands["latinkey combine"]) == key
    assert output_of(*commands["latinkey-recover"]) == key
    # In turns, so that a disturbance hits all three alike.
    runs = [{name: milliseconds(command, folder / "ssss") for name, command in commands.items()}
            for _ in range(RUNS)]
    return {name: statistics.median(run[name] for run in runs) for name in commands}


def main():
    with tempfile.TemporaryDirectory() as folder:
        deals = [time_one_deal(Path(folder, str(number))) for number in range(DEALS)]
    mean = {name: statistics.mean(deal[name] for deal in deals) for name in deals[0]}
    peer = mean["ssss-combine"]
    met = [judge(f"{name}: {mean[name]:.2f} ms, ssss-combine: {peer:.2f} ms, ratio "
                 f"{mean[name] / peer:.2f} (target: at most {limit})", mean[name] <= limit * peer)
           for name, limit in (("latinkey combine", 4), ("latinkey-recover", 1))]
    size = (BUILD / "latinkey-recover").stat().st_size
    met.append(judge(f"latinkey-recover: {size:,} bytes (target: under {SIZE_LIMIT:,})",
                     size < SIZE_LIMIT))
    return 0 if all(met) else 1


sys.exit(main())
