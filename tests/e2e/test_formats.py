"""Our formats against other implementations: npm paseto, age, CCTV, and a tool from the docs."""

import base64
import hashlib
import json
import os
import re
import subprocess
import sys
import zlib

import pytest
from nacl.signing import SigningKey

from harness import BUILD, ROOT, SECRET, assert_no_sanitizer_report, block_of, claims_of

FIXTURES = ROOT / "tests/fixtures/v1"


def run(*command, stdin=b"", check=True):
    done = subprocess.run([*map(str, command)], input=stdin, capture_output=True)
    assert_no_sanitizer_report(done.stderr.decode(errors="replace"))
    assert done.returncode == 0 or not check, done.stderr
    return done


def node(script, stdin=b""):
    return json.loads(run("node", ROOT / "tests/node" / script, stdin=stdin).stdout)


def our_age(mode, key, data, check=True):
    return run(BUILD / "tools/age_filter", mode, key, stdin=data, check=check)


def independent(*shares, check=True):
    return run(sys.executable, "-B", ROOT / "tests/tools/recover.py", *shares, check=check)


def test_npm_paseto_verifies_our_tokens(lk):
    text = lk.split(policy="José and ann")["José"].read_text()
    share, manifest = ("".join(block_of(text, label).split()) for label in ("SHARE", "MANIFEST"))
    altered = share[:-9] + ("B" if share[-9] == "A" else "A") + share[-8:]
    cases = [(share, "share"), (manifest, "manifest"), (share, "manifest"), (altered, "share")]
    key = claims_of(text, "MANIFEST")["dealer"]
    asked = [{"token": token, "key": key, "assertion": f"latinkey {kind}"} for token, kind in cases]
    verified = node("verify.js", json.dumps(asked).encode())
    assert verified == [claims_of(text), claims_of(text, "MANIFEST"), None, None]
    assert verified[0]["holder"] == "José"


@pytest.mark.parametrize("kind", ["isotopism", "type-i", "type-ii"])
def test_the_documented_format_is_enough_to_recover(lk, kind):
    secret = SECRET + b"\x80" + bytes(200)
    deal = lk.split("--kind", kind, secret=secret)
    assert independent(*deal.of("director", "cat", "dan")).stdout == secret
    assert b"not enough" in independent(*deal.of("ann", "cat", "dan"), check=False).stderr


@pytest.mark.parametrize("deal, holders", [("policy", "eve jose"), ("layout", "e2 e3")])
def test_the_documented_format_recovers_version_1(deal, holders):
    shares = [FIXTURES / deal / f"{name}.share" for name in ["director", *holders.split()]]
    assert independent(*shares).stdout == SECRET


def test_a_later_version_is_told_from_damage(lk, tmp_path):
    def pack(data):
        return base64.urlsafe_b64encode(data).decode().rstrip("=")

    text = (FIXTURES / "policy/ann.share").read_text()
    key = SigningKey.generate()
    claims = json.dumps({"version": 3, "dealer": "k4.public." + pack(bytes(key.verify_key))}).encode()
    pieces = [b"v4.public.", claims, b"", b"latinkey manifest"]
    signed = b"".join(len(piece).to_bytes(8, "little") + piece for piece in pieces)
    signature = key.sign((4).to_bytes(8, "little") + signed).signature
    later = tmp_path / "later.share"
    for proof, status, words in [(signature, 1, "later release"), (bytes(64), 4, "damaged")]:
        later.write_text(text.replace(block_of(text, "MANIFEST"), f"v4.public.{pack(claims + proof)}\n"))
        assert words in lk("combine", later, status=status).stderr


def test_share_files_past_96_mib_together_are_refused(lk, tmp_path):
    """Nineteen entries hold thousands of critical sets, and each file lists them all as slots."""
    square = [[int(symbol) for symbol in row] for row in "12345 21453 34512 45231 53124".split()]
    entries = [[r + 1, c + 1, square[r][c]] for r in range(5) for c in range(5)]
    holders = {f"h{i}": [entries[i % 19]] for i in range(255)}
    layout = tmp_path / "layout.json"
    layout.write_text(json.dumps({"square": square, "theta": "(Id;(Id,Id,Id))", "holders": holders}))
    refused = lk("split", "--layout", layout, "--out", "out", stdin=bytes(65536), status=2)
    assert "96 MiB" in refused.stderr
    assert not list(tmp_path.glob("out/*"))


@pytest.mark.parametrize("mode, flags", [("encrypt", []), ("armor", ["--armor"])])
def test_age_in_both_directions(tmp_path, mode, flags):
    key = tmp_path / "key"
    run("age-keygen", "-o", key)
    recipient = run("age-keygen", "-y", key).stdout.decode().strip()
    for size in 0, 1, 40, 65535, 65536, 65537, 131072:
        plain = os.urandom(size)
        ours = our_age(mode, recipient, plain).stdout
        assert run("age", "-d", "-i", key, stdin=ours).stdout == plain
        theirs = run("age", *flags, "-r", recipient, stdin=plain).stdout
        assert our_age("decrypt", key.read_text(), theirs).stdout == plain


def test_the_x25519_vectors_of_cctv():
    causes = {"no match": "another key", "HMAC failure": "header was altered"}
    checked = 0
    for name, vector in node("age_vectors.js").items():
        head, _, body = base64.b64decode(vector).partition(b"\n\n")
        fields = re.findall(r"^(.+?): (.*)$", head.decode(), re.M)
        facts = dict(fields)
        identities = "\n".join(value for field, value in fields if field == "identity")
        if "passphrase" in facts or "-PQ-" in identities:
            continue
        body = zlib.decompress(body) if "compressed" in facts else body
        identities = identities or run("age-keygen").stdout.decode()
        done = our_age("decrypt", identities, body, check=False)
        if facts["expect"] == "success":
            assert done.returncode == 0, (name, done.stderr)
            assert hashlib.sha256(done.stdout).hexdigest() == facts["payload"], name
        else:
            assert (done.returncode, done.stdout) == (1, b""), name
            assert causes.get(facts["expect"], "") in done.stderr.decode(), name
        checked += 1
    assert checked == 98
