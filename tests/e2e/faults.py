"""Drives the programs of build/faulty, whose allocations and writes fail when told to."""

import base64
import ctypes
import http.client
import itertools
import json
import mmap
import os
from collections import Counter
from contextlib import contextmanager
from unittest import mock

import harness
from harness import SANITIZED, Answer

MEMORY, DISK = 1, 2
FOREVER = 2**62
ALL = int(os.environ.get("LK_ALL_FAULTS") or 0)  # with N, every write and every Nth allocation


class Plan(ctypes.Structure):
    """The fault_plan of tests/faults/inject.h, in a file that the program maps too."""

    _fields_ = [(name, ctypes.c_int64) for name in "kind first last steps blocks seed draws".split()]

    @classmethod
    def create(cls, folder):
        path = folder / "plan"
        path.write_bytes(bytes(ctypes.sizeof(cls)))
        with open(path, "r+b") as file:
            plan = cls.from_buffer(mmap.mmap(file.fileno(), 0))
        plan.env = {"LK_FAULTS": path}
        return plan

    @contextmanager
    def failing(self, kind, first, last):
        self.first, self.last, self.steps, self.draws = first, last, 0, 0
        self.kind = kind
        try:
            yield
        finally:
            self.kind = 0

    @property
    def struck(self):
        return self.steps >= self.first

    def sweep(self, kind, attempt, sample=40):
        """Calls `attempt(faults)`, which returns an outcome, with each step failing in turn.

        A step fails alone; each write and every eighth allocation also with all that follow. Without
        LK_ALL_FAULTS, about `sample` steps are tried, each in one of the two ways.
        """
        self.seed += 1
        assert attempt(self.failing(kind, FOREVER, FOREVER)) == "done"
        count = self.steps
        assert count > 0, "no step was seen, so none could fail"
        stride = (1 if kind == DISK else ALL) if ALL else -(-count * (3 if SANITIZED else 1) // sample)
        outcomes = Counter()
        step = 0
        for turn in itertools.count():
            # Some failures are harmless, so a small sample must not stride past all the others.
            step += stride if outcomes["refused"] > 0 else 1
            lasts = [step, FOREVER] if kind == DISK or turn % 8 == 0 else [step]
            for last in lasts if ALL else [FOREVER if turn % 2 else step]:
                try:
                    outcome = attempt(self.failing(kind, step, last))
                except AssertionError as error:
                    raise AssertionError(f"with steps {step} to {last} failing: {error}") from error
                if not self.struck:
                    assert outcome == "done" and outcomes["refused"] > 0, outcomes
                    print(f"{count} steps, {sum(outcomes.values())} faults: {dict(outcomes)}")
                    return
                outcomes[outcome] += 1


def faulty_programs():
    """While this lasts, the harness starts the programs of build/faulty."""
    return mock.patch.object(harness, "BUILD", harness.BUILD / "faulty")


class Line:
    """One kept connection to a dealer, made again when the dealer has dropped it."""

    def __init__(self, dealer):
        self.dealer, self.connection = dealer, dealer.connect()
        self.headers = {"Authorization": f"Bearer {dealer.profile()['token']}",
                        "Content-Type": "application/json"}

    def send(self, method, path, body=None):
        self.connection.request(method, path, None if body is None else json.dumps(body), self.headers)

    def receive(self):
        """The answer, or None if no whole one came."""
        try:
            response = self.connection.getresponse()
            return Answer(response.status, response.headers, response.read())
        except (OSError, http.client.HTTPException):
            self.connection.close()
            return None

    def call(self, method, path, body=None):
        try:
            self.send(method, path, body)
        except OSError:
            self.connection.close()
            return None
        return self.receive()

    def get(self, path):
        # The dealer may have closed the line after a fault.
        answer = self.call("GET", path) or self.call("GET", path)
        assert answer and answer.status == 200, (path, answer)
        return answer.json

    def pages(self, path, member):
        page = self.get(path)
        yield from page[member]
        while page["next"] is not None:
            page = self.get(f"{path}{'&' if '?' in path else '?'}after={page['next']}")
            yield from page[member]

    def logged(self):
        """How many records the log has."""
        body = self.get("/v1/log/head")["head"].removeprefix("v4.public.")
        return json.loads(base64.urlsafe_b64decode(body + "==")[:-64])["sequence"]

    def records(self, action):
        return list(self.pages(f"/v1/log?action={action}", "records"))


def check_store(line, acknowledged):
    """Every acknowledged deal is stored, every stored one is whole and logged, the log and its evidence verify."""
    verification = line.get("/v1/log/verification")
    assert verification["verified"], f"the log does not verify: {verification}"
    stored = {deal["id"]: deal for deal in line.pages("/v1/deals", "deals")}
    assert set(acknowledged) <= set(stored), "an acknowledged deal is lost"
    logged = sorted(record["deal"] for record in line.records("deal.created"))
    assert logged == sorted(stored), "the deals and the log's records of them differ"
    for name, deal in stored.items():
        assert len(line.get(f"/v1/deals/{name}")["holders"]) >= deal["holder_count"] > 0
    evidence = line.dealer.lk("log", "export", "--out", "-").stdout
    line.dealer.lk("log", "verify", "-", stdin=evidence)
    return stored
