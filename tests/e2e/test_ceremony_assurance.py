"""What a drill or a revocation vouches for is so, and a wrong clock is named."""

import subprocess

import pytest
from ceremonies import Ceremony, Tables, appoint, hierarchy_of, rotate, state_of
from harness import SECRET

DAY = 24 * 60 * 60


def flip_sealed_bit(tables, deal):
    ((sealed,),) = tables.sql(f"SELECT sealed FROM deals WHERE id = '{deal.id}'")
    sealed = bytes.fromhex(sealed[2:]) if tables.postgres else sealed
    flipped = (sealed[:-1] + bytes([sealed[-1] ^ 1])).hex()
    blob = f"'\\x{flipped}'" if tables.postgres else f"x'{flipped}'"
    tables.sql(f"UPDATE deals SET sealed = {blob} WHERE id = '{deal.id}'")


def test_a_damaged_deals_drill_never_retires_the_good_one(any_dealer, request):
    dealer, tables = any_dealer, Tables(any_dealer, request)
    old = dealer.deal("--online-only", policy="ann and bob")
    assert "retired" not in Ceremony(dealer, old, "--drill").submit("ann").stderr
    new = rotate(dealer, old, ["ann", "bob"]).collect_deal()
    drill = Ceremony(dealer, new, "--drill")
    assert f"deal {old.id} is retired for good" in drill.submit("ann").stderr
    flip_sealed_bit(tables, new)
    for holder in ("bob", "ann"):
        said = drill.submit(holder, status=1).stderr
        assert "Keep all your shares" in said and "sealed secret does not match" in said and "destroy" not in said
    assert (state_of(dealer, old.id), state_of(dealer, new.id)) == ("active", "pending")
    assert "is damaged" in Ceremony(dealer, new, "--drill").opening.stderr
    assert dealer.lk("reconstruct", *old.of("ann", "bob")).stdout == SECRET
    flip_sealed_bit(tables, new)
    assert "destroy it" in drill.submit("bob").stderr and state_of(dealer, old.id) == "retired"
    assert "Warning:" not in Ceremony(dealer, new, "--drill").submit("ann").stderr


def test_damage_takes_back_what_earlier_drills_showed(dealer, request):
    deal = dealer.deal("--online-only", policy="ann or bob")
    drill = Ceremony(dealer, deal, "--drill")
    drill.outcomes("ann")
    assert drill.status["quorum"] and hierarchy_of(dealer, deal)["drills"]["recoverable"]
    flip_sealed_bit(Tables(dealer, request), deal)
    assert not drill.status["quorum"] and not hierarchy_of(dealer, deal)["drills"]["recoverable"]
    assert not dealer.get(f"/v1/deals/{deal.id}/hierarchy?coalitions=1").json["drills"]["recoverable"]
    assert "could not recover" in drill.run("status").text
    for shown in (drill.run("status").text, dealer.lk("audit", deal.id).text):
        assert "damaged" in shown and "could recover" not in shown


def test_a_rotations_consent_says_what_follows(dealer):
    deal = dealer.deal("--online-only", policy="ann and bob")
    staying = Ceremony(dealer, deal, "--rotate").submit("ann").stderr
    assert "can retire this deal" in staying and "gets all the new shares" in staying and "Warning:" not in staying
    leaving = Ceremony(dealer, deal, "--rotate", "--offline")
    for shown in (leaving.submit("ann").stderr, leaving.invitation.read_text()):
        assert "Warning:   This deal is online-only, and the new one is not" in shown


def rotate_offline_and_abandon(dealer, deal):
    rotation = rotate(dealer, deal, ["ann", "bob"], "--offline")
    rotation.collect_deal()
    rotation.run("cancel", "--abandon")


def appoint_a_quorum(dealer, deal):
    appoint(dealer, deal, "eve", "ann")
    appoint(dealer, deal, "fay", "bob", "ann", "bob")


@pytest.mark.parametrize("let_out", [rotate_offline_and_abandon, appoint_a_quorum])
def test_a_revocation_is_not_called_enforced_once_a_quorum_has_left(dealer, let_out):
    deal = dealer.deal("--online-only", policy="2 of (ann, bob, cat, dan)")
    let_out(dealer, deal)
    assert not dealer.lk.json("revoke", deal.id, "cat")["enforced"]
    said = dealer.lk("revoke", deal.id, "cat").stderr
    assert "has already left the dealer" in said and "of no use" not in said


@pytest.fixture(scope="module")
def clock(tmp_path_factory):
    """`clock(seconds)` is an environment in which time() is that far ahead."""
    library = tmp_path_factory.mktemp("clock") / "clock.so"
    source = """#include <stdlib.h>
        #include <time.h>
        time_t time(time_t *out) {
            struct timespec now;
            clock_gettime(CLOCK_REALTIME, &now);
            now.tv_sec += atol(getenv("SKEW"));
            return out == NULL ? now.tv_sec : (*out = now.tv_sec);
        }"""
    subprocess.run(["cc", "-shared", "-fPIC", "-xc", "-", "-o", library], input=source.encode(), check=True)
    return lambda seconds: {"LD_PRELOAD": library, "SKEW": seconds,
                            "ASAN_OPTIONS": "exitcode=97:verify_asan_link_order=0"}


def test_a_wrong_clock_on_either_side_is_named(dealer, clock):
    deal = dealer.deal()
    ceremony = Ceremony(dealer, deal)
    assert "is wrong" not in ceremony.opening.stderr + ceremony.submit("ann").stderr
    assert "If that is wrong, set the clock" in ceremony.submit("bob", env=clock(4 * DAY), status=1).stderr
    assert "One of them is wrong" in ceremony.submit("bob", env=clock(-DAY)).stderr
    dealer.env = clock(-4 * DAY)
    dealer.restart()
    late = Ceremony(dealer, deal)
    assert "One of them is wrong" in late.opening.stderr
    assert f"this one was made at {late.claims['iat']}" in late.submit("ann", status=1).stderr
    dealer.env = clock(4 * DAY)
    dealer.restart()
    assert "the dealer's clock says" in ceremony.submit("director", status=1).stderr
