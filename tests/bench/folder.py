"""`combine` on a folder that also holds 100 photographs of 5 MiB, beside hashing them."""

import os
import shutil
import statistics
import sys
import tempfile
from pathlib import Path

from _programs import BUILD, LATINKEY, THREE_OF_FIVE, judge, milliseconds, output_of

PHOTOGRAPHS = 100
SIZE = 5 << 20
RUNS = 3
JPEG_START = b"\xff\xd8\xff\xe0\x00\x10JFIF\x00"


def median(*command):
    return statistics.median(milliseconds([str(word) for word in command]) for _ in range(RUNS))


def main():
    with tempfile.TemporaryDirectory() as place:
        folder, secret = Path(place) / "shares", os.urandom(32)
        output_of(LATINKEY, "split", *THREE_OF_FIVE, "--out", folder, stdin=secret)
        photographs = [folder / f"IMG_{number:04}.jpg" for number in range(PHOTOGRAPHS)]
        for path in photographs:  # after its header, a JPEG file is as good as random
            path.write_bytes(JPEG_START + os.urandom(SIZE - len(JPEG_START)))
        hashing = {name: median(shutil.which(name), *photographs) for name in ("sha256sum", "b2sum")}
        print(", ".join(f"{name}: {time:.0f} ms" for name, time in hashing.items()))
        met = []
        for command in ([LATINKEY, "combine"], [BUILD / "latinkey-recover"]):
            assert output_of(*command, folder) == secret
            time = median(*command, folder)
            ratio = time / min(hashing.values())
            met.append(judge(f"{command[0].name}: {time:.0f} ms, {ratio:.2f} times the quicker hash "
                             "(target: at most 1)", ratio <= 1))
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
