"""Opening and collecting blind ceremonies with an honest dealer."""

import base64
import hashlib
import json
import os
import subprocess

from ceremonies import Ceremony, packed, paserk, records, refused_opening, seed_of_token, sign_token, state_of, token_of
from harness import BUILD, PATIENCE, ROOT, SECRET, Deal, b64, claims_of, wait_for
from kits import age_open, claims_in
from release_1 import OLD, needs_release_1

POLICY = "2 of (ann, bob, cat)"
FIXTURE = ROOT / "tests/fixtures/replies-v1"


def blind_deal(dealer, *flags, **options):
    """A deal, and the key of its recoverer."""
    key, public = dealer.lk.keygen(f"rita{len(list(dealer.lk.folder.iterdir()))}")
    return dealer.deal("--blind", "--recoverer", f"rita={public}", *flags, **{"policy": POLICY, **options}), key


def answered(dealer, deal, *flags, holders=("ann", "bob")):
    ceremony = Ceremony(dealer, deal, *flags)
    for holder in holders:
        ceremony.submit(holder)
    return ceremony


def manifest_of(deal, holder="ann"):
    return claims_of(deal[holder].read_text(), "MANIFEST")


def age(plain, recipient):
    return subprocess.run(["age", "-r", recipient], input=plain, capture_output=True, check=True).stdout


def resigned(reply, seed, encrypted, **changes):
    """The text of a reply like this one, with another age file."""
    claims = {**claims_of(reply, "APPROVAL"), "share": hashlib.blake2b(encrypted, digest_size=32).hexdigest()}
    return (f"-----BEGIN LATINKEY APPROVAL-----\n{sign_token(claims | changes, b'latinkey approval', seed)}\n"
            "-----END LATINKEY APPROVAL-----\n"
            f"-----BEGIN AGE ENCRYPTED FILE-----\n{b64(encrypted)}\n-----END AGE ENCRYPTED FILE-----\n")


def written_reply(ceremony, holder, *flags):
    path = ceremony.invitation.with_suffix(f".{holder}")
    ceremony.submit(holder, "--out", path, *flags)
    return path.read_text()


@needs_release_1
def test_a_blind_ceremony_recovers_and_rotates_a_deal_of_release_1(lk, start_dealer):
    old = start_dealer(build=OLD)
    old.lk.build = OLD
    big = os.urandom(70_000)
    deal = old.deal("--online-only", policy=POLICY, secret=big)
    old.lk.build = None
    assert "too old for blind" in refused_opening(old, deal, "--blind", status=2)
    old.stop()
    dealer = start_dealer(state=old.state)

    ceremony = Ceremony(dealer, deal, "--blind")
    lk("submit", "--invitation", ceremony.invitation, "--yes", deal["ann"], program=OLD / "latinkey", status=1)
    assert ceremony.submitted == []
    ceremony.submit("ann")
    assert "no quorum yet" in ceremony.collect(status=3).stderr
    ceremony.submit("cat")
    file = deal.folder / "secret.age"
    assert "--file" in ceremony.collect(status=1).stderr
    assert ceremony.collect("--file", file).stdout == big
    assert b"AGE-SECRET-KEY-1" in base64.b64decode(ceremony.collect("--key-only", "--json").json["secret"])

    rotation = answered(dealer, deal, "--blind", "--rotate")
    assert "--recoverer" in rotation.collect("--out", "new", status=2).stderr
    key, public = lk.keygen("rita")
    new = Deal(rotation.collect("--out", "new", "--recoverer", f"rita={public}").text.strip(), lk.folder / "new", big)
    assert manifest_of(new)["recoverers"] == {"rita": public} and manifest_of(new)["online_only"]
    assert answered(dealer, new).run("collect", "-i", key, "--file", file).stdout == big


def test_the_recipient_is_a_recoverer_by_name_or_any_key(lk, dealer):
    subprocess.run(["ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-f", lk.folder / "sam"], check=True)
    deal, rita = blind_deal(dealer, "--recoverer", "sam=sam.pub")
    assert "rita, sam" in refused_opening(dealer, deal, status=2)
    assert "none of the recoverers (rita, sam)" in refused_opening(dealer, deal, "--recipient", "tom", status=2)
    assert "collect" in refused_opening(dealer, deal, "--rotate", "-r", "sam", "-r", "ann=sam.pub", status=2)

    ceremony = answered(dealer, deal, "--recipient", "Sam")
    assert not ceremony.key.exists() and "the recoverer sam" in ceremony.opening.stderr
    assert "recover (blind)" in dealer.lk("ceremony", "list").text
    ceremony.run("collect", "-i", rita, status=1)
    assert ceremony.submitted == ["ann", "bob"] and records(dealer, "share.rejected") == []
    report = ceremony.run("collect", "-i", "sam", "--json", "--out", "secret").json
    assert (lk.folder / "secret").read_bytes() == SECRET
    assert report["bad_replies"] == [] and "replies" not in report and "secret" not in report

    # The operator passes the replies on, and the recoverer needs no dealer.
    assert "--from" in ceremony.run("collect", "--encrypted", "--out", "replies").stderr
    dealer.stop()
    assert lk("ceremony", "collect", ceremony.id, "--from", "replies", "-i", "sam").stdout == SECRET


def test_a_file_of_replies_opens_as_people_save_it(lk):
    text = (FIXTURE / "replies.json").read_text()
    saved = json.loads(text)
    collect = ["ceremony", "collect", saved["terms"]["id"], "--from", "-", "-i", FIXTURE / "recoverer.key"]
    for data in (text, text.replace("\n", "\r\n").encode("utf-16"), f"```json\n{text}```\n"):
        assert lk(*collect, stdin=data).stdout == SECRET
    assert "not the whole file" in lk(*collect, stdin=text[:-100], status=2).stderr
    assert "later release" in lk(*collect, stdin=json.dumps(saved | {"version": 2}), status=1).stderr


def test_a_bad_reply_is_named_and_the_ceremony_takes_another(lk, dealer):
    deal, key = blind_deal(dealer)
    other = lk.split(policy=POLICY)
    ceremony = answered(dealer, deal, holders=["ann"])
    good, recipient = written_reply(ceremony, "bob"), ceremony.claims["recipient"]

    def send(encrypted):
        reply = resigned(good, seed_of_token(token_of(deal["bob"])), encrypted)
        assert ceremony.post(reply=reply)["outcome"] == "completed"

    for encrypted in (age(token_of(deal["bob"]).encode(), lk.keygen("stranger")[1]), b"no age file",
                      age(b"no share", recipient), age(token_of(other["bob"]).encode(), recipient),
                      age(token_of(deal["cat"]).encode(), recipient)):
        send(encrypted)
        done = ceremony.run("collect", "-i", key, "--out", "secret", status=4)
        assert "the reply of bob is bad" in done.stderr and "open again" in done.stderr
        assert ceremony.submitted == ["ann"] and not (lk.folder / "secret").exists()

    send(b"no age file")
    ceremony.run("collect", "--encrypted", "--out", "replies")
    assert "ceremony reject" in lk("ceremony", "collect", ceremony.id, "--from", "replies", "-i", key, status=4).stderr
    assert "the ceremony is open" in ceremony.run("reject", "bob").stderr

    send(b"no age file")
    with subprocess.Popen([BUILD / "latinkey", "ceremony", "collect", ceremony.id, "-i", key, "--wait"],
                          stdout=subprocess.PIPE, env=dealer.lk.environment()) as waiting:
        try:
            wait_for(lambda: ceremony.submitted == ["ann"], "the rejection")
            ceremony.submit("cat")
            assert waiting.communicate(timeout=PATIENCE)[0] == SECRET and waiting.returncode == 0
        finally:
            waiting.kill()
    assert [record["details"]["holder"] for record in records(dealer, "share.rejected")] == ["bob"] * 7


def test_an_appointee_whose_entries_do_not_fit_is_named(lk, dealer):
    deal, key = blind_deal(dealer, policy="(ann or amy) and bob")
    eve, public = lk.keygen("eve")
    appointment = Ceremony(dealer, deal, "--appoint", "eve", "--for", "ann", "--recipient", public)
    good = written_reply(appointment, "ann", "--recipient", public)
    claims = claims_in(age_open(eve, good[good.index("-----BEGIN AGE"):].encode()))
    claims["parts"][0]["key"] = "A" * 43
    body = json.dumps(claims, separators=(",", ":")).encode()
    draft = "v4.public." + packed(body + bytes(64))
    appointment.post(reply=resigned(
        good, seed_of_token(token_of(deal["ann"])), age(draft.encode(), public),
        entries=hashlib.blake2b(body, digest_size=32).hexdigest(), appointee_key=paserk(seed_of_token(draft[:-86]))))
    appointment.run("collect", "-i", eve, "--out", deal["eve"])

    ceremony = answered(dealer, deal, holders=["eve", "bob"])
    assert "the reply of eve is bad" in ceremony.run("collect", "-i", key, status=4).stderr
    ceremony.submit("amy")
    assert ceremony.run("collect", "-i", key).stdout == SECRET


def test_a_rotation_moves_a_deal_to_a_second_dealer(lk, dealer, start_dealer):
    second = start_dealer()
    deal, key = blind_deal(dealer, "--online-only", "--label", "Root key", "--drill-every", "90d")
    dan, public = lk.keygen("dan")
    rotation = answered(dealer, deal, "--rotate", "--policy", "2 of (ann, bob, dan)")
    rotation.run("collect", "-i", key, "--to", "absent.json", "--out", "moved", status=1)
    assert rotation.status["collected"] is None
    done = rotation.run("collect", "-i", key, "--to", second.admin, "--out", "moved", "--json",
                        "--recipient", f"dan={public}", "--partly-sealed")
    moved = Deal(done.json["new_deal"], lk.folder / "moved", SECRET)
    assert done.json["id"] == rotation.id and f"latinkey retire {deal.id} --force" in done.stderr
    assert sorted(path.name for path in moved.folder.iterdir()) == ["ann.share", "bob.share", "dan.share.age"]
    assert manifest_of(moved)["inviter"] == second.get("/v1/dealer").json["dealer"]
    for claim in ("recoverers", "label", "online_only", "drill_every"):
        assert manifest_of(moved)[claim] == manifest_of(deal)[claim]
    assert state_of(second, moved.id) == state_of(dealer, deal.id) == "active"
    dealer.get(f"/v1/deals/{moved.id}", status=404)

    dealer.stop()
    recovery = answered(second, moved, holders=["ann"])
    recovery.submit("dan", "--identity", dan)
    assert recovery.run("collect", "-i", key).stdout == SECRET


def test_the_countdown_and_a_veto_are_shown(lk, dealer):
    deal, key = blind_deal(dealer, "--delay", "48h")
    ceremony = answered(dealer, deal)
    assert "2d after the quorum" in ceremony.opening.stderr
    releases = ceremony.status["releases_at"]
    refusal = ceremony.run("collect", "-i", key, status=3).stderr
    assert releases in refusal and "not released yet" in refusal
    status, audit = ceremony.run("status").text, dealer.lk("audit", deal.id).text
    assert releases in status and f"latinkey veto {ceremony.id}" in status
    assert "Blind:" in audit and "Delay:     2d" in audit and "Recoverer: rita, age1" in audit
    for text in (status, audit, dealer.lk("ceremony", "list").text):
        assert ceremony.id in text and ("releases in 1d 23h" in text or "releases in 2d" in text)
    assert [each["id"] for each in dealer.lk.json("audit", deal.id)["ceremonies"]] == [ceremony.id]

    lk("veto", ceremony.id, "--url", dealer.url, deal["cat"])
    for text in (ceremony.run("status").text, dealer.lk("ceremony", "list", "--state", "vetoed").text):
        assert "vetoed by cat" in text
    assert "vetoed" in ceremony.run("collect", "-i", key, "--wait", status=1).stderr


def test_wait_outlasts_the_delay_which_a_rotation_keeps(lk, dealer):
    deal, key = blind_deal(dealer, "--delay", "1s")
    rotations = [answered(dealer, deal, "--rotate", *flags) for flags in ([], ["--delay", "3h"])]
    for rotation, delay in zip(rotations, (1, 3 * 3600)):
        folder = lk.folder / f"after{delay}"
        done = rotation.run("collect", "-i", key, "--wait", "--out", folder)
        assert manifest_of(Deal(done.text.strip(), folder, SECRET))["delay"] == delay
    again = rotation.run("collect", "-i", key, "--out", "again")
    assert f"deal {done.text.strip()}" in again.stderr and state_of(dealer, done.text.strip()) == "retired"
