"""Appointing substitutes, and revoking shares."""

import json

from ceremonies import Ceremony, Tables, appoint, hierarchy_of, records, refused_opening
from harness import ROOT, SECRET, claims_of


def parts_of(share):
    return {part["part"]: part for part in claims_of(share.read_text())["parts"]}


def entries_of(share):
    return {tuple(entry) for part in parts_of(share).values() for entry in part["entries"]}


def test_ann_alone_appoints_eve_whose_share_works_offline(any_dealer, lk):
    dealer = any_dealer
    deal = dealer.deal()
    key, recipient = lk.keygen("eve")
    ceremony = Ceremony(dealer, deal, "--appoint", "Eve Díaz", "--for", "ann", "--recipient", recipient)
    assert ceremony.status["completers"] == ["ann", "cat"]
    assert ceremony.outcomes("director") == ["adds_nothing"]
    assert "appoint Eve Díaz as a substitute for ann" in ceremony.submit("ann").stderr
    ceremony.run("collect", "--encrypted", "--out", "eve.share.age")
    assert lk("combine", "-i", key, "eve.share.age", *deal.of("director", "bob")).stdout == SECRET
    lk("combine", "-i", key, "eve.share.age", *deal.of("director", "ann"), status=3)
    assert Ceremony(dealer, deal).submit(lk.folder / "eve.share.age", "-i", key).text.endswith("is counted.\n")

    holders = hierarchy_of(dealer, deal)["holders"]
    assert holders["Eve Díaz"]["stands_for"] == "ann" and holders["ann"]["substitutes"] == ["cat", "Eve Díaz"]
    assert "appointed for ann" in dealer.lk("audit", deal.id).text
    assert records(dealer, "holder.appointed")[0]["details"]["holder"] == "Eve Díaz"
    assert records(dealer, "deal.recovered") == []


def test_others_cover_a_revoked_holders_parts(any_dealer, lk):
    deal = any_dealer.deal("--online-only", policy="3 of (ann, bob, cat, dan, fay)")
    any_dealer.lk("revoke", deal.id, "ann")
    eve = appoint(any_dealer, deal, "eve", "ann", "bob", "cat", "dan")
    assert parts_of(eve).keys() == parts_of(deal["ann"]).keys() and "SEALED SECRET" not in eve.read_text()
    assert any_dealer.lk("reconstruct", *deal.of("eve", "bob", "fay")).stdout == SECRET
    any_dealer.lk("reconstruct", *deal.of("eve", "bob"), status=3)


def test_no_entry_is_issued_twice_and_a_used_up_orbit_points_to_rotation(any_dealer, lk):
    dealer = any_dealer
    deal = dealer.deal("--theta", "(Id;(Id,(1 2 3 4 5),(1 2 3 4 5)))", "--order", 5, policy="ann and bob")
    appoint(dealer, deal, "s1", "ann")
    appoint(dealer, deal, "s2", "s1")
    dealer.lk("revoke", deal.id, "s1")
    racing = [Ceremony(dealer, deal, "--appoint", name, "--for", "s2") for name in ("s3", "S3", "s4", "s5")]
    assert "Parts:     those that were dealt to ann" in racing[0].submit("s2").stderr
    assert "already has a holder named s3" in racing[1].submit("s2", status=2).stderr
    racing[2].outcomes("ann")
    assert "used up" in racing[3].submit("ann", status=1).stderr
    racing[0].collect("--out", deal["s3"])
    racing[2].collect("--out", deal["s4"])
    shares = deal.of("ann", "s1", "s2", "s3", "s4")
    assert len(set().union(*map(entries_of, shares))) == 5 * len(entries_of(deal["ann"]))
    assert all(lk("combine", share, deal["bob"]).stdout == SECRET for share in shares)
    assert "--rotate" in refused_opening(dealer, deal, "--appoint", "s6", "--for", "ann", status=1)
    for name in ["S1", "BOB", "../x", "and"]:
        refused_opening(dealer, deal, "--appoint", name, "--for", "bob", status=2)
    assert "no holder named 'zed'" in refused_opening(dealer, deal, "--appoint", "x", "--for", "zed", status=1)


def test_a_layout_takes_a_substitute_too(any_dealer, lk):
    path = ROOT / "config/examples/bank.json"
    deal, square = any_dealer.deal("--layout", path, policy=None), json.loads(path.read_text())["square"]
    eve = appoint(any_dealer, deal, "eve", "director")
    ((row, column, symbol),) = entries_of(eve) - entries_of(deal["director"])
    assert square[row - 1][column - 1] == symbol
    assert lk("combine", *deal.of("eve", "ann", "bob", "cat", "dan")).stdout == SECRET
    ceremony = Ceremony(any_dealer, deal)
    assert "completed" in ceremony.outcomes("ann", "bob", "cat", "dan", "eve") and ceremony.collect().stdout == SECRET
    assert "--policy" in refused_opening(any_dealer, deal, "--rotate", status=2)


def test_a_share_that_was_never_collected_is_not_relied_on(any_dealer):
    dealer = any_dealer
    deal = dealer.deal(policy="ann and bob")
    ceremony, second = (Ceremony(dealer, deal, "--appoint", name, "--for", "ann") for name in ("eve", "fay"))
    ceremony.outcomes("ann")
    assert "collect their share" in dealer.lk("revoke", deal.id, "ann", status=1).stderr
    assert "never collected" in ceremony.run("cancel").stderr
    assert hierarchy_of(dealer, deal)["holders"]["eve"]["revoked"]
    second.outcomes("ann")
    dealer.lk("revoke", deal.id, "fay")
    assert second.collect(status=4).stdout == b""


def test_a_revoked_share_is_refused_and_the_hierarchy_follows(any_dealer, lk):
    dealer = any_dealer
    deal = dealer.deal()
    assert not hierarchy_of(dealer, deal)["holders"]["cat"]["indispensable"]
    dealer.lk("revoke", "--profile", dealer.auditor, deal.id, "ann", status=1)
    assert "can still combine offline" in dealer.lk("revoke", deal.id, "Ann", "--reason", "Left").stderr
    assert "already revoked" in dealer.lk("revoke", deal.id, "ann").stderr
    dealer.lk("revoke", deal.id, "zed", status=1)
    quorum = deal.of("director", "ann", "bob")
    assert "revoked" in dealer.lk("reconstruct", *quorum, status=4).stderr
    assert lk("combine", *quorum).stdout == SECRET
    holders = hierarchy_of(dealer, deal)["holders"]
    assert holders["cat"]["indispensable"] and holders["ann"]["revoked"] and holders["ann"]["power"] == 0
    assert "revoked 2" in dealer.lk("audit", deal.id).text

    assert dealer.lk.json("revoke", deal.id, "cat", status=1)["code"] == "would_lock_out"
    assert dealer.lk.json("revoke", deal.id, "cat", "--force")["locks_out"]
    assert not hierarchy_of(dealer, deal)["recoverable"]
    assert "no quorum" in refused_opening(dealer, deal, status=3)
    assert [record["details"] for record in records(dealer, "holder.revoked")] == [
        {"holder": "ann", "reason": "Left", "locks_out": False}, {"holder": "cat", "reason": None, "locks_out": True}]
    assert [record["details"]["code"] for record in records(dealer, "revocation.refused")] == [
        "not_found", "would_lock_out"]


def test_revocation_is_enforced_for_an_online_only_deal(any_dealer, lk):
    deal = any_dealer.deal("--online-only", policy="ann or bob")
    assert "of no use anywhere" in any_dealer.lk("revoke", deal.id, "ann").stderr
    lk("combine", deal["ann"], status=1)
    any_dealer.lk("reconstruct", deal["ann"], status=4)


def test_a_holder_revoked_in_mid_ceremony_stops_counting(any_dealer, request):
    deal = any_dealer.deal()
    ceremony = Ceremony(any_dealer, deal)
    assert ceremony.outcomes("ann", "cat", "director") == ["counted", "adds_nothing", "counted"]
    any_dealer.lk("revoke", deal.id, "ann")
    assert list(Tables(any_dealer, request).boxes()) == [(ceremony.id, "director")]
    assert ceremony.outcomes("bob") == ["counted"] and ceremony.status["completers"] == ["cat"]
    assert ceremony.outcomes("cat") == ["completed"] and ceremony.collect().stdout == SECRET
