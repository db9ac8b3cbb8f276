"""Prints docs/census.csv. Usage: census_tables.py LATINKEY [SQUARE...]

Every figure comes from `latinkey square`. The paper's file gives only the squares and the labels.
"""

import csv
import json
import re
import subprocess
import sys
from pathlib import Path
from typing import Any

PAPER = json.loads(
    (Path(__file__).resolve().parents[1] / "fixtures/paper_census.json").read_text("utf-8"))

COLUMNS = ["square", "rows", "apar_order", "atop_order", "class", "paper", "theta", "orbits", "tau",
           "scs", "lcs", "gaps", "sizes"]

# A paratopism as a permutation of 3n points: point i * n + x is the value x of coordinate i.
Points = tuple[int, ...]


def permutation(cycles: str, size: int) -> list[int]:
    images = list(range(size))
    for cycle in re.findall(r"\(([\d ]+)\)", cycles):
        members = [int(number) - 1 for number in cycle.split()]
        for source, target in zip(members, members[1:] + members[:1]):
            images[source] = target
    return images


def points_of(theta: str, n: int) -> Points:
    pi, maps = theta[1:-1].split(";")
    return tuple(permutation(pi, 3).index(i) * n + image
                 for i, cycles in enumerate(maps[1:-1].split(","))
                 for image in permutation(cycles, n))


def conjugacy_class(theta: Points, generators: list[Points]) -> set[Points]:
    members, waiting = {theta}, [theta]
    while waiting:
        member = waiting.pop()
        for phi in generators:
            conjugate = tuple(phi[member[phi.index(point)]] for point in range(len(phi)))
            if conjugate not in members:
                members.add(conjugate)
                waiting.append(conjugate)
    return members


def ask(latinkey: str, command: str, rows: list[list[int]]) -> Any:
    return json.loads(subprocess.run([latinkey, "square", command, "-", "--json"], check=True,
                                     input=json.dumps(rows), stdout=subprocess.PIPE, text=True).stdout)


def table(latinkey: str, name: str) -> list[list[Any]]:
    rows = PAPER["squares"][name]
    n = len(rows)
    group = ask(latinkey, "group", rows)
    generators = [points_of(theta, n) for theta in group["generators"]]
    labels = {member: "c" + known["class"] for known in PAPER["classes"] if known["square"] == name
              for member in conjugacy_class(points_of(known["theta"], n), generators)}
    square = "/".join("".join(map(str, row)) for row in rows)
    return [[f"L{name}", square, group["order"], group["atop"]["order"], found["class"],
             labels.get(points_of(found["theta"], n), "new" if labels else ""),
             found["theta"].replace(" ", ""), found["orbits"], found["tau"], found["scs"],
             found["lcs"], " ".join(map(str, found["gaps"])),
             "; ".join(f"{size}: {count}" for size, count in found["sizes"].items())]
            for found in ask(latinkey, "census", rows)["classes"]]


def main() -> None:
    names = sys.argv[2:] or list(PAPER["squares"])
    if len(sys.argv) < 2 or not set(names) <= set(PAPER["squares"]):
        sys.exit(f"usage: {sys.argv[0]} LATINKEY [SQUARE...], from: {' '.join(PAPER['squares'])}")
    writer = csv.writer(sys.stdout, lineterminator="\n")
    writer.writerow(COLUMNS)
    for name in names:
        writer.writerows(table(sys.argv[1], name))


if __name__ == "__main__":
    main()
