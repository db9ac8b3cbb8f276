"""Finds Chromium for the tests that need one."""

import os
import shutil

import pytest

from harness import SANITIZED

NAMES = ["chromium", "chromium-browser", "google-chrome"]
OFFLINE = ["--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
           "--disable-component-update", "--disable-sync"]

not_sanitized = pytest.mark.skipif(SANITIZED, reason="other tests run the same C code without a browser")


def chromium():
    for name in filter(None, [os.environ.get("CHROMIUM"), *NAMES]):
        if path := shutil.which(name):
            return path
    reason = f"no Chromium: put one of {', '.join(NAMES)} on PATH, or its path in CHROMIUM"
    assert not os.environ.get("CI"), reason
    pytest.skip(reason)
