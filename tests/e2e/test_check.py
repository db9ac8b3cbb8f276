"""`latinkey check`: a recovery that shows and writes nothing secret."""

import os
import random

import pytest
from harness import b64, block_of
from terminal import Terminal

PLAIN = b"correct horse battery staple"
BIG = random.Random(1).randbytes(200_000)


def files_under(lk):
    return sorted([*lk.folder.rglob("*"), *lk.home.rglob("*")])


def test_it_says_whose_shares_recovered_and_nothing_of_the_secret(lk):
    deal = lk.split("--label", "Root key", secret=PLAIN)
    quorum, before = deal.of("director", "cat", "dan"), files_under(lk)
    done = lk("check", *quorum)
    assert (done.text, done.stderr) == (
        f"Recovered the secret of deal {deal.id} (Root key), and kept no copy.\n"
        "Shares used: director, cat, dan.\nShares not proved: ann, bob.\n", "")
    assert lk.json("check", *quorum) == {
        "deal": deal.id, "label": "Root key", "used": ["director", "cat", "dan"], "unproved": ["ann", "bob"],
        "warnings": [], "notes": [], "has_kit": False, "online_only": False,
        "file": None, "file_checked": None, "file_bytes": None}
    assert "not proved" not in lk("check", deal.folder).text
    lk("check", *quorum, "--out", "key", status=2)
    assert files_under(lk) == before


def test_it_fails_as_combine_does(lk):
    deal, other = lk.split(policy="2 of (ann, bob, cat)"), lk.split(policy="ann")
    sealed = lk.split("-r", f"ann={lk.keygen('ann')[1]}", policy="ann")
    deal["bob"].write_text(deal["bob"].read_text().replace("v4.public.", "v4.public.A", 1))
    for operands, status in [(deal.of("ann"), 3), (deal.of("ann", "bob"), 4), ([deal.folder, other["ann"]], 4),
                             (["missing"], 1), ([other["ann"], sealed["ann"]], 1), ([other["ann"], "--file", "x"], 2)]:
        checked, combined = (lk(command, *operands, "--json", status=status) for command in ("check", "combine"))
        assert checked == combined
    report = lk.json("check", deal.folder)
    assert report["unproved"] == ["bob"] and report["notes"][0]["kind"] == "damaged"
    assert lk.json("check", sealed["ann"], "-i", "ann.key")["used"] == ["ann"]


def test_good_shares_with_a_bad_sealed_secret_fail(lk):
    share = lk.split(policy="ann")["ann"]
    text = share.read_text()
    share.write_text(text.replace(block_of(text, "SEALED SECRET"), b64(bytes(200)) + "\n"))
    assert lk("check", share, status=4).text == ""


def test_at_the_prompt(lk):
    deal = lk.split(policy="ann and bob", secret=PLAIN)
    with Terminal(lk, "check") as terminal:
        for number, holder in enumerate(("ann", "bob"), 1):
            terminal.expect(f"Share {number}: ")
            terminal.type(deal[holder].read_text())
        assert terminal.finish() == 0
        assert "Shares used: ann, bob." in terminal.screen and PLAIN.decode() not in terminal.screen


def test_a_big_file_is_read_wherever_it_is(lk):
    deal = lk.split(policy="ann", secret=BIG)
    before = files_under(lk)
    assert f"It opens the whole of {deal.folder}/secret.age: 200000 bytes.\n" in lk("check", deal["ann"]).text
    assert files_under(lk) == before
    os.rename(deal.folder / "secret.age", lk.folder / "moved")
    assert "secret.age, which is not beside them" in lk("check", deal["ann"], status=1).stderr
    report = lk.json("check", deal["ann"], "--file", "moved")
    assert (report["file"], report["file_checked"], report["file_bytes"]) == ("secret.age", "moved", len(BIG))
    assert "of standard input" in lk("check", deal["ann"], "--file", "-", stdin=(lk.folder / "moved").read_bytes()).text
    assert "secret.age was not checked" in lk("check", deal["ann"], "--key-only").text
    assert lk.json("check", deal["ann"], "--key-only")["file_checked"] is None


@pytest.mark.parametrize("spoil", [
    lambda data: data[:-1],
    lambda data: data[:-(len(BIG) % 65536 + 16)],
    lambda data: data + b"\0",
    lambda data: data[:-5] + bytes([data[-5] ^ 1]) + data[-4:],
    lambda data: b"",
], ids=["cut", "cut at a chunk", "longer", "flipped", "empty"])
def test_a_spoilt_big_file_fails_check_and_rotate(lk, spoil):
    deal = lk.split(policy="ann", secret=BIG)
    path = deal.folder / "secret.age"
    path.write_bytes(spoil(path.read_bytes()))
    for command in (["check"], ["rotate", "--out", "new"]):
        failed = lk(*command, deal["ann"], status=1)
        assert failed.text == "" and str(path) in failed.stderr
    assert not (lk.folder / "new").exists()
