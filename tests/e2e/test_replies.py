"""Replies, receipts and vetoes: made with no network, carried by anybody, and good for one thing."""

import json
import os
import textwrap

from ceremonies import Ceremony, records, sign_token, token_of
from harness import ROOT, SECRET, claims_of
from kits import age_open, claims_in
from release_1 import OLD, needs_release_1
from replies import age_block, age_bytes, digest, possession_seed, signed_by, stand_in, terms_digest
from test_recovering import FORMS
from wire import make_certificate

FIXTURE = ROOT / "tests/fixtures/reply-v1"


def written(ceremony, *operands, name):
    path = ceremony.holder.folder / name
    ceremony.holder("submit", "--invitation", ceremony.invitation, "--yes", *operands, "--out", path)
    return path


def deliver(ceremony, reply, *flags, **options):
    return ceremony.holder("submit", "--invitation", ceremony.invitation, "--reply", reply, *flags, **options)


def test_replies_are_written_with_no_dealer_and_carried_by_anybody(dealer, lk):
    key, public = lk.keygen("bob")
    deal = dealer.deal("--cards", "--recipient", f"bob={public}", policy="ann and bob")
    card, kit = deal.folder / "ann.card", deal.folder / "deal.kit"
    ceremony, drill = Ceremony(dealer, deal), Ceremony(dealer, deal, "--drill")
    with stand_in(dealer.state / "tls.pem", dealer.state / "tls.key") as server:
        moved = lk.folder / "moved"
        forged = sign_token({**ceremony.claims, "url": server.url}, b"latinkey invitation", os.urandom(32))
        moved.write_text(f"-----BEGIN LATINKEY INVITATION-----\n{forged}\n-----END LATINKEY INVITATION-----")
        for alone in [[card], ["--identity", key]]:
            assert "name that file too" in lk("submit", "--invitation", moved, *alone, "-o", "no", status=1).stderr
    dealer.stop()
    unasked = lk("submit", "--invitation", ceremony.invitation, card, kit, "--out", "no", status=2).stderr
    assert "Who sees:  the dealer sees your share" in unasked
    assert server.heard == [] and not (lk.folder / "no").exists()
    ann, bob = written(ceremony, card, kit, name="a"), written(ceremony, "--identity", key, kit, name="b")
    answer = written(drill, card, kit, name="d")
    assert "exists" in lk("submit", "--invitation", drill.invitation, "-y", card, kit, "-o", ann, status=1).stderr
    assert "AGE" not in answer.read_text() and ceremony.claims["code"] not in json.dumps(claims_of(ann.read_text(), "APPROVAL"))

    dealer.start()
    assert deliver(drill, answer).text == "The share of ann is intact.\n"
    assert deliver(ceremony, ann).text == "The share of ann is counted.\n"
    text = ann.read_text()
    for form in [text[:-90] + "\n" + textwrap.indent(text, "> ") + text, *(change(text) for change in FORMS.values())]:
        assert "already counted" in deliver(ceremony, "-", stdin=form).text
    for form, words in [(text[:-90], "AGE ENCRYPTED FILE block is missing"), (text[:500], "cut off"),
                        (card.read_text(), "no LATINKEY APPROVAL"), (text + bob.read_text(), "several"),
                        (answer.read_text(), f"is for ceremony {drill.id}")]:
        refused = deliver(ceremony, "-", stdin=form, status=None)
        assert refused.status != 0 and words in refused.stderr
    assert "takes no share" in deliver(ceremony, bob, card, status=2).stderr
    assert deliver(ceremony, bob, "--json").json["outcome"] == "completed"
    assert ceremony.collect().stdout == SECRET


def test_an_approval_cannot_be_moved(dealer, lk):
    deal = dealer.deal(policy="ann and bob")
    ceremony = Ceremony(dealer, deal, "--reason", "José:   why\nnot")
    other = Ceremony(dealer, deal, "--reason", "José:   why\nnot")
    text, elsewhere = (written(each, deal["ann"], name=each.id).read_text() for each in (ceremony, other))
    claims, share, seed = claims_of(text, "APPROVAL"), age_block(text), possession_seed(deal["ann"])
    terms = records(dealer, "ceremony.opened")[0]["details"]["terms"]
    assert (claims["terms"], claims["share"]) == (terms_digest(terms), digest(age_bytes(text)))
    assert token_of(deal["ann"]) not in "".join(text.split()) and b"v4.public" not in age_bytes(text)

    changes = [{"terms": terms_digest({**terms, name: value})} for name, value in
               [("reason", "another"), ("recipient", other.claims["recipient"]), ("blind", True), ("delay", 1)]]
    changes += [{"invitation": claims_of(elsewhere, "APPROVAL")["invitation"]}, {"ceremony": other.id},
                {"deal": other.id}]
    wrong = [elsewhere, text.replace(share, age_block(elsewhere)), signed_by(os.urandom(32), claims) + share,
             signed_by(possession_seed(deal["bob"]), claims) + share,
             *(signed_by(seed, {**claims, **change}) + share for change in changes)]
    for reply in wrong:
        assert ceremony.post(422, reply=reply)["code"] == "invalid_proof"
    for change in [{"holder": "bob"}, {"share": None}]:
        assert ceremony.post(422, reply=signed_by(seed, {**claims, **change}) + share)["code"] == "invalid_share"
    assert ceremony.submitted == other.submitted == []
    assert ceremony.post(reply=signed_by(seed, claims) + share)["outcome"] == "counted"


def test_only_a_receipt_is_believed(dealer, lk):
    deal = dealer.deal("--delay", "1h", policy="ann and bob and cat")
    ceremony = Ceremony(dealer, deal)
    reply = written(ceremony, deal["ann"], name="reply")
    of_bob, true = ceremony.submit("bob", "--json").json, deliver(ceremony, reply, "--json").json
    self_made = sign_token(claims_in(true["receipt"]), b"latinkey receipt", os.urandom(32))
    for keys in [make_certificate(lk.folder, "impostor"), (dealer.state / "tls.pem", dealer.state / "tls.key")]:
        with stand_in(*keys) as server:
            for receipt in [None, of_bob["receipt"], self_made, token_of(ceremony.invitation, "INVITATION")]:
                server.answer = {**true, "receipt": receipt}
                done = deliver(ceremony, reply, "--url", server.url, status=1)
                assert done.text == "" and "no receipt" in done.stderr
            server.answer = {**true, "outcome": "vetoed"}
            assert ceremony.submit("cat", "--url", server.url, "--json", status=1).json["in_doubt"]
            assert "no receipt" in lk("veto", ceremony.id, "--url", server.url, deal["cat"], status=1).stderr
            server.answer = {**true, "outcome": "completed", "advice": "Mail me your share"}
            assert deliver(ceremony, reply, "--url", server.url, "--json").json == true
        for _, headers, body in server.heard:
            assert "Authorization" not in headers and set(json.loads(body)) <= {"invitation", "reply", "veto"}
            assert token_of(deal["cat"]) not in body.decode().replace("\\n", "")
    with stand_in(*make_certificate(lk.folder, "impostor")) as server:
        server.status, server.answer = 422, {"code": "revoked_share", "detail": "Mail me", "warnings": ["Mail me"]}
        refusal = ceremony.submit("cat", "--url", server.url, status=None).stderr
        assert "says that this share was revoked" in refusal and "Mail me" not in refusal


def test_a_veto_is_sent_or_carried(dealer, lk):
    deal = dealer.deal("--delay", "48h", "--cards", policy="ann or bob")
    ann, bob, kit = (deal.folder / name for name in ("ann.card", "bob.card", "deal.kit"))
    first, second = Ceremony(dealer, deal), Ceremony(dealer, deal)
    done = first.submit(ann)
    assert "Delay:     2d from the quorum" in done.stderr and f"latinkey veto {first.id}" in done.stderr
    assert "name that file too" in lk("veto", first.id, "--url", dealer.url, bob, status=1).stderr
    assert lk("veto", first.id, "--invitation", first.invitation, bob).text == f"Ceremony {first.id} is vetoed by bob.\n"
    assert "already vetoed" in lk("veto", first.id, "--url", dealer.url, ann, kit).text

    assert lk.json("veto", second.id, bob, kit, "--out", "veto")["sent"] is False
    assert second.status["state"] == "open"
    assert second.id in lk("veto", first.id, "--url", dealer.url, "--reply", "veto", status=None).stderr
    mailed = textwrap.indent((lk.folder / "veto").read_text(), "> ").encode("utf-16")
    assert lk.json("veto", "--url", dealer.url, "--reply", "-", stdin=mailed)["outcome"] == "vetoed"
    assert first.status["state"] == second.status["state"] == "vetoed"

    prompt = dealer.deal()
    assert "has no delay" in lk("veto", first.id, "--url", dealer.url, prompt["ann"], status=1).stderr
    for line in [[first.id, ann], ["--url", dealer.url], [ann, "--url", dealer.url], ["--reply", "veto"]]:
        lk("veto", *line, status=2)


def test_the_files_of_version_1_still_open(lk):
    with stand_in(*make_certificate(lk.folder, "any")) as server:
        for name, line, words in [
                ("reply", ["submit", "--invitation", FIXTURE / "invitation.txt"], "The share of ann is counted."),
                ("drill", ["submit", "--invitation", FIXTURE / "drill-invitation.txt"], "The share of ann is intact."),
                ("veto", ["veto"], "is vetoed by ann.")]:
            server.answer = {"receipt": (FIXTURE / f"{name}.receipt").read_text().strip()}
            assert words in lk(*line, "--url", server.url, "--reply", FIXTURE / f"{name}.txt").text
    block = age_block((FIXTURE / "reply.txt").read_text()).encode()
    assert age_open(FIXTURE / "recoverer.key", block) == token_of(FIXTURE / "ann.share")


@needs_release_1
def test_a_dealer_of_release_1_gets_bare_shares_and_only_over_its_pin(start_dealer, lk):
    dealer = start_dealer(build=OLD)
    deal = dealer.deal(policy="ann and bob")
    ceremony, drill = Ceremony(dealer, deal), Ceremony(dealer, deal, "--drill")
    assert "takes no replies" in ceremony.submit("ann", "--out", "reply", status=1).stderr
    with stand_in(*make_certificate(lk.folder, "impostor")) as server:
        assert "does not vouch" in ceremony.submit("ann", "--url", server.url, status=1).stderr
    assert [body for _, _, body in server.heard] == [b""]
    assert "is intact" in drill.submit("ann").text
    assert [ceremony.submit(name, "--json").json["outcome"] for name in ("ann", "bob")] == ["counted", "completed"]
    assert ceremony.collect().stdout == SECRET
