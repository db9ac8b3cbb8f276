"""Committees and weights at the dealer."""

import itertools
import json
import random

import pytest
from harness import b64, claims_of
from kits import SECRET, Dealt, Meeting, appoint, claims_in, deal, revoke

MEMBERS = "abcdefghijklm"
SEVEN = f"7 of ({', '.join(MEMBERS)})"
FOUR = "4 of (a, b, c, d, e, f, g, h)"


def points_of(token):
    return [part["points"] for part in claims_in(token)["parts"] if "points" in part]


def reconstruct(dealer, dealt, holders, status=200):
    shares = [dealt.files[holder] for holder in holders]
    return dealer.post(f"/v1/deals/{dealt.id}/reconstruct", {"shares": shares}, status=status).json


def test_a_recovery_counts_points_and_says_who_is_needed(any_dealer):
    dealt = deal(any_dealer, f"boss and {SEVEN}")
    meeting = Meeting(any_dealer, dealt.id)
    assert meeting.outcomes(dealt, "abcdefga") == ["counted"] * 7 + ["already_counted"]
    assert meeting.outcomes(dealt, "h") == ["adds_nothing"] and meeting.last["completers"] == ["boss"]
    revoke(any_dealer, dealt, "a")
    any_dealer.restart()
    assert meeting.outcomes(dealt, ["boss"]) == ["counted"] and meeting.last["completers"] == list("hijklm")
    assert meeting.outcomes(dealt, "h") == ["completed"] and meeting.result().encode() == SECRET
    assert reconstruct(any_dealer, dealt, ["boss", *"bcdefgh"])["secret"] == b64(SECRET)
    reconstruct(any_dealer, dealt, ["boss", *"abcdefg"], status=422)
    for holder in "bcdef":
        revoke(any_dealer, dealt, holder)
    assert revoke(any_dealer, dealt, "g", status=409)["code"] == "would_lock_out"
    any_dealer.get(f"/v1/deals/{dealt.id}/hierarchy", status=200)


@pytest.mark.parametrize("helpers", ["a", "bcdefgh"])
def test_a_substitute_gets_the_same_points_and_counts_once(dealer, helpers):
    dealt = deal(dealer, SEVEN)
    meeting = appoint(dealer, dealt, "z", "a", helpers)
    assert "only if you would agree to a recovery" in meeting.screen and meeting.opened["completers"] == ["a"]
    assert points_of(dealt.tokens["z"]) == points_of(dealt.tokens["a"]) != []
    reconstruct(dealer, dealt, "azbcdef", status=422)
    assert reconstruct(dealer, dealt, "zhijklm")["secret"] == b64(SECRET)
    assert Meeting(dealer, dealt.id).outcomes(dealt, "az") == ["counted", "adds_nothing"]
    appoint(dealer, dealt, "y", "a", "z")


def test_a_met_committee_rebuilds_nobody_without_a_quorum(dealer):
    dealt = deal(dealer, f"boss and (deputy or {SEVEN})")
    for name, absent in [("z", "a"), ("y", "deputy")]:
        appoint(dealer, dealt, name, absent, [*"bcdefgh", "boss"])
    assert reconstruct(dealer, dealt, ["boss", "y"])["secret"] == b64(SECRET)
    other = deal(dealer, f"boss and (deputy or {SEVEN})")
    assert "Warning" not in appoint(dealer, other, "x", "boss", ["boss"]).screen


def test_appointees_who_add_up_to_a_quorum_need_one(dealer):
    dealt = deal(dealer, FOUR, compact=True)
    for name, absent in zip("wxy", "abc"):
        assert not appoint(dealer, dealt, name, absent, absent).opened["needs_quorum"]
    assert appoint(dealer, dealt, "z", "d", "defg").opened["needs_quorum"]


def test_a_member_whom_nobody_can_rebuild_is_refused(dealer):
    dealt = deal(dealer, f"4 of ((a and b), {', '.join('cdefghij')})", compact=True)
    revoke(dealer, dealt, "a")
    refusal = Meeting(dealer, dealt.id, status=422, purpose="appoint", appointee="z", stands_for="a").opened
    assert "rotate the deal" in refusal["detail"]


def test_weighted_ceremonies_complete_exactly_when_the_policy_allows(dealer):
    chance = random.Random(11)
    for compact, _ in itertools.product([False, True], range(3)):
        weights = {name: chance.randint(1, 3) for name in "abcdefg"}
        needed = chance.randint(4, 7)
        dealt = deal(dealer, f"{needed} of ({', '.join(f'{n}*{w}' for n, w in weights.items())})", compact=compact)
        meeting, weight = Meeting(dealer, dealt.id), 0
        for holder in chance.sample(list(weights), 7):
            weight += weights[holder]
            assert (meeting.outcomes(dealt, holder) == ["completed"]) == (weight >= needed)
            if weight >= needed:
                break
        assert meeting.result().encode() == SECRET


@pytest.mark.parametrize("changes, version", [({}, 2), ({"compact": False}, 1)])
def test_a_rotation_keeps_or_drops_committees_and_a_drill_ends_it(dealer, lk, changes, version):
    old = deal(dealer, FOUR, compact=True)
    rotation = Meeting(dealer, old.id, purpose="rotate", rotation=changes)
    assert rotation.outcomes(old, "abcd")[-1] == "completed"
    new = Dealt(json.loads(rotation.result()))
    assert claims_of(new.files["a"], "MANIFEST")["version"] == version
    (lk.folder / "drill").write_text(Meeting(dealer, new.id, purpose="drill").opened["invitation"])
    for holder in "efgh":
        (lk.folder / holder).write_text(new.files[holder])
        answer = lk.json("submit", "--invitation", "drill", "--yes", holder)
        assert answer["deal_state"] == ("active" if holder == "h" else "pending")
    lk("check", "--state", dealer.state, program="latinkeyd")
