"""Prints docs/census.csv. Usage: census_tables.py LATINKEY [SQUARE...]

The square `7` stands for docs/census-7.csv, and names such as `7.12` for parts of it.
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
COLUMNS_7 = ["square", "rows", "apar_order", "atop_order", "class", "theta", "kind",
             "cycle_structure", "orbits", "tau", "scs", "lcs", "gaps", "sizes", "examples"]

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


def ask(latinkey: str, squares: Any, *words: str) -> Any:
    return json.loads(subprocess.run([latinkey, "square", *words, "--json"], check=True, text=True,
                                     input=json.dumps(squares), stdout=subprocess.PIPE).stdout)


def row(name: str, rows: list[list[int]], group: Any, found: Any) -> dict[str, Any]:
    return {
        **found, "square": f"L{name}", "rows": "/".join("".join(map(str, line)) for line in rows),
        "apar_order": group["order"], "atop_order": group["atop"]["order"],
        "theta": found["theta"].replace(" ", ""), "gaps": " ".join(map(str, found["gaps"])),
        "sizes": "; ".join(f"{size}: {count}" for size, count in found["sizes"].items()),
        "examples": "; ".join(" ".join("".join(map(str, entry)) for entry in entries) or "{}"
                              for entries in found["examples"].values())}


def table(latinkey: str, name: str) -> list[dict[str, Any]]:
    rows = PAPER["squares"][name]
    n = len(rows)
    group = ask(latinkey, rows, "group", "-")
    generators = [points_of(theta, n) for theta in group["generators"]]
    labels = {member: "c" + known["class"] for known in PAPER["classes"] if known["square"] == name
              for member in conjugacy_class(points_of(known["theta"], n), generators)}
    return [{**row(name, rows, group, found),
             "paper": labels.get(points_of(found["theta"], n), "new" if labels else "")}
            for found in ask(latinkey, rows, "census", "-")["classes"]]


def table_7(latinkey: str, names: list[str]) -> list[dict[str, Any]]:
    squares = ask(latinkey, None, "classes", "--order", "7")["squares"]
    picked = {f"7.{number}": rows for number, rows in enumerate(squares, 1)
              if "7" in names or f"7.{number}" in names}
    groups = ask(latinkey, list(picked.values()), "group", "-")
    censuses = ask(latinkey, list(picked.values()), "census", "-", "--non-trivial")
    return [row(name, picked[name], group, found)
            for name, group, census in zip(picked, groups.get("squares", [groups]),
                                           censuses.get("squares", [censuses]))
            for found in census["classes"]]


def main() -> None:
    names = sys.argv[2:] or list(PAPER["squares"])
    of_order_7 = set(names) <= {"7", *(f"7.{number}" for number in range(1, 148))}
    if len(sys.argv) < 2 or not (of_order_7 or set(names) <= set(PAPER["squares"])):
        sys.exit(f"usage: {sys.argv[0]} LATINKEY [SQUARE...], from: {' '.join(PAPER['squares'])}; "
                 "or from: 7 7.1 to 7.147")
    writer = csv.DictWriter(sys.stdout, COLUMNS_7 if of_order_7 else COLUMNS, extrasaction="ignore",
                            lineterminator="\n")
    writer.writeheader()
    writer.writerows(table_7(sys.argv[1], names) if of_order_7 else
                     [each for name in names for each in table(sys.argv[1], name)])


if __name__ == "__main__":
    main()
