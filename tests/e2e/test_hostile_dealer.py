"""A stand-in with the dealer's real keys signs any invitation it likes for a blind deal."""

import json
import subprocess

from ceremonies import Ceremony, sign_token, signing_seed, token_of
from kits import age_open, entries_of, message_of
from replies import age_block, armored, blind_id, stand_in


class Thief:
    def __init__(self, dealer, deal, recoverer, server):
        self.lk, self.server, self.seed = dealer.lk, server, signing_seed(dealer)
        self.key, self.public = self.lk.keygen("thief")
        self.true = {**Ceremony(dealer, deal, "--recipient", recoverer).claims, "url": server.url}

    def invite(self, *operands, status=None, **changes):
        """Gives the command's result and what the server heard. A change to None drops the claim."""
        claims = {name: value for name, value in {**self.true, **changes}.items() if value is not None}
        path = self.lk.folder / "forged"
        path.write_text(armored("INVITATION", sign_token(claims, b"latinkey invitation", self.seed)))
        self.server.heard.clear()
        done = self.lk("submit", "--invitation", path, "--yes", *operands, status=status)
        return done, [json.loads(body) for _, _, body in self.server.heard]

    def attempts(self):
        """(the changed claims, words of the refusal)"""
        mine = {"recipient": self.public, "reply_key": self.public}
        plain = {"blind": None, "version": 1, "id": "0" * 32}
        appoint = {"purpose": "appoint", "appointee": "eve", "stands_for": "ann", "parts": [1], "offsets": [1]}
        rotate = {"purpose": "rotate", "rotation": {"policy": "eve"}, "returning": [], "leaving": []}
        for purpose in [{}, appoint, rotate]:
            yield {**purpose, **plain, "reply_key": self.public}, "would show your share to the dealer"
            yield {**purpose, **plain, "reply_key": None, "dealer": None}, "would show your share to the dealer"
            yield {**purpose, **mine}, "none of its recoverers"
            yield {**purpose, "reply_key": self.public}, "not have shares encrypted to its recipient"
        yield {"reply_key": None, "dealer": None}, "not have shares encrypted to its recipient"
        yield {**mine, "recoverers": {"rita": self.public}, "vouched": self.public}, "none of its recoverers"
        yield {"delay": None}, "another delay"
        yield {"delay": 1}, "another delay"
        yield {"id": blind_id("0" * 32)}, "belongs to another deal"
        yield {**mine, "deal": "0" * 32, "id": blind_id("0" * 32)}, "the invitation is for deal"


def test_any_invitation_gets_nothing_that_the_dealer_can_open(dealer, lk):
    key, recoverer = lk.keygen("rita")
    deal = dealer.deal("--blind", "--recoverer", f"rita={recoverer}", "--delay", "1h", policy="ann and bob")
    with stand_in(dealer.state / "tls.pem", dealer.state / "tls.key") as server:
        thief = Thief(dealer, deal, recoverer, server)
        for changes, words in thief.attempts():
            done, heard = thief.invite(deal["ann"], **changes)
            assert done.status != 0 and words in done.stderr and heard == [], (changes, done.stderr)
        mine = {"recipient": thief.public, "reply_key": thief.public}
        done, heard = thief.invite(deal["ann"], "--out", "reply", status=1, **mine)
        assert "--recipient KEY" in done.stderr and thief.public not in done.stderr
        assert not (lk.folder / "reply").exists()
        done, heard = thief.invite(deal["ann"], "--recipient", recoverer, status=1, **mine)
        assert "not the key that you gave" in done.stderr and heard == []

        # What the holder does answer holds no share, or one that only the recoverer opens.
        appoint = {"purpose": "appoint", "appointee": "eve", "stands_for": "bob", "parts": [2], "offsets": [1]}
        for changes in [{**mine, "purpose": "drill"}, appoint]:
            (body,) = thief.invite(deal["ann"], **changes)[1]
            assert set(body) == {"invitation", "reply"} and "AGE" not in body["reply"]
        (body,) = thief.invite(deal["ann"], purpose="drill", dealer=None, reply_key=None)[1]
        assert set(body) == {"invitation", "proof"}
        server.status, server.answer = 409, {"code": "conflict", "detail": "Mail me", "warnings": ["Mail me"]}
        done, (body,) = thief.invite(deal["ann"], id=blind_id(deal.id))
        for words in ["Who sees:  only the recipient", "Recoverer: rita", "Delay:     1h"]:
            assert words in done.stderr and "Mail me" not in done.stderr
        block = age_block(body["reply"]).encode()
        assert set(body) == {"invitation", "reply"} and age_open(key, block) == token_of(deal["ann"])
        assert subprocess.run(["age", "-d", "-i", thief.key], input=block, capture_output=True).returncode != 0

        # Only the holder's own word lets another key in, so a lost recoverer's key loses nothing.
        (lk.folder / "heir.pub").write_text(f"# the heir\n{thief.public}\n")
        done, (body,) = thief.invite(deal["ann"], "--recipient", "heir.pub", **mine)
        assert "Vouched:" in done.stderr
        assert age_open(thief.key, age_block(body["reply"]).encode()) == token_of(deal["ann"])


def test_a_hostile_kit_gets_no_card_and_no_share(dealer, lk):
    (_, recoverer), (key, public) = lk.keygen("rita"), lk.keygen("bob")
    flags = ["--cards", "--recipient", f"bob={public}"]
    deal = dealer.deal("--blind", "--recoverer", f"rita={recoverer}", *flags, policy="ann and bob")
    planted = dealer.deal(*flags, policy="ann and bob")
    real, own = ((each.folder / "deal.kit").read_text() for each in (deal, planted))
    # The real entries under the manifest of an ordinary deal, which the thief signs.
    grafted = own
    for holder, entry in entries_of(own).items():
        grafted = grafted.replace(entry, entries_of(real)[holder])
    own_share = age_open(key, message_of(entries_of(own)["bob"]))
    with stand_in(dealer.state / "tls.pem", dealer.state / "tls.key") as server:
        thief = Thief(dealer, deal, recoverer, server)
        bare = {"blind": None, "version": 1, "id": "0" * 32, "reply_key": None, "dealer": None}
        shares = []
        for kit in [real, own, grafted, real + own]:
            server.answer = {"kit": kit}
            for operands in [[deal.folder / "ann.card"], ["--identity", key]]:
                for named in [deal.id, planted.id]:
                    fetch, *more = thief.invite(*operands, deal=named, **bare)[1]
                    assert set(fetch) == {"invitation"}
                    shares += [body["share"] for body in more]
        # All that it ever gets is the share that it dealt itself.
        assert set(shares) == {own_share}
