"""`latinkey page`, and its page in browsers. tests/proofs/test_page_browsers.py tries more of them."""

import base64
import hashlib
import json
import re

from browser import not_sanitized
from harness import SECRET
from page_scenarios import FIXTURES, OFFLINE, WITH_A_DEALER, both_formats_and_release_1, play
from webdriver import Chromium, Firefox

KIT = FIXTURES / "kit-v1"


def kit_in(page):
    return json.loads(base64.b64decode(re.search(rb'id="kit">(.*?)</script>', page)[1]))["text"]


def test_the_page_is_small_whole_and_always_the_same(lk):
    digest = lk("page", "--out", "a.html").text.strip()
    page = (lk.folder / "a.html").read_bytes()
    assert digest == hashlib.sha256(page).hexdigest() and len(page) < 3_000_000
    assert lk.json("page", "--out", "b.html") == {"sha256": digest, "bytes": len(page), "deal": None, "out": "b.html"}
    assert lk("page", "--out", "-").stdout == page
    assert "a.html" in lk("page", "--out", "a.html", status=1).stderr
    for owner in ["Frank Denis", "Petri Lehtinen", "Mark Adler", "Thomas Pornin", "Niels Provos", "Apache License"]:
        assert owner.encode() in page


def test_only_a_whole_kit_goes_inside(lk):
    kit, card = (KIT / "deal.kit").read_text(), (KIT / "ann.card").read_text()
    share = (FIXTURES / "v2/ann.share").read_text()
    inside = kit_in(lk("page", KIT / "deal.kit", "--out", "-").stdout)
    assert lk("combine", "-", KIT / "ann.card", KIT / "bob.card", "--identity", KIT / "cat.key", stdin=inside).stdout == SECRET
    assert kit_in(lk("page", "-", "--out", "-", stdin=card + kit + share).stdout) == inside

    other = (lk.split("--cards", policy="ann and bob").folder / "deal.kit").read_text()
    for text, words in [(card, "not a kit"), (share, "not a kit"), ("", "not a kit"), (kit + other, "several deals"),
                        (kit[:-60], "sealed secret is missing"), (kit.replace("v4.public.e", "v4.public.f"), "manifest"),
                        (re.sub("(ENTRY-----\n.{40}).", r"\1", kit, count=1), "entry is cut off")]:
        assert words in lk("page", "-", "--out", "c.html", stdin=text, status=None).stderr
        assert not (lk.folder / "c.html").exists()


@not_sanitized
def test_in_chromium(lk, dealer, tmp_path_factory):
    play(Chromium, lk, tmp_path_factory.mktemp("browser"), OFFLINE + WITH_A_DEALER, dealer)


@not_sanitized
def test_in_firefox(lk, tmp_path_factory):
    play(Firefox, lk, tmp_path_factory.mktemp("browser"), [both_formats_and_release_1])
