"""What the dealer makes of replies, in ordinary and in blind ceremonies."""

import json

from ceremonies import Ceremony, Tables, records, refused_opening, signed_again, token_of, unpack
from harness import block_of, claims_of

POLICY = "2 of (ann, bob, cat)"


def approval_in(reply):
    return "".join(block_of(reply, "APPROVAL").split())


def test_a_reply_counts_only_as_its_holder_approved_it(dealer):
    deal = dealer.deal(policy=POLICY)
    for flags in [], ["--blind"]:
        ceremony, other = Ceremony(dealer, deal, *flags), Ceremony(dealer, deal, *flags)
        ann, elsewhere = ceremony.reply("ann"), other.reply("ann")
        theirs = claims_of(elsewhere, "APPROVAL")
        for bad in [elsewhere, "no reply",
                    signed_again(ann, token_of(deal["bob"])),
                    signed_again(ann, token_of(deal["ann"]), terms=theirs["terms"]),
                    signed_again(ann, token_of(deal["ann"]), invitation=theirs["invitation"]),
                    signed_again(ann, token_of(deal["ann"]), share=None),
                    signed_again(ann, token_of(deal["ann"]), share=theirs["share"])]:
            ceremony.post(422, reply=bad)
        ceremony.post(400, reply=ann, share=token_of(deal["ann"]))
        if flags:
            assert "only a \"reply\"" in ceremony.post(400, share=token_of(deal["ann"]))["detail"]
        else:
            stolen = signed_again(ann, token_of(deal["bob"]), holder="bob")
            assert "bob holds the share of ann" in ceremony.post(422, reply=stolen)["detail"]
        assert ceremony.submitted == []

        assert ceremony.post(reply=signed_again(ann, token_of(deal["ann"])))["outcome"] == "counted"
        answer = ceremony.post(reply=ann)
        receipt = json.loads(unpack(answer.pop("receipt").removeprefix("v4.public."))[:-64])
        assert receipt["answer"] == answer and answer["outcome"] == "already_counted"
        assert records(dealer, "share.submitted")[-1]["details"]["approval"] == approval_in(ann)
        assert ceremony.outcomes("bob") == ["completed"]
        assert ceremony.collect().stdout == deal.secret


def test_a_blind_ceremony_releases_nothing_before_a_quorum_and_takes_another_reply(any_dealer, request):
    dealer, tables = any_dealer, Tables(any_dealer, request)
    deal = dealer.deal("--online-only", policy=POLICY + " or dan")
    assert "only a blind deal" in refused_opening(
        dealer, deal, "--blind", "--appoint", "eve", "--for", "ann", status=2)
    ceremony = Ceremony(dealer, deal, "--blind")
    replies = {holder: ceremony.reply(holder) for holder in ("ann", "bob", "cat", "dan")}
    ceremony.post(reply="Dear recipient, call this number\n" + replies["ann"])
    ceremony.act("collect", status=409)
    assert b"LATINKEY" not in tables.boxes()[ceremony.id, "ann"]
    tables.sql("UPDATE ceremonies SET state = 1")
    ceremony.act("collect", status=500)
    tables.sql("UPDATE ceremonies SET state = 0")

    assert ceremony.post(reply=replies["bob"])["outcome"] == "completed"
    assert records(dealer, "deal.recovered") == []
    answer = ceremony.act("collect")
    assert answer["replies"] == [{"holder": name, "reply": replies[name]} for name in ("ann", "bob")]
    assert answer["terms"] == records(dealer, "ceremony.opened")[-1]["details"]["terms"]
    assert answer["sealed"] and "result" not in answer
    marks = dealer.get(f"/v1/deals/{deal.id}").json["exposure"]
    assert {"recovered", "replies"} <= {mark["kind"] for mark in marks}

    ceremony.act("rejections", {"holder": "cat"}, status=404)
    after = ceremony.act("rejections", {"holder": "bob"})
    assert (after["state"], after["collected"], after["quorum"]) == ("open", None, False)
    assert set(tables.boxes()) == {(ceremony.id, "ann")}
    ceremony.act("collect", status=409)
    assert ceremony.post(reply=replies["dan"])["outcome"] == "completed"
    assert ceremony.act("rejections", {"holder": "ann"})["state"] == "complete"
    assert ceremony.collect().stdout == deal.secret
    assert [r["details"]["reopened"] for r in records(dealer, "share.rejected")] == [True, False]
    assert [r["details"]["holders"] for r in records(dealer, "deal.recovered")] == [["ann", "bob"], ["dan"]]
    ceremony.act("cancel")
    assert tables.boxes() == {}
    ceremony.act("rejections", {"holder": "dan"}, status=410)
    Ceremony(dealer, deal).act("rejections", {"holder": "dan"}, status=409)


def test_a_blind_appointment_needs_the_holder_and_keeps_offsets_apart(dealer):
    key, recoverer = dealer.lk.keygen("recoverer")
    deal = dealer.deal("--blind", "--recoverer", f"safe={recoverer}", "--online-only", policy=POLICY)
    dealer.post(f"/v1/deals/{deal.id}/ceremonies", {"recipient": recoverer, "blind": False}, status=400)

    def appointment(name, holder):
        return Ceremony(dealer, deal, "--appoint", name, "--for", holder, "--recipient", recoverer)

    first, spare = appointment("eve", "ann"), appointment("fay", "ann")
    assert all(a != b for a, b in zip(first.claims["offsets"], spare.claims["offsets"], strict=True))
    assert first.status["completers"] == ["ann"]
    assert first.outcomes("bob", "ann") == ["adds_nothing", "completed"]
    assert first.act("collect")["sealed"] is None
    first.act("rejections", {"holder": "ann"}, status=409)
    first.run("collect", "--identity", key, "--out", deal["eve"])
    assert records(dealer, "holder.appointed")[0]["details"]["possession_key"].startswith("k4.public.")
    spare.act("cancel")

    second = appointment("gil", "bob")
    assert second.claims["needs_quorum"]
    assert second.outcomes("ann", "cat") == ["counted", "adds_nothing"]
    assert "must come from bob" in second.status["advice"] and not second.status["quorum"]
    assert second.outcomes("bob") == ["completed"]
    second.run("collect", "--identity", key, "--out", deal["gil"])

    dealer.lk("revoke", deal.id, "cat")
    assert "rotate the deal instead" in refused_opening(
        dealer, deal, "--appoint", "hal", "--for", "cat", "--recipient", recoverer, status=3)
    recovery = Ceremony(dealer, deal, "--recipient", recoverer)
    assert recovery.post(422, reply=recovery.reply("cat"))["code"] == "revoked_share"
    assert recovery.outcomes("eve", "gil") == ["counted", "completed"]
    assert recovery.run("collect", "--identity", key).stdout == deal.secret
