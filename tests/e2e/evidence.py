"""Exported logs: a story that fills one, and a dealer's forgeries of it, written from docs/evidence.md."""

import hashlib
import json
from dataclasses import dataclass, field

from ceremonies import NUMBERS, sign_token, token_of, unpack
from harness import claims_of, wait_for
from test_log import encode

OF_A_DEAL = {"deal.created", "holder.revoked"}
OF_BOTH = {"holder.appointed", "ceremony.collected"}
OF_A_CEREMONY = {"deal.recovered", "deal.rotated", "share.submitted", "share.rejected", "ceremony.opened",
                 "ceremony.completed", "ceremony.vetoed", "ceremony.cancelled", "ceremony.expired"}


def places_of(record):
    action, details = record["action"], record["details"]
    if action not in OF_A_DEAL | OF_BOTH | OF_A_CEREMONY or details.get("terms", details).get("purpose") == "drill":
        return []
    groups = {""} if action in OF_A_DEAL else {details.get("ceremony") or ""} | ({""} if action in OF_BOTH else set())
    return [(record["deal"], group, record["sequence"]) for group in groups]


def hash_of(record):
    body = {name: value for name, value in record.items() if name != "hash"}
    return hashlib.sha256(encode("latinkey log record 1") + encode(body)).hexdigest()


class Export:
    """Change `records` or `deals`; `lines(seed)` chains, signs and lays them out anew."""

    def __init__(self, text):
        self.opening, *lines = map(json.loads, text.splitlines())
        self.records = [line["record"] for line in lines if "record" in line]
        self.deals = {line["deal"]: line for line in lines if "deal" in line}

    def find(self, action, ceremony, holder=None):
        return next(record for record in self.records
                    if record["action"] == action and record["details"].get("ceremony") == ceremony
                    and (holder is None or record["actor"] == f"holder:{holder}"))

    def insert_before(self, later, action, **details):
        self.records.insert(self.records.index(later), {**later, "action": action, "details": details})

    def lines(self, seed=None):
        opening = self.opening
        if seed:
            previous = "00" * 32
            for sequence, record in enumerate(self.records, 1):
                record.update(sequence=sequence, previous=previous)
                record["hash"] = previous = hash_of(record)
            head = {"version": 1, "iat": self.records[-1]["time"], "dealer": opening["dealer"],
                    "sequence": len(self.records), "hash": previous}
            opening = {**opening, "head": sign_token(head, b"latinkey log head", seed)}
        lines, last = [opening, *({"record": record} for record in self.records)], None
        for deal, _, sequence in sorted(place for record in self.records for place in places_of(record)):
            lines += [self.deals[deal]] * (deal != last) + [{"evidence": self.records[sequence - 1]}]
            last = deal
        return [*lines, {"end": True}]


def text_of(lines):
    return "".join(json.dumps(line) + "\n" for line in lines)


def deal_id(key, nonce):
    return hashlib.blake2b(b"latinkey deal 1" + unpack(key.removeprefix("k4.public.")) + nonce, digest_size=16).hexdigest()


@dataclass
class Story:
    """`ids` names the deals and the ceremonies."""

    dealer: object
    recipient: str
    ids: dict = field(default_factory=dict)

    def hold(self, name, deal, holders, bare=(), collect=True, **request):
        opened = self.dealer.post(f"/v1/deals/{deal.id}/ceremonies",
                                  {"purpose": "recover", "recipient": self.recipient, **request}, status=201).json
        invitation = self.dealer.lk.folder / f"invitation{next(NUMBERS)}"
        invitation.write_text(opened["invitation"])
        self.ids[name] = opened["id"]
        for holder in bare:
            body = {"invitation": token_of(invitation, "INVITATION"), "share": token_of(deal[holder])}
            self.dealer.post(f"/v1/ceremonies/{opened['id']}/submissions", body, token=None, status=200)
        vouch = ["--recipient", self.recipient] if "inviter" in claims_of(deal["ann"].read_text(), "MANIFEST") else []
        submit = lambda holder: self.dealer.lk("submit", "--invitation", invitation, "--yes", *vouch, deal[holder])
        for holder in holders:
            submit(holder)
        if collect:
            self.act(name, "collect")
        return submit

    def act(self, name, route, body=None, status=200):
        return self.dealer.post(f"/v1/ceremonies/{self.ids[name]}/{route}", body or {}, status=status)


def tell_story(dealer):
    """One of each kind of release."""
    key, recipient = dealer.lk.keygen("story")
    story = Story(dealer, recipient)
    policy = "2 of (ann, bob, cat)"
    delayed = dealer.deal("--delay", "1s", policy=policy)
    story.hold("delayed", delayed, ["ann", "bob"], collect=False)
    story.hold("vetoed", delayed, ["ann"], collect=False)
    dealer.lk("veto", story.ids["vetoed"], "--url", dealer.url, delayed["cat"])

    plain = dealer.deal("--label", "Root key", policy=policy)
    story.hold("approved", plain, ["ann", "bob"], reason="Signing the intermediate")
    story.hold("mixed", plain, ["bob"], bare=["cat"])
    dealer.lk("reconstruct", *plain.of("ann", "cat"))
    story.hold("rotation", plain, ["ann", "cat"], purpose="rotate", rotation={"policy": "ann and bob"})
    dealer.post(f"/v1/deals/{plain.id}/ceremonies", {"purpose": "drill"}, status=201)

    blind = dealer.deal("--blind", "--recoverer", f"safe={recipient}", policy=policy)
    submit = story.hold("rejected", blind, ["ann", "bob"])
    story.act("rejected", "rejections", {"holder": "bob"})
    submit("cat")
    story.act("rejected", "collect")
    story.hold("appointment", blind, ["ann"], collect=False, purpose="appoint", appointee="eve", stands_for="ann")
    dealer.lk("ceremony", "collect", story.ids["appointment"], "--identity", key, "--out", blind["eve"])
    dealer.lk("revoke", blind.id, "ann")
    story.hold("blind", blind, ["eve", "bob"])

    wait_for(lambda: story.act("delayed", "collect", status=None).status == 200, "the delay")
    story.ids.update(delayed_deal=delayed.id, plain_deal=plain.id, blind_deal=blind.id)
    return story
