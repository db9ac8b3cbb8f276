"""A file that merely lies among the shares starts no program and asks no question."""

import os
import shutil

import pytest
from harness import SECRET
from terminal import Terminal
from test_keys import answer, gpg, lock, run, ssh, write  # noqa: F401


@pytest.fixture
def calls(lk, gpg):
    """Returns the arguments of each run of gpg or age since it was last asked."""
    log, folder = lk.home / "calls", lk.home / "spies"
    folder.mkdir()
    for name in ("gpg", "age"):
        (folder / name).write_text(f'#!/bin/sh\necho "$@" >> {log}\nexec {shutil.which(name)} "$@"\n')
        (folder / name).chmod(0o700)
    lk.env = {"PATH": f"{folder}:{os.environ['PATH']}", **gpg.env}

    def since():
        lines = log.read_text().splitlines() if log.exists() else []
        log.unlink(missing_ok=True)
        return lines
    return since


def test_a_stray_openpgp_message_changes_nothing(lk, gpg, calls):
    deal = lk.split(policy="ann and bob")
    mail = gpg("-e", "-a", "-r", "older@", stdin=b"hello")
    for name, content in [("mail.asc", mail), ("cut.asc", mail[:90]), ("notes.gpg", gpg("-e", "-r", "older@", stdin=b"x")),
                          ("ann.share.gpg", gpg("-e", "-r", "older@", stdin=deal["ann"].read_bytes()))]:
        (deal.folder / name).write_bytes(content)
    for operands in ([deal.folder], sorted(deal.folder.iterdir())):
        done = lk("combine", *operands)
        assert done.stdout == SECRET and "mail.asc: passed over" in done.stderr and calls() == []
    deal["ann"].unlink()
    assert lk("combine", deal.folder).stdout == SECRET
    (only,) = calls()
    assert "--pinentry-mode=error" in only and "--disable-dirmngr" in only
    (deal.folder / "ann.share.gpg").rename(deal.folder / "ann.gpg")
    assert lk("combine", deal.folder, status=None).status == lk("combine", deal["bob"], status=None).status
    assert calls() == []
    assert lk("combine", deal.folder, "-i", "gpg").stdout == SECRET


def test_a_planted_share_does_not_win_over_openpgp_shares(lk, gpg, calls):
    deal = lk.split("-r", f"ann={write(lk, 'ann.pub', gpg('--export', 'older@'))}", policy="ann")
    shutil.copy(lk.split(policy="eve")["eve"], deal.folder)
    calls()
    done = lk("combine", deal.folder, status=None)
    assert done.stdout == b"" and "ann.share.asc was not opened" in done.stderr and calls() == []
    assert lk("combine", deal.folder, "-i", "gpg", status=None).stdout == b""
    assert lk("combine", deal.folder, "--deal", deal.id).stdout == SECRET


def test_a_kit_goes_to_gpg_only_if_that_is_needed(lk, gpg, calls):
    key = write(lk, "ann.pub", gpg("--export", "older@"))
    folder = lk.split("-r", f"ann={key}", "--cards", policy="2 of (ann, bob, cat)").folder
    calls()
    assert lk("combine", folder).stdout == SECRET
    assert "bob" in answer(Terminal(lk, "inspect", folder / "deal.kit", folder / "bob.card"))
    assert calls() == []
    assert lk.json("check", folder, "-i", "gpg")["unproved"] == []
    assert lk("combine", folder / "deal.kit", folder / "bob.card").stdout == SECRET


def test_a_passphrase_is_asked_only_for_a_share_that_is_needed(lk):
    deal = lk.split(policy="2 of (ann, bob, cat)")
    lock(lk, deal.folder / "diary.age", b"dear diary", "other")
    lock(lk, deal.folder / "cat.share.age", deal["cat"].read_bytes(), "sesame")
    (deal.folder / "cat.share").unlink()
    assert "Passphrase" not in answer(Terminal(lk, "combine", deal.folder, "--deal", deal.id, "-o", "one"))
    deal["bob"].unlink()
    screen = answer(Terminal(lk, "combine", deal.folder, "-o", "two"), "cat.share.age: ", "sesame")
    assert screen.count("Passphrase for") == 1
    assert (lk.folder / "one").read_bytes() == (lk.folder / "two").read_bytes() == SECRET


def test_a_key_cannot_spell_a_path_for_age_to_run(lk, calls):
    done = lk("split", "-p", "ann", "-r", "ann=age1x/y1" + "q" * 70, "-o", "out", status=2)
    assert "no age key has" in done.stderr
    share = lk.split("-r", f"ann={lk.keygen('ann')[1]}", policy="ann")["ann"]
    assert lk("inspect", share, "-i", write(lk, "key", "AGE-PLUGIN-X/Y-1QQQQQQ\n"), status=None).status != 0
    assert calls() == []


def test_a_large_binary_share_is_not_taken_for_the_big_file(lk, ssh):
    big = os.urandom(70_000)
    lk("split", "-p", "ann and bob", "--in", write(lk, "big", big), "-o", "deal")
    ann = lk.folder / "deal/ann.share"
    write(lk, "deal/ann.age", run("age", "-R", ssh / "ed.pub", stdin=ann.read_bytes() + b"\n" * 70_000))
    ann.unlink()
    done = lk("combine", "deal", "-i", ssh / "ed")
    assert done.stdout == big and "warning" not in done.stderr
    assert "ann.age" in lk("combine", "deal", status=None).stderr
