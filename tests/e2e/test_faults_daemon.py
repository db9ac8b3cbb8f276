"""The dealer without memory or disk: nothing half stored, nothing released unrecorded, and it heals."""

import json
import resource
import shutil

import pytest

from databases import edit_sqlite
from faults import ALL, DISK, MEMORY, Line, Plan, check_store, faulty_programs
from harness import POLICY, ROOT, SECRET, b64
from story import (BlindAppointment, BlindRecovery, BlindRotation, Delay, Story, Veto, succeed, tell, took_effect,
                   undisturbed_views)

REQUEST = {"policy": POLICY, "secret": b64(SECRET)}
CAUSES = {MEMORY: "memory", DISK: "disk"}
CODES = {MEMORY: "out_of_memory", DISK: "storage_error"}
# PostgreSQL's writes are its own process's, so only SQLite's can be made to fail.
SCENES = {"memory-sqlite": (MEMORY, "sqlite"), "memory-postgresql": (MEMORY, "postgresql"), "disk": (DISK, "sqlite")}
scenes = pytest.mark.parametrize("kind, database", SCENES.values(), ids=SCENES.keys(), indirect=["database"])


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

    plan.sweep(kind, attempt, sample=50)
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

    plan.sweep(kind, attempt, sample=50)
    check_store(line, [])


STEPS = {
    Story: {"opening": 2, "first share": 3, "last share": 4, "collection": 5, "rotation": 8, "activation": 12},
    Veto: {"deal": 1, "opening": 2, "rotation": 4, "veto of a rotation": 5, "appointment": 7, "its veto": 8},
    Delay: {"first reply": 3, "last reply": 4, "collection": 5},
    BlindRecovery: {"registration": 1, "opening": 2, "first reply": 3, "last reply": 4, "rejection": 5,
                    "collection": 7},
    BlindAppointment: {"opening": 2, "reply": 3, "collection": 4, "appointee's reply": 6},
    BlindRotation: {"opening": 2, "collection": 5, "registration": 6, "approval": 8, "activation": 9},
}
CASES = [(plot, scene, list(steps)) for plot, steps in STEPS.items() for scene in SCENES] if ALL else [
    (Story, "memory-sqlite", ["last share", "collection", "rotation"]),
    (Story, "disk", ["opening", "activation"]),
    (Veto, "disk", ["veto of a rotation"]),
    (BlindRecovery, "memory-postgresql", ["registration", "last reply"]),
]


def shape_of(value):
    """Which members an answer has, and which of them are empty."""
    if isinstance(value, dict):
        return {name: shape_of(each) for name, each in value.items()}
    return list(map(shape_of, value)) if isinstance(value, list) else bool(value)


@pytest.mark.parametrize("plot, kind, database, names", [
    pytest.param(plot, *SCENES[scene], names, id=f"{plot.__name__}-{scene}") for plot, scene, names in CASES
], indirect=["database"])
def test_each_step_of_a_ceremony_is_done_whole_or_not_at_all(lk, line, plan, kind, plot, names):
    key = lk.keygen("operator")
    shapes = {}

    def note(story, number, *step):
        answer = succeed(story, number, *step)
        shapes[number] = shape_of(answer)
        return answer

    views = undisturbed_views(plot(line, *key), note)

    def sweep(number):
        waiting = []  # a story that has come as far as this step

        def advance(story, at, name, path, body):
            return succeed(story, at, name, path, body) if at < number else waiting.append((story, path, body))

        def attempt(faults):
            if not waiting:
                plan.seed += 1
                tell(plot(line, *key), advance)
                plan.seed += 1
            story, path, body = waiting[0]
            with faults:
                answer = line.call("POST", path, body)
            agreed = answer is not None and answer.status < 300
            outcome = "done" if agreed else failure_of(answer, kind)
            if took_effect(story.view(), views[number - 1], views[number], agreed):
                waiting.clear()
                if agreed and plan.struck:  # a fault that was passed over must not have spoilt the answer
                    assert shape_of(answer.json) == shapes[number]
                    plan.seed += 1
                    tell(story, succeed, number, answer.json)
                return outcome if agreed else "done, but not acknowledged"
            return outcome

        plan.sweep(kind, attempt, sample=3)

    for name in names:
        print(name, end=": ")
        sweep(STEPS[plot][name])
    check_store(line, [])


@pytest.mark.parametrize("database", ["sqlite", "postgresql"] if ALL else ["sqlite"], indirect=True)
def test_what_is_shown_of_a_blind_deal_is_true_or_refused(lk, line, plan):
    """Above all, a lack of memory must not pass for damage."""
    story = BlindRotation(line, *lk.keygen("operator"))
    tell(story, succeed)
    deal, drill = list(story.shares)[-1], line.get("/v1/ceremonies?limit=1")["ceremonies"][0]["id"]

    def content(answer):
        """Without an export's first line, which has the time."""
        return {**answer, "text": answer.get("text", "").splitlines()[1:]}

    def attempt(faults):
        line.logged()  # connects again, if need be
        with faults:
            answer = line.call("GET", path)
        if answer is None or answer.status != 200:
            return failure_of(answer, MEMORY)
        assert content(answer.json) == truth
        return "done"

    for path in ("/v1/log/export", "/v1/deals", f"/v1/deals/{deal}", f"/v1/deals/{deal}/hierarchy",
                 f"/v1/ceremonies/{drill}"):
        truth = content(line.get(path))
        print(path, end=": ")
        plan.sweep(MEMORY, attempt, sample=12)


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
