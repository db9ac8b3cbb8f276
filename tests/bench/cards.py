"""Mending a card, as a whole `combine`, for each kind of slip where its search is longest."""

import os
import re
import statistics
import sys
import tempfile
from pathlib import Path

from _programs import LATINKEY, THREE_OF_FIVE, judge, judge_memory, milliseconds, output_of

RUNS = 3
LIMIT_MS = 1000
COMBINE = [LATINKEY, "combine", "deal.kit", "typed", "bob.card", "cat.card"]


def wrong(symbols):
    return "".join("1" if symbol == "0" else "0" for symbol in symbols)


def slips(card):
    """All are among the 32 random characters: the check's own need no search."""
    return {
        "two wrong characters": card[:30] + wrong(card[30:32]) + card[32:],
        "four unknown characters": card[:28] + "????" + card[32:],
        "one unknown and one wrong": card[:30] + "?" + wrong(card[31]) + card[32:],
        "one dropped": card[:31] + card[32:],
        "one added": card[:31] + wrong(card[31]) + card[31:],
    }


def time_with(card, key):
    Path("typed").write_text(card)
    assert output_of(*COMBINE) == key
    return statistics.median(milliseconds(COMBINE) for _ in range(RUNS))


def main():
    key = os.urandom(32)
    output_of(LATINKEY, "split", *THREE_OF_FIVE, "--cards", "--out", ".", stdin=key)
    card = re.sub(r"\W", "", re.search(r"(\w{5}[ -]){7}\w{5}", Path("ann.card").read_text())[0])
    print(f"no slip: {time_with(card, key):.0f} ms")
    met = []
    for name, typed in slips(card).items():
        taken = time_with(typed, key)
        met += [judge(f"{name}: {taken:.0f} ms (target: at most {LIMIT_MS:,})", taken <= LIMIT_MS),
                judge_memory(COMBINE)]
    return 0 if all(met) else 1


with tempfile.TemporaryDirectory() as scratch:
    os.chdir(scratch)
    sys.exit(main())
