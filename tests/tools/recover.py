#!/usr/bin/python3
"""Recovers a secret from clean share files: recover.py SHARE... >secret

It follows docs/formats.md and shares no code with latinkey, so it tests that page. It needs
PyNaCl, suits the small squares of everyday policies, and wipes nothing from memory.
"""

import base64
import hashlib
import itertools
import json
import math
import re
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NoReturn

from nacl.bindings import crypto_aead_xchacha20poly1305_ietf_decrypt
from nacl.exceptions import CryptoError
from nacl.signing import VerifyKey

Claims = dict[str, Any]
Entry = tuple[int, ...]
Line = tuple[int, int, int]
Gate = tuple[int, list[Any]]  # how many are needed, and holders or gates at x = 1, 2, ...
Theta = list[list[int]]  # π, f1, f2, f3, each as the images of 1, 2, ...

HEADER = "v4.public."
PRIME = 2**252 + 27742317777372353535851937790883648493


def fail(message: str) -> NoReturn:
    sys.exit(f"recover.py: {message}")


def blake2b(bits: int, data: bytes) -> bytes:
    return hashlib.blake2b(data, digest_size=bits // 8).digest()


def unpack(text: str) -> bytes:
    return base64.urlsafe_b64decode(text + "==")


def u32(number: int) -> bytes:
    return number.to_bytes(4, "little")


def string(data: bytes) -> bytes:
    return u32(len(data)) + data


def points(numbers: list[int]) -> bytes:
    return string(b"".join(number.to_bytes(2, "little") for number in numbers))


def block(text: str, name: str) -> str:
    found = re.search(f"-----BEGIN LATINKEY {name}-----(.*?)-----END LATINKEY", text, re.S)
    return "".join(found[1].split()) if found else fail(f"a {name} block is missing")


def verify(token: str, assertion: str, key: bytes | None = None) -> tuple[Claims, bytes]:
    """Returns the claims and the key, which a manifest brings itself."""
    body = unpack(token.removeprefix(HEADER))
    message, signature = body[:-64], body[-64:]
    claims = json.loads(message)
    key = key or unpack(claims["dealer"].removeprefix("k4.public."))
    pieces = [HEADER.encode(), message, b"", assertion.encode()]
    signed = b"".join(len(piece).to_bytes(8, "little") + piece for piece in pieces)
    VerifyKey(key).verify((4).to_bytes(8, "little") + signed, signature)
    if claims["version"] not in (1, 2):
        fail("a token has another format version than 1 or 2")
    return claims, key


def read_share(token: str, manifest: Claims, dealer: bytes) -> Claims:
    """An appointee of a blind deal has the inviter's endorsement for a signature."""
    body = unpack(token.removeprefix(HEADER))
    if "inviter" not in manifest or not body.startswith(b'{"version":2,"salt":"'):
        return verify(token, "latinkey share", dealer)[0]
    share: Claims = json.loads(body[:-64])
    named = f"latinkey appointee 1\n{share['deal']}\n{share['holder']}\n{share['stands_for']}\n"
    inviter = VerifyKey(unpack(manifest["inviter"].removeprefix("k4.public.")))
    inviter.verify(named.encode() + blake2b(256, body[:-64]), body[-64:])
    if share["holder"] in manifest["holders"]:
        fail("an appointee has the name of a holder")
    return share


def parse_theta(text: str, order: int) -> Theta:
    pi, rest = text[1:-2].split(";(")
    theta = []
    for cycles, size in zip([pi, *rest.split(",")], [3, order, order, order]):
        images = list(range(1, size + 1))
        for cycle in re.findall(r"\(([\d ]+)\)", cycles):
            members = [int(member) for member in cycle.split()]
            for point, image in zip(members, members[1:] + members[:1]):
                images[point - 1] = image
        theta.append(images)
    return theta


def orbit(theta: Theta, entry: Entry) -> frozenset[Entry]:
    entries = set()
    while entry not in entries:
        entries.add(entry)
        entry = tuple(theta[i][entry[i - 1] - 1] for i in theta[0])
    return frozenset(entries)


def lines(entries: frozenset[Entry]) -> frozenset[Line]:
    """A Latin square has one entry on each line: a cell, or a symbol in a row or a column."""
    return frozenset(line for r, c, s in entries for line in ((0, r, c), (1, r, s), (2, c, s)))


def cover(missing: frozenset[Line], options: dict[frozenset[Entry], frozenset[Line]]) -> Any:
    """Entries that fill the missing lines with whole orbits, or None."""
    if not missing:
        return frozenset()
    options = {entries: used for entries, used in options.items() if used <= missing}
    choices: dict[Line, list[frozenset[Entry]]] = {line: [] for line in missing}
    for entries, used in options.items():
        for line in used:
            choices[line].append(entries)
    for entries in min(choices.values(), key=len):
        rest = cover(missing - options[entries], options)
        if rest is not None:
            return rest | entries
    return None


def complete(theta: Theta, order: int, given: list[Entry]) -> list[int]:
    numbers = range(1, order + 1)
    orbits = {orbit(theta, entry) for entry in itertools.product(numbers, repeat=3)}
    options = {each: used for each in orbits if len(used := lines(each)) == 3 * len(each)}
    known = frozenset().union(*(orbit(theta, entry) for entry in given))
    rest = cover(frozenset(itertools.product(range(3), numbers, numbers)) - lines(known), options)
    if rest is None:
        fail("the entries have no completion")
    return [symbol for _, _, symbol in sorted(known | rest)]


def open_box(hashed: bytes, box: bytes) -> bytes:
    digest = blake2b(512, hashed)
    if digest[32:] != box[:32]:
        fail("a key commitment does not match")
    return crypto_aead_xchacha20poly1305_ietf_decrypt(box[32:], None, bytes(24), digest[:32])


def numbers_in(mask: str) -> list[int]:
    bits = int.from_bytes(bytes.fromhex(mask), "little")
    return [i + 1 for i in range(bits.bit_length()) if bits >> i & 1]


def parse_gate(signs: list[str]) -> Gate:
    """Takes a gate off the front of `signs`, and repeats each member as often as its weight."""
    needed, members = int(signs.pop(0)), []
    while signs.pop(0) != ")":
        run: list[Any]
        if signs[1] == "(":
            run = [parse_gate(signs)]
        else:
            ends = signs.pop(0).split("-")
            run = list(range(int(ends[0]), int(ends[-1]) + 1))
        weight = int(signs.pop(0)[1:]) if signs[0].startswith("*") else 1
        members += [member for member in run for _ in range(weight)]
    return needed, members


def holders_in(gate: Gate) -> set[int]:
    return set().union(*({each} if isinstance(each, int) else holders_in(each) for each in gate[1]))


def gate_value(gate: Gate, unused: dict[int, Iterator[int]]) -> int | None:
    """Interpolates at 0. `unused` has the points of each holder who came."""
    needed, members = gate
    known = []
    for x, each in enumerate(members, 1):
        y = next(unused[each], None) if isinstance(each, int) else gate_value(each, unused)
        known += [] if y is None else [(x, y)]
    if len(known) < needed:
        return None
    value = 0
    for x, y in known[:needed]:
        others = [other for other, _ in known[:needed] if other != x]
        value += y * math.prod(others) * pow(math.prod(other - x for other in others), -1, PRIME)
    return value % PRIME


def integers(data: bytes, size: int) -> Iterator[int]:
    return (int.from_bytes(data[at : at + size], "little") for at in range(0, len(data), size))


def open_committees(manifest: Claims, held: dict[int, Claims]) -> None:
    """Adds the parts of each committee that the points open."""
    committees = manifest["committees"]
    gates = [parse_gate(re.findall(r"\*?[\d-]+|[(),]", each["gate"])) for each in committees]
    members = sorted(set().union(*map(holders_in, gates)))
    unused = {
        holder: integers(unpack(held[part]["points"]) if part in held else b"", 32)
        for part, holder in enumerate(members, len(manifest["parts"]) + 1)
    }
    for number, (committee, gate) in enumerate(zip(committees, gates), 1):
        if (key := gate_value(gate, unused)) is None:
            continue
        start = string(b"latinkey committee 2") + string(bytes.fromhex(manifest["deal"]))
        hashed = start + u32(number) + string(key.to_bytes(32, "little"))
        plain = open_box(hashed, unpack(committee["box"]))
        for part in numbers_in(committee["parts"]):
            end = 32 + 6 * len(manifest["parts"][part - 1]["lengths"])
            entries = [list(integers(plain[at : at + 6], 2)) for at in range(32, end, 6)]
            held[part] = {"key": base64.urlsafe_b64encode(plain[:32]).decode(), "entries": entries}
            plain = plain[end:]


def open_slot(manifest: Claims, held: dict[int, Claims]) -> bytes:
    """Returns the data key."""
    for slot in manifest["slots"]:
        parts = numbers_in(slot["parts"])
        if all(part in held for part in parts):
            break
    else:
        fail("not enough shares")
    theta = parse_theta(manifest["theta"], manifest["order"])
    entries = [tuple(entry) for part in parts for entry in held[part]["entries"]]
    fields = [
        string(b"latinkey slot 1"),
        string(bytes.fromhex(manifest["deal"])),
        *(points(permutation) for permutation in theta),
        u32(len(manifest["holders"])),
        *(string(name.encode()) for name in manifest["holders"]),
        u32(len(manifest["parts"])),
        *(string(bytes.fromhex(part["holders"])) for part in manifest["parts"]),
        points(complete(theta, manifest["order"], entries)),
        u32(len(parts)),
        *(u32(part) + string(unpack(held[part]["key"])) for part in parts),
    ]
    return open_box(b"".join(fields), unpack(slot["wrap"]))


def recover(files: list[str]) -> bytes:
    token = block(files[0], "MANIFEST")
    manifest, dealer = verify(token, "latinkey manifest")
    deal = blake2b(128, b"latinkey deal 1" + dealer + unpack(manifest["nonce"]))
    sealed = base64.b64decode(block(files[0], "SEALED SECRET"))
    if deal.hex() != manifest["deal"] or blake2b(256, sealed) != unpack(manifest["sealed"]):
        fail("the deal id or the sealed secret does not match the manifest")
    held = {}
    for text in files:
        share = read_share(block(text, "SHARE"), manifest, dealer)
        if share["deal"] != deal.hex() or unpack(share["manifest"]) != blake2b(256, token.encode()):
            fail("the shares are of different deals")
        held.update({part["part"]: part for part in share["parts"]})
    if manifest["version"] == 2:
        open_committees(manifest, held)
    data_key = open_slot(manifest, held)
    padded = open_box(string(b"latinkey secret 1") + string(deal) + string(data_key), sealed)
    return padded.rstrip(b"\0")[:-1]


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    try:
        texts = [Path(name).read_text("utf-8") for name in sys.argv[1:]]
        sys.stdout.buffer.write(recover(texts))
    except OSError as error:
        fail(str(error))
    except (CryptoError, ValueError, KeyError):
        fail("a share is damaged, or is of another deal")
