"""The README's two commands do all the set-up on a fresh machine."""

import re

from roots import Root


def test_make_demo_and_make_test(checkout, scratch):
    root = checkout.copy(scratch / "readme")
    assert "make deps" in root.sh("make", "/src", status=2)

    demo = root.sh("make demo", "/src")
    assert "Installing missing packages: " in demo and "\nidentical\n" in demo

    assert re.search(r"^\d+ passed", root.sh("make test", "/src"), re.M)
    assert root.sh("git status --porcelain", "/src") == ""


def test_make_test_on_debian_13(scratch):
    """A newer compiler, Python and libraries. A warning fails it too."""
    root = Root.bootstrap(scratch / "debian-13", "trixie").install("make git").clone()
    assert root.sh("cat /etc/debian_version").startswith("13.")
    assert re.search(r"^\d+ passed", root.sh("make test WERROR=1", "/src"), re.M)
    assert root.sh("git status --porcelain", "/src") == ""
