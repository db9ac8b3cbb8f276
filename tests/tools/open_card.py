#!/usr/bin/python3
"""Turns a clean card and its kit into a share file for recover.py: open_card.py KIT CARD >SHARE

It follows docs/cards.md and shares no code with latinkey, so it tests that page.
"""

import base64
import re
import sys
from pathlib import Path

from nacl.encoding import RawEncoder
from nacl.hash import siphash24

from recover import blake2b, block, fail, open_box

SYMBOLS = "0123456789ABCDEFGHJKMNPQRSTVWXYZ"


def check_of(random: str) -> str:
    digest = siphash24(random.encode(), b"latinkey check 1", RawEncoder)
    return "".join(SYMBOLS[byte % 32] for byte in digest)


def entries(kit: str) -> list[bytes]:
    found = re.findall("-----BEGIN LATINKEY KIT ENTRY-----(.*?)-----END", kit, re.S)
    return [base64.b64decode(text) for text in found]


def open_card(kit: str, card_file: str) -> str:
    """Returns the share's token."""
    card = "".join(card_file.split("Card:")[-1].split())
    if check_of(card[:32]) != card[32:]:
        fail("the card does not match its check")
    for entry in entries(kit):
        deal, box, digest = entry[2:18], entry[18:-32], entry[-32:]
        hashed = b"latinkey card 1" + deal.hex().encode() + card.encode()
        intact = blake2b(256, entry[:-32]) == digest
        if intact and entry[:2] == b"\1\1" and blake2b(512, hashed)[32:] == box[:32]:
            return open_box(hashed, box).decode()
    fail("the card opens nothing in this kit")


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    kit_text, card_text = (Path(name).read_text("utf-8") for name in sys.argv[1:])
    blocks = {"SHARE": open_card(kit_text, card_text),
              **{name: block(kit_text, name) for name in ("MANIFEST", "SEALED SECRET")}}
    for name, text in blocks.items():
        print(f"-----BEGIN LATINKEY {name}-----\n{text}\n-----END LATINKEY {name}-----")
