"""Cards, the kit and holders' keys at the dealer."""

import base64
import hashlib
import json
import re
import struct
import subprocess

import pytest
from ceremonies import Tables, records, unpack
from harness import b64, block_of
from kits import (SECRET, Dealt, Meeting, age_open, appoint, card_of, claims_in, deal, entries_of, kit_of,
                  message_of, revoke)
from test_ceremony_storage import Thief, spellings

THREE = "2 of (ann, bob, cat)"
MIXED = "boss and 4 of (a, b, c, d, e, f, g, h)"


@pytest.fixture
def tables(any_dealer, request):
    return Tables(any_dealer, request)


def exposure_of(dealer, dealt):
    return [mark["kind"] for mark in dealer.get(f"/v1/deals/{dealt.id}").json["exposure"]]


def check(dealer, status):
    database = ["--database", dealer.database] if dealer.database else []
    done = dealer.lk("check", "--state", dealer.state, *database, program="latinkeyd", status=status)
    return done.text + done.stderr


def traces_of(dealt):
    traces = []
    for holder, token in dealt.tokens.items():
        card = card_of(dealt.files[holder])
        traces += [token[-64:-40].encode(), card[:17].encode(), re.sub(r"\W", "", card)[:16].encode()]
        for part in claims_in(token)["parts"]:
            secrets = unpack(part.get("points") or part["key"])
            traces += [form for at in range(0, len(secrets), 32) for form in spellings(secrets[at:at + 32])]
            if len(entries := part.get("entries", [])) > 2:
                traces.append(json.dumps(entries, separators=(",", ":")).encode())
                traces.append(b"".join(struct.pack(">3H", *(at - 1 for at in entry)) for entry in entries))
    return traces


def test_the_state_holds_no_card_point_or_key_at_any_step(any_dealer, tables):
    dealer, thief = any_dealer, Thief(any_dealer, tables)
    dealt = deal(dealer, MIXED, cards=True, compact=True)
    assert any("points" in part for part in claims_in(dealt.tokens["a"])["parts"])
    for wish in [{}, {"purpose": "appoint", "appointee": "z", "stands_for": "h"}, {"purpose": "rotate",
                 "rotation": {"policy": MIXED}}]:
        meeting = Meeting(dealer, dealt.id, **wish)
        for holders in [["boss", "a", "b", "c"], ["d"]]:
            meeting.outcomes(dealt, holders)
            thief.copy()
        if "appointee" in wish:
            dealt.add("z", result := meeting.result(), result)
    rotated = Dealt(json.loads(meeting.result()))
    loot = b"".join(files for files, _ in thief.loot)
    loot += b"".join(message_of(entry) for entry in entries_of(kit_of(dealer, dealt)["kit"]).values())
    assert any(form in loot for form in spellings(entries_of(dealt.kit)["a"].encode()[:120]))
    assert [trace for trace in [*traces_of(dealt), *traces_of(rotated), *spellings(SECRET)] if trace in loot] == []


def test_a_revoked_entry_is_erased_and_the_rest_recover(any_dealer, tables, lk):
    dealer, dealt = any_dealer, deal(any_dealer, THREE, cards=True)
    assert kit_of(dealer, dealt) == {"deal": dealt.id, "kit": dealt.kit, "missing": []}
    assert exposure_of(dealer, dealt) == ["unsealed_shares"]
    appoint(dealer, dealt, "dan", "cat", ["cat"])
    meeting = Meeting(dealer, dealt.id)
    revoke(dealer, dealt, "cat")
    assert sorted(name for (name,) in tables.sql("SELECT holder FROM entries")) == ["ann", "bob", "dan"]
    line = block_of(entries_of(dealt.kit)["cat"], "KIT ENTRY").split()[2].encode()
    assert not any(line in path.read_bytes() for path in dealer.state.iterdir())
    served = meeting.kit()
    assert served == kit_of(dealer, dealt) and list(entries_of(served["kit"])) == ["ann", "bob", "dan"]
    for name, text in [("kit", served["kit"]), *((name, card_of(file)) for name, file in dealt.files.items())]:
        (lk.folder / name).write_text(text)
    assert lk("combine", "kit", "ann", "dan").stdout == SECRET
    assert lk("combine", "kit", "ann", "cat", status=None).status != 0
    check(dealer, 0)

    assert meeting.kit(invitation=meeting.token[:-4] + "AAAA", status=403)["code"] == "invalid_invitation"
    meeting.outcomes(dealt, ["ann", "dan"])
    assert meeting.kit(status=410)["code"] == "ceremony_closed"
    for act in ["retire", "erase"]:
        dealer.post(f"/v1/deals/{dealt.id}/{act}", {}, status=200)
    kit_of(dealer, dealt, status=410)
    assert not tables.sql("SELECT holder FROM entries")
    check(dealer, 0)


def test_only_a_deal_with_cards_has_a_kit_and_an_online_one_has_no_sealed_secret(dealer):
    plain = deal(dealer, THREE)
    assert "has no kit" in kit_of(dealer, plain, status=404)["detail"]
    appoint(dealer, plain, "dan", "cat", ["cat"], cards=True)
    assert list(entries_of(kit_of(dealer, plain)["kit"])) == ["dan"]
    online = deal(dealer, THREE, cards=True, online_only=True)
    assert "SEALED" in kit_of(dealer, plain)["kit"] and "SEALED" not in kit_of(dealer, online)["kit"]
    appoint(dealer, online, "dan", "cat", ["cat"], cards=False)
    assert "LATINKEY SHARE" in online.files["dan"]


@pytest.mark.parametrize("damage", [
    "DELETE FROM entries WHERE holder = 'bob'",
    "UPDATE entries SET content = (SELECT content FROM entries WHERE holder = 'cat') WHERE holder = 'bob'"])
def test_a_lost_entry_fails_a_drill_and_a_check(any_dealer, tables, lk, damage):
    dealer, dealt = any_dealer, deal(any_dealer, THREE, cards=True)
    (lk.folder / "drill").write_text(Meeting(dealer, dealt.id, purpose="drill").opened["invitation"])
    (lk.folder / "ann").write_text(dealt.files["ann"] + dealt.kit)
    tables.sql(damage)
    assert "lost the entry of bob" in lk("submit", "--invitation", "drill", "--yes", "ann", status=None).stderr
    assert "lost the entry of bob" in check(dealer, 1)
    served = kit_of(dealer, dealt)
    assert served["missing"] == ["bob"] and list(entries_of(served["kit"])) == ["ann", "cat"]
    assert Meeting(dealer, dealt.id).outcomes(dealt, ["ann", "cat"])[-1] == "completed"
    tables.sql("UPDATE holders SET entry_digest = '' WHERE name = 'bob'")
    assert "audit log on its kit" in check(dealer, 1)


def test_a_backup_keeps_the_kit(any_dealer, lk):
    dealt = deal(any_dealer, THREE, cards=True)
    database = ["--database", any_dealer.database] if any_dealer.database else []
    lk("backup", "--state", any_dealer.state, *database, "copy", program="latinkeyd")
    assert entries_of(dealt.kit)["bob"].split()[-8].encode() in (lk.folder / "copy/latinkey-backup.db").read_bytes()


def key_entry(dealt, message):
    body = bytes([1, 2]) + bytes.fromhex(dealt.id) + message
    text = base64.b64encode(body + hashlib.blake2b(body, digest_size=32).digest()).decode()
    return f"Call 555 now.\n-----BEGIN LATINKEY KIT ENTRY-----\n{text}\n-----END LATINKEY KIT ENTRY-----\n"


def test_only_a_relayed_entry_is_replaced_and_only_once(any_dealer, lk):
    dealer, keys = any_dealer, {name: lk.keygen(name)[1] for name in ["ann", "bob"]}
    request = {"policy": THREE, "generate": 16, "cards": True, "recipients": keys}
    dealer.post("/v1/deals", {**request, "relayed": ["cat"]}, status=400)
    dealt = deal(dealer, THREE, cards=True, recipients=keys, relayed=["ann"])
    assert exposure_of(dealer, dealt) == ["unsealed_shares"]
    served = kit_of(dealer, dealt)
    assert served["missing"] == ["ann"] and list(entries_of(served["kit"])) == ["bob", "cat"]
    for holder, entry, status in [
            ("cat", key_entry(dealt, b"new"), 409), ("bob", key_entry(dealt, b"new"), 409), ("ann", "text", 400),
            ("ann", entries_of(dealt.kit)["cat"], 400), ("ann", key_entry(dealt, b"new"), 200),
            ("ann", key_entry(dealt, b"new"), 200), ("ann", key_entry(dealt, b"newer"), 409)]:
        dealer.post(f"/v1/deals/{dealt.id}/kit", {"holder": holder, "entry": entry}, status=status)
    served = kit_of(dealer, dealt)
    assert served["missing"] == [] and "Call 555" not in served["kit"]
    assert message_of(entries_of(served["kit"])["ann"]) == b"new" and len(records(dealer, "entry.relayed")) == 1
    check(dealer, 0)


def test_an_entry_that_never_comes_fails_a_check_until_its_holder_is_revoked(dealer, lk):
    dealt = deal(dealer, THREE, cards=True, recipients={"ann": lk.keygen("via")[1]}, relayed=["ann"])
    assert "never got the entry for the key of ann" in check(dealer, 1)
    assert not dealer.get(f"/v1/deals/{dealt.id}").json["recoverable"]
    revoke(dealer, dealt, "ann")
    check(dealer, 0)


def test_a_rotation_takes_an_entry_only_once_collected_and_passes_no_drill_without_it(dealer, lk):
    old = deal(dealer, THREE, cards=True)
    meeting = Meeting(dealer, old.id, purpose="rotate",
                      rotation={"recipients": {"ann": lk.keygen("via")[1]}, "relayed": ["ann"]})
    meeting.outcomes(old, ["ann", "bob"])
    waiting = Dealt({"id": meeting.last["new_deal"], "shares": []})
    body = {"holder": "ann", "entry": key_entry(waiting, b"new")}
    assert "not collected" in dealer.post(f"/v1/deals/{waiting.id}/kit", body, status=409).json["detail"]
    check(dealer, 0)
    new = Dealt(json.loads(meeting.result()))
    (lk.folder / "drill").write_text(Meeting(dealer, new.id, purpose="drill").opened["invitation"])
    (lk.folder / "bob").write_text(new.files["bob"])
    assert "never got the entry" in lk("submit", "--invitation", "drill", "--yes", "bob", status=None).stderr
    dealer.post(f"/v1/deals/{new.id}/kit", body, status=200)
    lk("submit", "--invitation", "drill", "--yes", "bob")


def test_a_rotation_says_whose_key_gives_way_to_a_card(dealer, lk):
    keys = {name: lk.keygen(name)[1] for name in ["ann", "bob"]}
    old = deal(dealer, THREE, cards=True, recipients=keys)
    for kept, named in [([], ["ann", "bob"]), (["ann"], ["bob"]), (["ann", "bob"], None)]:
        rotation = {"recipients": {name: keys[name] for name in kept}} if kept else {}
        meeting = Meeting(dealer, old.id, purpose="rotate", rotation=rotation)
        assert meeting.opened.get("had_keys") == named
        assert ("use their own key now" in str(meeting.opened["warnings"])) == bool(named)
        assert not named or f"Had a key: {', '.join(named)} (" in meeting.screen


def test_a_rotation_keeps_cards_shows_every_key_and_holds_its_kit_back(dealer, lk):
    old = deal(dealer, THREE, cards=True)
    (_, first), (spare, second) = lk.keygen("first"), lk.keygen("spare")
    meeting = Meeting(dealer, old.id, purpose="rotate", rotation={"recipients": {"ann": [first, second]}})
    for words in [f"ann, encrypted to {first}", f"ann, also encrypted to {second}", "No key: bob, cat",
                  "gets those in the clear", "cards and a kit"]:
        assert words in meeting.screen
    meeting.outcomes(old, ["ann", "bob"])
    dealer.get(f"/v1/deals/{meeting.last['new_deal']}/kit", status=409)
    new = Dealt(json.loads(meeting.result()))
    assert kit_of(dealer, new)["kit"] == new.kit and new.files["ann"] is None
    new.tokens["ann"] = age_open(spare, message_of(entries_of(new.kit)["ann"]))
    assert Meeting(dealer, new.id).outcomes(new, ["ann", "cat"]) == ["counted", "completed"]


def test_ssh_keys_spare_keys_and_partial_delivery(dealer, lk):
    keys = {}
    for kind in ["ed25519", "rsa"]:
        subprocess.run(["ssh-keygen", "-q", "-t", kind, "-b", "2048", "-N", "", "-f", lk.folder / kind], check=True)
        keys[kind] = (lk.folder / f"{kind}.pub").read_text().strip()
    request = {"policy": THREE, "secret": b64(SECRET), "recipients": {"ann": list(keys.values())}}
    assert "bob" in dealer.post("/v1/deals", request, status=400).json["detail"]
    both = {"ann": list(keys.values()), "bob": lk.keygen("bob")[1]}
    dealt = deal(dealer, THREE, recipients=both, partly_sealed=True)
    for kind in keys:
        assert "LATINKEY SHARE" in age_open(lk.folder / kind, dealt.files["ann"].encode())
    assert list(dealt.tokens) == ["cat"] and exposure_of(dealer, dealt) == []
    assert len(records(dealer, "deal.created")[0]["details"]["recipients"]["ann"]) == 2
    shared = deal(dealer, THREE, recipients={**both, "bob": [both["bob"], keys["rsa"]]}, partly_sealed=True)
    assert exposure_of(dealer, shared) == ["one_key"]
    plugin = "age1yubikey1qwt50d05nh5vutpdzmlg5wn80xq5negm4uj9ghv0snvdd3yysf5yw3rhl3t"
    refusal = dealer.post("/v1/deals", {**request, "recipients": {"ann": plugin}, "cards": True}, status=400)
    assert "plugin" in refusal.json["detail"]
