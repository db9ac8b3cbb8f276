"""liblatinkey as its users meet it: installed, and outside the checkout."""

import os
import re
import shutil
import subprocess
import sys

import pytest
from harness import ROOT, SANITIZED, SECRET
from test_packages import make, run

pytestmark = pytest.mark.skipif(SANITIZED, reason="a sanitised build is never shipped")


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    stage = tmp_path_factory.mktemp("library")
    make("install", f"DESTDIR={stage}", "PREFIX=/opt")
    return stage / "opt"


def environment(prefix):
    return {"PATH": os.environ["PATH"], "LD_LIBRARY_PATH": str(prefix / "lib"),
            "PKG_CONFIG_PATH": str(prefix / "lib/pkgconfig")}


def build(prefix, source, folder, static=False):
    flags = run("pkg-config", f"--define-variable=prefix={prefix}", "--cflags", "--libs", "latinkey", "jansson",
                *["--static"] * static, env=environment(prefix)).stdout.split()
    run("cc", "-Wall", "-Wextra", "-Werror", "-D_GNU_SOURCE", shutil.copy(source, folder), *flags,
        *["-static"] * static, "-o", folder / "program")
    return folder / "program"


def test_the_examples_and_the_programs_read_each_others_shares(prefix, lk):
    examples = prefix / "share/doc/latinkey/examples"
    split = [sys.executable, examples / "split.py", "2 of (ann, bob, cat)"]
    subprocess.run(split, input=SECRET, cwd=lk.folder, env=environment(prefix), check=True)
    assert lk("combine", "ann.share", "cat.share").stdout == SECRET
    assert "position 8" in run(*split[:2], "ann and", input="x", env=environment(prefix), status=1).stderr

    lk("split", "--policy", "ann and bob", "--out", "new", stdin=SECRET)
    for static in (False, True):
        program = build(prefix, examples / "recover.c", lk.folder, static)
        env = {} if static else environment(prefix)
        assert lk("new/ann.share", "new/bob.share", program=program, env=env).stdout == SECRET
        assert "Add bob. (not_enough_shares)" in run(program, lk.folder / "new/ann.share", env=env, status=1).stderr


def test_a_host_keeps_its_jansson_and_can_have_it_wiped(prefix, tmp_path):
    host = build(prefix, ROOT / "tests/tools/host.c", tmp_path)
    run(host, "own", env=environment(prefix))
    assert run(host, "wiped", env=environment(prefix)).stdout == "0\n"
    assert int(run(host, "naive", env=environment(prefix)).stdout) > 0


def test_only_the_header_is_exported_and_nothing_of_the_host_is_touched(prefix):
    header = (prefix / "include/latinkey.h").read_text()
    declared = set(re.findall(r"^\w[^(\n]*\b(latinkey_\w+)\(", header, re.M))
    assert 20 < len(declared) <= 40

    def symbols(*arguments):
        return {name.split("@")[0] for name in re.findall(r" \w (\S+)$", run("nm", *arguments).stdout, re.M)}

    shared = prefix / "lib/liblatinkey.so"
    assert symbols("-D", "--defined-only", shared) == declared
    assert symbols("-g", "--defined-only", prefix / "lib/liblatinkey.a") == declared
    assert "[liblatinkey.so.1]" in run("readelf", "-d", shared).stdout

    harmless = (r"(__)?(mem|str|v?snprintf|qsort|pthread_mutex_|ctype_|stack_chk|tls_get|cxa_fin|gmon|isoc)\w*"
                r"|_ITM_\w+|calloc|free|time|f?max|ldexp|sqrt|(crypto|randombytes|utf8proc)_\w+|crc32_z|(in|de)flate\w*"
                r"|sodium_(?!m(un)?lock|set)\w+|json_(?!set_alloc|object_seed|load_file|dump_file)\w+")
    assert [name for name in symbols("-D", "-u", shared) if not re.fullmatch(harmless, name)] == []

    page = run("groff", "-man", "-ww", "-Tascii", "-P-cbou", prefix / "share/man/man3/latinkey.3")
    assert page.stderr == "" and all(f"{name}(" in page.stdout for name in declared)
