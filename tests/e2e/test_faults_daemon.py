"""The dealer without memory or disk: nothing half stored, nothing released unrecorded, and it heals."""

import json
import resource
import shutil

import pytest

from databases import edit_sqlite
from faults import DISK, MEMORY, Line, Plan, check_store, faulty_programs
from harness import POLICY, ROOT, SECRET, b64
from story import Story, succeed, tell, took_effect, undisturbed_views

REQUEST = {"policy": POLICY, "secret": b64(SECRET)}
CAUSES = {MEMORY: "memory", DISK: "disk"}
CODES = {MEMORY: "out_of_memory", DISK: "storage_error"}
# PostgreSQL's writes are its own process's, so only SQLite's can be made to fail.
scenes = pytest.mark.parametrize(
    "kind, database", [(MEMORY, "sqlite"), (MEMORY, "postgresql"), (DISK, "sqlite")],
    ids=["memory-sqlite", "memory-postgresql", "disk"], indirect=["database"])


@pytest.fixture
def plan(tmp_path_factory):
    return Plan.create(tmp_path_factory.mktemp("plan"))


@pytest.fixture
def line(start_dealer, plan, database):
    with faulty_programs():
        dealer = start_dealer("--open-rate", 60000000, env=plan.env, database=database)
    line = Line(dealer)
    yield line
    line.connection.close()
    dealer.stop()
    assert plan.blocks == 0, "a leak"


def failure_of(answer, kind):
    if answer is None:
        assert kind == MEMORY, "no answer"
        return "unanswered"
    assert answer.status >= 500 and answer.json["code"] == CODES[kind], answer
    # A caller with no token is not told the cause.
    assert CAUSES[kind] in answer.json["detail"] or "in the log" in answer.json["detail"], answer
    assert b64(SECRET).encode() not in answer.body and b"-----BEGIN" not in answer.body
    return "refused"


def recovery_of(made):
    shares = [share["share"] for share in made["shares"][:4]]
    return "POST", f"/v1/deals/{made['id']}/reconstruct", {"shares": shares}


@scenes
def test_deal(line, plan, kind):
    acknowledged = []

    def attempt(faults):
        before = line.logged()
        with faults:
            answer = line.call("POST", "/v1/deals", REQUEST)
        stored = line.logged() - before
        plan.seed += stored  # or the next deal would draw the same id
        if answer is None or answer.status != 201:
            assert answer is None or not stored, "a refused deal was stored"
            return failure_of(answer, kind)
        acknowledged.append(answer.json["id"])
        assert len(answer.json["shares"]) == 5
        assert line.call(*recovery_of(answer.json)).json["secret"] == b64(SECRET)
        return "done"

    plan.sweep(kind, attempt, sample=80)
    check_store(line, acknowledged)


def judge_recovery(answer, records, kind):
    if answer is None or answer.status != 200:
        return failure_of(answer, kind)
    assert answer.json["secret"] == b64(SECRET)
    assert [record["action"] for record in records] == ["deal.recovered"], "released unrecorded"
    return "done"


@scenes
def test_reconstruct(line, plan, kind):
    # A new deal each time, so that no cache spares a step; of a layout, so that all are alike.
    bank = {"layout": json.loads((ROOT / "config/examples/bank.json").read_text()), "secret": b64(SECRET)}

    def attempt(faults):
        plan.seed += 1
        made = line.call("POST", "/v1/deals", bank).json
        before = line.logged()
        with faults:
            answer = line.call(*recovery_of(made))
        return judge_recovery(answer, line.get(f"/v1/log?after={before}")["records"], kind)

    plan.sweep(kind, attempt, sample=80)
    check_store(line, [])


STEPS = {"opening": 2, "first share": 3, "last share": 4, "collection": 5, "rotation": 8, "activation": 12}


@pytest.mark.parametrize("database", ["sqlite"], indirect=True)
@pytest.mark.parametrize("kind", [MEMORY, DISK], ids=["memory", "disk"])
def test_each_step_of_a_ceremony_is_done_whole_or_not_at_all(lk, line, plan, kind):
    key = lk.keygen("operator")
    views = undisturbed_views(Story(line, *key))

    def sweep(number):
        waiting = []  # a story that has come as far as this step

        def advance(story, at, name, path, body):
            return succeed(story, at, name, path, body) if at < number else waiting.append((story, path, body))

        def attempt(faults):
            if not waiting:
                plan.seed += 1
                tell(Story(line, *key), advance)
                plan.seed += 1
            story, path, body = waiting[0]
            with faults:
                answer = line.call("POST", path, body)
            agreed = answer is not None and answer.status < 300
            outcome = "done" if agreed else failure_of(answer, kind)
            if took_effect(story.view(), views[number - 1], views[number], agreed):
                waiting.clear()
                return outcome if agreed else "done, but not acknowledged"
            return outcome

        plan.sweep(kind, attempt, sample=3)

    for name, number in STEPS.items():
        print(name, end=": ")
        sweep(number)
    check_store(line, [])


@pytest.mark.parametrize("kind", [MEMORY, DISK], ids=["memory", "disk"])
def test_a_first_start_that_fails_can_be_repeated(start_dealer, plan, kind):
    dealer = start_dealer(env=plan.env)
    dealer.stop()

    def attempt(faults):
        shutil.rmtree(dealer.state)
        dealer.log_path.write_text("")
        plan.blocks = plan.seed = 0
        with faults, faulty_programs():
            try:
                dealer.start()
            except AssertionError:
                assert dealer.process.poll() == 1, dealer.log
        started = dealer.process.poll() is None
        dealer.stop() if started else dealer.kill()
        assert started or CAUSES[kind] in dealer.log or "No space" in dealer.log, dealer.log
        assert plan.blocks == 0, f"a leak: {dealer.log}"
        dealer.start()
        dealer.post("/v1/deals", REQUEST, status=201)
        assert dealer.get("/v1/log/verification", token="auditor").json["verified"]
        dealer.stop()
        return "done" if started else "refused"

    plan.sweep(kind, attempt, sample=6)


def test_the_shipped_dealer_heals_when_space_returns(dealer):
    line = Line(dealer)
    made = line.call("POST", "/v1/deals", REQUEST).json
    usual = resource.prlimit(dealer.process.pid, resource.RLIMIT_FSIZE)
    resource.prlimit(dealer.process.pid, resource.RLIMIT_FSIZE, (0, usual[1]))
    assert failure_of(line.call("POST", "/v1/deals", REQUEST), DISK) == "refused"
    assert failure_of(line.call(*recovery_of(made)), DISK) == "refused"
    assert list(check_store(line, [])) == [made["id"]]
    assert line.records("deal.recovered") == []

    resource.prlimit(dealer.process.pid, resource.RLIMIT_FSIZE, usual)
    assert judge_recovery(line.call(*recovery_of(made)), line.records("deal.recovered"), DISK) == "done"
    check_store(line, [made["id"], line.call("POST", "/v1/deals", REQUEST).json["id"]])


@pytest.mark.parametrize("edit, complaint", [
    ("DELETE FROM holders WHERE name = 'ann'", "is damaged"),
    ("DELETE FROM holders; DELETE FROM deals", "is lost"),
    ("DELETE FROM log WHERE action = 'deal.created'", "does not verify"),
])
def test_the_check_notices_a_damaged_store(dealer, edit, complaint):
    made = dealer.post("/v1/deals", REQUEST).json
    edit_sqlite(dealer.state / "latinkey.db", edit)
    with pytest.raises(AssertionError, match=complaint):
        check_store(Line(dealer), [made["id"]])


def test_the_check_notices_a_release_with_no_record(dealer):
    answer = dealer.request(*recovery_of(dealer.post("/v1/deals", REQUEST).json))
    with pytest.raises(AssertionError, match="unrecorded"):
        judge_recovery(answer, [], DISK)
