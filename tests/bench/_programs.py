"""What the benchmarks of whole programs share."""

import os
import subprocess
from pathlib import Path

BUILD = Path(os.environ.get("LK_BUILD", "build")).resolve()
LATINKEY = BUILD / "latinkey"
THREE_OF_FIVE = ["--threshold", "3", "--holders", "ann,bob,cat,dan,eve"]


def output_of(*command, stdin=b""):
    return subprocess.run(command, input=stdin, capture_output=True, check=True).stdout


def judge(line, met):
    print(f"{line}{'' if met else '  MISSED'}", flush=True)
    return met
