"""Share files of format 2. tests/unit/committees.c tries every coalition of random policies."""

import random
import subprocess
import sys

import pytest

from harness import ROOT, SECRET, claims_of
from release_1 import OLD, needs_release_1

FIXTURE = ROOT / "tests/fixtures/v2"


def names(count):
    return [f"h{i}" for i in range(count)]


def threshold(needed, members):
    return f"{needed} of ({', '.join(members)})"


def version_of(share):
    text = share.read_text()
    assert claims_of(text)["version"] == claims_of(text, "MANIFEST")["version"]
    return claims_of(text)["version"]


def independent(*shares):
    return subprocess.run([sys.executable, "-B", ROOT / "tests/tools/recover.py", *shares], capture_output=True)


@pytest.mark.parametrize("needed, count, most", [(7, 13, 3500), (4, 20, 3500), (11, 21, 3500), (128, 255, 10_000)])
def test_large_thresholds_have_small_shares(lk, needed, count, most):
    deal = lk.split(policy=threshold(needed, names(count)))
    quorum = deal.of(*random.Random(count).sample(names(count), needed))
    assert version_of(quorum[0]) == 2 and max(share.stat().st_size for share in quorum) <= most
    assert lk("combine", *quorum).stdout == independent(*quorum).stdout == SECRET
    assert lk.json("combine", *quorum[1:], status=3)["code"] == "not_enough_shares"


def test_what_format_1_can_deal_stays_in_it(lk):
    assert version_of(lk.split(policy=threshold(6, names(12)))["h0"]) == 1


def test_a_square_that_the_operator_fixes_is_kept(lk):
    deal = lk.split("--order", "13", policy=threshold(7, names(13)))
    assert claims_of(deal["h0"].read_text(), "MANIFEST")["order"] == 13
    assert lk("combine", *deal.of(*names(7))).stdout == SECRET
    assert "cannot fit" in lk("plan", "--order", "5", "-p", threshold(6, names(12)), status=2).stderr


def test_the_deepest_policy_deals(lk):
    policy = "y or z and x"
    for i in range(32):
        policy = f"a{i} or b{i} and 2 of (c{i}, d{i}, e{i}, {policy})"
    deal = lk.split(policy=policy)
    quorum = deal.of("x", "z", *(f"{letter}{i}" for letter in "be" for i in range(32)))
    assert version_of(quorum[0]) == 2 and lk("combine", *quorum).stdout == SECRET
    lk("combine", *quorum[1:], status=3)


@pytest.mark.parametrize("holders, enough", [
    ("director ann bob cat", True), ("director eve bob cat", True), ("director ann dan e1 e2", True),
    ("director ann eve bob", False), ("ann bob cat dan e1 e2", False), ("director ann bob e1", False)])
def test_the_fixture_recovers_and_a_holder_with_their_substitute_counts_once(lk, holders, enough):
    shares = [FIXTURE / f"{name}.share" for name in holders.split()]
    done = lk("combine", *shares, status=0 if enough else 3)
    assert done.stdout == independent(*shares).stdout == (SECRET if enough else b"")
    assert "damaged" not in done.stderr


@needs_release_1
def test_release_1_refuses_format_2_and_reads_weights_in_format_1(lk):
    later = lk.split(policy=threshold(7, names(13)))
    weighted = lk.split(policy="3 of (ceo*2, ann, bob, cat)")
    lk.build = OLD
    assert lk.json("combine", *later.of(*names(7)), status=1)["code"] == "unsupported_version"
    assert lk("combine", *weighted.of("ceo", "bob")).stdout == SECRET
    lk("combine", *weighted.of("ann", "bob"), status=3)
