"""Proofs that take too long for CI. They need root, and test the last commit."""

import os
import shutil
import tempfile
from pathlib import Path

import pytest
from roots import Root


@pytest.fixture(scope="session")
def scratch():
    assert os.geteuid() == 0, "debootstrap needs root"
    # Not under /tmp, which often forbids the device files of a root.
    folder = Path(tempfile.mkdtemp(prefix="latinkey-proofs-", dir="/var/tmp"))
    yield folder
    assert str(folder) not in Path("/proc/mounts").read_text(), f"a mount is left in {folder}"
    shutil.rmtree(folder)


@pytest.fixture(scope="session")
def minimal(scratch):
    """Never changed: a test works in a copy."""
    return Root.bootstrap(scratch / "minimal")


@pytest.fixture(scope="session")
def checkout(minimal, scratch):
    """A root with make, git and a clone, and nothing else. A test works in a copy."""
    return minimal.copy(scratch / "checkout").install("make git").clone()
