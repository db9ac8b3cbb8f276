"""latinkey-recover, cross-built, recovers every format under qemu."""

import os
import subprocess

import pytest
from harness import BUILD, ROOT, SECRET, Cli
from roots import run

FIXTURES = ROOT / "tests/fixtures"
PROGRAM = BUILD / "aarch64/latinkey-recover"


@pytest.fixture(scope="module")
def recover():
    run("make", "-C", ROOT, f"BUILD={os.path.relpath(BUILD, ROOT)}", "recover-aarch64")
    return lambda *args, cwd=None: subprocess.run(
        ["qemu-aarch64", PROGRAM, *args], cwd=cwd, stdin=subprocess.DEVNULL, capture_output=True)


def test_it_is_static_and_small(recover):
    described = run("readelf", "--file-header", "--program-headers", PROGRAM)
    assert "AArch64" in described and "INTERP" not in described
    assert PROGRAM.stat().st_size < 1_500_000


@pytest.mark.parametrize("folder, names", [
    ("v1/policy", "director.share eve.share jose.share"),
    ("v1/layout", "director.share e1.share e4.share"),
    ("v2", "director.share eve.share bob.share cat.share"),
    ("paper-v1", "director.scan ann.typed bob.scan")])
def test_a_quorum_recovers_and_one_fewer_does_not(recover, folder, names):
    done = recover(*names.split(), cwd=FIXTURES / folder)
    assert (done.returncode, done.stdout) == (0, SECRET), done.stderr
    done = recover(*names.split()[:-1], cwd=FIXTURES / folder)
    assert (done.returncode, done.stdout) == (3, b""), done.stderr


def test_a_big_file_that_was_split_here_opens_with_a_card_and_a_key(recover, tmp_path):
    lk, contents = Cli(tmp_path, tmp_path), os.urandom(300_000)
    (tmp_path / "big").write_bytes(contents)
    key, recipient = lk.keygen("bob")
    lk("split", "--policy", "ann and bob", "--cards", "--recipient", f"bob={recipient}", "--in", "big",
       "--out", "dealt")
    done = recover("dealt/deal.kit", "dealt/ann.card", "--identity", key, "--out", "back", cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    assert (tmp_path / "back").read_bytes() == contents
