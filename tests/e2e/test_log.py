"""`latinkey log` and the log's routes. tests/unit/storage_log.c has each kind of tampering."""

import base64
import hashlib
import json
import shutil
import struct
import textwrap

from databases import edit_sqlite
from nacl.signing import VerifyKey


def encode(value):
    """The encoding of docs/audit-log.md, written from that page alone."""
    def tag(letter, number):
        return letter + struct.pack("<q", number)

    if value is None:
        return tag(b"n", 0)
    if isinstance(value, int):
        return tag(b"b" if isinstance(value, bool) else b"i", value)
    if isinstance(value, str):
        return tag(b"s", len(value.encode())) + value.encode()
    if isinstance(value, list):
        return tag(b"a", len(value)) + b"".join(map(encode, value))
    return tag(b"o", len(value)) + b"".join(
        encode(name) + encode(value[name]) for name in sorted(value, key=str.encode))


def unpadded(text):
    return base64.urlsafe_b64decode(text + "==")


def add_tokens(dealer, *names):
    for name in names:
        dealer.post("/v1/tokens", {"name": name, "role": "auditor"}, status=201)


def test_an_independent_program_verifies_the_log(dealer):
    deal = dealer.deal("--label", 'é "<b>" \\', policy="José and ann")
    dealer.lk("reconstruct", deal["ann"], status=3)
    dealer.lk("reconstruct", *deal.of("José", "ann"))
    page = dealer.get("/v1/log", token="auditor", status=200).json
    assert [(record["actor"], record["action"], record["deal"]) for record in page["records"]] == [
        ("system:latinkeyd", "token.created", None),
        ("system:latinkeyd", "token.created", None),
        ("admin", "deal.created", deal.id),
        ("admin", "recovery.refused", deal.id),
        ("admin", "deal.recovered", deal.id),
    ]
    previous = "00" * 32
    for sequence, record in enumerate(page["records"], 1):
        assert (record["sequence"], record["previous"]) == (sequence, previous)
        previous = record.pop("hash")
        hashed = encode("latinkey log record 1") + encode(record)
        assert hashlib.sha256(hashed).hexdigest() == previous
    body = unpadded(page["head"].removeprefix("v4.public."))
    pieces = [b"v4.public.", body[:-64], b"", b"latinkey log head"]
    signed = struct.pack("<Q", 4) + b"".join(struct.pack("<Q", len(p)) + p for p in pieces)
    VerifyKey(unpadded(page["dealer"].removeprefix("k4.public."))).verify(signed, body[-64:])
    claims = json.loads(body[:-64])
    assert (claims["sequence"], claims["hash"], claims["dealer"]) == (5, previous, page["dealer"])


def test_filters_and_pages(any_dealer):
    dealer = any_dealer
    deal = dealer.deal()
    add_tokens(dealer, "ann", "bob")

    def page(query):
        answer = dealer.get(f"/v1/log?{query}", token="auditor", status=200).json
        return [record["sequence"] for record in answer["records"]], answer["next"]

    assert page("limit=2") == ([1, 2], 2)
    assert page("limit=3&after=2") == ([3, 4, 5], None)
    assert page("order=newest&before=5&limit=2") == ([4, 3], 3)
    assert page("actor=admin&action=token.created") == ([4, 5], None)
    assert page(f"deal={deal.id}&actor=admin") == ([3], None)
    assert page("actor=%27%20OR%20%27%27%3D%27") == ([], None)
    assert page("until=1970-01-01T00:00:00Z") == page("since=2999-01-01T00:00:00Z") == ([], None)
    assert page("since=2020-01-01T00:00:00%2B01:00&until=2999-01-01T00:00:00Z&limit=1") == ([1], 1)

    shown = dealer.lk("log", "list", "--limit", 2, "--since", "2020-01-01")
    assert [line.split()[0] for line in shown.text.splitlines()] == ["RECORD", "5", "4"]
    assert 'name="bob"' in shown.text and "--before 4" in shown.stderr


def test_bad_requests_name_their_cause(dealer):
    for query in ("limit=0", "limit=1001", "after=x", "order=up", "since=today", "actr=ann"):
        assert query.split("=")[0] in dealer.get(f"/v1/log?{query}", status=400).json["detail"]
    for path in ("/v1/log", "/v1/log/head", "/v1/log/verification"):
        dealer.get(path, token=None, status=401)
    assert "2030-01-31" in dealer.lk("log", "list", "--since", "today", status=2).stderr
    assert "k4.public" in dealer.lk("log", "verify", "--dealer", "x", status=2).stderr
    assert "No record" in dealer.lk("log", "list", "--actor", "nobody").stderr


def test_verify_finds_tampering_in_a_long_log(dealer):
    add_tokens(dealer, "ann", "bob")
    assert "Verified: 4 records" in dealer.lk("log", "verify", "--profile", dealer.auditor).text
    edit_sqlite(dealer.state / "latinkey.db", """
        UPDATE log SET actor = CAST(x'1b5b324aff' AS TEXT) WHERE sequence = 3;
        DELETE FROM log WHERE sequence = 2;""")
    done = dealer.lk("log", "verify", status=1)
    assert "record 2 was removed" in done.text and "record 3 does not match" in done.text
    assert "\x1b" not in dealer.lk("log", "list").text

    edit_sqlite(dealer.state / "latinkey.db", """
        WITH RECURSIVE n (i) AS (SELECT 5 UNION ALL SELECT i + 1 FROM n WHERE i < 1100)
        INSERT INTO log SELECT i, time, actor, action, deal, details, previous, hash
        FROM n, log WHERE sequence = 4""")
    report = dealer.lk.json("log", "verify", status=1)
    assert (report["verified"], report["records"], report["fault_count"]) == (False, 1099, 1099)
    assert report == dealer.get("/v1/log/verification", token="auditor", status=200).json
    listed = dealer.lk.json("log", "list", "--all")
    assert [record["sequence"] for record in listed["records"]] == [*range(1100, 2, -1), 1]
    refused = dealer.post("/v1/tokens", {"name": "cat", "role": "admin"}, status=500).json
    assert refused["code"] == "log_broken" and "resume-log" in refused["detail"]

    assert "record 1101" in dealer.lk("resume-log", "--state", dealer.state, program="latinkeyd").text
    add_tokens(dealer, "cat")
    assert dealer.lk.json("log", "verify", status=1)["fault_count"] == 1099


def test_a_saved_head_shows_a_cut_tail_and_another_dealer(dealer, start_dealer, tmp_path):
    first = dealer.lk("log", "head").text
    dealer.stop()
    shutil.copytree(dealer.state, tmp_path / "older")
    add_tokens(dealer.start(), "ann")
    second = dealer.lk("log", "head").text
    mailed = "".join(f"> {line}\r\n" for line in textwrap.wrap(second, 60, break_on_hyphens=False))
    saved = tmp_path / "heads.txt"
    for copy in (second.encode(), dealer.lk("log", "head", "--json").stdout,
                 (first + second + first).encode("utf-16"), (mailed + "Regards").encode()):
        saved.write_bytes(copy)
        assert "saved head, record 3" in dealer.lk("log", "verify", "--head", saved).text

    older = start_dealer(state=tmp_path / "older")
    older.lk("log", "verify")
    assert "tail was cut" in older.lk("log", "verify", "--head", saved, status=1).text
    other = start_dealer()
    assert "saved head is signed by" in other.lk("log", "verify", "--head", saved, status=1).text
    key = dealer.lk.json("log", "head")["dealer"]
    assert f"not by {key}" in other.lk("log", "verify", "--dealer", key, status=1).text

    saved.write_text(first + second[:-20])
    assert "heads.txt: head 2: it is cut off" in dealer.lk(
        "log", "verify", "--head", saved, status=2).stderr
    saved.write_text("")
    assert "no head" in dealer.lk("log", "verify", "--head", saved, status=2).stderr
