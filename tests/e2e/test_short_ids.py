"""The first digits of an id, as the audit page shows them, in every dealer command."""

import json

from harness import SECRET, Answer
from test_dealer_client import relay, states, write_profile


def test_every_dealer_command_takes_a_short_id(dealer):
    lk, other, deal = dealer.lk, dealer.deal(), dealer.deal(policy="ann or bob")
    short = deal.id[:8].upper()
    assert lk.json("show", short)["id"] == lk.json("audit", short)["deal"] == deal.id
    assert lk("reconstruct", "--deal", short, deal["ann"]).stdout == SECRET
    assert {record["deal"] for record in lk.json("log", "list", "--deal", short)["records"]} == {
        deal.id}

    key, recipient = lk.keygen("admin")
    whole = lk("ceremony", "open", short, "--recipient", recipient, "--reason", "Test",
               "--out", "invitation").text.strip()
    assert [one["id"] for one in lk.json("ceremony", "list", "--deal", short)["ceremonies"]] == [
        whole]
    assert lk.json("ceremony", "status", whole[:8])["id"] == whole
    lk("submit", deal["ann"], "--invitation", "invitation", "--yes")
    assert lk("ceremony", "collect", whole[:9], "--identity", key).stdout == SECRET
    assert lk.json("ceremony", "cancel", whole[:31])["id"] == whole

    assert lk.json("revoke", short, "bob")["holder"] == "bob"
    lk("retire", short)
    assert states(dealer) == {other.id: "active", deal.id: "retired"}
    assert "first 8" in lk("show", short[:7], status=2).stderr
    assert lk.json("ceremony", "status", short, status=1)["code"] == "not_found"


def test_a_short_id_of_two_deals_is_refused_even_across_pages(lk):
    twins = ["abcdef01" + digit * 24 for digit in "12"]

    class Twins:
        def request(self, method, path, body, headers):
            last = "after=7" in path
            page = {"deals": [{"id": twins[last]}], "next": None if last else "7"}
            return Answer(200, {}, json.dumps(page).encode())

    with relay(lk, Twins()) as (profile, seen):
        done = lk("revoke", "abcdef01", "ann", *write_profile(lk, profile), status=2)
    assert all(twin in done.stderr for twin in twins) and "ambiguous" in done.stderr
    assert all(line.startswith("GET") for line in seen)
