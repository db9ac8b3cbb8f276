"""SIGKILL at random moments of each story's steps."""

import itertools
import os
import random
import statistics
import time
from collections import Counter, defaultdict

import pytest

from databases import edit_sqlite
from faults import ALL, Line, check_store
from story import (BlindAppointment, BlindRecovery, BlindRotation, Delay, Story, Veto, succeed, tell, took_effect,
                   undisturbed_views)

KILLS = int(os.environ.get("LK_KILLS", 4))  # for each story, on each database
SEED = int(os.environ.get("LK_SEED", 1))
PLOTS = (Story, Veto, Delay, BlindRecovery, BlindAppointment, BlindRotation)
CASES = list(itertools.product(PLOTS, ["sqlite", "postgresql"])) if ALL else [
    (Story, "sqlite"), (Story, "postgresql"), (Veto, "postgresql"), (BlindRotation, "sqlite")]


class Killer:
    def __init__(self, dealer, plot=Story):
        self.dealer, self.line, self.plot = dealer, Line(dealer), plot
        self.key = dealer.lk.keygen("operator")
        self.random = random.Random(SEED)
        self.durations = defaultdict(list)
        self.kills = Counter()
        self.stories = []
        self.views = undisturbed_views(self.new_story(), self.timed)

    def new_story(self):
        self.stories.append(self.plot(self.line, *self.key))
        return self.stories[-1]

    def timed(self, story, number, *step):
        start = time.monotonic()
        answer = succeed(story, number, *step)
        self.durations[number].append(time.monotonic() - start)
        return answer

    def disturb(self, story, number, kind, path, body):
        if self.kills.total() == KILLS or self.random.random() > (0.6 if kind == "deal" else 0.3):
            return self.timed(story, number, kind, path, body)
        self.line.send("POST", path, body)
        time.sleep(self.random.uniform(0, 1.2) * statistics.median(self.durations[number]))
        self.dealer.kill()
        answer = self.line.receive()
        assert answer is None or answer.status < 300, answer
        self.line.connection.close()
        self.dealer.start()

        # This writes, so it waits for any commit that PostgreSQL had already been sent.
        assert self.line.call("POST", "/v1/tokens", {"name": f"t{self.kills.total()}", "role": "auditor"}).status == 201
        self.stories[0].check_recoverable()
        done = took_effect(story.view(), *self.views[number - 1:number + 1], answer is not None)
        assert self.line.get("/v1/log/verification")["verified"]
        story.check_recoverable()
        self.kills[kind, "answered" if answer else "committed" if done else "undone"] += 1
        if answer:
            return answer.json
        if not done or kind == "collection":
            return self.disturb(story, number, kind, path, body)
        return None if kind in ("deal", "opening") else {}  # shares and invitations come only once


@pytest.mark.parametrize("plot, database", CASES, indirect=["database"])
def test_kills(start_dealer, database, plot):
    killer = Killer(start_dealer("--open-rate", 60000000, database=database), plot)
    while killer.kills.total() < KILLS:
        tell(killer.new_story(), killer.disturb)
    for story in killer.stories:
        story.check_recoverable()
    check_store(killer.line, [deal for story in killer.stories for deal in story.shares])
    killer.dealer.lk("check", "--state", killer.dealer.state, program="latinkeyd", env={"LATINKEYD_DATABASE": database})
    for (kind, moment), count in sorted(killer.kills.items()):
        print(f"{count:4} {kind}, {moment}")


def test_the_checks_notice_a_half_done_rotation(dealer):
    killer = Killer(dealer)
    story, (before, after) = killer.stories[0], killer.views[-2:]
    with pytest.raises(AssertionError, match="is lost"):
        took_effect(before, before, after, answered=True)
    edit_sqlite(dealer.state / "latinkey.db", "UPDATE deals SET revision = revision + 1, "
                "state = (SELECT state FROM deals WHERE replaces = '')")
    with pytest.raises(AssertionError, match="half done"):
        took_effect(story.view(), before, after, answered=False)
    with pytest.raises(AssertionError, match="no deal can be recovered"):
        story.check_recoverable()
