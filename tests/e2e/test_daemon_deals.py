"""The deal routes, called directly."""

import base64
import copy
import json
import os
import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

from harness import POLICY, SECRET, b64, block_of, claims_of
from test_hierarchy import BANK

BODY = {"policy": POLICY, "secret": b64(SECRET)}


def deal(dealer, body=BODY, **fields):
    made = dealer.post("/v1/deals", {**body, **fields}, status=201).json
    return made["id"], {share["holder"]: share["share"] for share in made["shares"]}


def reconstruct(dealer, deal_id, *shares, status=200):
    return dealer.post(f"/v1/deals/{deal_id}/reconstruct", {"shares": shares}, status=status).json


def records(dealer, action):
    return dealer.get(f"/v1/log?action={action}", status=200).json["records"]


def states(dealer):
    return {row["id"]: row["state"] for row in dealer.get("/v1/deals").json["deals"]}


def sql(dealer, statement, *values):
    with closing(sqlite3.connect(dealer.state / "latinkey.db", timeout=60)) as database, database:
        return database.execute(statement, values).fetchall()


def test_substitutes_recover_and_an_auditor_sees_who_is_indispensable(any_dealer):
    deal_id, shares = deal(any_dealer, label="root")
    answer = reconstruct(any_dealer, deal_id.upper(), shares["director"], shares["cat"], shares["dan"])
    assert answer == {"secret": b64(SECRET), "used": ["director", "cat", "dan"], "warnings": [], "notes": []}
    computed, stored = (any_dealer.get(f"/v1/deals/{deal_id}/hierarchy", token="auditor").json for _ in "12")
    assert computed == stored and (stored["tolerates"], len(stored["coalitions"])) == (0, 4)
    assert [holder["name"] for holder in stored["holders"] if holder["indispensable"]] == ["director"]
    assert len(any_dealer.get(f"/v1/deals/{deal_id}/hierarchy?coalitions=1").json["coalitions"]) == 1
    shown = any_dealer.get(f"/v1/deals/{deal_id}", token="auditor").json
    assert (shown["label"], shown["creator"]) == ("root", "admin")
    assert shown["manifest"] == "".join(block_of(shares["ann"], "MANIFEST").split())
    [record] = records(any_dealer, "deal.recovered")
    assert (record["actor"], record["deal"], record["details"]["holders"]) == ("admin", deal_id, answer["used"])


def test_bad_shares_are_set_aside_and_every_refusal_is_recorded(dealer):
    deal_id, shares = deal(dealer)
    _, planted = deal(dealer, policy="mallory or trent", secret=b64(b"planted"))
    block = block_of(shares["bob"])
    damaged = shares["bob"].replace(block, block[:150] + block[150:].swapcase())
    some = [shares["director"], shares["ann"]]
    answer = reconstruct(dealer, deal_id, *some, damaged, planted["mallory"], shares["ann"], shares["dan"])
    assert answer["secret"] == b64(SECRET)
    assert {note["source"]: note["kind"] for note in answer["notes"]} == {
        "share 3": "damaged", "share 4": "foreign", "share 5": "duplicate"}

    short = reconstruct(dealer, deal_id, *some, status=422)
    assert "bob, dan" in short["detail"]
    assert "share 3" in reconstruct(dealer, deal_id, *some, damaged, status=422)["warnings"][0]
    reconstruct(dealer, deal_id, planted["mallory"], status=422)
    reconstruct(dealer, deal_id, 7, status=400)
    reconstruct(dealer, "0" * 32, *some, status=404)
    assert [record["details"]["code"] for record in records(dealer, "recovery.refused")] == [
        "not_enough_shares", "invalid_share", "foreign_share", "invalid_input", "not_found"]


def test_a_bad_request_makes_no_deal(dealer):
    crowd = ", ".join(f"h{i}" for i in range(256))
    cases = [({"policy": "ann and"}, "invalid_policy"), ({"policy": f"20 of ({crowd})"}, "limit_exceeded"),
             ({"secret": b64(bytes(65537))}, "limit_exceeded"), ({"secret": ""}, "invalid_input"),
             ({"order": 2}, "does_not_fit")]
    for fields, code in cases:
        assert dealer.post("/v1/deals", {**BODY, **fields}).json["code"] == code
    for body in [{"policy": POLICY}, {"secret": b64(SECRET)}, {**BODY, "generate": 32}]:
        dealer.post("/v1/deals", body, status=400)
    assert states(dealer) == {} and len(records(dealer, "deal.refused")) == len(cases) + 3


def test_a_generated_key_is_online_only_on_request_and_share_blocks_suffice(dealer, lk, tmp_path):
    made = dealer.post("/v1/deals", {"policy": "a or b", "generate": 65536, "online_only": True}).json
    share = made["shares"][0]["share"]
    assert len(base64.b64decode(made["secret"])) == 65536 and "SEALED SECRET" not in share
    alone = f"-----BEGIN LATINKEY SHARE-----\n{block_of(share)}-----END LATINKEY SHARE-----"
    answer = reconstruct(dealer, made["id"], alone)
    assert (answer["secret"], answer["warnings"]) == (made["secret"], [])


def test_any_name_and_label_survive_the_answer(dealer):
    label = 'a "quoted" \\ label, é 😀'
    deal_id, shares = deal(dealer, policy="José and 名前", label=label)
    assert list(shares) == ["José", "名前"] and all(label in text for text in shares.values())
    assert reconstruct(dealer, deal_id, *shares.values())["used"] == list(shares)


def test_concurrent_recoveries_of_many_deals_each_get_their_own_secret(dealer):
    def round_trip(number):
        secret = b64(b"secret %d" % number)
        deal_id, shares = deal(dealer, policy="a or b", secret=secret)
        return [reconstruct(dealer, deal_id, share)["secret"] for share in shares.values()] == 2 * [secret]

    with ThreadPoolExecutor(6) as pool:
        assert all(pool.map(round_trip, range(20)))


def test_wishes_and_layouts_are_dealt(dealer):
    deal_id, shares = deal(dealer, policy="a and b and c", single_entry=True)
    assert [len(part["entries"]) for text in shares.values() for part in claims_of(text)["parts"]] == [1, 1, 1]
    assert reconstruct(dealer, deal_id, *shares.values())["secret"] == b64(SECRET)

    shown = dealer.get(f"/v1/deals/{deal(dealer, policy='a and b', order=9, kind='type-ii')[0]}").json
    assert (shown["order"], shown["kind"]) == (9, "type-ii")
    assert dealer.get(f"/v1/deals/{deal(dealer, policy='a and b', order=9, theta=shown['theta'])[0]}").json["theta"] == shown["theta"]

    layout = copy.deepcopy(BANK)
    deal_id, shares = deal(dealer, {"layout": layout, "secret": b64(SECRET)})
    hierarchy = dealer.get(f"/v1/deals/{deal_id}/hierarchy").json
    assert hierarchy["policy"] is None and hierarchy["coalitions"]
    for names in hierarchy["coalitions"]:
        assert reconstruct(dealer, deal_id, *map(shares.get, names))["secret"] == b64(SECRET)
        reconstruct(dealer, deal_id, *map(shares.get, names[1:]), status=422)
    layout["square"][0][0] = layout["square"][0][1]
    assert dealer.post("/v1/deals", {"layout": layout, "generate": 16}).json["code"] == "invalid_layout"


def test_pages_miss_and_repeat_nothing_while_deals_are_added(dealer):
    made = [deal(dealer, policy="a or b")[0] for _ in range(4)]
    first = dealer.get("/v1/deals?limit=2").json
    deal(dealer, policy="a or b")
    second = dealer.get(f"/v1/deals?limit=2&after={first['next']}").json
    assert [row["id"] for row in first["deals"] + second["deals"]] == made[::-1]
    assert second["next"] is None


def test_retries_never_leave_two_live_deals(any_dealer):
    def post(query="", key="one", body=BODY):
        return any_dealer.post(f"/v1/deals{query}", body, headers={"Idempotency-Key": key})

    with ThreadPoolExecutor(4) as pool:
        answers = sorted(pool.map(lambda _: post(), range(4)), key=lambda answer: answer.status)
    first = answers[0].json
    assert [(answer.status, answer.json.get("deal")) for answer in answers] == [(201, None)] + 3 * [(409, first["id"])]
    assert not any(b"LATINKEY" in answer.body for answer in answers[1:])

    again = f"?supersede={first['id']}"
    assert post(again, key="another").status == 409
    assert post(again, body={**BODY, "policy": "a or b"}).status == 409
    assert post(key="two words").status == any_dealer.post(f"/v1/deals{again}", BODY).status == 400
    assert any_dealer.get(f"/v1/deals/{first['id']}/hierarchy").json["state"] == "active"
    second = post(again).json["id"]
    assert post(again).json["deal"] == second
    assert states(any_dealer) == {first["id"]: "retired", second: "active"}
    assert any_dealer.get(f"/v1/deals/{first['id']}/hierarchy").json["state"] == "retired"
    shares = [share["share"] for share in first["shares"]]
    assert reconstruct(any_dealer, first["id"], *shares, status=410)["code"] == "deal_retired"


def test_no_secret_or_share_leaves_without_its_audit_record(dealer):
    deal_id, shares = deal(dealer)
    sql(dealer, "CREATE TRIGGER broken BEFORE INSERT ON log BEGIN SELECT RAISE(ABORT, 'broken'); END")
    assert "secret" not in reconstruct(dealer, deal_id, *shares.values(), status=500)
    assert "shares" not in dealer.post("/v1/deals", BODY, status=500).json
    sql(dealer, "DROP TRIGGER broken")
    assert list(states(dealer)) == [deal_id]
    reconstruct(dealer, deal_id, *shares.values())


def test_a_manifest_planted_in_the_database_recovers_nothing(dealer, lk):
    deal_id, _ = deal(dealer)
    planted = lk.split(secret=b"planted")
    texts = [path.read_text() for path in planted.of("director", "ann", "bob")]
    sql(dealer, "UPDATE deals SET manifest = ?", "".join(block_of(texts[0], "MANIFEST").split()))
    assert "damaged" in reconstruct(dealer, deal_id, *texts, status=500)["detail"]


def spellings(data):
    """Raw, in hexadecimal, and in either base64 at any alignment."""
    yield from (data, data.hex().encode(), data.hex().upper().encode())
    for skip in range(3):
        for encode in (base64.b64encode, base64.urlsafe_b64encode):
            yield encode(data[skip:])[:-4]


def test_the_state_folder_and_the_log_hold_no_secret_entry_key_or_token(start_dealer):
    dealer, secret = start_dealer("--log-level", "debug"), os.urandom(48)
    deal_id, shares = deal(dealer, secret=b64(secret))
    reconstruct(dealer, deal_id, shares["ann"], shares["bob"][:-900], status=422)
    assert reconstruct(dealer, deal_id, *shares.values())["secret"] == b64(secret)
    dealer.get(f"/v1/deals/{deal_id}/hierarchy", status=200)

    needles = {*spellings(secret), *spellings(b64(secret).encode())}
    for text in shares.values():
        needles.add(block_of(text).split()[-2].encode())
        for part in claims_of(text)["parts"]:
            needles.update(spellings(base64.urlsafe_b64decode(part["key"] + "==")))
            needles.update(spellings(part["key"].encode()))
            needles.update(b"[%d,%d,%d]" % tuple(entry) for entry in part["entries"])

    def found(needles, haystack):
        return [needle for needle in needles if needle in haystack]

    assert found(needles, shares["ann"].encode()) and found(needles, json.dumps(claims_of(shares["bob"])).encode())
    tokens = [dealer.profile(role)["token"].encode() for role in ("admin", "auditor")]
    for _ in ("running", "stopped"):
        for path in [*dealer.state.iterdir(), dealer.log_path]:
            hidden = needles if path.suffix == ".json" else needles | set(tokens)
            assert not found(hidden, path.read_bytes()), path
        dealer.stop()
    manifest = json.dumps(claims_of(shares["ann"], "MANIFEST"), separators=(",", ":")).encode()
    assert not found(needles, manifest)
