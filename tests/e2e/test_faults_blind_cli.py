"""The client of blind deals, replies and evidence, without memory or disk.

The result is whole or absent, no copy of a secret is lost, and no good reply or log is called bad.
"""

import json
import shutil

import pytest

from ceremonies import Ceremony, records
from faults import ALL, DISK, FOREVER, MEMORY, Line
from harness import SECRET, claims_of
from story import POLICY, Veto, succeed, tell
from test_faults_cli import plan, run_faulty  # noqa: F401


class Scene:
    """Each method sweeps one command."""

    def __init__(self, dealer, plan, kind):
        self.dealer, self.lk, self.line, self.plan, self.kind = dealer, dealer.lk, Line(dealer), plan, kind
        self.key, self.recipient = self.lk.keygen("rita")
        self.blind = ["--blind", "--recoverer", f"rita={self.recipient}", "--online-only"]
        self.out = self.lk.folder / "out"

    def sweep(self, judge, *args, before=None, **options):
        """`judge(done)` looks at the folder `out`, which is then emptied."""
        def attempt(faults):
            self.out.mkdir()
            more = before() if before else []
            done = run_faulty(self.lk, self.plan, faults, *args, *more, **options)
            outcome = judge(done)
            shutil.rmtree(self.out)
            return outcome or ("refused" if done.status else "done")

        self.plan.sweep(self.kind, attempt, sample=3)

    def sweep_file(self, is_whole, *args):
        def judge(done):
            files = list(self.out.iterdir())
            if files or not done.status:
                assert files == [self.out / "file"] and is_whole(files[0]), done.stderr
            return "written, but not reported" if files and done.status else None

        self.sweep(judge, *args, "--out", self.out / "file")

    def judge_deal(self, done, advice=True):
        """No file, or all shares, with the sealed secret either beside them or at the dealer."""
        names = {path.name for path in self.out.iterdir()}
        if not names and done.status:
            return None
        shares = {f"{holder}.share" for holder in ("ann", "bob", "cat")}
        assert shares <= names <= shares | {"deal.registration", "deal.sealed"}, names
        deal = claims_of((self.out / "ann.share").read_text())["deal"]
        if deal in (each["id"] for each in self.line.get("/v1/deals?limit=1")["deals"]):
            self.plan.seed += 1  # or the next deal would draw the same id
            assert self.line.get(f"/v1/deals/{deal}")["recoverable"]
            for share in shares:
                self.lk("inspect", self.out / share)
        else:
            assert done.status and self.lk("combine", self.out).stdout == SECRET
            assert json.loads((self.out / "deal.registration").read_text())["roster"]
            # With no memory at all, not even the error's text can be made.
            assert "latinkey register" in done.stderr or not advice or self.plan.last == FOREVER, done.stderr
        return "written, but not confirmed" if done.status else None

    def opened(self, holders, *flags, deal_flags=()):
        ceremony = Ceremony(self.dealer, self.dealer.deal(*self.blind, *deal_flags, policy=POLICY), *flags)
        for holder in holders:
            ceremony.submit(holder)
        return ceremony

    def deal(self):
        self.sweep(self.judge_deal, "deal", *self.blind, "--policy", POLICY, "--out", self.out, stdin=SECRET)

    def register(self):
        def unregistered():
            self.lk("deal", *self.blind, "--policy", POLICY, "--out", self.out, "--profile", self.dealer.auditor,
                    stdin=SECRET, status=1)
            return [self.out]

        def judge(done):
            assert self.judge_deal(done, advice=False) or not done.status, "the shares are gone"

        self.sweep(judge, "register", before=unregistered)

    def write_reply(self):
        ceremony = self.opened([])
        self.sweep_file(lambda path: ceremony.post(reply=path.read_text())["outcome"] in ("counted", "already_counted"),
                        "submit", "--yes", "--invitation", ceremony.invitation, ceremony.deal["ann"])

    def deliver_reply(self):
        ceremony = self.opened([])
        ceremony.submit("ann", "--out", "reply")

        def judge(done):
            assert done.status or "ann" in done.text + done.stderr and ceremony.submitted == ["ann"]

        self.sweep(judge, "submit", "--reply", "reply", "--invitation", ceremony.invitation)

    def write_veto(self):
        ceremony = self.opened([], deal_flags=["--delay", "1h"])
        self.sweep_file(lambda path: ceremony.act("veto", {"veto": path.read_text()})["outcome"].endswith("vetoed"),
                        "veto", ceremony.id, ceremony.deal["cat"])

    def veto(self):
        standing = [self.opened([], deal_flags=["--delay", "1h"])]

        def judge(done):
            vetoed = self.line.get(f"/v1/ceremonies/{standing[-1].id}")["state"] == "vetoed"
            assert vetoed or done.status, "a veto was reported, and not made"
            if vetoed:
                standing.append(Ceremony(self.dealer, standing[0].deal))
            return "done, but not reported" if vetoed and done.status else None

        self.sweep(judge, "veto", "--url", self.dealer.url, before=lambda: [standing[-1].id, standing[0].deal["cat"]])

    def collect_secret(self):
        ceremony = self.opened(["ann", "bob"])
        self.sweep_file(lambda path: path.read_bytes() == SECRET, "ceremony", "collect", ceremony.id, "-i", self.key)

    def collect_share(self):
        ceremony = self.opened(["ann"], "--appoint", "eve", "--for", "ann", "--recipient", "rita")
        ceremony.run("collect", "-i", self.key, "--out", "eve.share")
        self.sweep_file(lambda path: path.read_text() == (self.lk.folder / "eve.share").read_text(),
                        "ceremony", "collect", ceremony.id, "-i", self.key)

    def collect_deal(self):
        ceremony = self.opened(["ann", "bob"], "--rotate")
        self.sweep(self.judge_deal, "ceremony", "collect", ceremony.id, "-i", self.key, "--out", self.out)

    def fill_log(self):
        self.opened(["ann", "bob"]).run("collect", "-i", self.key)
        if ALL:
            tell(Veto(self.line, self.key, self.recipient), succeed)

    def export(self):
        self.fill_log()
        self.sweep_file(lambda path: self.lk.json("log", "verify", path)["intact"], "log", "export")

    def verify(self):
        self.fill_log()
        self.lk("log", "export", "--out", "evidence")
        report = self.lk("log", "verify", "evidence").text

        def judge(done):
            assert report.startswith(done.text) if done.status else done.text == report, done.text

        self.sweep(judge, "log", "verify", "evidence")


WRITERS = ["deal", "write_reply", "write_veto", "collect_secret", "collect_share", "collect_deal", "export"]
OTHERS = ["register", "deliver_reply", "veto", "verify"]
CASES = [("memory", name) for name in WRITERS + OTHERS] + [("disk", name) for name in WRITERS] if ALL else [
    ("memory", "collect_secret"), ("memory", "verify"), ("disk", "deal")]


@pytest.mark.parametrize("kind, command", CASES)
def test_command(start_dealer, plan, kind, command):
    dealer = start_dealer("--open-rate", 60000000)
    getattr(Scene(dealer, plan, {"memory": MEMORY, "disk": DISK}[kind]), command)()
    assert records(dealer, "share.rejected") == [], "a good reply was rejected"
