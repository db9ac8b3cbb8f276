"""Deals and ceremonies straight through the routes, and a kit read as docs/cards.md gives it."""

import base64
import hashlib
import json
import re
import subprocess

from ceremonies import NUMBERS, unpack
from harness import b64, block_of
from nacl.bindings import crypto_aead_xchacha20poly1305_ietf_decrypt as decrypt

SECRET = b"a secret that is long enough to be found"


def entries_of(kit):
    """{holder: the text of their entry}"""
    return {found[1]: found[0] for found in re.finditer(r"For the \w+ of (\S+)\.\n.*?-----END[^\n]*", kit, re.S)}


def message_of(entry):
    return base64.b64decode(block_of(entry, "KIT ENTRY"))[18:-32]


def card_of(file):
    return re.search("^Card: +(.*)", file, re.M)[1]


def claims_in(token):
    return json.loads(unpack(token.removeprefix("v4.public."))[:-64])


def age_open(key, text):
    return subprocess.run(["age", "-d", "-i", key], input=text, capture_output=True, check=True).stdout.decode()


def open_card(deal, file, entry):
    symbols = re.sub(r"\W", "", card_of(file)).encode()
    key = hashlib.blake2b(b"latinkey card 1" + deal.encode() + symbols).digest()[:32]
    return decrypt(message_of(entry)[32:], b"", bytes(24), key).decode()


class Dealt:
    """A dealer's answer. `tokens` has the share of each holder who got a card or a plain file."""

    def __init__(self, answer):
        self.id, self.kit = answer["id"], answer.get("kit")
        self.files = {item["holder"]: item.get("card", item.get("share")) for item in answer["shares"]}
        self.tokens = {}
        for holder, file in self.files.items():
            self.add(holder, file, self.kit)

    def add(self, holder, file, kit):
        self.files[holder] = file
        if file and "LATINKEY SHARE" in file:
            self.tokens[holder] = "".join(block_of(file).split())
        elif file and kit:
            self.tokens[holder] = open_card(self.id, file, entries_of(kit)[holder])


def deal(dealer, policy, **request):
    return Dealt(dealer.post("/v1/deals", {"policy": policy, "secret": b64(SECRET), **request}, status=201).json)


def kit_of(dealer, dealt, status=200):
    return dealer.get(f"/v1/deals/{dealt.id}/kit", token="auditor", status=status).json


def revoke(dealer, dealt, holder, status=200):
    return dealer.post(f"/v1/deals/{dealt.id}/revocations", {"holder": holder}, status=status).json


class Meeting:
    """A ceremony. `opened` is the dealer's answer, which may be a refusal."""

    def __init__(self, dealer, deal_id, status=201, **wish):
        self.dealer = dealer
        if wish.get("purpose") != "drill":
            self.key, wish["recipient"] = dealer.lk.keygen(f"meeting{next(NUMBERS)}")
        self.opened = dealer.post(f"/v1/deals/{deal_id}/ceremonies", wish, status=status).json
        if status == 201:
            self.id = self.opened["id"]
            self.token = "".join(block_of(self.opened["invitation"], "INVITATION").split())
            self.screen = " ".join(self.opened["invitation"].split("-----BEGIN")[0].split())

    def post(self, route, status=200, **body):
        return self.dealer.post(f"/v1/ceremonies/{self.id}/{route}", {"invitation": self.token, **body},
                                token=None, status=status).json

    def kit(self, **options):
        return self.post("kit", **options)

    def outcomes(self, dealt, holders):
        answers = [self.post("submissions", share=dealt.tokens[holder]) for holder in holders]
        self.last = answers[-1]
        return [answer["outcome"] for answer in answers]

    def result(self):
        answer = self.dealer.post(f"/v1/ceremonies/{self.id}/collect", status=200).json
        return age_open(self.key, answer["result"].encode())


def appoint(dealer, dealt, name, absent, holders, **wish):
    meeting = Meeting(dealer, dealt.id, purpose="appoint", appointee=name, stands_for=absent, **wish)
    assert meeting.outcomes(dealt, holders) == ["counted"] * (len(holders) - 1) + ["completed"]
    result = meeting.result()
    dealt.add(name, result, result)
    return meeting
