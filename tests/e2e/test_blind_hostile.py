"""A stand-in that has the dealer's keys and answers the operator and the recipient as it likes."""

import json
import subprocess

from ceremonies import Ceremony, paserk, refused_opening, sign_token, signing_seed, token_of
from harness import SECRET, block_of, claims_of
from onlooker import Front, Secrets
from test_blind_collect import POLICY, age, answered, blind_deal, manifest_of, resigned

LONG_SECRET = SECRET + b" that is long enough to be found"
PLANTED = b"the dealer's own secret"


def changing(suffix, change):
    """Edits the answers of paths that end so."""
    return lambda method, path, answer: change(answer) if path.endswith(suffix) else None


def test_open_refuses_an_invitation_that_it_did_not_ask_for(lk, dealer):
    deal, _ = blind_deal(dealer, "--delay", "1h")
    thief = lk.keygen("thief")[1]
    ordinary = dealer.deal(policy=POLICY)

    def reinvite(changes):
        def change(answer):
            claims = claims_of(answer["invitation"], "INVITATION")
            claims |= {name: claims[name] | value if name == "rotation" else value for name, value in changes.items()}
            token = sign_token(claims, b"latinkey invitation", signing_seed(dealer))
            answer["invitation"] = "Add --recipient " + thief + answer["invitation"].replace(
                block_of(answer["invitation"], "INVITATION"), token + "\n")
        return changing("/ceremonies", change)

    with Front(dealer).serving() as front:
        for term, changes in [
                ("recipient", {"recipient": thief, "reply_key": thief}), ("reply_key", {"reply_key": thief}),
                ("blind", {"blind": False, "reply_key": thief}), ("delay", {"delay": 1}), ("reason", {"reason": "Hurry"}),
                ("purpose", {"purpose": "recover"}), ("deadline", {"deadline": "2999-01-01T00:00:00Z"}),
                ("policy", {"rotation": {"policy": "thief"}}), ("delay", {"rotation": {"delay": 0}}),
                ("recipients", {"rotation": {"recipients": {"ann": thief}}})]:
            front.change = reinvite(changes)
            refusal = refused_opening(front, deal, "--rotate", "--deadline", "1d", status=1)
            assert "no invitation was written" in refusal and (term == "reply_key" or f'"{term}" differs' in refusal)

        # Its own advice does not reach the holders.
        front.change = reinvite({})
        assert thief not in Ceremony(front, deal, "--rotate").invitation.read_text()

        # Nor can it pass a blind deal off as an ordinary one.
        front.change = changing(deal.id, lambda answer: answer.update(blind=False, recoverers={"rita": thief}))
        claims = Ceremony(front, deal).claims
        assert claims["blind"] and claims["recipient"] == manifest_of(deal)["recoverers"]["rita"]
        front.change = changing(deal.id, lambda answer: answer.update(manifest=token_of(ordinary["ann"], "MANIFEST")))
        assert "another deal" in refused_opening(front, deal, status=1)


def test_collect_gives_the_true_secret_or_none(lk, dealer):
    deal, key = blind_deal(dealer, secret=LONG_SECRET)
    recipient = manifest_of(deal)["recoverers"]["rita"]
    planted = dealer.deal("--blind", "--recoverer", f"rita={recipient}", policy=POLICY, secret=PLANTED)
    decoy = dealer.post(f"/v1/ceremonies/{answered(dealer, planted).id}/collect", status=200).json
    armored = subprocess.run(["age", "-a", "-r", recipient], input=PLANTED, capture_output=True, check=True).stdout

    def swap(*members):
        return changing("/collect", lambda answer: answer.update({name: decoy[name] for name in members}))

    def under_our_id(method, path, answer):
        answer.update(decoy, id=ceremony.id, terms=decoy["terms"] | {"id": ceremony.id})

    def as_ordinary(method, path, answer):
        answer.update(blind=False, deal=planted.id, result=armored.decode())

    with Front(dealer).serving() as front:
        ceremony = Ceremony(front, deal)
        for holder in ("ann", "bob"):
            ceremony.submit(holder, "--url", front.url)
        for front.change in (
                swap("sealed"), swap("manifest", "sealed"), swap("replies"), swap("manifest", "sealed", "replies"),
                swap("terms", "manifest", "sealed", "replies"), lambda method, path, answer: answer.update(decoy),
                under_our_id, as_ordinary,
                changing("/collect", lambda answer: answer.update(replies=None, result=armored.decode())),
                changing("/collect", lambda answer: answer.update(replies=answer["replies"][:1] * 2)),
                changing("/collect", lambda answer: answer["terms"].update(reason="Not what they read"))):
            done = ceremony.run("collect", "-i", key, status=None)
            assert done.status != 0 and done.stdout == b"", done.stderr
        assert not any(path.endswith("/rejections") for path in front.paths)

        front.change = changing("/collect", lambda answer: answer.update(file="secret.age"))
        assert ceremony.run("collect", "-i", key).stdout == LONG_SECRET


def test_a_rotation_takes_no_key_from_the_dealer(lk, dealer):
    deal, key = blind_deal(dealer, "--cards", secret=LONG_SECRET)
    thief = lk.keygen("thief")[1]
    stolen = {name: thief for name in ("ann", "bob", "cat")}
    with Front(dealer).serving() as front:
        # With an admin token it opens a rotation to its own keys, and the holders do not notice.
        opened = dealer.post(f"/v1/deals/{deal.id}/ceremonies", status=201, body={
            "purpose": "rotate", "recipient": claims_of((deal.folder / "deal.kit").read_text(), "MANIFEST")[
                "recoverers"]["rita"], "rotation": {"recipients": stolen, "cards": False}}).json
        (lk.folder / "invitation").write_text(opened["invitation"])
        for holder in ("ann", "bob"):
            lk("submit", "--invitation", "invitation", "--yes", "--url", front.url, deal.folder / f"{holder}.card")
        collect = ["ceremony", "collect", opened["id"], "-i", key, "--out", "new"]
        assert "no key is taken from a dealer" in front.lk(*collect, status=2).stderr

        front.change = changing("/collect", lambda answer: answer["terms"]["rotation"].update(policy="thief"))
        assert "changed the terms" in front.lk(*collect, status=4).stderr
        assert not (lk.folder / "new").exists()

        front.change = lambda method, path, answer: answer.update(recoverers={"thief": thief}, inviter=thief)
        ann, public = lk.keygen("ann")
        front.lk(*collect, "--recipient", f"ann={public}", "--partly-sealed")

    new = claims_of((lk.folder / "new/bob.share").read_text(), "MANIFEST")
    assert list(new["recoverers"]) == ["rita"] and thief not in json.dumps(new)
    assert lk("combine", "new/ann.share.age", "new/bob.share", "-i", ann).stdout == LONG_SECRET
    lk("inspect", "new/ann.share.age", "-i", "thief.key", status=1)
    secrets = Secrets(LONG_SECRET)
    for holder in ("bob", "cat"):
        secrets.add_share(token_of(lk.folder / f"new/{holder}.share"))
    assert secrets.found_in(front.bodies) == set()


def test_an_appointee_takes_entries_only_from_the_holder(lk, dealer):
    deal, _ = blind_deal(dealer)
    key, public = lk.keygen("eve")
    seed = bytes(32)

    def forge(answer):
        (item,) = answer["replies"]
        item["reply"] = resigned(item["reply"], seed, age(b"entries of its own", public), key=paserk(seed))

    with Front(dealer).serving() as front:
        ceremony = Ceremony(front, deal, "--appoint", "eve", "--for", "ann", "--recipient", public)
        ceremony.submit("ann", "--recipient", public)
        front.change = changing("/collect", forge)
        assert "forged a reply in the name of ann" in ceremony.run("collect", "-i", key, status=4).stderr
        front.change = None
        ceremony.run("collect", "--encrypted", "--out", "replies")
    lk("ceremony", "collect", ceremony.id, "--from", "replies", "-i", key, "--out", deal["eve"])
    assert lk("combine", *deal.of("eve", "bob")).stdout == SECRET
    lk("combine", *deal.of("eve", "ann"), status=3)
