"""Ceremonies as an operator and holders hold them, and a look into a dealer's database."""

import base64
import hashlib
import itertools
import json
import sqlite3
import struct
from contextlib import closing

from harness import Cli, Deal, block_of, claims_of, wait_for
from nacl.signing import SigningKey

NUMBERS = itertools.count(1)


def token_of(path, label="SHARE"):
    return "".join(block_of(path.read_text(), label).split())


def unpack(text):
    return base64.urlsafe_b64decode(text + "==")


def packed(data):
    return base64.urlsafe_b64encode(data).decode().rstrip("=")


def paserk(seed):
    return "k4.public." + packed(bytes(SigningKey(seed).verify_key))


def signing_seed(dealer):
    return unpack(json.loads((dealer.state / "dealer.key").read_text())["signing_seed"])


def seed_of_token(token):
    """The seed of a share's possession key."""
    return hashlib.blake2b(b"latinkey possession 1" + token.encode(), digest_size=32).digest()


def sign_token(claims, assertion, seed):
    pieces = [b"v4.public.", json.dumps(claims).encode(), b"", assertion]
    signed = struct.pack("<Q", 4) + b"".join(struct.pack("<Q", len(piece)) + piece for piece in pieces)
    body = pieces[1] + SigningKey(seed).sign(signed).signature
    return "v4.public." + packed(body)


def signed_again(text, token, label="APPROVAL", **changes):
    """A reply or a veto with other claims, under the possession key of that share's token."""
    seed = seed_of_token(token)
    key = paserk(seed)
    signed = sign_token({**claims_of(text, label), "key": key, **changes}, f"latinkey {label.lower()}".encode(), seed)
    return text.replace(block_of(text, label), signed + "\n")


class Ceremony:
    """`Ceremony(dealer, deal, "--drill")` opens one. Holders have no profile."""

    def __init__(self, dealer, deal, *flags):
        self.dealer, self.deal = dealer, deal
        self.holder = Cli(dealer.lk.folder, dealer.lk.home, build=dealer.lk.build)
        self.invitation = dealer.lk.folder / f"invitation{next(NUMBERS)}"
        self.key = self.invitation.with_suffix(".key")
        self.opening = dealer.lk("ceremony", "open", deal.id, *flags, "--out", self.invitation)
        self.id = self.opening.text.removesuffix("\n")

    @property
    def claims(self):
        return claims_of(self.invitation.read_text(), "INVITATION")

    def submit(self, share, *flags, **options):
        """`share` is a holder's name or a path."""
        path = self.deal[share] if isinstance(share, str) else share
        return self.holder("submit", "--invitation", self.invitation, "--yes", *flags, path, **options)

    def outcomes(self, *holders):
        """Straight to the route, which is quicker, unless the client has something to sign."""
        if self.claims["purpose"] == "drill" or self.claims.get("blind"):
            return [self.submit(holder, "--json").json["outcome"] for holder in holders]
        return [self.post(share=token_of(self.deal[holder]))["outcome"] for holder in holders]

    def reply(self, holder, *flags):
        """The text that `submit --out` writes."""
        path = self.dealer.lk.folder / f"reply{next(NUMBERS)}"
        self.submit(holder, "--out", path, *flags)
        return path.read_text()

    def veto_of(self, holder):
        path = self.dealer.lk.folder / f"veto{next(NUMBERS)}"
        self.holder("veto", self.id, self.deal[holder], "--out", path)
        return path.read_text()

    def act(self, route, body=None, status=200, dealer=None):
        """A POST to one of the ceremony's routes, as an admin unless it is a veto."""
        return (dealer or self.dealer).post(f"/v1/ceremonies/{self.id}/{route}", body, status=status,
                                            token=None if route == "veto" else "admin").json

    def post(self, status=200, dealer=None, **body):
        """A submission that no client has checked."""
        body = {"invitation": token_of(self.invitation, "INVITATION"), **body}
        return (dealer or self.dealer).post(
            f"/v1/ceremonies/{self.id}/submissions", body, token=None, status=status).json

    @property
    def status(self):
        return self.dealer.get(f"/v1/ceremonies/{self.id}", token="auditor", status=200).json

    @property
    def submitted(self):
        return [each["holder"] for each in self.status["submitted"]]

    def run(self, command, *flags, **options):
        return self.dealer.lk("ceremony", command, self.id, *flags, **options)

    def collect(self, *flags, **options):
        return self.run("collect", "--identity", self.key, *flags, **options)

    def collect_deal(self):
        folder = self.invitation.with_suffix(".shares")
        return Deal(self.collect("--out", folder).text.strip(), folder, self.deal.secret)

    def await_erasure(self):
        wait_for(lambda: self.status["closed"], "the deadline")


def refused_opening(dealer, deal, *flags, status):
    """The message. No file is left."""
    before = set(dealer.lk.folder.iterdir())
    done = dealer.lk("ceremony", "open", deal.id, *flags, "--out", "refused", status=status)
    assert set(dealer.lk.folder.iterdir()) == before and done.stdout == b""
    return done.stderr


def appoint(dealer, deal, name, absent, *helpers):
    """Puts the new share among those of the deal."""
    ceremony = Ceremony(dealer, deal, "--appoint", name, "--for", absent)
    assert ceremony.outcomes(*(helpers or [absent]))[-1] == "completed"
    ceremony.collect("--out", deal[name])
    return deal[name]


def rotate(dealer, deal, quorum, *flags):
    ceremony = Ceremony(dealer, deal, "--rotate", *flags)
    assert ceremony.outcomes(*quorum)[-1] == "completed"
    return ceremony


def state_of(dealer, deal_id):
    return dealer.get(f"/v1/deals/{deal_id}", status=200).json["state"]


def hierarchy_of(dealer, deal):
    answer = dealer.get(f"/v1/deals/{deal.id}/hierarchy", token="auditor", status=200).json
    return {**answer, "holders": {holder["name"]: holder for holder in answer["holders"]}}


def records(dealer, action=None):
    query = f"&action={action}" if action else ""
    return dealer.get(f"/v1/log?limit=1000{query}", status=200).json["records"]


class Tables:
    """The database behind a dealer's back, on either kind."""

    def __init__(self, dealer, request):
        self.dealer = dealer
        self.postgres = request.getfixturevalue("postgres") if dealer.database else None

    def sql(self, statement):
        if self.postgres:
            return self.postgres.sql(self.dealer.database, statement)
        with closing(sqlite3.connect(self.dealer.state / "latinkey.db", timeout=60)) as database, database:
            return database.execute(statement).fetchall()

    def boxes(self):
        """{(ceremony, holder): bytes}"""
        return {(ceremony, holder): bytes.fromhex(content[2:]) if self.postgres else content
                for ceremony, holder, content in self.sql("SELECT ceremony, holder, content FROM boxes")}

    def set_box(self, ceremony, holder, content):
        blob = f"'\\x{content.hex()}'" if self.postgres else f"x'{content.hex()}'"
        self.sql(f"UPDATE boxes SET content = {blob} WHERE ceremony = '{ceremony.id}' AND holder = '{holder}'")

    def edit_terms(self, ceremony, **changes):
        ((terms,),) = self.sql(f"SELECT terms FROM ceremonies WHERE id = '{ceremony.id}'")
        self.sql(f"UPDATE ceremonies SET terms = '{json.dumps({**json.loads(terms), **changes})}'"
                 f" WHERE id = '{ceremony.id}'")
