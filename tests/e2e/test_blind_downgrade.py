"""A dealer cannot pass something weaker off as the blind ceremony that somebody expects."""

import subprocess

from ceremonies import Ceremony, packed, paserk, refused_opening, sign_token, signing_seed, token_of
from harness import SECRET, claims_of
from onlooker import Front
from replies import armored, blind_id, digest, possession_seed
from test_blind_collect import POLICY, age, answered, blind_deal, manifest_of, resigned
from test_blind_hostile import PLANTED, changing


def test_a_holder_who_gives_the_key_answers_only_a_blind_ceremony(lk, dealer):
    deal, public = dealer.deal(policy=POLICY), lk.keygen("olga")[1]
    ordinary = Ceremony(dealer, deal, "--recipient", public)
    assert "is not blind" in ordinary.submit("ann", "--recipient", public, status=1).stderr
    claims = {name: value for name, value in ordinary.claims.items() if name not in ("dealer", "reply_key")}
    ordinary.invitation.write_text(
        armored("INVITATION", sign_token(claims, b"latinkey invitation", signing_seed(dealer))))
    assert "is not blind" in ordinary.submit("ann", "--recipient", public, status=1).stderr
    assert ordinary.submitted == []
    Ceremony(dealer, deal, "--blind", "--recipient", public).submit("ann", "--recipient", public)


def test_the_dealer_does_not_choose_whose_secret_is_collected(lk, dealer):
    deal, key = blind_deal(dealer)
    recipient = manifest_of(deal)["recoverers"]["rita"]
    ceremony = answered(dealer, deal)
    short = type(deal)(deal.id[:8], deal.folder, deal.secret)
    assert "whole id" in refused_opening(dealer, short, status=2)
    assert "whole id" in dealer.lk("ceremony", "collect", ceremony.id[:8], "-i", key, status=2).stderr
    assert ceremony.run("collect", "-i", key, "--deal", deal.id).stdout == SECRET
    assert "32 hexadecimal" in ceremony.run("collect", "-i", key, "--deal", short.id, status=2).stderr

    planted = dealer.deal(policy=POLICY, secret=PLANTED)
    decoy = answered(dealer, planted, "--recipient", recipient)
    assert "dealer's word" in dealer.lk("ceremony", "collect", decoy.id[:8], "-i", key).stderr
    assert f"is of deal {planted.id}" in decoy.run("collect", "-i", key, "--deal", deal.id, status=4).stderr
    with Front(dealer).serving() as front:
        front.change = changing(decoy.id, lambda answer: answer.update(deal=deal.id))
        done = front.lk("ceremony", "collect", decoy.id, "-i", key, "--deal", deal.id, status=4)
        assert "is blind" in done.stderr and done.stdout == b""

        result = subprocess.run(["age", "-a", "-r", recipient], input=PLANTED, capture_output=True, check=True)
        front.change = lambda method, path, answer: answer.update(blind=False, result=result.stdout.decode())
        assert front.lk("ceremony", "collect", ceremony.id, "-i", key, "--deal", deal.id, status=4).stdout == b""


def test_an_id_of_release_1_that_looks_blind_by_chance_is_collected(lk, dealer):
    deal = dealer.deal(policy=POLICY)
    ceremony, unlucky = answered(dealer, deal), blind_id("some other text")
    collect = ["ceremony", "collect", unlucky, "-i", ceremony.key]
    with Front(dealer).serving() as front:
        front.forward = lambda method, path, *rest, **options: dealer.request(
            method, path.replace(unlucky, ceremony.id), *rest, **options)
        front.change = lambda method, path, answer: answer.update(id=unlucky) if "ceremonies" in path else None
        assert "--deal" in front.lk(*collect, status=4).stderr
        assert front.lk(*collect, "--deal", deal.id).stdout == SECRET


def test_another_holder_cannot_help_the_dealer_to_spoil_an_appointment(lk, dealer):
    deal, _ = blind_deal(dealer)
    key, public = lk.keygen("eve")
    seed = possession_seed(deal["bob"])

    def forge(answer):
        (item,) = answer["replies"]
        encrypted = age(subprocess.run(
            ["age", "-d", "-i", key], input=item["reply"][item["reply"].index("-----BEGIN AGE"):].encode(),
            capture_output=True, check=True).stdout, public)
        item["reply"] = resigned(item["reply"], seed, encrypted, key=paserk(seed), holder="bob")

    with Front(dealer).serving() as front:
        ceremony = Ceremony(front, deal, "--appoint", "eve", "--for", "ann", "--recipient", public)
        ceremony.submit("ann", "--recipient", public)
        front.change = changing("/collect", forge)
        assert "come from bob, not from ann" in ceremony.run("collect", "-i", key, status=4).stderr


def test_a_veto_with_a_share_of_another_deal_is_told_so(lk, dealer):
    deal, other = (dealer.deal("--delay", "1h", policy=POLICY) for _ in range(2))
    done = lk("veto", Ceremony(dealer, deal, "--blind").id, other["ann"], "--out", "veto", status=4)
    assert "not of this share's deal" in done.stderr and not (lk.folder / "veto").exists()
    assert "of another deal" in lk("veto", Ceremony(dealer, deal).id, other["ann"], "--url", dealer.url, status=4).stderr


def test_a_holders_manifest_shows_up_another_one_under_the_same_id(lk, dealer):
    deal, other, seed = dealer.deal(policy=POLICY), dealer.deal(policy=POLICY), signing_seed(dealer)
    ceremony = answered(dealer, deal, "--blind")
    manifest = sign_token(manifest_of(deal) | {"label": "Forged"}, b"latinkey manifest", seed)

    def forge(answer):
        answer["manifest"] = manifest
        for item in answer["replies"]:
            claims = claims_of(deal[item["holder"]].read_text())
            claims["manifest"] = packed(bytes.fromhex(digest(manifest.encode())))
            share = sign_token(claims, b"latinkey share", seed)
            key = bytes.fromhex(digest(b"latinkey possession 1" + share.encode()))
            item["reply"] = resigned(item["reply"], key, age(share.encode(), answer["recipient"]), key=paserk(key))

    (lk.folder / "block").write_text(armored("MANIFEST", token_of(deal["cat"], "MANIFEST")))
    for path in ("block", deal["cat"]):
        done = ceremony.collect("--manifest", path)
        assert done.stdout == SECRET and "another secret" not in done.stderr
    assert f"not of deal {other.id}" in ceremony.collect("--manifest", other["cat"], status=4).stderr
    assert "no intact" in ceremony.collect("--manifest", ceremony.invitation, status=2).stderr
    assert "not blind" in answered(dealer, deal).collect("--manifest", "block", status=4).stderr
    with Front(dealer).serving() as front:
        front.change = changing("/collect", forge)
        collect = ["ceremony", "collect", ceremony.id, "-i", ceremony.key]
        assert "could have put another secret" in front.lk(*collect).stderr
        done = front.lk(*collect, "--manifest", "block", status=4)
        assert "another manifest" in done.stderr and done.stdout == b""


def test_the_dealer_cannot_give_its_own_deal_a_recoverer(lk, dealer):
    deal = dealer.deal(policy=POLICY)
    claims = manifest_of(deal)
    claims |= {"inviter": claims["dealer"], "recoverers": {"ops": lk.keygen("thief")[1]}}
    manifest = sign_token(claims, b"latinkey manifest", signing_seed(dealer))
    with Front(dealer).serving() as front:
        front.change = changing(deal.id, lambda answer: answer.update(manifest=manifest))
        assert "its inviter" in refused_opening(front, deal, "--blind", status=4)
