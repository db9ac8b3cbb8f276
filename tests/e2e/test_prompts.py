"""Typing a secret and pasting shares at a terminal."""

import os
import signal

import pytest
from harness import SECRET, block_of
from terminal import BACKSPACE, CTRL_C, CTRL_D, CTRL_U, Terminal


def test_a_typed_secret_is_hidden_confirmed_and_may_be_long(lk):
    long = "x" * 6000  # a terminal's own line buffer holds 4,096
    with Terminal(lk, "split", "-p", "ann", "-o", "out") as terminal:
        terminal.expect("Secret")
        terminal.type(f"wrong{CTRL_U} hunter2é{BACKSPACE}{long}\n")
        terminal.expect("Once more")
        terminal.type(f" hunter2{long}\n")
        assert terminal.finish() == 0 and terminal.echoes
    assert "hunter2" not in terminal.screen
    assert lk("combine", "out").text == f" hunter2{long}"


def test_a_paste_of_several_lines_deals_nothing_and_does_not_reach_the_shell(lk):
    with Terminal(lk, "split", "-p", "ann", "-o", "out") as terminal:
        terminal.expect("Secret")
        terminal.type("".join(f"hunter{number}\n" for number in range(40)))
        assert terminal.finish() == 2 and terminal.unread() == b""
    assert "differ" in terminal.screen and "hunter" not in terminal.screen
    assert os.listdir(lk.folder) == []


@pytest.mark.parametrize("args, prompt", [(["split", "-p", "ann"], "Secret"),
                                          (["combine"], "Share 1: ")])
def test_ctrl_c_restores_the_terminal_and_leaves_no_file(lk, args, prompt):
    with Terminal(lk, *args, "--out", "out") as terminal:
        terminal.expect(prompt)
        assert not terminal.echoes
        terminal.type(CTRL_C)
        assert terminal.finish() == -signal.SIGINT and terminal.echoes
    assert os.listdir(lk.folder) == []


def test_shares_are_pasted_one_after_another_with_progress(lk):
    deal = lk.split(secret=b"a passphrase" * 500)
    director, cat, dan = (path.read_text() for path in deal.of("director", "cat", "dan"))
    with Terminal(lk, "combine", "--out", "back") as terminal:
        terminal.expect("Share 1: ")
        terminal.type(director.replace("\n", " ").strip())  # one long line, and no Enter
        terminal.expect("have director")
        terminal.expect("Share 2: ")
        terminal.type(cat[:700] + CTRL_D)
        terminal.expect("paste 2")
        terminal.expect("Share 3: ")
        terminal.type(f"```\n{cat}```\n")
        terminal.expect("Add one of: bob, dan.")
        terminal.type(dan)
        assert terminal.finish() == 0 and terminal.echoes
    assert (lk.folder / "back").read_bytes() == deal.secret
    assert block_of(dan).split()[1] not in terminal.screen
    assert terminal.screen.count("paste 2") == 1


def test_ctrl_d_stops_and_files_count_towards_the_quorum(lk):
    deal = lk.split()
    with Terminal(lk, "combine", "-", deal["director"]) as terminal:
        terminal.expect("Share 1: ")
        terminal.type(deal["ann"].read_text())
        terminal.expect("have director and ann")
        terminal.type(CTRL_D)
        assert terminal.finish() == 3


def test_text_is_shown_on_a_terminal_and_a_binary_secret_is_not(lk):
    with Terminal(lk, "combine", lk.split(secret="clé\tone\r\ntwo".encode()).folder) as terminal:
        assert terminal.finish() == 0 and "clé\tone" in terminal.screen
    deal = lk.split(policy="ann")
    with Terminal(lk, "combine", deal["ann"]) as terminal:
        assert terminal.finish() == 2 and "--out FILE" in terminal.screen
    assert b"root key" not in terminal.seen

    with Terminal(lk, "combine") as terminal:
        terminal.expect("Share 1: ")
        terminal.type(deal["ann"].read_text())
        terminal.expect("Write it to the file: ")
        terminal.type(f"{deal['ann']}\n")
        terminal.expect("already exists")
        terminal.type("back\n")
        assert terminal.finish() == 0 and b"root key" not in terminal.seen
    assert (lk.folder / "back").read_bytes() == SECRET


def test_a_share_planted_at_the_head_of_a_paste_does_not_win(lk):
    deal, planted = lk.split(policy="ann and bob"), lk.split(policy="mallory", secret=b"planted")
    ann, bob = (path.read_text() for path in deal.of("ann", "bob"))
    for paste, status in ((planted["mallory"].read_text() + ann, 4), (f"{ann}{bob}```\n", 0)):
        with Terminal(lk, "combine", "--out", "back") as terminal:
            terminal.expect("Share 1: ")
            terminal.process.send_signal(signal.SIGSTOP)  # so that the paste comes with no gap
            terminal.type(paste)
            terminal.process.send_signal(signal.SIGCONT)
            assert terminal.finish() == status and deal.id in terminal.screen
        assert (lk.folder / "back").exists() == (status == 0)
