"""Revoking a token contains what it began, and its name cannot pass for it."""

import itertools
import json
import re
import sqlite3
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager

from ceremonies import Ceremony, Tables, hierarchy_of, records
from harness import BUILD, Cli, Dealer, b64, wait_for
from release_1 import OLD, needs_release_1

POLICY = "2 of (ann, bob, cat)"
NEW_DEAL = {"policy": POLICY, "secret": b64(b"a secret")}
NUMBERS = itertools.count()


class Person:
    """A new admin token, with the flag that makes the client use it."""

    def __init__(self, dealer, name, by=None):
        self.token = dealer.post("/v1/tokens", {"name": name, "role": "admin"},
                                 token=by.token if by else "admin", status=201).json["token"]
        profile = dealer.lk.folder / f"person{next(NUMBERS)}.json"
        profile.write_text(json.dumps({**dealer.profile(), "token": self.token}))
        self.flags = ("--profile", profile)


def revoke(dealer, target, status=200, **options):
    return dealer.request("DELETE", f"/v1/tokens/{target}", status=status, **options).json


def family(report):
    return [(each["actor"], each["state"]) for each in report["descendants"]]


def dealt_by(dealer, actor):
    found = dealer.lk.json("log", "list", "--action", "deal.created", "--actor", actor, "--oldest-first")
    return [record["actor"] for record in found["records"]]


def test_a_reused_name_is_another_actor(any_dealer):
    dealer = any_dealer
    for name in ("eve", "eve", "Eve", "eve lee"):
        person = Person(dealer, name)
        dealer.post("/v1/deals", NEW_DEAL, token=person.token, headers={"Idempotency-Key": "one"}, status=201)
        assert revoke(dealer, name.replace(" ", "%20"))["revoked"] == name
    assert [each["actor"] for each in records(dealer, "deal.created")] == ["eve", "eve#2", "Eve#3", "eve lee"]
    assert dealt_by(dealer, "eve") == ["eve", "eve#2"]
    assert dealt_by(dealer, "eve#1") == ["eve"]
    assert dealt_by(dealer, "eve#2") == ["eve#2"]

    ceremony = Ceremony(dealer, dealer.deal(policy=POLICY), *Person(dealer, "eve").flags)
    assert re.search(r"Asked by: +\W*eve#4", ceremony.submit("ann").stderr)
    assert records(dealer, "token.created")[-1]["details"] == {"name": "eve", "role": "admin", "actor": "eve#4"}
    newest = dealer.lk.json("token", "list")["tokens"][-1]
    assert (newest["name"], newest["actor"]) == ("eve", "eve#4")
    assert dealer.lk("token", "list").text.splitlines()[-1].startswith("eve#4 ")
    dealer.post("/v1/tokens", {"name": "eve#5", "role": "admin"}, status=400)
    for wrong in ("eve%231", "eve%239", "eve%23"):
        revoke(dealer, wrong, status=404)
    assert dealer.lk("token", "revoke", "eve#4").text.startswith("Revoked the token of eve#4.")
    dealer.lk("log", "verify")


@needs_release_1
def test_a_name_that_release_1_reused_is_numbered_too(database, tmp_path, request):
    """The client is release 1's throughout."""
    dealer = Dealer(Cli(tmp_path, tmp_path, build=OLD), tmp_path / "state", tmp_path / "log",
                    database=database, build=OLD)
    request.addfinalizer(dealer.stop)
    deal = dealer.start().deal(policy=POLICY)
    Person(dealer, "kid", by=Person(dealer, "eve"))
    revoke(dealer, "eve")
    eve = Person(dealer, "eve")
    Person(dealer, "tot", by=eve)
    earlier, orphan = (Ceremony(dealer, deal, *who.flags) for who in (eve, Person(dealer, "zed")))
    revoke(dealer, "zed")
    dealer.stop()
    # In the very second of a namesake's revocation, a ceremony is taken for the namesake's.
    Tables(dealer, request).sql(f"UPDATE ceremonies SET opened = opened + 1 WHERE id = '{earlier.id}'")
    dealer.build = BUILD
    dealer.start()

    assert earlier.outcomes("ann", "bob")[-1] == "completed" and earlier.collect().stdout == deal.secret
    assert orphan.status["state"] == "cancelled"

    later = Ceremony(dealer, deal, *eve.flags)
    later.holder = dealer.lk
    assert "Asked by:  eve#2" in later.submit("ann").stderr
    report = dealer.lk.json("token", "revoke", "eve")
    assert family(report) == [("tot", "in force")]
    assert {each["ceremony"] for each in report["cancelled"]} == {earlier.id, later.id}
    assert family(revoke(dealer, "eve%231?descendants=true")) == [("kid", "revoked now")]
    Person(dealer, "eve")
    assert records(dealer, "token.created")[-1]["details"]["actor"] == "eve#3"
    dealer.post("/v1/deals", {}, token="auditor", status=403)
    dealer.lk("log", "verify")


def test_revoking_cancels_ceremonies_and_names_what_came_of_the_token(any_dealer, request):
    dealer = any_dealer
    eve = Person(dealer, "eve")
    kid = Person(dealer, "kid", by=eve)
    tot = Person(dealer, "tot", by=kid)
    revoke(dealer, "kid")
    namesake = Person(dealer, "kid")
    deal = dealer.deal(*eve.flags, policy=POLICY)
    appointment = Ceremony(dealer, deal, "--appoint", "dan", "--for", "ann", *eve.flags)
    appointment.outcomes("ann")
    waiting, complete, of_tot, unrelated = (Ceremony(dealer, deal, *who.flags) for who in (eve, eve, tot, namesake))
    waiting.outcomes("ann")
    assert complete.outcomes("ann", "bob")[-1] == "completed"

    done = dealer.lk("token", "revoke", "eve")
    for line in ("kid, admin, made by eve: revoked earlier", "tot, admin, made by kid: in force",
                 f"{waiting.id}, opened by eve", f"{complete.id}, opened by eve",
                 f"  {deal.id}, by eve", f"dan in deal {deal.id}, by eve"):
        assert line in done.text
    assert 'latinkey token revoke "eve#1" --descendants' in done.stderr
    assert Tables(dealer, request).boxes() == {}
    assert "erased" in complete.collect(*tot.flags, status=1).stderr
    assert hierarchy_of(dealer, deal)["holders"]["dan"]["revoked"]
    assert [each.status["state"] for each in (waiting, of_tot, unrelated)] == ["cancelled", "open", "open"]

    assert "--descendants" in revoke(dealer, "eve", status=404)["detail"]
    new_eve = Person(dealer, "eve")
    report = dealer.lk.json("token", "revoke", "eve#1", "--descendants")
    assert family(report) == [("kid", "revoked earlier"), ("tot", "revoked now")]
    assert (report["already_revoked"], report["warnings"]) == (True, [])
    assert report["cancelled"] == [{"ceremony": of_tot.id, "by": "tot"}]
    assert [dealer.get("/v1/deals", token=who.token).status for who in (tot, namesake, new_eve)] == [401, 200, 200]
    assert [each["details"]["name"] for each in records(dealer, "token.revoked")] == ["kid", "eve", "tot"]


def test_a_rotation_that_is_the_last_way_to_a_secret_is_kept(any_dealer):
    dealer = any_dealer
    old = dealer.deal("--online-only", policy="ann and bob")
    ceremony = Ceremony(dealer, old, "--rotate", *Person(dealer, "eve").flags)
    ceremony.outcomes("ann", "bob")
    dealer.lk("revoke", old.id, "ann", "--force")
    done = dealer.lk("token", "revoke", "eve")
    assert f"not cancelled:\n  {ceremony.id}" in done.text and "last way to the secret" in done.stderr
    assert dealer.lk("reconstruct", *ceremony.collect_deal().of("ann", "bob")).stdout == old.secret


def test_descendants_that_are_the_last_admins_go_only_by_force(any_dealer):
    dealer = any_dealer
    eve = Person(dealer, "eve")
    ceremony = Ceremony(dealer, dealer.deal(policy=POLICY), *eve.flags)
    assert "last admin" in revoke(dealer, "admin?descendants=true", status=409, token=eve.token)["detail"]
    revoke(dealer, "admin?descendants=yes", status=400)
    assert ceremony.status["state"] == "open"
    assert family(revoke(dealer, "admin?descendants=true&force=true", token=eve.token)) == [("eve", "revoked now")]
    assert ceremony.status["state"] == "cancelled"
    assert [dealer.get("/v1/deals", token=who).status for who in ("admin", eve.token, "auditor")] == [401, 401, 200]


@contextmanager
def uncommitted(tables, *updates):
    """Holds the writers' lock over changes that are not yet committed, as another replica would."""
    if not tables.postgres:
        with closing(sqlite3.connect(tables.dealer.state / "latinkey.db", timeout=60)) as database, database:
            for update in updates:
                database.execute(update)
            yield
        return
    command = [tables.postgres.programs / "psql", "-XqAt", "-d", tables.dealer.database]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as psql:
        print(f"BEGIN; {'; '.join(updates)}; SELECT 1 FROM log_head FOR UPDATE;", file=psql.stdin, flush=True)
        assert psql.stdout.readline() == "1\n"
        yield
        psql.communicate("COMMIT;")


def revoking(tables, name):
    return uncommitted(tables, f"UPDATE tokens SET revoked = 1 WHERE name = '{name}'")


def test_a_token_revoked_while_its_request_waits_does_nothing_and_gets_nothing(any_dealer, request):
    dealer, tables = any_dealer, Tables(any_dealer, request)
    deal = dealer.deal(policy=POLICY)
    ceremony = Ceremony(dealer, deal)
    ceremony.outcomes("ann", "bob")
    acts = [("POST", "/v1/deals", NEW_DEAL),
            ("POST", f"/v1/deals/{deal.id}/reconstruct", {"shares": [path.read_text() for path in deal.of("ann", "bob")]}),
            ("POST", f"/v1/deals/{deal.id}/ceremonies", {"purpose": "drill"}),
            ("POST", f"/v1/ceremonies/{ceremony.id}/collect", {}),
            ("POST", f"/v1/ceremonies/{ceremony.id}/cancel", {}),
            ("POST", "/v1/tokens", {"name": "kid", "role": "admin"}),
            ("DELETE", "/v1/tokens/auditor", None)]
    # A request that comes too late is refused at the gate, which proves nothing: try again.
    for turn in range(8):
        eve, before = Person(dealer, f"eve{turn}"), records(dealer)
        with ThreadPoolExecutor(len(acts)) as pool, revoking(tables, f"eve{turn}"):
            calls = [pool.submit(dealer.request, *act, token=eve.token, status=401) for act in acts]
            time.sleep(0.1 * (turn + 1) ** 2)
        details = [call.result().json["detail"] for call in calls]
        assert records(dealer) == before
        if all("nothing was done" in detail for detail in details):
            return
    assert False, details


def test_a_share_revoked_while_its_recovery_waits_fails_that_recovery_alone(any_dealer, request):
    dealer, tables = any_dealer, Tables(any_dealer, request)
    # A request that comes too late never counts the share, which proves nothing: try again.
    for turn in range(8):
        deal = dealer.deal(policy=POLICY)

        def recover(*names):
            shares = [path.read_text() for path in deal.of(*names)]
            return dealer.post(f"/v1/deals/{deal.id}/reconstruct", {"shares": shares})

        with ThreadPoolExecutor(2) as pool, uncommitted(
                tables, f"UPDATE holders SET revoked = 1 WHERE deal = '{deal.id}' AND name = 'ann'",
                f"UPDATE deals SET revision = revision + 1 WHERE id = '{deal.id}'"):
            calls = [pool.submit(recover, name, "bob") for name in ("cat", "ann")]
            time.sleep(0.1 * (turn + 1) ** 2)
        allowed, refused = (call.result() for call in calls)
        assert (allowed.status, refused.status) == (200, 422) and "secret" not in refused.json
        assert len(dealer.lk.json("log", "list", "--action", "deal.recovered")["records"]) == turn + 1
        if "has just been revoked" in refused.json["detail"]:
            return
    assert False, refused.json


def test_a_read_that_waits_in_a_queue_is_refused_too(any_dealer, request):
    dealer = any_dealer

    def queued(count):
        wait_for(lambda: f'{{lane="heavy"}} {count}\n' in dealer.get("/metrics").body.decode(), "the queue")

    with ThreadPoolExecutor(10) as pool, revoking(Tables(dealer, request), "auditor"):
        deals = [pool.submit(dealer.post, "/v1/deals", NEW_DEAL, status=201) for _ in range(9)]
        queued(1)
        read = pool.submit(dealer.get, "/v1/log/verification", token="auditor")
        queued(2)
    assert all(deal.result() for deal in deals) and read.result().status == 401
