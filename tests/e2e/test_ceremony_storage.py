"""What somebody with the dealer's state can read, and what they can change."""

import hashlib
import json
import re
import struct
import subprocess

import pytest
from ceremonies import Ceremony, Tables, records, token_of, unpack
from harness import b64, claims_of
from nacl.bindings import crypto_aead_xchacha20poly1305_ietf_decrypt as decrypt
from nacl.exceptions import CryptoError

SECRET = b"a secret that is long enough to be found"


@pytest.fixture
def tables(any_dealer, request):
    return Tables(any_dealer, request)


def submission_key(server_key, ceremony, code):
    """As docs/ceremonies.md gives it."""
    return hashlib.blake2b(b"latinkey submission 1\0" + ceremony.encode() + code,
                           key=server_key, digest_size=32).digest()


def opened(box, holder, key):
    try:
        return decrypt(box[25:], holder.encode(), box[1:25], key)
    except CryptoError:
        return None


def age_identity(key):
    """In Bech32."""
    prefix, number, check = "age-secret-key-", int.from_bytes(key, "big") << 4, 1
    groups = [number >> shift & 31 for shift in range(255, -1, -5)]
    for value in [ord(c) >> 5 for c in prefix] + [0] + [ord(c) & 31 for c in prefix] + groups + [0] * 6:
        top, check = check >> 25, (check & 0x1FFFFFF) << 5 ^ value
        for bit, term in enumerate([0x3B6A57B2, 0x26508E6D, 0x1EA119FA, 0x3D4233DD, 0x2A1462B3]):
            check ^= term * (top >> bit & 1)
    groups += [(check ^ 1) >> shift & 31 for shift in range(25, -1, -5)]
    return (prefix + "1" + "".join("qpzry9x8gf2tvdw0s3jn54khce6mua7l"[group] for group in groups)).upper()


def part_keys(share):
    return {part["part"]: unpack(part["key"]) for part in claims_of(share.read_text())["parts"]}


def spellings(data):
    """Base64 has three alignments, and two alphabets."""
    texts = [b64(data[shift:])[:20] for shift in range(3)]
    texts += [text.replace("+", "-").replace("/", "_") for text in texts]
    return [data, *(text.encode() for text in [*texts, data.hex(), data.hex().upper()])]


def traces_of(share):
    token, parts = token_of(share), claims_of(share.read_text())["parts"]
    traces = [token[-64:-40].encode(), *(form for key in part_keys(share).values() for form in spellings(key))]
    for entries in (part["entries"] for part in parts if len(part["entries"]) > 2):
        traces.append(json.dumps(entries, separators=(",", ":")).encode())
        traces.append(b"".join(struct.pack(">3H", *(at - 1 for at in entry)) for entry in entries))
    return traces


class Thief:
    """Copies the state folder, the log and the database after each step."""

    def __init__(self, dealer, tables):
        self.dealer, self.tables, self.loot = dealer, tables, []
        if tables.postgres:
            names = tables.sql("SELECT tablename FROM pg_tables WHERE schemaname = 'public'")
            self.dump = " UNION ALL ".join(f"SELECT whole::text FROM {name} whole" for (name,) in names)

    def copy(self):
        files = [path.read_bytes() for path in self.dealer.state.iterdir()] + [self.dealer.log.encode()]
        if self.tables.postgres:
            files.append(str(self.tables.sql(self.dump)).encode())
        self.loot.append((b"".join(files), self.tables.boxes()))

    def keys(self):
        """Every 32 bytes that the key file and the stored ceremonies offer."""
        own = json.loads((self.dealer.state / "dealer.key").read_text())
        digests = [bytes.fromhex(digest[2:]) if self.tables.postgres else digest
                   for (digest,) in self.tables.sql("SELECT invitation FROM ceremonies")]
        return [unpack(own[name]) for name in ("server_key", "signing_seed", "check")] + digests


def test_a_copy_of_the_state_at_any_step_opens_nothing(any_dealer, tables, lk):
    dealer, thief = any_dealer, Thief(any_dealer, tables)
    deal = dealer.deal(policy="3 of (ann, bob, cat, dan)", secret=SECRET)
    ceremonies, shares = [], list(deal.folder.iterdir())
    for flags, holders in [([], ["ann", "bob", "cat"]), (["--appoint", "eve", "--for", "dan"], ["ann", "bob", "cat"]),
                           (["--rotate", "--policy", "ann and eve"], ["ann", "bob", "dan"])]:
        ceremonies.append(ceremony := Ceremony(dealer, deal, *flags))
        for holder in holders:
            ceremony.outcomes(holder)
            thief.copy()
    assert ceremonies[0].collect().stdout == SECRET
    ceremonies[1].collect("--out", deal["eve"])
    rotated = ceremonies[2].collect_deal()
    ceremonies.append(drill := Ceremony(dealer, rotated, "--drill"))
    drill.outcomes("ann", "eve")
    thief.copy()

    codes = {each.id: unpack(each.claims["code"]) for each in ceremonies}
    shares += [deal["eve"], *rotated.folder.iterdir()]
    traces = [trace for share in shares for trace in traces_of(share)]
    traces += [form for data in [SECRET, *codes.values()] for form in spellings(data)]
    traces += [token_of(each.invitation, "INVITATION")[-64:-40].encode() for each in ceremonies]
    everything = b"".join(files for files, _ in thief.loot)
    everything = b"\0".join({run for run in everything.split(bytes(64)) if run})
    assert deal.id.encode() in everything and [trace for trace in traces if trace in everything] == []
    assert not re.search(b"AGE-SECRET-KEY", everything)

    keys = thief.keys()
    waiting = {(ceremony, holder): box for _, boxes in thief.loot for (ceremony, holder), box in boxes.items() if holder}
    assert {holder for _, holder in waiting} == {"ann", "bob"}
    for (ceremony, holder), box in waiting.items():
        guesses = keys + [submission_key(key, ceremony, code) for key in keys
                          for code in [b"", bytes(32), *keys, *(codes[other] for other in codes if other != ceremony)]]
        guesses += [codes[ceremony], submission_key(bytes(32), ceremony, codes[ceremony])]
        assert not any(opened(box, holder, guess) for guess in guesses)
        # With the code the very same attempt succeeds, and shows that only what is needed was kept.
        plain = opened(box, holder, submission_key(keys[0], ceremony, codes[ceremony]))
        own = part_keys(deal[holder])
        needed = own.keys() & part_keys(deal["dan"]).keys() if ceremony == ceremonies[1].id else own.keys()
        assert {part for part, key in own.items() if key in plain} == needed
        assert any(trace in plain for trace in traces)

    (lk.folder / "stolen.key").write_text("\n".join(map(age_identity, keys + list(codes.values()))))
    for ceremony in ceremonies[:3]:
        result = thief.loot[-1][1][ceremony.id, ""][:-32]
        stolen, own = (subprocess.run(["age", "-d", "-i", key], input=result, capture_output=True)
                       for key in (lk.folder / "stolen.key", ceremony.key))
        assert b"no identity matched" in stolen.stderr and own.returncode == 0


def test_editing_the_stored_terms_redirects_nothing(any_dealer, tables, lk):
    deal = any_dealer.deal(policy="ann or bob")
    ceremony = Ceremony(any_dealer, deal, "--appoint", "eve", "--for", "ann")
    terms = ceremony.claims
    tables.edit_terms(ceremony, purpose="recover", recipient=lk.keygen("thief")[1], appointee="mallory")
    ceremony.outcomes("ann")
    tables.edit_terms(ceremony, purpose="appoint", recipient=terms["recipient"])
    assert claims_of(ceremony.collect().text)["holder"] == "eve"


def test_a_planted_result_is_not_handed_out(any_dealer, tables):
    ceremony = Ceremony(any_dealer, any_dealer.deal(policy="ann or bob"))
    ceremony.outcomes("ann")
    planted = subprocess.run(["age", "-a", "-r", ceremony.claims["recipient"]], input=b"planted",
                             capture_output=True, check=True).stdout
    tables.set_box(ceremony, "", planted + tables.boxes()[ceremony.id, ""][-32:])
    assert ceremony.collect(status=1).stdout == b"" and records(any_dealer, "ceremony.collected") == []


def test_a_box_counts_only_for_its_own_ceremony_and_holder(any_dealer, tables):
    deal = any_dealer.deal()
    first, second = Ceremony(any_dealer, deal), Ceremony(any_dealer, deal)
    first.outcomes("director")
    second.outcomes("director", "ann")
    boxes = tables.boxes()
    tables.set_box(second, "director", boxes[first.id, "director"])
    tables.set_box(second, "ann", boxes[second.id, "director"])
    assert second.outcomes("bob") == ["counted"] and second.submitted == ["bob"]
    assert second.outcomes("ann", "director") == ["counted", "completed"]
    assert second.collect().stdout == deal.secret


def test_nothing_happens_or_leaves_without_its_record(dealer, request):
    tables = Tables(dealer, request)
    ceremony = Ceremony(dealer, dealer.deal(policy="ann or bob"))

    def refusing(action, act):
        tables.sql(f"CREATE TRIGGER full BEFORE INSERT ON log WHEN NEW.action = '{action}'"
                   " BEGIN SELECT RAISE(ABORT, 'no room'); END")
        assert act().stdout == b""
        tables.sql("DROP TRIGGER full")

    refusing("deal.recovered", lambda: ceremony.submit("ann", status=1))
    assert ceremony.submitted == [] and tables.boxes() == {} and records(dealer, "share.submitted") == []
    refusing("holder.revoked", lambda: dealer.lk("revoke", ceremony.deal.id, "ann", status=1))
    ceremony.outcomes("ann")
    refusing("ceremony.collected", lambda: ceremony.collect(status=1))
    assert ceremony.status["collected"] is None


def test_an_old_invitation_cannot_fill_the_log(dealer, request):
    deal = dealer.deal()
    ceremony = Ceremony(dealer, deal)
    ceremony.run("cancel")
    assert ceremony.post(None, share=token_of(deal["ann"]))["code"] == "ceremony_closed"
    before = records(dealer)
    assert before[-1]["action"] == "share.refused"
    Tables(dealer, request).sql("UPDATE ceremonies SET closed = closed - 25 * 60 * 60")
    codes = {ceremony.post(None, share=share)["code"] for share in (token_of(deal["ann"]), "nonsense")}
    assert records(dealer) == before and codes == {"ceremony_closed"}
