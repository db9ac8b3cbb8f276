"""Without memory or disk, from the act to the delivery: what was done is told, and nothing else is."""

import itertools

import pytest

from faults import ALL, DISK, MEMORY, Line, Plan, faulty_programs
from receiver import Receiver, wait_for, webhook_flags

SCENES = {"memory-sqlite": (MEMORY, "sqlite")}
if ALL:
    SCENES |= {"memory-postgresql": (MEMORY, "postgresql"), "disk": (DISK, "sqlite")}


@pytest.mark.parametrize("kind, database", SCENES.values(), ids=SCENES.keys(), indirect=["database"])
def test_a_notice_stands_or_falls_with_its_act(start_dealer, database, kind, tmp_path):
    plan, numbers = Plan.create(tmp_path), itertools.count()
    with Receiver() as receiver, faulty_programs():
        hook = receiver.hook("chat")
        dealer = start_dealer(*webhook_flags(tmp_path / "hooks", hook), env=plan.env, database=database)

        def told():
            return {notice["data"]["name"] for notice in hook.accepted}

        def attempt(faults):
            line, name = Line(dealer), f"admin{next(numbers)}"
            plan.seed += 1
            with faults:
                answer = line.call("POST", "/v1/tokens", {"name": name, "role": "admin"})
                wait_for(lambda: plan.struck or name in told(), "the fault or the notice")
            line.connection.close()
            line = Line(dealer.restart())  # rather than sit out a back-off
            wait_for(lambda: b"latinkey_waiting_notices 0" in line.call("GET", "/metrics").body, "an empty queue")
            made = {token["name"] for token in line.get("/v1/tokens")["tokens"]} - {"admin", "auditor"}
            line.connection.close()
            assert told() == made
            return "done" if answer and answer.status == 201 else "refused"

        plan.sweep(kind, attempt, sample=3)
