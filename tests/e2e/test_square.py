"""`latinkey square`. Squares and figures are from González-Regadera, Falcón and Frau."""

import csv
import json
import os
import pty
import re
import signal
import subprocess
import sys
from contextlib import contextmanager, suppress
from xml.etree import ElementTree

import pytest

from harness import BUILD, PATIENCE, ROOT, SANITIZED, assert_no_sanitizer_report

L3, THETA3 = "132/213/321", "((12);(Id,(123),(12)))"
L61 = "123456/214365/356142/465231/531624/642513"
THETA61 = "((12);((12)(3465),(36),(12)(3465)))"
L65 = "123456/231645/345261/416523/562314/654132"
THETA65 = "((23);((12)(345),(15)(24)(36),(162534)))"  # sizes 2 and 4, with a gap
BANK, BANK_THETA = "12345/21453/34512/45231/53124", "(Id;((13)(45),(25)(34),(13)(45)))"
Z7 = "/".join("".join(str((row + column) % 7 + 1) for column in range(7)) for row in range(7))
# Its census takes seconds, since it has 36 orbits and hardly any other symmetry.
SLOW = "57612483/76834125/68541372/24375618/13256847/32468751/81723564/45187236"
SLOW_THETA = "((12);(Id,Id,(12)(34)))"


def rows_of(short):
    return [[int(symbol) for symbol in row] for row in short.split("/")]


def partial(order, *entries):
    cells = {(int(entry[0]), int(entry[1])): entry[2] for entry in entries}
    return "".join(" ".join(cells.get((row, column), ".") for column in range(1, order + 1)) + "\n"
                   for row in range(1, order + 1))


@pytest.fixture
def square(lk):
    """square("group", L3, *flags) runs that subcommand on the text."""
    return lambda command, text, *flags, **options: lk("square", command, "-", *flags, stdin=text,
                                                       **options)


@contextmanager
def on_terminal(lk, stream, *args, env=None):
    """Gives the process, with `stream` on a terminal, and a function that reads up to a text."""
    ours, theirs = pty.openpty()
    streams = {"stdout": subprocess.PIPE, stream: theirs}
    with subprocess.Popen([BUILD / "latinkey", "square", *args], cwd=lk.folder, **streams,
                          env=lk.environment({"TERM": "xterm", **(env or {})})) as process:
        os.close(theirs)

        def read(until=None):
            seen = b""
            with suppress(OSError):  # how a terminal says that its other end is closed
                while not (until and until in seen) and (more := os.read(ours, 4096)):
                    seen += more
            assert_no_sanitizer_report(seen.decode())
            return seen.decode()

        try:
            yield process, read
        finally:
            process.kill()
            os.close(ours)


def test_complete_gives_each_answer(square):
    def answer(text, *flags):
        return square("complete", text, "--json", *flags).json

    assert answer(partial(3, "111"), "--theta", THETA3) == {
        "status": "unique", "square": rows_of(L3), "count": 1}
    assert answer(partial(2, "111", "222")) == {"status": "none", "square": None, "count": 0}
    employees = partial(5, "425", "443")
    counted = answer(employees, "--theta", BANK_THETA, "--count")
    assert (counted["status"], counted["count"]) == ("multiple", 8)
    uncounted = answer(employees, "--theta", BANK_THETA)
    assert (uncounted["status"], uncounted["count"], uncounted["at_least"]) == ("multiple", None, 2)
    cut_short = answer(partial(6), "--count", "--steps", 100000)
    assert (cut_short["status"], cut_short["count"]) == ("undecided", None)
    assert square("complete", partial(4), "--count").text.startswith("multiple: 576 completions")


def test_critical_finds_sets_that_read_back_as_critical(square, lk, tmp_path):
    theta = ("--theta", THETA65)
    for size in (2, 4):
        found = square("critical", L65, *theta, "--size", size, "--json")
        assert len(found.json["entries"]) == size
        (tmp_path / "set.json").write_bytes(found.stdout)
        assert square("critical", L65, *theta, "--check", "set.json", "--json").json["critical"]
    drawn = square("critical", L65, *theta, "--seed", 7).text
    assert drawn == square("critical", L65, *theta, "--seed", 7).text
    assert square("complete", drawn, *theta, "--json").json["square"] == rows_of(L65)
    assert square("critical", drawn, *theta).text.endswith(" is critical\n")
    (tmp_path / "set.txt").write_text(drawn)
    assert square("critical", L65, *theta, "--check", "set.txt", "--json").json["critical"]
    assert "the sizes are: 2, 4" in square("critical", L65, *theta, "--size", 3, status=1).stderr


def test_critical_says_why_a_set_is_not(square):
    def check(entries):
        return square("critical", L3, "--theta", THETA3, "--check", entries, "--json").json

    assert check("111")["status"] == check("(1, 1, 1)")["status"] == "critical"
    assert check("123") == {"entries": [[1, 2, 3]], "critical": False, "status": "multiple"}
    assert check("{111,123}")["spare"] == [1, 2, 3]
    assert square("critical", partial(2, "111", "222"), "--json").json["status"] == "none"


def test_a_size_past_the_census_is_found_or_undecided(square):
    assert len(square("critical", Z7, "--size", 17, "--seed", 1, "--json").json["entries"]) == 17
    refusal = square("critical", Z7, "--size", 3, "--steps", 5000000, "--json", status=1).json
    assert refusal["code"] == "undecided"


def test_random_is_repeatable_only_with_a_seed(lk):
    def made(*flags):
        return lk.json("square", "random", "--order", 9, "--theta", "((12);(Id,Id,Id))",
                       *flags)["square"]

    rows = made("--seed", 1)
    assert rows == made("--seed", 1) == [list(column) for column in zip(*rows)]
    assert all(sorted(row) == list(range(1, 10)) for row in rows)
    assert rows != made("--seed", 2) and made() != made()
    assert "no Latin square" in lk("square", "random", "--theta", "(Id;((12),Id,Id))", status=2).stderr


def test_orbits_shows_the_colouring_the_forced_orbits_and_a_critical_set(square, tmp_path):
    flags = ("--theta", THETA61, "--mark", "111 133 144 341 531")
    report = square("orbits", L61, *flags, "--svg", "orbits.svg", "--json").json
    assert report["tau"] == 3 and report["marked"]["critical"]
    assert [orbit["entries"][0] for orbit in report["orbits"] if orbit["forced"]] == [
        [1, 1, 1], [3, 4, 1], [5, 3, 1]]
    assert square("orbits", L61, *flags).text.startswith("[1 A] 2 A [3 B][4 C] 5 D  6 E \n")
    assert square("orbits", L61, "--theta", THETA61, "--json").json["marked"]["critical"]

    drawing = ElementTree.parse(tmp_path / "orbits.svg").getroot()
    fills = [cell.get("fill") for cell in drawing.findall("{*}rect[@stroke]")]
    assert len(fills) == 36 and len(set(fills)) == len(report["orbits"]) == 9
    for orbit in report["orbits"]:
        assert len({fills[(row - 1) * 6 + column - 1] for row, column, _ in orbit["entries"]}) == 1
    in_key = 1
    assert len(drawing.findall("{*}circle")) == 5 + in_key
    assert len(drawing.findall("{*}path")) == 3 * 4 + in_key
    assert square("orbits", L61, *flags, "--svg", "-").stdout == (tmp_path / "orbits.svg").read_bytes()
    assert "exists" in square("orbits", L61, "--svg", "orbits.svg", status=1).stderr


@pytest.mark.parametrize("no_color, colours", [(None, 2), ("1", 0)])
def test_orbits_are_coloured_on_a_terminal_unless_refused(lk, tmp_path, no_color, colours):
    (tmp_path / "L").write_text(L3)
    with on_terminal(lk, "stdout", "orbits", "L", "--theta", THETA3,
                     env={"NO_COLOR": no_color}) as (_, read):
        shown = read()
    assert "[1 A]" in shown and ("\033" in shown) == (colours > 0)
    assert len(set(re.findall(r"48;5;(\d+)m", shown))) == colours


def test_theta(lk):
    report = lk.json("square", "theta", THETA61)
    assert (report["order"], report["kind"]) == (4, "type-i")
    assert report["cycle_structure"] == "(1^6, 2^3, 4 2)"
    assert report["standard"] == "((1 2);(Id,(1 2)(3 5)(4 6),(1 2)(3 4 6 5)))"
    assert report["conjugator"] == "(Id;((1 2)(3 4 6 5),Id,Id))"
    assert [power["theta"] for power in report["powers"][2:]] == [report["inverse"],
                                                                 "(Id;(Id,Id,Id))"]
    assert report["inverse"] in lk("square", "theta", THETA61, "--power", 10**12 + 3).text.split(":")[-1]


def test_group_and_main_classes(square, tmp_path):
    report = square("group", BANK, "--json").json
    assert (report["order"], report["atop"]["order"], len(report["classes"])) == (72, 12, 9)
    assert sum(each["members"] for each in report["classes"]) == 72
    assert "Apar(L) has order 72" in square("group", BANK).text
    (tmp_path / "other").write_text("1234/2341/3412/4123")
    assert square("group", "1234/2143/3421/4312", "other", "--json").json["same_main_class"]
    assert square("group", "1234/2143/3412/4321", "other").text == "Different main classes.\n"
    huge = json.dumps([[row ^ column for column in range(16)] for row in range(16)])
    result = square("group", huge, "--json", status=2)
    assert (result.json["order"], result.json["classes"]) == (30965760, None)
    assert "counts its symbols from 0" in result.stderr and "listed up to" in result.stderr


def test_census_in_each_form(square):
    [found] = square("census", L65, "--theta", THETA65, "--json").json["classes"]
    assert found["theta"] == "((2 3);((1 2)(3 4 5),(1 5)(2 4)(3 6),(1 6 2 5 3 4)))"
    assert (found["sizes"], found["scs"], found["lcs"], found["gaps"]) == ({"2": 2, "4": 8}, 2, 4, [3])
    assert {size: len(entries) for size, entries in found["examples"].items()} == {"2": 2, "4": 4}
    assert "scs 2, lcs 4, gaps 3" in square("census", L65, "--theta", THETA65).text
    classes = square("census", L3, "--json").json["classes"]
    table = list(csv.DictReader(square("census", L3, "--csv").text.splitlines(), strict=True))
    assert [(row["theta"], row["size"], int(row["count"])) for row in table] == [
        (each["theta"], *size) for each in classes for size in each["sizes"].items()]
    assert len(classes) == 11 and classes[-1]["examples"] == {"0": []}


def test_census_says_what_is_past_its_budget(square):
    result = square("census", Z7, "--json", status=1)
    [undecided] = result.json["undecided"]
    assert undecided["theta"] == "(Id;(Id,Id,Id))" and "49 orbits" in undecided["reason"]
    assert len(result.json["classes"]) == 24 and "past the budget" in result.stderr
    assert len(square("census", L3, "--non-trivial", "--json").json["classes"]) == 10
    result = square("census", SLOW, "--theta", SLOW_THETA, "--steps", 1000, "--csv", status=1)
    [row] = csv.DictReader(result.text.splitlines())
    assert "more than 1000 steps" in row["undecided"] and row["count"] == ""


def test_census_shows_progress_and_stops_cleanly(lk, tmp_path):
    (tmp_path / "L").write_text(SLOW)
    with on_terminal(lk, "stderr", "census", "L", "--non-trivial", "--threads", "2",
                     "--json") as (process, read):
        assert "Class 2 of 2: " in read(until=b"of 2: ")
        process.send_signal(signal.SIGINT)
        assert "the census was stopped" in read()
        report = json.loads(process.communicate(timeout=PATIENCE)[0])
        assert process.returncode == 1
    assert [each["reason"] for each in report["undecided"]] == ["the census was stopped"]


def test_the_census_file_is_what_the_program_computes():
    squares = ["3", "4.2", "5.1", "6.2"] if SANITIZED else []
    tables = subprocess.run([sys.executable, "-B", ROOT / "tests/tools/census_tables.py",
                             BUILD / "latinkey", *squares], check=True, stdout=subprocess.PIPE,
                            encoding="utf-8", timeout=5 * PATIENCE).stdout
    stored = list(csv.DictReader((ROOT / "docs/census.csv").read_text("utf-8").splitlines()))
    assert len(stored) == 219
    assert list(csv.DictReader(tables.splitlines())) == [
        row for row in stored if not squares or row["square"].removeprefix("L") in squares]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_square_from_a_spreadsheet(square, encoding):
    text = "Carré latin;;\r\n1;;\r\n;;\r\n;;\r\n".encode(encoding)
    assert square("complete", text, "--theta", THETA3, "--json").json["square"] == rows_of(L3)


@pytest.mark.parametrize("command, text, flags, words", [
    ("group", "1 2\n1 2\n", [], "standard input: the square is not Latin"),
    ("census", "1 .\n. 1\n", [], "row 1, column 2 needs a symbol"),
    ("census", L3, ["--theta", "(Id;((12),Id,Id))"], "not an autoparatopism"),
    ("critical", L3, ["--theta", "(Id;((12),Id,Id))", "--check", "111"], "not an autoparatopism"),
    ("complete", L3, ["--theta", "(Id;((14),Id,Id))"], "from 1 to 3"),
    ("critical", L3, ["--check", "112"], "row 1, column 1 is not the square's"),
    ("critical", L3, ["--check", "111 1 2"], "lacks a column or a symbol"),
    ("orbits", L3, ["--mark", "141"], "from 1 to 3"),
])
def test_refusals_name_the_cause(square, command, text, flags, words):
    assert words in square(command, text, *flags, status=2).stderr


def test_the_daemon_links_neither_the_census_nor_nauty():
    def names(program):
        return re.findall(rb"lk_census_take|traces_freedyn|libnauty", (BUILD / program).read_bytes())

    assert names("latinkey") and not names("latinkeyd")
