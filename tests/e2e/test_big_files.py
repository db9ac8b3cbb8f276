"""Secrets of more than 64 KiB, which are streamed into an age file beside the shares."""

import os
import random
import resource
import signal
import subprocess
import termios

import pytest
from harness import BUILD, PATIENCE, SANITIZED, wait_for
from terminal import Terminal

CHUNK = 64 * 1024
RUN = 16 * CHUNK  # what one thread takes at a time
DATA = random.Random(1).randbytes(5 * RUN + 1234)


@pytest.mark.parametrize("size", [CHUNK + 1, 2 * CHUNK, RUN - 1, RUN, RUN + 1, len(DATA)])
def test_a_stream_comes_back_and_stock_age_reads_it(lk, size):
    deal = lk.split(policy="ann and bob", secret=DATA[:size])
    assert sorted(os.listdir(deal.folder)) == ["ann.share", "bob.share", "secret.age"]
    done = lk("combine", *deal.folder.iterdir())
    assert done.stdout == deal.secret and done.stderr == ""
    lk(*deal.of("ann", "bob"), "--out", "back", program="latinkey-recover")
    assert (lk.folder / "back").read_bytes() == deal.secret
    lk("combine", deal.folder, "--key-only", "--out", "key")
    age = ["age", "-d", "-i", lk.folder / "key", deal.folder / "secret.age"]
    assert subprocess.check_output(age) == deal.secret


def test_the_file_is_found_or_named(lk):
    (lk.folder / "backup.tar").write_bytes(DATA[:3 * CHUNK])
    deal = lk.split("--in", "backup.tar", policy="ann", secret=DATA[:3 * CHUNK])
    assert lk.json("inspect", deal["ann"])["file"] == "backup.tar.age"
    assert lk.json("combine", deal["ann"], status=2)["code"] == "invalid_argument"

    moved = (deal.folder / "backup.tar.age").rename(lk.folder / "renamed")
    done = lk("combine", deal["ann"], status=1)
    assert "backup.tar.age" in done.stderr and "--file" in done.stderr and done.stdout == b""
    assert lk("combine", deal["ann"], "--file", moved).stdout == deal.secret
    assert lk("combine", deal["ann"], moved).stdout == deal.secret
    piped = ["combine", deal["ann"], "--file", "-"]
    assert lk(*piped, stdin=moved.read_bytes(), status=2).stdout == b""
    assert lk.json(*piped, "--out", "back", stdin=moved.read_bytes())["bytes"] == 3 * CHUNK
    assert (lk.folder / "back").read_bytes() == deal.secret


def test_a_cut_altered_or_foreign_file_leaves_no_output(lk):
    deal = lk.split(policy="ann", secret=DATA[:2 * RUN + CHUNK])
    path = deal.folder / "secret.age"
    good = path.read_bytes()
    sealed_chunk = CHUNK + 16
    other = lk.split(policy="ann", secret=DATA[:2 * CHUNK]).folder / "secret.age"

    def flip(at):
        return good[:at] + bytes([good[at] ^ 1]) + good[at + 1:]

    for bad in (good[:-1], good[:-sealed_chunk], good[:184], good[:100], b"", good + b"x",
                flip(60), flip(RUN + 5000), flip(len(good) - 1), other.read_bytes()):
        path.write_bytes(bad)
        done = lk("combine", deal["ann"], status=1)
        assert done.stdout == b"" and "secret.age" in done.stderr
        lk("combine", deal["ann"], "--out", "back", status=1)
        alone = lk(deal["ann"], program="latinkey-recover", status=1)
        assert (alone.stdout, alone.stderr) == (b"", done.stderr)
        lk(deal["ann"], "--out", "back", program="latinkey-recover", status=1)
        assert sorted(os.listdir(lk.folder)) == ["shares1", "shares2"]


def test_a_write_that_fails_midway_leaves_nothing(lk):
    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (RUN + 777, RUN + 777))

    (lk.folder / "big").write_bytes(DATA)
    done = lk("split", "-p", "ann", "--in", "big", "-o", "out", status=1, preexec_fn=limit)
    assert "big.age: File too large" in done.stderr and os.listdir(lk.folder) == ["big"]


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGKILL])
def test_progress_is_shown_and_a_signal_leaves_no_file(lk, how):
    with Terminal(lk, "split", "-p", "ann", "-o", ".", stdin=subprocess.PIPE) as terminal:
        with terminal.process.stdin as pipe:
            pipe.write(DATA[:2 * RUN])
            pipe.flush()
            terminal.expect("Encrypting: 1 MiB")
            terminal.process.send_signal(how)
            assert terminal.finish() == -how
    assert os.listdir(lk.folder) == []


@pytest.mark.skipif(SANITIZED, reason="the sanitizers reserve terabytes of address space")
def test_memory_does_not_grow_with_the_file(lk):
    script = f"""head -c 80M /dev/zero | (ulimit -d 65536; {BUILD}/latinkey split -p a -o out) &&
                 (ulimit -d 65536; {BUILD}/latinkey combine out) | wc -c &&
                 (ulimit -d 65536; {BUILD}/latinkey-recover out) | wc -c"""
    done = subprocess.run(script, shell=True, cwd=lk.folder, capture_output=True, timeout=PATIENCE)
    assert [int(size) for size in done.stdout.split()[-2:]] == [80 << 20] * 2, done.stderr
    (lk.folder / "out/secret.age").unlink()


def test_only_the_key_travels_to_the_dealer(dealer):
    deal = dealer.deal("--online-only", policy="ann or bob", secret=DATA[:RUN])
    assert dealer.lk("reconstruct", deal["bob"]).stdout == deal.secret
    seen = dealer.post(f"/v1/deals/{deal.id}/reconstruct", {"shares": [deal["ann"].read_text()]})
    assert len(seen.json["secret"]) < 300
    assert "secret.age" in dealer.lk("show", deal.id).text


def test_a_file_that_changes_while_it_is_read_is_not_dealt(lk):
    big = lk.folder / "big"
    big.write_bytes(DATA)
    keyboard, device = os.openpty()
    termios.tcflow(device, termios.TCOOFF)  # holds the program at its first line of progress
    with open(big, "rb") as source:
        process = subprocess.Popen([BUILD / "latinkey", "split", "-p", "ann", "-o", "out"],
                                   cwd=lk.folder, stdin=source, stderr=device)
        wait_for(lambda: os.lseek(source.fileno(), 0, os.SEEK_CUR) > 0)
        os.truncate(big, 3 * RUN)
        termios.tcflow(device, termios.TCOON)
        assert process.wait(PATIENCE) == 1
    seen = b""
    while b"\n" not in seen:
        seen += os.read(keyboard, 4096)
    os.close(keyboard)
    os.close(device)
    assert b"changed while it was read" in seen and os.listdir(lk.folder) == ["big"]
