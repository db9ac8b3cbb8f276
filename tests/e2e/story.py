"""Lives of deals, step by step, for tests that disturb each step.

A story first runs undisturbed, and what the dealer shows after each step is noted. After a fault
the dealer must show exactly what it showed after that step or, unless it said yes, before it.
"""

import base64
import hashlib
import json
import struct
import subprocess
import time
import uuid

import nacl.signing

from harness import SECRET, Cli, b64, block_of, claims_of, wait_for

POLICY = "2 of (ann, bob, cat)"
QUORUM = ("ann", "bob")


def token_of(text, label):
    return "".join(block_of(text, label).split())


def proof_of(share, invitation):
    """A holder's answer in a drill, made here because starting `submit` would outlast the request."""
    terms = claims_of(invitation, "INVITATION")
    seed = hashlib.blake2b(b"latinkey possession 1" + token_of(share, "SHARE").encode(), digest_size=32)
    claims = json.dumps({"version": 1, "iat": terms["iat"], "ceremony": terms["id"],
                         "holder": claims_of(share)["holder"], "challenge": terms["code"]}).encode()
    pieces = [b"v4.public.", claims, b"", b"latinkey proof"]
    signed = struct.pack("<Q", 4) + b"".join(struct.pack("<Q", len(piece)) + piece for piece in pieces)
    signature = nacl.signing.SigningKey(seed.digest()).sign(signed).signature
    return "v4.public." + base64.urlsafe_b64encode(claims + signature).decode().rstrip("=")


def progress_of(ceremony):
    """The same before and after a delay ends."""
    return (ceremony["purpose"], ceremony["state"], bool(ceremony["releases_at"]),
            bool(ceremony["releases_at"] or ceremony["result_ready"]), bool(ceremony["collected"]),
            sorted(each["holder"] for each in ceremony["submitted"]))


class Story:
    """A deal is made, recovered in a ceremony, rotated, and its successor put in force by a drill.

    The holders send bare shares and proofs, as with release 1.
    """

    def __init__(self, line, identity, recipient):
        self.line, self.identity, self.recipient = line, identity, recipient
        self.label = uuid.uuid4().hex
        self.start = line.logged()
        self.shares = {}  # of each deal whose shares have arrived

    def keep(self, made):
        self.shares[made["id"]] = {share["holder"]: share["share"] for share in made["shares"]}
        return made["id"]

    def ceremony(self, deal, purpose):
        wish = {"purpose": purpose, "recipient": None if purpose == "drill" else self.recipient}
        opened = yield "opening", f"/v1/deals/{deal}/ceremonies", wish
        path, invitation = f"/v1/ceremonies/{opened['id']}", opened["invitation"]
        for share in map(self.shares[deal].get, QUORUM):
            offer = {"proof": proof_of(share, invitation)} if purpose == "drill" else {"share": share}
            offer["invitation"] = token_of(invitation, "INVITATION")
            yield {"recover": "submission", "rotate": "rotation"}.get(purpose, purpose), f"{path}/submissions", offer
        if purpose != "drill":
            return self.decrypt((yield "collection", f"{path}/collect", {}))

    def decrypt(self, collected):
        return subprocess.check_output(["age", "-d", "-i", self.identity], input=collected["result"].encode())

    def steps(self):
        """Yields (kind, path, body), and takes the answer."""
        # Online-only, so that whether it can be recovered is up to the dealer.
        wish = {"policy": POLICY, "secret": b64(SECRET), "online_only": True}
        old = self.keep((yield "deal", "/v1/deals", {**wish, "label": self.label}))
        assert (yield from self.ceremony(old, "recover")) == SECRET
        new = self.keep(json.loads((yield from self.ceremony(old, "rotate"))))
        yield from self.ceremony(new, "drill")

    def view(self):
        """All that the dealer shows of this story, without ids and times."""
        shown = []
        for deal in self.line.get("/v1/deals?limit=3")["deals"]:
            if deal["label"] == self.label:
                holders = self.line.get(f"/v1/deals/{deal['id']}")["holders"]
                ceremonies = self.line.get(f"/v1/ceremonies?deal={deal['id']}")["ceremonies"]
                shown.append((deal["state"], [(bool(each["proved"]), bool(each["revoked"])) for each in holders],
                              list(map(progress_of, ceremonies))))
        records = self.line.get(f"/v1/log?limit=1000&after={self.start}")["records"]
        # The checks recover and make tokens, `register` is refused first, and a lost result is collected again.
        actions = [record["action"] for record in records
                   if record["action"] not in ("deal.recovered", "recovery.refused", "token.created", "access.refused")]
        return shown, [action for action, last in zip(actions, ["", *actions])
                       if not action == last == "ceremony.collected"]

    def check_recoverable(self):
        answers = (self.line.call("POST", f"/v1/deals/{deal}/reconstruct", {"shares": list(shares.values())})
                   for deal, shares in reversed(self.shares.items()))
        assert not self.shares or any(answer.json.get("secret") == b64(SECRET) for answer in answers), \
            "no deal can be recovered"


class Replies(Story):
    """Base of the stories whose holders sign replies. The client writes them, between the steps."""

    def __init__(self, *given):
        super().__init__(*given)
        lk = self.line.dealer.lk
        self.lk = Cli(lk.folder / self.label, lk.home, lk.env)
        self.lk.folder.mkdir()

    def written(self, *args, **options):
        path = self.lk.folder / uuid.uuid4().hex
        self.lk(*args, "--out", path, **options)
        return path

    def saved(self, text):
        path = self.lk.folder / uuid.uuid4().hex
        path.write_text(text)
        return path

    def deal(self, delay):
        wish = {"policy": POLICY, "secret": b64(SECRET), "label": self.label, "delay": delay}
        return self.keep((yield "deal", "/v1/deals", wish))

    def register(self, *args, **options):
        """The client deals. It is given an auditor's profile, so its own registration is refused."""
        folder = self.written(*args, self.line.dealer.auditor, status=1, **options)
        yield "registration", "/v1/registrations", json.loads((folder / "deal.registration").read_text())
        shares = {path.stem: path.read_text() for path in folder.glob("*.share")}
        deal = claims_of(shares["ann"])["deal"]
        self.shares[deal] = shares
        return deal

    def deal_blind(self):
        return self.register("deal", "--blind", "--recoverer", f"rita={self.recipient}", "--online-only",
                             "--policy", POLICY, "--label", self.label, "--profile", stdin=SECRET)

    def open(self, deal, holders, **wish):
        opened = yield "opening", f"/v1/deals/{deal}/ceremonies", {"recipient": self.recipient, **wish}
        yield from self.answer(opened, holders)
        return opened

    def answer(self, opened, holders):
        for holder in holders:
            reply = self.written("submit", "--yes", "--invitation", self.saved(opened["invitation"]),
                                 self.saved(self.shares[opened["deal"]][holder]))
            yield self.act(opened, "reply", "submissions", reply=reply.read_text(),
                           invitation=token_of(opened["invitation"], "INVITATION"))

    @staticmethod
    def act(opened, kind, route, **body):
        return kind, f"/v1/ceremonies/{opened['id']}/{route}", body

    def collect_blind(self, opened):
        """The arguments with which the client completes what the dealer released."""
        collected = yield self.act(opened, "collection", "collect")
        members = ("terms", "manifest", "sealed", "replies", "roster", "endorsement")
        file = json.dumps({"version": 1, **{name: collected[name] for name in members if name in collected}})
        return "ceremony", "collect", opened["id"], "--identity", self.identity, "--from", self.saved(file)

    def check_recoverable(self):
        """These deals refuse `reconstruct`, so the dealer is asked; the story's own steps get the secret."""
        deals = [self.line.get(f"/v1/deals/{deal}") for deal in self.shares]
        assert not deals or any(deal["recoverable"] and deal["state"] == "active" for deal in deals), \
            "no deal can be recovered"


class Veto(Replies):
    """An ordinary rotation and an appointment reach their quorum, and are vetoed during the delay."""

    def steps(self):
        deal = yield from self.deal(3600)
        for holders, wish in ((QUORUM, {"purpose": "rotate"}),
                              (["ann"], {"purpose": "appoint", "appointee": "eve", "stands_for": "ann"})):
            opened = yield from self.open(deal, holders, **wish)
            assert self.line.get(f"/v1/ceremonies/{opened['id']}")["releases_in"] > 3000, "the delay is cut short"
            veto = self.written("veto", opened["id"], self.saved(self.shares[deal]["cat"]))
            yield self.act(opened, "veto", "veto", veto=veto.read_text())


class Delay(Replies):
    """An ordinary recovery waits out its delay."""

    def steps(self):
        opened = yield from self.open((yield from self.deal(1)), QUORUM)
        wait_for(lambda: time.sleep(0.1) or self.line.get(f"/v1/ceremonies/{opened['id']}")["result_ready"])
        assert self.decrypt((yield self.act(opened, "collection", "collect"))) == SECRET


class BlindRecovery(Replies):
    """A reply is rejected after the quorum, and another takes its place."""

    def steps(self):
        opened = yield from self.open((yield from self.deal_blind()), QUORUM)
        yield self.act(opened, "rejection", "rejections", holder="bob")
        yield from self.answer(opened, ["cat"])
        assert self.lk(*(yield from self.collect_blind(opened))).stdout == SECRET


class BlindAppointment(Replies):
    def steps(self):
        deal = yield from self.deal_blind()
        opened = yield from self.open(deal, ["ann"], purpose="appoint", appointee="eve", stands_for="ann")
        share = self.written(*(yield from self.collect_blind(opened)))
        self.shares[deal]["eve"] = share.read_text()
        opened = yield from self.open(deal, ["eve", "bob"])
        assert self.lk(*(yield from self.collect_blind(opened))).stdout == SECRET


class BlindRotation(Replies):
    """The recoverer deals and registers the successor, which a drill puts in force."""

    def steps(self):
        opened = yield from self.open((yield from self.deal_blind()), QUORUM, purpose="rotate")
        new = yield from self.register(*(yield from self.collect_blind(opened)), "--profile")
        yield from self.open(new, QUORUM, purpose="drill", recipient=None)
        assert self.line.get(f"/v1/deals/{new}")["state"] == "active"


def took_effect(view, before, after, answered):
    assert view == after or not answered, f"an acknowledged act is lost: {view}"
    assert view in (before, after), f"an act is half done: {view}"
    return view == after


def tell(story, perform, done=0, answer=None):
    """`perform(story, number, kind, path, body)` returns an answer, or None to break off.

    To go on, give the number of the step that has been `done` since, and its answer.
    """
    if not done:
        story.rest = story.steps()
    for number in range(done + 1, 100):
        try:
            step = story.rest.send(answer)
        except StopIteration:
            return
        if (answer := perform(story, number, *step)) is None:
            return


def succeed(story, number, kind, path, body):
    answer = story.line.call("POST", path, body)
    assert answer and answer.status < 300, (path, answer)
    return answer.json


def undisturbed_views(story, perform=succeed):
    """What the dealer shows at first, and after each step."""
    views = [story.view()]

    def note(*step):
        answer = perform(*step)
        views.append(story.view())
        assert views[-1] != views[-2], "the view is blind to this step"
        return answer

    tell(story, note)
    return views
