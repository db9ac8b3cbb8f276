"""Rotation, and the drills that put a new deal in force."""

import hashlib
import os

from ceremonies import (Ceremony, appoint, hierarchy_of, records, refused_opening, rotate, sign_token,
                        state_of, token_of)
from harness import SECRET, Deal, b64, block_of, claims_of

QUORUM = ("director", "ann", "bob")


def manifest_of(share):
    return claims_of(share.read_text(), "MANIFEST")


def test_the_old_deal_stays_in_force_until_a_new_quorum_has_proved_possession(any_dealer, lk):
    dealer = any_dealer
    old = dealer.deal("--online-only", "--label", "Root key")
    bystander = Ceremony(dealer, old)
    bystander.outcomes("ann")
    ceremony = Ceremony(dealer, old, "--rotate", "--threshold", 2, "--holders", "ann,bob,eve")
    shown = ceremony.submit("director").stderr
    for term in ["2 of (ann, bob, eve)", "Leaving:   director, cat, dan", "could read the secret"]:
        assert term in shown
    ceremony.outcomes("ann", "bob")
    dealer.kill()
    dealer.start()
    new = ceremony.collect_deal()
    assert f"ceremony open {new.id} --drill" in ceremony.collect("--out", "again").stderr
    manifest = manifest_of(new["eve"])
    assert (manifest["label"], manifest["online_only"], manifest["replaces"]) == ("Root key", True, old.id)
    assert "Hold its drill first" in refused_opening(dealer, new, "--rotate", status=1)

    drill = Ceremony(dealer, new, "--drill")
    assert "not in force yet" in drill.submit("eve").stderr
    dealer.kill()
    dealer.start()
    assert (state_of(dealer, old.id), state_of(dealer, new.id)) == ("active", "pending")
    for shares in [old.of(*QUORUM), new.of("ann", "eve")]:
        assert dealer.lk("reconstruct", *shares).stdout == SECRET
    assert "destroy it" in Ceremony(dealer, new, "--drill").submit("bob").stderr
    assert (state_of(dealer, old.id), state_of(dealer, new.id)) == ("retired", "active")
    assert dealer.lk.json("reconstruct", *old.of(*QUORUM), status=1)["code"] == "deal_retired"
    assert dealer.lk("reconstruct", *new.of("ann", "bob")).stdout == SECRET
    assert bystander.status["state"] == "cancelled" and "retired" in bystander.submit("bob", status=1).stderr
    assert "retired" in refused_opening(dealer, old, status=1)
    assert "already in force" in ceremony.run("cancel", "--abandon", status=1).stderr
    assert [(record["action"], record["deal"]) for record in records(dealer) if record["actor"] == "holder:bob"][-5:-1] == [
        ("share.proved", new.id), ("deal.activated", new.id), ("deal.retired", old.id), ("ceremony.cancelled", old.id)]


def test_a_rotation_keeps_a_big_file_and_can_seal_its_shares(any_dealer, lk):
    old = any_dealer.deal("--online-only", policy="ann or bob", secret=os.urandom(70_000))
    keys = {name: lk.keygen(name) for name in ("ann", "bob")}
    sealed = [flag for name, (_, key) in keys.items() for flag in ("--recipient", f"{name}={key}")]
    ceremony = Ceremony(any_dealer, old, "--rotate", "--offline", "--label", "New", *sealed)
    shown = ceremony.submit("ann").stderr
    assert f"bob, encrypted to {keys['bob'][1]}" in shown and "a quorum of them can read the secret" in shown
    new = ceremony.collect_deal()
    assert sorted(path.name for path in new.folder.iterdir()) == ["ann.share.age", "bob.share.age"]
    assert lk("combine", "-i", keys["bob"][0], new["bob"], "--file", old.folder / "secret.age").stdout == old.secret
    assert lk.json("inspect", "-i", keys["bob"][0], new["bob"])["label"] == "New"
    Ceremony(any_dealer, new, "--drill").submit("ann", "-i", keys["ann"][0])
    assert state_of(any_dealer, new.id) == "active"


def test_collecting_writes_all_shares_or_none(dealer, lk):
    ceremony = rotate(dealer, dealer.deal(), QUORUM)
    (lk.folder / "new").mkdir()
    (lk.folder / "new/dan.share").write_text("mine")
    ceremony.collect("--out", "new", status=1)
    ceremony.collect(status=2)
    assert os.listdir(lk.folder / "new") == ["dan.share"] and ceremony.status["collected"] is None
    assert len(ceremony.collect("--out", "other", "--json").json["shares"]) == 5


def test_nobody_returns_or_leaves_unannounced(any_dealer):
    dealer = any_dealer
    old = dealer.deal()
    early = Ceremony(dealer, old, "--rotate")
    appoint(dealer, old, "eve", "ann")
    assert "eve was appointed after" in early.submit("director", status=1).stderr
    assert "leave out eve" in refused_opening(dealer, old, "--rotate", status=2)
    dealer.lk("revoke", old.id, "eve")
    dealer.lk("revoke", old.id, "cat")
    assert "cat was revoked after" in early.submit("director", status=1).stderr
    assert "give a new share to cat" in refused_opening(dealer, old, "--rotate", status=2)
    told = Ceremony(dealer, old, "--rotate", "--policy", "director and (ann or Cat) and (bob or dan)")
    assert "given a new share: cat" in told.opening.stderr and "Returning: cat" in told.submit("director").stderr
    told.outcomes("ann", "bob")
    assert "also has a share of deal" in dealer.lk("revoke", old.id, "dan").stderr


def test_an_abandoned_rotation_blocks_nothing_and_loses_nothing(any_dealer):
    dealer = any_dealer
    old = dealer.deal("--online-only", policy="ann or bob")
    uncollected, superseded, kept = (Ceremony(dealer, old, "--rotate") for _ in range(3))
    uncollected.outcomes("ann")
    uncollected.run("cancel")
    assert state_of(dealer, uncollected.status["new_deal"]) == "retired"
    superseded.outcomes("ann")
    kept.outcomes("ann")
    assert "retired" in superseded.collect("--out", "superseded", status=1).stderr
    new = kept.collect_deal()
    kept.run("cancel")
    assert state_of(dealer, new.id) == "pending"
    drill = Ceremony(dealer, new, "--drill")
    kept.run("cancel", "--abandon")
    drill.submit("ann", status=1)
    assert (state_of(dealer, old.id), state_of(dealer, new.id)) == ("active", "retired")
    assert dealer.lk("reconstruct", old["bob"]).stdout == SECRET


def test_the_audit_shows_who_answered_and_whether_they_could_recover(any_dealer):
    dealer = any_dealer
    deal = dealer.deal(policy="ann and (bob or cat)")
    appoint(dealer, deal, "eve", "ann")
    assert "no holder has proved" in dealer.lk("audit", deal.id).text
    drill = Ceremony(dealer, deal, "--drill")
    assert not drill.key.exists() and drill.outcomes("bob", "bob") == ["counted", "already_counted"]
    assert hierarchy_of(dealer, deal)["drills"] == {"answered": ["bob"], "recoverable": False, "since": None}
    assert "could not recover" in dealer.lk("audit", deal.id).text and not drill.status["quorum"]
    drill.submit("eve")
    hierarchy = hierarchy_of(dealer, deal)
    assert hierarchy["drills"]["since"] == hierarchy["holders"]["bob"]["proved"]
    assert hierarchy["holders"]["cat"]["proved"] is None and drill.status["quorum"]
    shown = dealer.lk("audit", deal.id).text
    assert "answered could recover" in shown and "PROVED" in shown and "never" in shown
    assert "Missing:   ann, cat" in drill.run("status").text
    dealer.lk("revoke", deal.id, "bob")
    drill.submit("bob", status=4)
    assert not hierarchy_of(dealer, deal)["drills"]["recoverable"]
    assert drill.outcomes("ann", "cat") == ["counted", "completed"]
    drill.run("collect", status=2)


def proof_of(share, drill, holder):
    """Made by docs/ceremonies.md and docs/formats.md alone."""
    seed = hashlib.blake2b(b"latinkey possession 1" + token_of(share).encode(), digest_size=32).digest()
    claims = {"version": 1, "ceremony": drill.id, "holder": holder, "challenge": drill.claims["code"]}
    return sign_token(claims, b"latinkey proof", seed)


def test_a_proof_cannot_be_replayed_or_made_for_another(any_dealer):
    deal = any_dealer.deal()
    first, second = Ceremony(any_dealer, deal, "--drill"), Ceremony(any_dealer, deal, "--drill")
    proof = proof_of(deal["ann"], first, "ann")
    assert first.post(proof=proof)["outcome"] == "counted"
    for wrong in [proof, proof_of(deal["ann"], second, "cat"), token_of(deal["ann"]), "nonsense"]:
        assert second.post(422, proof=wrong)["code"] == "invalid_proof"
    # So the client, whose answers do count, cannot be sending the share.
    second.post(400, share=token_of(deal["ann"]))
    second.post(400, share=token_of(deal["ann"]), proof=proof_of(deal["ann"], second, "ann"))
    assert second.submitted == []


def test_a_drill_checks_the_whole_file(dealer):
    deal = dealer.deal()
    drill = Ceremony(dealer, deal, "--drill")
    for holder, label in [("ann", "SEALED SECRET"), ("bob", "MANIFEST")]:
        text = deal[holder].read_text()
        block = block_of(text, label)
        deal[holder].write_text(text.replace(block, block[:70] + block[70:90].swapcase() + block[90:]))
        assert label in drill.submit(holder, status=4).stderr
    assert drill.submitted == [] and Ceremony(dealer, deal).outcomes("ann") == ["counted"]


def test_a_rotation_is_not_given_up_once_the_old_deal_cannot_recover(any_dealer):
    dealer = any_dealer
    old = dealer.deal("--online-only", policy="ann and bob")
    ceremony = rotate(dealer, old, ("ann", "bob"), "--policy", "Ann and bob")
    assert "also has a share of deal" in dealer.lk("revoke", old.id, "ann", "--force").stderr
    assert ceremony.run("cancel", "--json", status=1).json["code"] == "would_lock_out"
    new = ceremony.collect_deal()
    assert ceremony.run("cancel", "--abandon", "--json", status=1).json["code"] == "would_lock_out"
    ceremony.run("cancel")
    assert dealer.lk("reconstruct", *new.of("Ann", "bob")).stdout == SECRET


def test_a_deal_whose_shares_were_used_is_not_superseded(dealer):
    body = {"policy": "ann or bob", "secret": b64(SECRET), "online_only": True}

    def post(key, query="", status=201, **changes):
        return dealer.post(f"/v1/deals{query}", {**body, **changes}, headers={"Idempotency-Key": key},
                           status=status).json

    recovered, rotated, unused = post("recovered"), post("rotated"), post("unused")
    dealer.post(f"/v1/deals/{recovered['id']}/reconstruct", {"shares": [recovered["shares"][0]["share"]]},
                status=200)
    Ceremony(dealer, Deal(rotated["id"], None, SECRET), "--rotate").post(share=rotated["shares"][0]["share"])
    post("recovered", f"?supersede={recovered['id']}", 409)
    post("rotated", f"?supersede={rotated['id']}", 409)
    post("unused", f"?supersede={unused['id']}", 409, online_only=False)
    assert {state_of(dealer, deal["id"]) for deal in (recovered, rotated, unused)} == {"active"}
