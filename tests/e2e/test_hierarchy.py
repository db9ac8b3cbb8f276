"""`plan` and `audit`, and docs/policies.md held against them."""

import json
import random
import re

import pytest
from harness import POLICY, ROOT

MANUAL = (ROOT / "docs/policies.md").read_text()

# From González-Regadera, Falcón and Frau, "Critical sets of Latin squares based on autoparatopisms".
BANK = {
    "square": [[1, 2, 3, 4, 5], [2, 1, 4, 5, 3], [3, 4, 5, 1, 2], [4, 5, 2, 3, 1], [5, 3, 1, 2, 4]],
    "theta": "(Id;((13)(45),(25)(34),(13)(45)))",
    "holders": {"director": [[1, 4, 4]], "e1": [[4, 2, 5]], "e2": [[4, 4, 3]],
                "e3": [[5, 5, 4]], "e4": [[5, 3, 1]]},
}


def column(hierarchy, field):
    return {holder["name"]: holder[field] for holder in hierarchy["holders"]}


def section(title):
    return MANUAL.split(f"# {title}\n")[1].split("\n#")[0]


def first_cells(text):
    rows = re.findall(r"^\| (`.*?) \|", text, re.M)
    return [quoted for row in rows for quoted in re.findall("`(.*?)`", row)]


def save(lk, layout):
    (lk.folder / "layout.json").write_text(json.dumps(layout))
    return "layout.json"


def assert_is_the_bank(hierarchy, first, second):
    assert column(hierarchy, "level") == {"director": 1, **dict.fromkeys(first + second, 2)}
    assert column(hierarchy, "power") == {"director": 3 / 7, **dict.fromkeys(first + second, 1 / 7)}
    assert [name for name, is_ in column(hierarchy, "indispensable").items() if is_] == ["director"]
    pairs = [first, first[::-1], second, second[::-1]]
    assert column(hierarchy, "substitutes") == {"director": [], **{a: [b] for a, b in pairs}}
    assert sorted(map(sorted, hierarchy["coalitions"])) == sorted(
        sorted(["director", a, b]) for a in first for b in second)
    assert (hierarchy["tolerates"], hierarchy["coalitions_total"]) == (0, 4)
    assert not hierarchy["coalitions_cut_short"]
    assert all(sum(holder["orbits"]) == holder["cells"] > 0 for holder in hierarchy["holders"])


def test_plan_needs_no_secret_and_writes_nothing(lk):
    plan = lk.json("plan", "--policy", POLICY.replace("and", "AND"))
    assert_is_the_bank(plan, ["ann", "cat"], ["bob", "dan"])
    assert (plan["policy"], plan["trial"]) == (POLICY, True)
    assert list(lk.folder.iterdir()) == []


def test_plan_of_the_bank_layout(lk):
    plan = lk.json("plan", "--layout", save(lk, BANK))
    assert_is_the_bank(plan, ["e1", "e3"], ["e2", "e4"])
    assert set(column(plan, "cells").values()) == {2}
    assert (plan["policy"], plan["trial"], plan["order"]) == (None, False, 5)


def test_plan_lists_every_coalition_of_a_layout(lk):
    holders = {f"h{r}{c}": [[r, c, symbol]]
               for r, row in enumerate(BANK["square"], 1) for c, symbol in enumerate(row, 1)}
    layout = save(lk, {**BANK, "holders": holders})
    plan = lk.json("plan", "--layout", layout)
    assert len(plan["coalitions"]) == plan["coalitions_total"] > 1000
    text = lk("plan", "--layout", layout).text
    assert len(re.findall(r"^  h\d\d, ", text, re.M)) == plan["coalitions_total"]
    assert "cut short" not in text

    def numbers(ranges):
        ends = [[int(end) for end in item.split("-")] for item in ranges.split(",")]
        return {number for pair in ends for number in range(pair[0], pair[-1] + 1)}

    parts, slots = column(plan, "parts"), [numbers(slot) for slot in plan["slots"]]
    coalitions, chance, outcomes = [set(c) for c in plan["coalitions"]], random.Random(1), set()
    for _ in range(100):
        present = set(chance.sample(sorted(holders), 5))
        held = set().union(*(numbers(parts[name]) for name in present))
        enough = any(slot <= held for slot in slots)
        assert enough == any(coalition <= present for coalition in coalitions)
        outcomes.add(enough)
    assert outcomes == {True, False}


def test_a_list_that_is_cut_short_says_so(lk):
    flags = ["--threshold", 2, "--holders", ",".join(f"h{i}" for i in range(255))]
    plan = lk.json("plan", *flags)
    assert (plan["tolerates"], plan["coalitions_total"]) == (253, 32385)
    assert plan["coalitions_cut_short"] and len(plan["coalitions"]) == 1000
    assert set(column(plan, "level").values()) == {1}
    text = lk("plan", *flags, "--coalitions", 3).text
    assert "survives any 253 absences" in text and "cut short at 3" in text


def test_an_estimate_says_so(lk):
    chance = random.Random(2)
    policy = " and ".join(
        f"({' or '.join(f'h{i}' for i in chance.sample(range(90), 4))})" for _ in range(150))
    text = lk("plan", "--policy", policy).text
    assert "are estimates" in text and "are a sample" in text


def test_plan_follows_the_wishes_for_the_square(lk):
    plan = lk.json("plan", "--policy", "a and b and c", "--single-entry")
    assert [len(holder["orbits"]) for holder in plan["holders"]] == [1, 1, 1]
    plan = lk.json("plan", "--policy", POLICY, "--order", 12, "--kind", "isotopism")
    assert plan["order"] == 12 and plan["theta"].startswith("(Id;")


def test_the_manual_is_true(lk):
    for policy in first_cells(section("The language")):
        assert lk.json("plan", "--policy", policy)["policy"] == policy
    refused = first_cells(section("What is refused"))
    assert len(refused) == 9
    for policy in refused:
        assert lk("plan", "--policy", policy, status=2).stdout == b""
    plan = lk.json("plan", "--policy", POLICY)
    described = first_cells(MANUAL.split("## The hierarchy\n")[1])
    assert set(described) >= {*plan, *plan["holders"][0]} - {"holders"}

    def without_the_trial(text):
        return re.sub(r"order \d+| +\d+ +\d+×[\d×, ]*(more *)?[\d.]+ KB|ORBITS +", "|", text)

    assert without_the_trial(lk("plan", "--policy", POLICY).text) in without_the_trial(MANUAL)


@pytest.mark.parametrize("layout", [False, True])
def test_an_auditor_sees_who_is_indispensable(lk, dealer, layout):
    deal = dealer.deal("--layout", save(lk, BANK), policy=None) if layout else dealer.deal()
    audit = ["audit", "--profile", dealer.auditor, deal.id]
    hierarchy = lk.json(*audit)
    pairs = (["e1", "e3"], ["e2", "e4"]) if layout else (["ann", "cat"], ["bob", "dan"])
    assert_is_the_bank(hierarchy, *pairs)
    assert hierarchy == dealer.get(f"/v1/deals/{deal.id}/hierarchy").json
    text = lk(*audit, "--coalitions", 1).text
    assert deal.id in text and "Indispensable: director." in text and "cut short at 1" in text
    assert "trial" not in text and "\033" not in text


def test_audit_of_an_unknown_deal(lk, dealer):
    assert dealer.lk("audit", "0" * 32, status=1).stdout == b""
    assert dealer.lk("audit", "not-an-id", status=2).stdout == b""
