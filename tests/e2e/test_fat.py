"""Writing to a FAT stick through FUSE, as tests/faults/fat.c plays it."""

import os
import random

import pytest
from harness import BUILD, SECRET, Cli


@pytest.fixture
def on_fat(lk):
    shim = BUILD / "faulty/fat.so"
    assert shim.exists()
    return Cli(lk.folder, lk.home,
               {"LD_PRELOAD": shim, "ASAN_OPTIONS": "exitcode=97:verify_asan_link_order=0"})


@pytest.mark.parametrize("secret", [SECRET, random.Random(1).randbytes(3_000_001)],
                         ids=["small", "big"])
def test_shares_and_secrets_are_written_whole(lk, on_fat, secret):
    deal = on_fat.split(policy="ann and bob", secret=secret)
    assert not [name for name in os.listdir(deal.folder) if name.startswith(".")]
    assert b"\0" not in deal["ann"].read_bytes()
    on_fat("combine", deal.folder, "--out", "secret")
    assert (lk.folder / "secret").read_bytes() == secret
    assert "already exists" in on_fat("combine", deal.folder, "--out", "secret", status=1).stderr


def test_a_generated_key_is_the_one_in_the_shares(lk, on_fat):
    deal = on_fat.split("--generate", 32, "--key-out", "key", policy="ann")
    assert (lk.folder / "key").read_bytes() == lk("combine", deal.folder).stdout
