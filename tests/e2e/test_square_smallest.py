"""`latinkey square smallest`."""

import csv

from harness import ROOT


def table(name):
    return list(csv.DictReader((ROOT / "docs" / name).read_text("utf-8").splitlines()))


def cyclic(order):
    return "/".join("".join(str((row + column) % order + 1) for column in range(order))
                    for row in range(order))


def test_scs_is_that_of_the_census_up_to_order_6(lk):
    trivial = [row for row in table("census.csv") if row["class"] == "1"]
    squares = "".join(row["rows"] + "\n" for row in trivial)
    found = lk("square", "smallest", "-", "--json", stdin=squares).json["squares"]
    assert len(found) == 17
    assert [one["scs"] for one in found] == [int(row["scs"]) for row in trivial]
    assert all(len(one["entries"]) == one["scs"] == one["at_least"] for one in found)


def test_the_example_reads_back_as_critical(lk, tmp_path):
    (tmp_path / "set.json").write_text(
        lk("square", "smallest", "-", "--json", stdin=cyclic(5)).text)
    checked = lk("square", "critical", "-", "--check", tmp_path / "set.json", "--json",
                 stdin=cyclic(5))
    assert checked.json["critical"] is True
    assert lk("square", "smallest", "-", stdin=cyclic(5)).text.startswith("scs 6: ")


def test_squares_past_the_budget_get_bounds_and_no_scs(lk):
    squares = "\n".join(cyclic(order) for order in (8, 9, 3))
    result = lk("square", "smallest", "-", "--csv", "--steps", "5000", stdin=squares, status=1)
    eight, nine, three = csv.DictReader(result.text.splitlines())
    assert eight["scs"] == "" and "more than 5000 steps" in eight["undecided"]
    assert 0 < int(eight["at_least"]) < 16 <= int(eight["at_most"]) == len(eight["example"].split())
    assert nine["scs"] == nine["at_least"] == "" and "at most 8" in nine["undecided"]
    assert (three["scs"], three["undecided"]) == ("2", "")
    assert "2 of the 3 squares are undecided" in result.stderr
