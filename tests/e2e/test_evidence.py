"""`log export`, and `log verify FILE` on honest logs and on those that a dealer forged with its own key."""

import copy
import hashlib
import json
import re
import subprocess
from types import SimpleNamespace

import pytest
from ceremonies import Ceremony, Tables, appoint, packed, paserk, rotate, sign_token, signing_seed, unpack
from evidence import Export, deal_id, tell_story, text_of
from harness import BUILD, ROOT, SANITIZED, Cli, Dealer
from release_1 import OLD, needs_release_1

FIXTURE = ROOT / "tests/fixtures/export-v1"


@pytest.fixture(scope="module")
def told(tmp_path_factory):
    """The story's export. The dealer has stopped, so every check is made with no server."""
    folder = tmp_path_factory.mktemp("story")
    lk = Cli(folder, tmp_path_factory.mktemp("home"))
    dealer = Dealer(lk, folder / "state", folder / "log").start()
    try:
        ids = tell_story(dealer).ids
        dealer.lk("log", "export", "--out", "log.jsonl", "--profile", dealer.auditor)
        assert "exists" in dealer.lk("log", "export", "--out", "log.jsonl", status=1).stderr
        text = (folder / "log.jsonl").read_text()
        assert dealer.lk("log", "export", "--out", "-").text == text
        head = dealer.lk("log", "head").text
        dealer.post("/v1/tokens", {"name": "later", "role": "auditor"}, status=201)
        later_head = dealer.lk("log", "head").text
    finally:
        dealer.stop()
    key = Export(text).opening["dealer"]

    def verify(lines, *flags, status=1):
        return lk.json("log", "verify", "-", "--dealer", key, *flags, stdin=text_of(lines), status=status)

    return SimpleNamespace(lk=lk, text=text, key=key, seed=signing_seed(dealer), verify=verify, head=head,
                           later_head=later_head, **ids)


def codes(report):
    return {fault["fault"] for fault in report["faults"]}


def summaries(report, ceremony):
    return [(each["purpose"], each["verdict"], each["approved"], each["unproved"], each["released"] is not None)
            for each in report["findings"] if each["ceremony"] == ceremony]


def test_an_honest_log_tells_who_approved_what(told):
    export = Export(told.text)
    assert export.lines() == [json.loads(line) for line in told.text.splitlines()]
    report = told.verify(export.lines(), status=0)
    assert (report["verified"], report["intact"], report["approved"], report["unproved"]) == (True, True, 7, 2)
    for ceremony, expected in {
        told.approved: [("recover", "approved", ["ann", "bob"], [], True)],
        told.mixed: [("recover", "unproved", ["bob"], ["cat"], True)],
        None: [("recover", "unproved", [], ["ann", "cat"], True)],
        told.rotation: [("rotate", "approved", ["ann", "cat"], [], True)],
        told.delayed: [("recover", "approved", ["ann", "bob"], [], True)],
        told.vetoed: [("recover", "stopped", [], [], False)],
        told.rejected: [("recover", "approved", ["ann", "bob"], [], True), ("recover", "approved", ["ann", "cat"], [], True)],
        told.appointment: [("appoint", "approved", ["ann"], [], True)],
        told.blind: [("recover", "approved", ["bob", "eve"], [], True)],
    }.items():
        assert summaries(report, ceremony) == expected
    by_id = {each["ceremony"]: each for each in report["findings"]}
    assert by_id[told.approved]["terms"] == export.find("ceremony.opened", told.approved)["details"]["terms"]
    assert [by_id[told.blind][name] for name in ("keys", "recoverer", "appointees")] == ["roster", "safe", ["eve"]]
    assert by_id[told.vetoed]["vetoed_by"] == "cat"

    strict = told.verify(export.lines(), "--strict")
    assert (codes(strict), strict["fault_count"], strict["intact"]) == ({"unproved"}, 2, True)
    words = told.lk("log", "verify", "log.jsonl", "--dealer", told.key)
    for said in ["Signing the intermediate", "Approved by: ann, bob", "1 s, kept", "7 approved, 2 unproved, 0 faulty",
                 "cannot have forged", "prove nothing against it", f"signed by {told.key}"]:
        assert said in words.text
    assert "--dealer" not in words.stderr
    assert "anybody can make such a file" in told.lk("log", "verify", "log.jsonl").stderr


def resigned(token):
    """The same approval under a key that is no holder's."""
    claims = json.loads(unpack(token.removeprefix("v4.public."))[:-64])
    seed = bytes(range(32))
    return sign_token({**claims, "key": paserk(seed)}, b"latinkey approval", seed)


def forgeries(told):
    """(the faults, the ceremony, what the dealer does to its log)"""
    def submission(log, ceremony, holder):
        return log.find("share.submitted", ceremony, holder)["details"]

    def opened(log, ceremony):
        return log.find("ceremony.opened", ceremony)["details"]["terms"]

    def dropped(ceremony, holder):
        return lambda log: log.records.remove(log.find("share.submitted", ceremony, holder))

    def made_up_key(log):
        details = submission(log, told.blind, "bob")
        details["approval"] = resigned(details["approval"])
        log.deals[told.blind_deal]["keys"] = {"bob": paserk(bytes(range(32)))}

    def appended(log, ceremony, deal, action, **details):
        log.records.append({**log.records[-1], "deal": deal, "action": action, "details": {"ceremony": ceremony, **details}})

    def hurried(log):
        log.find("ceremony.collected", told.delayed)["time"] = log.find("ceremony.completed", told.delayed)["time"]

    def replayed(log):
        log.records += copy.deepcopy([each for each in log.records if each["details"].get("ceremony") == told.approved])

    def before_quorum(ceremony, action, /, **details):
        return lambda log: log.insert_before(log.find("ceremony.completed", ceremony), action, **details)

    unapproved = {"bad_approval", "no_quorum"}
    return [
        ({"no_quorum"}, told.blind, dropped(told.blind, "bob")),
        ({"no_quorum"}, told.approved, dropped(told.approved, "ann")),
        ({"no_quorum"}, told.rotation, dropped(told.rotation, "cat")),
        ({"no_quorum"}, told.rejected, dropped(told.rejected, "cat")),
        ({"no_quorum", "wrong_result"}, told.appointment, dropped(told.appointment, "ann")),
        ({"no_approval", "no_quorum"}, told.blind, lambda log: submission(log, told.blind, "bob").pop("approval")),
        (unapproved, told.blind, lambda log: submission(log, told.blind, "bob").update(submission(log, told.rejected, "bob"), ceremony=told.blind)),
        (unapproved, told.blind, lambda log: submission(log, told.blind, "bob").update(submission(log, told.blind, "eve"))),
        (unapproved, told.blind, made_up_key),
        (unapproved, told.approved, lambda log: opened(log, told.approved).update(reason="Something else")),
        ({"no_quorum"}, told.blind, before_quorum(told.blind, "holder.revoked", holder="bob")),
        ({"closed"}, told.approved, before_quorum(told.approved, "ceremony.cancelled", ceremony=told.approved)),
        ({"closed"}, told.approved, lambda log: log.find("ceremony.completed", told.approved).update(time="2999-01-01T00:00:00Z")),
        ({"wrong_result"}, told.approved, lambda log: log.find("deal.recovered", told.approved)["details"].update(recipient="age1other")),
        ({"wrong_result"}, told.rotation, lambda log: appended(log, told.rotation, told.plain_deal, "deal.recovered", recipient=opened(log, told.rotation)["recipient"])),
        ({"wrong_result"}, told.appointment, lambda log: appended(
            log, told.appointment, told.blind_deal, "holder.appointed", holder="mallory", stands_for="ann", possession_key=paserk(bytes(32)))),
        ({"wrong_terms"}, told.approved, replayed),
        ({"no_terms"}, "ab" * 16, lambda log: appended(log, "ab" * 16, told.blind_deal, "deal.recovered")),
        ({"no_quorum"}, None, lambda log: appended(log, None, told.blind_deal, "deal.recovered", holders=["bob", "cat"])),
        ({"no_quorum"}, None, lambda log: log.find("deal.recovered", None)["details"].update(holders=["ann"])),
        ({"delay_cut"}, None, lambda log: appended(log, None, told.delayed_deal, "deal.recovered", holders=["bob", "cat"])),
        ({"delay_cut"}, told.delayed, hurried),
        ({"veto_ignored", "no_quorum", "delay_cut"}, told.vetoed, lambda log: appended(log, told.vetoed, told.delayed_deal, "ceremony.collected")),
        ({"veto_ignored", "bad_veto"}, told.delayed, before_quorum(
            told.delayed, "ceremony.vetoed", **{**Export(told.text).find("ceremony.vetoed", told.vetoed)["details"], "ceremony": told.delayed})),
    ]


def test_a_dealer_with_its_real_key_cannot_hide_a_release_that_broke_the_rules(told):
    assert told.verify(Export(told.text).lines(told.seed), status=0)["verified"]
    for number, (faults, ceremony, forge) in enumerate(forgeries(told)):
        log = Export(told.text)
        forge(log)
        report = told.verify(log.lines(told.seed))
        assert (codes(report), report["intact"], report["verified"]) == (faults, True, False), number
        assert {each["ceremony"] for each in report["findings"] if each["verdict"] == "faulty"} == {ceremony}, number


def test_the_key_of_an_appointee_must_be_the_one_that_the_holder_named(told):
    log = Export(told.text)
    log.find("holder.appointed", told.appointment)["details"]["possession_key"] = paserk(bytes(range(32)))
    details = log.find("share.submitted", told.blind, "eve")["details"]
    details["approval"] = resigned(details["approval"])
    report = told.verify(log.lines(told.seed))
    assert codes(report) == {"wrong_result"} and summaries(report, told.appointment)[0][1] == "faulty"


def test_an_exporter_cannot_leave_out_repeat_move_or_change_a_line(told):
    lines = Export(told.text).lines()
    kinds = {}
    for at, line in enumerate(lines[1:], 1):
        kinds.setdefault((*line, line.get("evidence", {}).get("action")), at)
    assert len(kinds) >= 14
    for at in kinds.values():
        for changed in (lines[:at] + lines[at + 1:], lines[:at + 1] + lines[at:],
                        lines[:at - 1] + [lines[at], lines[at - 1]] + lines[at + 1:] if at > 1 else lines[:at]):
            assert not told.verify(changed)["intact"], lines[at]

    def without(test):
        return [line for line in lines if not test(line.get("evidence", {"deal": line.get("deal"), "details": {}}))]

    for hidden in (without(lambda record: record["details"].get("ceremony") == told.mixed),
                   without(lambda record: record["deal"] == told.blind_deal)):
        assert codes(told.verify(hidden)) == {"evidence_differs"}
    edited = [json.loads(line) for line in told.text.splitlines()]
    revocation = next(line["evidence"] for line in edited if line.get("evidence", {}).get("action") == "holder.revoked")
    revocation["details"]["holder"] = "cat"
    assert "evidence_differs" in codes(told.verify(edited))

    for deal, member, value in [
        (told.plain_deal, "keys", {"ann": told.key, "bob": told.key, "cat": told.key}),
        (told.plain_deal, "manifest", Export(told.text).deals[told.delayed_deal]["manifest"]),
        (told.blind_deal, "roster", sign_token({"version": 1, "deal": told.blind_deal, "keys": {}}, b"latinkey roster", told.seed)),
    ]:
        log = Export(told.text)
        log.deals[deal][member] = value
        assert codes(told.verify(log.lines())) == {"bad_deal"}
    assert "prove nothing.\n" in told.lk("log", "verify", "-", stdin=text_of(lines[:-2]), status=1).text


def test_keys_heads_and_files_as_people_keep_them(told):
    lines, lk = Export(told.text).lines(), told.lk
    (lk.folder / "head").write_text(told.head)
    (lk.folder / "later").write_text(told.later_head)
    assert told.verify(lines, "--head", "head", status=0)["verified"]
    assert codes(told.verify(lines, "--head", "later")) == {"cut"}
    log = Export(told.text)
    log.records = [record for record in log.records if record["details"].get("ceremony") != told.approved]
    log.records += [dict(log.records[0]) for _ in range(9)]
    assert codes(told.verify(log.lines(told.seed), "--head", "head")) == {"rewritten"}
    stranger = Export(told.text)
    stranger.opening["dealer"] = paserk(bytes(32))
    assert codes(told.verify(stranger.lines(bytes(32)))) == {"foreign_head"}

    lk("log", "verify", "-", stdin="\ufeff" + told.text.replace("\n", "\r\n\r\n").rstrip())
    assert "cut off" in lk("log", "verify", "-", stdin=told.text[:len(told.text) // 2], status=1).text
    for text, said in [(b"", "log export"), (told.head, "log export"), (told.text.encode("utf-16"), "UTF-8")]:
        assert said in lk("log", "verify", "-", stdin=text, status=2).stderr
    assert "upgrade" in lk("log", "verify", "-", stdin=told.text.replace('"version":1', '"version":2', 1), status=None).stderr
    assert "missing.jsonl" in lk("log", "verify", "missing.jsonl", status=1).stderr
    assert "log export" in lk("log", "verify", "--strict", status=2).stderr


def test_the_fixture_of_version_1(lk):
    key = (FIXTURE / "dealer.txt").read_text().strip()
    report = lk.json("log", "verify", FIXTURE / "log.jsonl", "--dealer", key)
    assert (report["approved"], report["unproved"], len(report["findings"])) == (7, 2, 10)


@needs_release_1
def test_the_log_of_release_1_exports_and_verifies_across_a_change_of_key(start_dealer):
    dealer = start_dealer(build=OLD)
    new, dealer.lk.build = dealer.lk.build, OLD
    deal = dealer.deal(policy="2 of (ann, bob, cat)")
    dealer.lk("reconstruct", *deal.of("ann", "bob"))
    appoint(dealer, deal, "eve", "ann")
    appoint(dealer, deal, "fay", "bob")
    dealer.lk("revoke", deal.id, "ann")
    rotate(dealer, deal, ["eve", "cat"], "--policy", "bob and cat").run("cancel")
    dealer.lk.build = new
    assert "too old" in dealer.lk("log", "export", "--out", "never", status=1).stderr
    assert not (dealer.lk.folder / "never").exists()
    old_key = dealer.get("/v1/log/head").json["dealer"]
    (dealer.lk.folder / "head").write_text(dealer.lk("log", "head").text)
    dealer.build = None
    dealer.restart().stop()
    dealer.lk("rotate-key", "--state", dealer.state, program="latinkeyd")
    dealer.start()
    later = Ceremony(dealer, deal)
    for holder in ("eve", "bob"):
        later.submit(holder)
    dealer.lk("log", "export", "--out", "log.jsonl")
    new_key = dealer.get("/v1/log/head").json["dealer"]
    assert new_key != old_key
    for key in (old_key, new_key):
        report = dealer.lk.json("log", "verify", "log.jsonl", "--dealer", key, "--head", "head")
        assert (report["dealer"], report["approved"], report["unproved"]) == (new_key, 1, 4)
    assert [(each["approved"], each["keys"]) for each in report["findings"] if each["approved"]] == [(["bob", "eve"], "file")]


def test_pieces_join_whatever_is_logged_meanwhile(any_dealer, request):
    """Rows put straight into the table fill several pieces. Their chain is broken, which the export keeps."""
    dealer = any_dealer
    deals = [dealer.deal(policy="ann and bob").id for _ in range(2)]
    first, blob = 5, "'\\x00'" if dealer.database else "x'00'"
    Tables(dealer, request).sql(f"""
        WITH RECURSIVE numbers(n) AS (SELECT {first} UNION ALL SELECT n + 1 FROM numbers WHERE n < 9000)
        INSERT INTO log (sequence, time, actor, action, deal, details, previous, hash)
        SELECT n, 0, 'admin', 'ceremony.expired', CASE WHEN n % 50 = 0 THEN '{deals[0]}' ELSE '{deals[1]}' END,
               '{{"pad":"{"x" * 100}","ceremony":"{"0" * 27}' || (10000 + n * 37 % 1009) || '"}}', {blob}, {blob} FROM numbers""")
    pieces = [dealer.get("/v1/log/export", token="auditor", status=200).json]
    Tables(dealer, request).sql("INSERT INTO log SELECT 9001, time, actor, action, deal, details, previous, hash FROM log WHERE sequence = 9000")
    while pieces[-1]["next"]:
        pieces.append(dealer.get(f"/v1/log/export?after={pieces[-1]['next']}", token="auditor", status=200).json)
    text = "".join(piece["text"] for piece in pieces)
    export = Export(text)
    assert len(pieces) >= 3 and len(export.records) == 9000
    assert export.lines() == [json.loads(line) for line in text.splitlines()]
    for cursor in ["", "x", "1.2.3.4.", "-1...1.", "1...1.x"]:
        dealer.get(f"/v1/log/export?after={cursor}", status=400)
    dealer.get("/v1/log/export", token=None, status=401)


def grown(told, count):
    """`count` more deals, and as many more ceremonies in one deal, all open at once."""
    log = Export(told.text)
    created = next(record for record in log.records if record["action"] == "deal.created" and record["deal"] == told.plain_deal)
    mixed = json.dumps([record for record in log.records if record["details"].get("ceremony") == told.mixed])
    ceremonies = [json.loads(mixed.replace(told.mixed, f"{number:032x}")) for number in range(count)]
    for step in zip(*ceremonies):
        for record in step:
            record["details"].pop("approval", None)
        log.records += step
    manifest = json.loads(unpack(log.deals[told.plain_deal]["manifest"].removeprefix("v4.public."))[:-64])
    for number in range(count):
        nonce = number.to_bytes(16, "big")
        deal = deal_id(told.key, nonce)
        token = sign_token({**manifest, "deal": deal, "nonce": packed(nonce)}, b"latinkey manifest", told.seed)
        log.deals[deal] = {**log.deals[told.plain_deal], "deal": deal, "manifest": token}
        digest = packed(hashlib.blake2b(token.encode(), digest_size=32).digest())
        log.records.append({**created, "deal": deal, "details": {**created["details"], "manifest": digest}})
    return text_of(log.lines(told.seed))


@pytest.mark.skipif(SANITIZED, reason="the sanitisers keep freed memory")
def test_memory_does_not_grow_with_ten_times_the_records(told):
    """The peak is read while the verifier waits for the end of its input: a child's rusage counts its parent's."""
    peaks = []
    for count in (150, 1500):
        with open(told.lk.folder / "report", "w+") as report, subprocess.Popen(
                [BUILD / "latinkey", "log", "verify", "-", "--dealer", told.key, "--json"],
                stdin=subprocess.PIPE, stdout=report, env=told.lk.environment()) as child:
            child.stdin.write(grown(told, count).encode() + b"\n" * 300_000)
            child.stdin.flush()
            with open(f"/proc/{child.pid}/status") as status:
                peaks.append(int(re.search(r"VmHWM:\s*(\d+) kB", status.read())[1]))
            child.stdin.close()
            assert child.wait() == 0
            report.seek(0)
            assert json.load(report)["unproved"] == count + 2
    assert peaks[1] - peaks[0] < 256, peaks
