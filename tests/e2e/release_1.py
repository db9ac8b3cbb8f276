"""Where `make release-1` puts release 1's source and programs, and the mark of tests that need them."""

import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest
from harness import BUILD, ROOT

COMMIT = re.search(r"COMMIT := (\w+)", (ROOT / "packaging/make/test.mk").read_text())[1]
SOURCE = Path(os.environ.get("LK_RELEASE_1")
              or (BUILD.parent if BUILD.name == "sanitize" else BUILD) / "release-1")
OLD = SOURCE / "build"


def has_history():
    command = ["git", "--git-dir", ROOT / ".git", "cat-file", "-e", COMMIT + "^{commit}"]
    return shutil.which("git") and subprocess.run(command, capture_output=True).returncode == 0


# With the history at hand, programs that are missing are a failure.
needs_release_1 = pytest.mark.skipif(
    not OLD.is_dir() and not has_history(),
    reason=f"git does not find release 1's commit {COMMIT[:7]}, as in a shallow clone or an archive")
