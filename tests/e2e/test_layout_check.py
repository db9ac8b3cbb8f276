"""Each check of `make check-layout` can fail."""

import subprocess
import sys

import pytest
from harness import ROOT

SOUND = {
    "core/a.c": "int a(void) { return 1; }\n",
    "lib/b.c": "int a(void);\nint b(void) { return a(); }\n",
    "docs/security.md": "## The code to trust\n[a](../core/a.c)\n",
    "build/deciding.map": "Linker script and memory map\n .text.a 0x10 0x6 build/obj/core/a.o\n",
}


@pytest.mark.parametrize("change, complaint", [
    ({}, ""),
    ({"core/a.h": '#include "lib/b.h"'}, "core/a.h includes upward"),
    ({"lib/x/a.h": '#include "lib/y/a.h"', "lib/y/a.h": '#include "lib/x/a.h"'}, "folders include each other"),
    ({"server/dealer/a.h": '#include "server/http/route.h"'}, "belongs in server/http"),
    ({"server/storage/a.h": '#include "server/dealer/dealer.h"'}, "server/storage/a.h includes upward"),
    ({"server/dealer/a.h": '"SELECT 1"'}, "belongs in server/storage"),
    ({"core/a.c": "int b(void);\nint a(void) { return b(); }\n"}, "objects call each other"),
    ({"docs/security.md": "## The code to trust\n"}, "does not list core/a.c"),
    ({"docs/security.md": SOUND["docs/security.md"] + "[b](../lib/b.c)"}, "lists lib/b.c"),
    ({"core/a.c": SOUND["core/a.c"] + "\n" * 3500}, "more than 3500 lines"),
])
def test_a_fault_is_named(tmp_path, change, complaint):
    for name, text in {**SOUND, **change}.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
        if name.endswith(".c"):
            target = (tmp_path / "build/obj" / name).with_suffix(".o")
            target.parent.mkdir(parents=True)
            subprocess.run(["cc", "-c", tmp_path / name, "-o", target], check=True)
    done = subprocess.run([sys.executable, "-B", ROOT / "tests/tools/check_layout.py", tmp_path, tmp_path / "build"],
                          capture_output=True, text=True)
    assert done.returncode == bool(complaint) and complaint in done.stderr
