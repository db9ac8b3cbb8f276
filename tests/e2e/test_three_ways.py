"""The paper's three ways to share, and the operator's wishes: offline and through the dealer."""

import json
from itertools import combinations

import pytest
from harness import ROOT, claims_of

EXAMPLES = ROOT / "config" / "examples"
BANK = json.loads((EXAMPLES / "bank.json").read_text())


class Way:
    def __init__(self, cli, deals, recovers):
        self.cli, self.deals, self.recovers = cli, deals, recovers

    def deal(self, *flags, **options):
        return self.cli.split(*flags, command=self.deals, **options)

    def opens(self, deal, holders):
        done = self.cli(self.recovers, *deal.of(*holders), status=None)
        assert (done.status, done.stdout) in ((0, deal.secret), (3, b"")), done.stderr
        return done.status == 0

    def refusal(self, *flags):
        done = self.cli(self.deals, *flags, "--out", "refused", stdin=b"key", status=2)
        assert not list(self.cli.folder.glob("refused/*"))
        return done.stderr


@pytest.fixture(params=["offline", "dealer"])
def way(request, lk):
    if request.param == "offline":
        return Way(lk, "split", "combine")
    return Way(request.getfixturevalue("dealer").lk, "deal", "reconstruct")


def coalitions(names):
    return [set(some) for size in range(1, len(names) + 1) for some in combinations(names, size)]


def entries_of(deal, holder):
    parts = claims_of(deal[holder].read_text())["parts"]
    return [entry for part in parts for entry in part["entries"]]


def manifest_of(deal, holder):
    return claims_of(deal[holder].read_text(), "MANIFEST")


def test_single_entry_gives_each_holder_one_entry_and_needs_them_all(way):
    deal = way.deal("--single-entry", policy="a and b and c")
    assert [len(entries_of(deal, holder)) for holder in "abc"] == [1, 1, 1]
    assert [some for some in coalitions("abc") if way.opens(deal, some)] == [set("abc")]


def test_all_31_coalitions_of_the_bank(way):
    deal = way.deal("--layout", EXAMPLES / "bank.json", policy=None)
    assert {holder: entries_of(deal, holder) for holder in BANK["holders"]} == BANK["holders"]
    everyone = coalitions(BANK["holders"])
    assert len(everyone) == 31
    for some in everyone:
        allowed = "director" in some and some & {"ann", "cat"} and some & {"bob", "dan"}
        assert way.opens(deal, some) == bool(allowed), some


def test_plan_foretells_every_coalition_of_a_layout_with_several_sets(way):
    layout = EXAMPLES / "two-sets.json"
    plan = way.cli.json("plan", "--layout", layout)
    minimal = [set(some) for some in plan["coalitions"]]
    intended = [{"director", "treasurer"}, {"ann", "bob", "cat", "dan"}]
    assert all(some in minimal for some in intended) and len(minimal) > len(intended)

    deal = way.deal("--layout", layout, policy=None)
    for some in minimal:
        assert way.opens(deal, some)
        assert not any(way.opens(deal, some - {absent}) for absent in some)
    if way.deals == "deal":
        assert way.cli.json("audit", deal.id)["coalitions"] == plan["coalitions"]


def test_bad_layouts_are_refused_with_the_cause(way):
    one_cell = {"square": [[1]], "theta": "(Id;(Id,Id,Id))", "holders": {"ann": [[1, 1, 1]]}}
    for change, cause in [
        ({"square": [BANK["square"][0]] * 5}, "not Latin"),
        ({"theta": "(Id;((1 2),Id,Id))"}, "not an autoparatopism"),
        ({"holders": {"ann": [[1, 4, 5]]}}, "of ann is not in the square"),
        ({"holders": {"ann": [[4, 2, 5]], "cat": [[5, 5, 4]]}}, "nobody could recover"),
        (one_cell, "needs no share"),
    ]:
        (way.cli.folder / "layout.json").write_text(json.dumps({**BANK, **change}))
        assert cause in way.refusal("--layout", "layout.json")


def test_the_operator_fixes_the_order_the_kind_or_theta(way):
    theta = "(Id;((2 3 5 4),(1 2 4 3),(1 2 4 3)))"
    for flags, order, start in [
        (["--order", 13], 13, "("),
        (["--kind", "isotopism"], None, "(Id;"),
        (["--kind", "type-i"], None, "((1 2);"),
        (["--kind", "type-ii", "--order", 16], 16, "((1 2 3);"),
        (["--theta", theta], 5, theta),
    ]:
        deal = way.deal(*flags)
        manifest = manifest_of(deal, "ann")
        assert order in (None, manifest["order"]) and manifest["theta"].startswith(start)
        assert way.opens(deal, ["director", "cat", "dan"])


def test_wishes_that_cannot_be_met_are_explained(way):
    policy = ["--policy", "3 of (a, b, c, d, e)"]
    assert "no Latin square" in way.refusal(*policy, "--theta", "(Id;((1 2),Id,Id))", "--order", 11)
    assert "cannot fit the policy" in way.refusal(*policy, "--theta", BANK["theta"])
    assert "cannot fit the policy" in way.refusal(*policy, "--order", 4)
    assert "--seed" in way.refusal(*policy, "--seed", 1)
