"""Failures that may follow a commit, and a generated key that the dealer keeps back."""

import json

import pytest
from harness import POLICY, SECRET, Answer
from release_1 import OLD, needs_release_1
from test_dealer_client import relay, states, write_profile


def problem(status, code, detail="no", **members):
    return Answer(status, {}, json.dumps({"code": code, "detail": detail, **members}).encode())


FAILURES = {
    "release 1": problem(503, "unavailable"),
    "stated": problem(500, "storage_error", in_doubt=True),
    "gateway": Answer(504, {}, b"<h1>Gateway Time-out</h1>"),
    "hang-up": None,
}


def in_turn(*changes):
    """Replaces the first answers; `...` lets one through, as it does all later ones."""
    left = list(changes)
    return lambda answer: answer if (new := left.pop(0) if left else ...) is ... else new


@pytest.mark.parametrize("failure", FAILURES)
def test_deal_settles_the_doubt(lk, dealer, failure):
    with relay(lk, dealer, in_turn(FAILURES[failure])) as (profile, _):
        deal = lk.split(*write_profile(lk, profile), command="deal")
    found = states(dealer)
    assert found.pop(deal.id) == "active" and list(found.values()) == ["retired"]
    assert dealer.lk("reconstruct", deal.folder).stdout == SECRET


def test_a_replacement_that_is_lost_too_is_replaced(lk, dealer):
    with relay(lk, dealer, in_turn(FAILURES["release 1"], ..., None)) as (profile, _):
        deal = lk.split(*write_profile(lk, profile), command="deal")
    found = states(dealer)
    assert found.pop(deal.id) == "active" and list(found.values()) == ["retired"] * 2


def test_a_deal_that_cannot_be_settled_says_what_to_check(lk, dealer):
    with relay(lk, dealer, in_turn(None, problem(401, "unauthorized"))) as (profile, _):
        done = lk("deal", "-p", POLICY, "-o", "out", "--json", *write_profile(lk, profile),
                  stdin=SECRET, status=1)
    assert done.json["in_doubt"] and "latinkey list" in done.stderr
    assert "latinkey retire" in done.stderr and not (lk.folder / "out").exists()


def test_every_act_says_what_to_check(lk, dealer):
    deal = dealer.deal()
    acts = [(["revoke", deal.id, "ann"], f"latinkey show {deal.id}"),
            (["ceremony", "open", deal.id, "--drill", "--out", "invitation"],
             f"latinkey ceremony list --deal {deal.id}"),
            (["token", "create", "eve", "--role", "auditor", "--out", "eve"], "latinkey token list"),
            (["reconstruct", deal.folder], "two recoveries")]
    for failure, (act, advice) in zip(FAILURES.values(), acts):
        with relay(lk, dealer, in_turn(failure)) as (profile, seen):
            done = lk(*act, "--json", *write_profile(lk, profile), status=1)
        assert done.json["in_doubt"] and "in doubt" in done.stderr and advice in done.stderr
        assert sum(line.startswith("POST") for line in seen) == 1
    for refusal in (problem(409, "conflict"), problem(503, "unavailable", in_doubt=False)):
        with relay(lk, dealer, in_turn(refusal)) as (profile, _):
            done = lk("revoke", deal.id, "ann", "--json", *write_profile(lk, profile), status=1)
        assert "in_doubt" not in done.json and "doubt" not in done.stderr


def test_a_generated_key_comes_only_for_key_out(lk, dealer):
    answers = []
    with relay(lk, dealer, lambda answer: answers.append(answer.json) or answer) as (profile, _):
        for flags in ([], ["--key-out", "key"]):
            lk.split("--generate", 32, *flags, *write_profile(lk, profile), command="deal")
    assert ["secret" in answer for answer in answers] == [False, True]


@needs_release_1
def test_a_dealer_of_release_1_still_generates_a_key(start_dealer):
    dealer = start_dealer(build=OLD)
    done = dealer.lk("deal", "-p", "ann", "--generate", 32, "-o", "out")
    assert "too old to withhold" in done.stderr and len(dealer.lk("combine", "out").stdout) == 32
    assert states(dealer) == {done.text.strip(): "active"}


def test_a_deal_whose_shares_cannot_be_written_is_retired(lk, dealer):
    def take_a_name(answer):
        (lk.folder / "out/ann.share").write_text("another's")
        return answer

    with relay(lk, dealer, take_a_name) as (profile, _):
        done = lk("deal", "-p", POLICY, "--online-only", "-o", "out", *write_profile(lk, profile),
                  stdin=SECRET, status=1)
    assert "is retired" in done.stderr and list(states(dealer).values()) == ["retired"]
