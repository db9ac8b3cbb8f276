"""Recovery by holders who sit apart: progress, the result, and how a ceremony ends."""

import os
import re
import stat
import subprocess
from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

import pytest
from ceremonies import Ceremony, Tables, records, refused_opening, token_of
from harness import BUILD, PATIENCE, SECRET, replica_of, wait_for


def test_the_contracts_command_lines_recover_across_a_restart(any_dealer, lk):
    dealer, profile = any_dealer, ["--profile", any_dealer.admin]
    deal = dealer.deal()
    key, recipient = lk.keygen("operator")
    opened = lk("ceremony", "open", *profile, deal.id, "--recipient", recipient, "--out", "invitation")
    assert re.fullmatch("[0-9a-f]{32}\n", opened.text) and not (lk.folder / "invitation.key").exists()
    assert stat.S_IMODE((lk.folder / "invitation").stat().st_mode) == 0o600
    collect = ["ceremony", "collect", *profile, opened.text.strip(), "--identity", key]

    lk("submit", "--invitation", "invitation", "--yes", deal["director"])
    dealer.kill()
    dealer.start()
    assert "Add one of: bob, dan" in lk("submit", "--invitation", "invitation", "--yes", deal["cat"]).stderr
    early = lk(*collect, status=3)
    assert early.stdout == b"" and "Add one of: bob, dan" in early.stderr
    dealer.restart()
    lk("submit", "--invitation", "invitation", "--yes", deal["dan"])
    dealer.restart()
    assert lk(*collect).stdout == lk(*collect).stdout == SECRET

    assert [(record["actor"], record["action"]) for record in records(dealer) if record["deal"]] == [
        ("admin", "deal.created"), ("admin", "ceremony.opened"), ("holder:director", "share.submitted"),
        ("holder:cat", "share.submitted"), ("admin", "ceremony.refused"), ("holder:dan", "share.submitted"),
        ("holder:dan", "ceremony.completed"), ("admin", "deal.recovered"), ("admin", "ceremony.collected"),
        ("admin", "ceremony.collected")]
    assert records(dealer, "deal.recovered")[0]["details"]["holders"] == ["director", "cat", "dan"]
    dealer.lk("log", "verify")


def test_each_share_is_judged_on_arrival_and_progress_is_kept(any_dealer, lk):
    dealer = any_dealer
    deal, other = dealer.deal(), dealer.deal()
    ceremony = Ceremony(dealer, deal)
    assert ceremony.outcomes("ann", "ann", "cat") == ["counted", "already_counted", "adds_nothing"]
    assert "ann is already counted" in ceremony.submit("ann").text
    assert "cat adds nothing" in ceremony.submit("cat").text

    token, damaged = token_of(deal["bob"]), lk.folder / "damaged.share"
    damaged.write_text(deal["bob"].read_text().replace(token[70:90], token[70:90].swapcase()))
    assert "damaged.share" in ceremony.submit(damaged, status=4).stderr
    for foreign in [other, lk.split()]:
        assert f"{foreign['bob']} was not sent" in ceremony.submit(foreign["bob"], status=4).stderr
    assert ceremony.post(422, share=damaged.read_text())["code"] == "invalid_share"
    assert ceremony.post(422, share=token[:-9])["code"] == "invalid_share"
    for form in [token_of(other["bob"]), other["bob"].read_text()]:
        problem = ceremony.post(422, share=form)
        assert problem["code"] == "foreign_share" and "bob's share" in problem["detail"]
    ceremony.post(400, proof=token)
    dealer.lk("revoke", deal.id, "bob")
    assert "bob's share has been revoked" in ceremony.submit("bob", status=4).stderr
    refusals = records(dealer, "share.refused")
    assert [record["actor"] for record in refusals] == ["invited:unknown"] * 5 + ["holder:bob"]

    assert ceremony.submitted == ["ann"] and ceremony.outcomes("director") == ["counted"]
    assert ceremony.status["completers"] == ["dan"]
    shown = ceremony.run("status", "--profile", dealer.auditor).text
    assert "Submitted: ann, director" in shown and "Add dan." in shown
    assert ceremony.outcomes("dan", "dan", "cat") == ["completed", "already_counted", "not_needed"]
    assert ceremony.collect().stdout == SECRET


def test_only_the_recipient_reads_the_result(any_dealer, lk):
    deal = any_dealer.deal("--online-only", policy="ann or bob")
    ceremony = Ceremony(any_dealer, deal)
    assert stat.S_IMODE(ceremony.key.stat().st_mode) == 0o600
    ceremony.submit("bob")
    assert "encrypted to age1" in ceremony.run("collect", "-i", lk.keygen("other")[0], status=1).stderr
    ceremony.run("collect", status=2)
    ceremony.collect("--out", ceremony.key, status=1)
    ceremony.collect("--profile", any_dealer.auditor, status=1)
    assert ceremony.status["collected"] is None
    sealed = ceremony.run("collect", "--encrypted").stdout
    assert subprocess.run(["age", "-d", "-i", ceremony.key], input=sealed, capture_output=True).stdout == SECRET


def test_a_big_file_comes_back_through_a_ceremony(dealer):
    deal = dealer.deal(policy="ann or bob", secret=os.urandom(100_000))
    ceremony = Ceremony(dealer, deal)
    ceremony.submit("ann")
    assert ceremony.collect("--file", deal.folder / "secret.age").stdout == deal.secret


def test_collect_waits_through_a_restart(dealer, lk):
    ceremony = Ceremony(dealer, dealer.deal(policy="ann and bob"))
    with open(lk.folder / "messages", "wb") as messages:
        waiter = subprocess.Popen(
            [BUILD / "latinkey", "ceremony", "collect", ceremony.id, "-i", ceremony.key, "--wait"],
            stdout=subprocess.PIPE, stderr=messages, env=dealer.lk.environment())

    def said(text):
        wait_for(lambda: text in (lk.folder / "messages").read_text() or waiter.poll() is not None, text)

    try:
        ceremony.submit("ann")
        said("So far: ann. Add bob.")
        dealer.stop()
        said("still waiting")
        dealer.start()
        ceremony.submit("bob")
        assert waiter.communicate(timeout=PATIENCE)[0] == SECRET and waiter.returncode == 0
    finally:
        waiter.kill()


def test_cancel_and_the_deadline_erase_submissions_and_results(any_dealer, request):
    dealer, tables = any_dealer, Tables(any_dealer, request)
    deal = dealer.deal(policy="ann and bob")
    ceremonies = [Ceremony(dealer, deal) for _ in range(4)]
    for ceremony in ceremonies:
        ceremony.outcomes("ann")
    for ceremony in ceremonies[::2]:
        ceremony.outcomes("bob")
    boxes = tables.boxes()
    assert sorted(holder for _, holder in boxes) == ["", "", "ann", "ann"]

    def on_disk():
        files = b"".join(path.read_bytes() for path in dealer.state.glob("latinkey.db*"))
        return [box for box in boxes.values() if box[:24] in files or box[-24:] in files]

    assert dealer.database or len(on_disk()) == 4
    for ceremony in ceremonies[:2]:
        ceremony.run("cancel")
    ceremonies[0].run("cancel")
    assert "was cancelled" in ceremonies[1].submit("bob", status=1).stderr
    tables.sql("UPDATE ceremonies SET deadline = 1")
    for ceremony in ceremonies:
        ceremony.await_erasure()
        assert ceremony.collect("--wait", "--json", status=1).json["code"] == "ceremony_closed"
    assert [each.status["state"] for each in ceremonies] == ["complete", "cancelled", "complete", "expired"]
    assert tables.boxes() == {}
    wait_for(lambda: on_disk() == [], "the files to be scrubbed")
    assert len(records(dealer, "ceremony.cancelled")) == 2
    assert [record["actor"] for record in records(dealer, "ceremony.expired")] == ["system:latinkeyd"] * 2


def test_the_signed_deadline_holds_whatever_the_database_says(any_dealer, request):
    deal = any_dealer.deal(policy="ann or bob")
    ceremony = Ceremony(any_dealer, deal, "--deadline", "1s")
    ceremony.await_erasure()
    Tables(any_dealer, request).sql("UPDATE ceremonies SET deadline = 4000000000, state = 0, closed = 0")
    assert "nothing was sent" in ceremony.submit("ann", status=1).stderr
    assert records(any_dealer, "share.refused") == []
    assert ceremony.post(410, share=token_of(deal["ann"]))["code"] == "ceremony_closed"


def at_once(ceremony, holders, dealers):
    barrier = Barrier(len(holders))

    def submit(index):
        barrier.wait()
        share = token_of(ceremony.deal[holders[index]])
        return ceremony.post(share=share, dealer=dealers[index % len(dealers)])["outcome"]

    with ThreadPoolExecutor(len(holders)) as pool:
        return sorted(pool.map(submit, range(len(holders))))


@pytest.fixture
def replicas(any_dealer, start_dealer):
    """On PostgreSQL, two."""
    return [any_dealer, replica_of(any_dealer, start_dealer)] if any_dealer.database else [any_dealer]


@pytest.mark.parametrize("flags", [[], ["--rotate"]], ids=["recover", "rotate"])
def test_simultaneous_submissions_complete_exactly_once(replicas, flags):
    dealer, rounds = replicas[0], 3
    deal = dealer.deal(policy="2 of (a, b, c, d, e)")
    for _ in range(rounds):
        last = Ceremony(dealer, deal, *flags)
        last.post(share=token_of(deal["a"]))
        assert at_once(last, "bcde", replicas) == ["completed"] + ["not_needed"] * 3
        only_together = Ceremony(dealer, deal, *flags)
        assert at_once(only_together, "ab", replicas) == ["completed", "counted"]
    assert len(records(dealer, "deal.rotated" if flags else "deal.recovered")) == 2 * rounds
    recovered = dealer.lk("combine", only_together.collect_deal().folder) if flags else last.collect()
    assert recovered.stdout == SECRET


def test_two_replicas_complete_a_ceremony_while_one_is_killed(start_dealer, postgres_url):
    first = start_dealer(database=postgres_url)
    second = replica_of(first, start_dealer)
    ceremony = Ceremony(first, first.deal())
    ceremony.submit("director")
    ceremony.submit("ann", "--url", second.url)
    first.kill()
    ceremony.submit("bob", status=1)
    ceremony.submit("bob", "--url", second.url)
    assert ceremony.collect("--profile", second.admin).stdout == SECRET
    second.lk("log", "verify")


def test_ceremonies_are_listed_filtered_and_paged(any_dealer):
    dealer = any_dealer
    one, two = dealer.deal(), dealer.deal()
    ids = [Ceremony(dealer, deal).id for deal in (one, two, one)]
    dealer.lk("ceremony", "cancel", ids[0])

    def listed(*flags):
        page = dealer.lk.json("ceremony", "list", "--profile", dealer.auditor, *flags)
        return [ids.index(ceremony["id"]) for ceremony in page["ceremonies"]], page["next"]

    assert listed("--deal", one.id) == ([2, 0], None) and listed("--state", "open") == ([2, 1], None)
    newest, cursor = listed("--limit", 2)
    assert newest == [2, 1] and listed("--after", cursor) == ([0], None)
    assert re.search(f"{ids[0]} +{one.id} +recover +cancelled", dealer.lk("ceremony", "list").text)
    dealer.lk("ceremony", "status", "0" * 32, status=1)
    dealer.lk("ceremony", "status", "latest", status=2)


def test_a_wrong_wish_opens_nothing(dealer, lk):
    deal, key = dealer.deal(), lk.keygen("key")[1]
    for flags, words in [
        (["--recipient", "age1nonsense"], "--recipient"),
        (["--recipient", key, "--recipient", key], "only one"),
        (["--recipient", f"ann={key}"], "needs --rotate"),
        (["--deadline", "tomorrow"], "such as 90s"),
        (["--deadline", "91d"], "90 days"),
        (["--deadline", "2001-01-01T00:00:00Z"], "dealer's clock"),
        (["--reason", "x" * 501], "the limit is 500"),
        (["--drill", "--rotate"], "only one of"),
        (["--drill", "--recipient", key], "no result"),
        (["--appoint", "eve"], "go together"),
        (["--policy", "a or b"], "needs --rotate"),
        (["--rotate", "--policy", "a or"], "policy"),
        (["--rotate", "--recipient", f"ann={key}"], "has no recipient"),
    ]:
        assert words in refused_opening(dealer, deal, *flags, status=2), flags
    for body in [{}, {"purpose": "steal", "recipient": key}, {"recipient": key, "rotation": {}},
                 {"purpose": "rotate", "recipient": key, "rotation": {"secret": "AA=="}}]:
        dealer.post(f"/v1/deals/{deal.id}/ceremonies", body, status=400)
    assert dealer.get("/v1/ceremonies").json["ceremonies"] == []
