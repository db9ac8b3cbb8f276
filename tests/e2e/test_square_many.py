"""`square classes`, and `square group` and `square census` on files of many squares."""

import csv
import json

from harness import ROOT

L3, L4 = "132/213/321", "1234/2143/3412/4321"


def test_each_of_many_squares_gets_the_answer_that_it_gets_alone(lk, tmp_path):
    (tmp_path / "lines").write_text(lk("square", "classes", "--order", 4).text)
    listed = lk.json("square", "classes", "--order", 4)
    (tmp_path / "json").write_text(json.dumps(listed))
    for number, rows in enumerate(listed["squares"], 1):
        (tmp_path / f"L{number}").write_text(json.dumps(rows))
    many = lk.json("square", "census", "lines")
    assert many == lk.json("square", "census", "json") == {"squares": [
        {**lk.json("square", "census", f"L{number}"), "square": rows}
        for number, rows in enumerate(listed["squares"], 1)]}
    groups = lk.json("square", "group", "lines")["squares"]
    assert [(each["order"], each["square"]) for each in groups] == list(zip([576, 192], listed["squares"]))
    assert groups[1]["classes"] == lk.json("square", "group", "L2")["classes"]
    text = lk("square", "census", "lines").text
    assert text.startswith(f"Square 1: {L4}\n") and "\n\nSquare 2: " in text
    assert text.endswith(lk("square", "census", "L2").text)
    table = list(csv.DictReader(lk("square", "census", "lines", "--csv").text.splitlines()))
    assert table == [{"square": number, **row} for number in "12" for row in csv.DictReader(
        lk("square", "census", f"L{number}", "--csv").text.splitlines())]


def test_a_failure_names_the_square(lk, tmp_path):
    (tmp_path / "two").write_text(f"{L3}\n{L4}\n")
    (tmp_path / "bad").write_text(f"{L3}\n# next\n132/213/312\n")
    for words, message in [
            (["group", "bad"], "bad: square 2 (line 3): the square is not Latin"),
            (["orbits", "two"], "it holds 2 squares"),
            (["group", "two", "two"], "it holds 2 squares"),
            (["census", "two", "--theta", "((12);(Id,(123),(12)))"], "square 2: theta is not"),
            (["classes", "--order", "8"], "from 1 to 7"),
            (["classes"], "--order")]:
        assert message in lk("square", *words, status=2).stderr
    result = lk("square", "census", "two", "--theta", "(Id;(Id,Id,Id))", "--steps", 30, "--json",
                status=1)
    assert [len(each["undecided"]) for each in result.json["squares"]] == [0, 1]
    assert "1 of the 2 classes is undecided" in result.stderr


def test_a_set_is_a_list_before_it_is_a_square_on_a_line(lk, tmp_path):
    (tmp_path / "L").write_text("\\begin{matrix} a & b & c \\\\ b & c & a \\\\ c & a & b \\end{matrix}")
    for text, entries in [("122 231 313", [[1, 2, 2], [2, 3, 1], [3, 1, 3]]),
                          ("100000002", [[1, 1, 1], [3, 3, 2]]),
                          ("1.......2", [[1, 1, 1], [3, 3, 2]]),
                          ("a../.../..b", [[1, 1, 1], [3, 3, 2]])]:
        (tmp_path / "set").write_text(text)
        result = lk("square", "critical", "L", "--check", "set", "--json")
        assert result.json["entries"] == entries
        assert "has letters as symbols" in result.stderr


def test_a_part_of_the_census_of_order_7_is_what_the_program_computes(lk, tmp_path):
    stored = list(csv.DictReader((ROOT / "docs/census-7.csv").read_text("utf-8").splitlines()))
    squares = list(dict.fromkeys(row["rows"] for row in stored))
    assert (len(squares), len(stored)) == (103, 275)
    (tmp_path / "some").write_text("\n".join(squares[::40]))
    found = csv.DictReader(lk("square", "census", "some", "--non-trivial", "--csv").text.splitlines())
    assert [(row["cycle_structure"], f"{row['size']}: {row['count']}", row["example"])
            for row in found] == [
        (row["cycle_structure"], *pair) for row in stored if row["rows"] in squares[::40]
        for pair in zip(row["sizes"].split("; "), row["examples"].split("; "))]
