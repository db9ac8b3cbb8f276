"""One life of a deal, step by step, for tests that disturb each step.

The story first runs undisturbed, and what the dealer shows after each step is noted. After a fault
the dealer must show exactly what it showed after that step or, unless it said yes, before it.
"""

import base64
import hashlib
import json
import struct
import subprocess
import uuid

import nacl.signing

from harness import SECRET, b64, block_of, claims_of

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


class Story:
    """A deal is made, recovered in a ceremony, rotated, and its successor put in force by a drill."""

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
            yield "submission" if purpose == "recover" else "rotation", f"{path}/submissions", offer
        if purpose != "drill":
            result = (yield "collection", f"{path}/collect", {})["result"]
            return subprocess.check_output(["age", "-d", "-i", self.identity], input=result.encode())

    def steps(self):
        """Yields (kind, path, body), and takes the answer."""
        # Online-only, so that whether it can be recovered is up to the dealer.
        wish = {"policy": "2 of (ann, bob, cat)", "secret": b64(SECRET), "online_only": True}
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
                shown.append((deal["state"], [bool(holder["proved"]) for holder in holders], [
                    (each["purpose"], each["state"], each["result_ready"], bool(each["collected"]),
                     sorted(one["holder"] for one in each["submitted"])) for each in ceremonies]))
        records = self.line.get(f"/v1/log?limit=1000&after={self.start}")["records"]
        # The checks themselves recover, and a lost result is collected a second time.
        actions = [record["action"] for record in records
                   if record["action"] not in ("deal.recovered", "recovery.refused")]
        return shown, [action for action, last in zip(actions, ["", *actions])
                       if not action == last == "ceremony.collected"]

    def check_recoverable(self):
        answers = (self.line.call("POST", f"/v1/deals/{deal}/reconstruct", {"shares": list(shares.values())})
                   for deal, shares in reversed(self.shares.items()))
        assert not self.shares or any(answer.json.get("secret") == b64(SECRET) for answer in answers), \
            "no deal can be recovered"


def took_effect(view, before, after, answered):
    assert view == after or not answered, f"an acknowledged act is lost: {view}"
    assert view in (before, after), f"an act is half done: {view}"
    return view == after


def tell(story, perform):
    """`perform(story, number, kind, path, body)` returns an answer, or None to end the story early."""
    steps, answer = story.steps(), None
    for number in range(1, 100):
        try:
            step = steps.send(answer)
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
