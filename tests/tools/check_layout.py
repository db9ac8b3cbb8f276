"""Holds the sources and the build against docs/architecture.md and docs/security.md.

usage: check_layout.py SOURCES BUILD
"""

import graphlib
import re
import subprocess
import sys
from pathlib import Path

# A folder may include from itself and from these. The longest match counts.
BELOW_PROGRAMS = ["core", "proto", "lib", "host"]
MAY_USE = {
    "core": [],
    "proto": ["core"],
    "lib": ["core", "proto"],
    "host": ["core", "proto"],
    "client": BELOW_PROGRAMS,
    "server": BELOW_PROGRAMS,
}
# The server's folders from the top. Each may include only those after it.
SERVER_ORDER = ["commands", "cli", "routes", "http", "backup", "check", "notices", "state", "upgrade", "config",
                "tls", "dealer", "storage", "net", "observe"]
# What only some folders may name.
CONFINED = {
    r"#include <jansson": ["proto", "lib", "host", "client", "server"],
    r"#include <microhttpd": ["server/http"],
    r'#include "server/http/': ["server/http", "server/routes", "server/commands"],
    r'#include "server/storage/(sql|internal|driver/\w+)\.h': ["server/storage"],
    r'"(SELECT|INSERT INTO|UPDATE|DELETE FROM) ': ["server/storage"],
}
MOST_DECIDING_LINES = 3500


def within(path: str, folders: list[str]) -> bool:
    return any(f"{path}/".startswith(f"{folder}/") for folder in folders)


def sources(root: Path, pattern: str) -> dict[str, Path]:
    return {str(path.relative_to(root)): path for top in MAY_USE for path in sorted((root / top).rglob(pattern))}


def circle(graph: dict[str, set[str]], what: str) -> list[str]:
    try:
        graphlib.TopologicalSorter({node: others - {node} for node, others in graph.items()}).prepare()
    except graphlib.CycleError as error:
        return [f"{what} in a circle: {' -> '.join(reversed(error.args[1]))}"]
    return []


def goes_up_in_server(name: str, header: str) -> bool:
    """A folder that is not listed counts as the top, so nothing includes it until it has its place."""
    places = [next((i for i, folder in enumerate(SERVER_ORDER) if within(path, [f"server/{folder}"])), -1)
              for path in (name, header)]
    return header.startswith("server/") and places[1] < places[0]


def check_includes(root: Path) -> list[str]:
    faults = []
    folders: dict[str, set[str]] = {}
    for name, path in sources(root, "*.[ch]").items():
        text = path.read_text()
        top = name.split("/")[0]
        for header in re.findall(r'#include "(\w+/[^"]+)"', text):
            if not within(header, [top, *MAY_USE[top]]) or goes_up_in_server(name, header):
                faults.append(f"{name} includes upward: {header}")
            # A folder and what lies inside it count as one, two levels down.
            folders.setdefault("/".join(name.split("/")[:-1][:2]), set()).add("/".join(header.split("/")[:-1][:2]))
        faults += [f"{name} has {found[0]}, which belongs in {', '.join(places)}"
                   for pattern, places in CONFINED.items()
                   if (found := re.search(pattern, text)) and not within(name, places)]
    return faults + circle(folders, "folders include each other")


def check_calls(root: Path, build: Path) -> list[str]:
    objects = {str(build / "obj" / name)[:-1] + "o": name for name in sources(root, "*.c")}
    listing = subprocess.run(["nm", "-A", "-g", *objects], capture_output=True, text=True, check=True).stdout
    symbols = [(objects[file], kind, symbol) for file, kind, symbol in re.findall(r"(?m)^(.*\.o):.* (\w) (\S+)$", listing)]
    home = {symbol: name for name, kind, symbol in symbols if kind != "U"}
    calls: dict[str, set[str]] = {}
    for name, kind, symbol in symbols:
        if kind == "U" and symbol in home:
            calls.setdefault(name, set()).add(home[symbol])
    return circle(calls, "objects call each other")


def check_deciding(root: Path, build: Path) -> list[str]:
    """The map is of a program that holds only what verifying, judging and recovering can reach."""
    kept = (build / "deciding.map").read_text().split("Linker script and memory map")[1]
    linked = {f"{name}.c" for name in re.findall(r"\.text\S*\s+0x\w+ +0x0*[1-9a-f]\w* \S*obj/(\S+)\.o", kept)}
    section = (root / "docs/security.md").read_text().split("## The code to trust")[1].split("\n## ")[0]
    listed = set(re.findall(r"\]\(\.\./((?:core|proto|lib)/\S+\.c)\)", section))
    lines = sum(len((root / name).read_text().splitlines()) for name in linked)
    print(f"{len(linked)} files of {lines} lines decide whether bytes are the secret.")
    return ([f"docs/security.md does not list {name}" for name in sorted(linked - listed)]
            + [f"docs/security.md lists {name}, which decides nothing" for name in sorted(listed - linked)]
            + [f"that is more than {MOST_DECIDING_LINES} lines"] * (lines > MOST_DECIDING_LINES))


def main(root: Path, build: Path) -> str | None:
    return "\n".join(check_includes(root) + check_calls(root, build) + check_deciding(root, build)) or None


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1]), Path(sys.argv[2])))
