"""liblatinkey as its users meet it: installed, and outside the checkout."""

import ctypes
import os
import re
import shutil
import subprocess
import sys
from ctypes import byref, c_char_p, c_size_t, c_void_p

import pytest
from harness import ROOT, SANITIZED, SECRET
from terminal import Terminal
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


COMPACT, CARDS, PARTLY_SEALED = 1, 2, 4


class Library:
    """The installed library, on the files of a folder. An error's code and message are raised."""

    def __init__(self, prefix, folder):
        self.lib, self.folder = ctypes.CDLL(str(prefix / "lib/liblatinkey.so.1")), folder

    def get(self, result, name, *arguments):
        function = getattr(self.lib, f"latinkey_{name}")
        function.restype = result
        return function(*[it.encode() if isinstance(it, str) else c_size_t(it) if isinstance(it, int) else it
                          for it in arguments])

    def do(self, name, *arguments):
        if error := c_void_p(self.get(c_void_p, name, *arguments)):
            raise ValueError(b": ".join(self.get(c_char_p, f"error_{part}", error) for part in ("code", "message")))

    def new(self, name, *arguments):
        self.do(name, byref(made := c_void_p()), *arguments)
        return made

    def split(self, out, policy, options=0, recipients=()):
        request = self.new("request_new", policy)
        self.do("request_set_options", request, ctypes.c_uint(options))
        for holder, key in recipients:
            self.do("request_add_recipient", request, holder, key)
        deal = self.new("split", request, SECRET, len(SECRET))
        files = {b"deal.kit": self.get(c_char_p, "deal_kit", deal)}
        for i in range(self.get(c_size_t, "deal_count", deal)):
            holder, suffix, text = (self.get(c_char_p, f"deal_{it}", deal, i) for it in ("holder", "suffix", "share"))
            assert bool(suffix) == bool(text)
            files[holder + suffix] = text
        (self.folder / out).mkdir()
        for name in filter(files.get, files):
            (self.folder / out / name.decode()).write_bytes(files[name])
        return sorted(os.listdir(self.folder / out))

    def recover(self, *files, keys=(), passphrases=()):
        pool = self.new("pool_new", None)
        for passphrase in passphrases:
            self.do("pool_add_passphrase", pool, passphrase)
        for key in keys:
            self.do("pool_add_identity", pool, data := (self.folder / key).read_bytes(), len(data))
        for file in files:
            self.do("pool_add", pool, str(file), data := (self.folder / file).read_bytes(), len(data))
        secret = self.new("recover", pool)
        return ctypes.string_at(self.get(c_void_p, "bytes_data", secret), self.get(c_size_t, "bytes_length", secret))


@pytest.fixture
def library(prefix, lk):
    return Library(prefix, lk.folder)


def test_committees_and_cards_pass_both_ways(library, lk):
    policy = "boss and 5 of (a*2, b, c, d, e, f, g, h, i, j)"
    quorum = ["boss", "a", "c", "e", "j"]
    library.split("plain", policy)
    library.split("compact", policy, COMPACT)
    assert (lk.folder / "compact/b.share").stat().st_size < (lk.folder / "plain/b.share").stat().st_size / 4
    assert lk("combine", *[f"compact/{name}.share" for name in quorum]).stdout == SECRET
    library.split("cards", policy, COMPACT | CARDS)
    assert lk("combine", "cards/deal.kit", *[f"cards/{name}.card" for name in quorum]).stdout == SECRET

    folder = lk.split("--compact", "--cards", policy=policy).folder
    files = [folder / "deal.kit", *[folder / f"{name}.card" for name in quorum]]
    assert library.recover(*files) == SECRET
    with pytest.raises(ValueError, match="not_enough_shares"):
        library.recover(*files[:-1])


def test_spare_keys_ssh_keys_and_holders_with_no_key(library, lk):
    run("ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-f", lk.folder / "id")
    keys = [("ann", (lk.folder / "id.pub").read_text()), ("ann", lk.keygen("spare")[1])]
    with pytest.raises(ValueError, match="bob has no recipient"):
        library.split("none", "ann and bob", 0, keys)
    assert library.split("some", "ann and bob", PARTLY_SEALED, keys) == ["ann.share.age", "bob.share"]
    opened = run("age", "-d", "-i", lk.folder / "id", lk.folder / "some/ann.share.age").stdout
    assert lk("combine", "-", "some/bob.share", stdin=opened).stdout == SECRET
    assert library.recover("some/ann.share.age", "some/bob.share", keys=["spare.key"]) == SECRET
    assert library.split("kit", "ann and bob", CARDS, keys) == ["bob.card", "deal.kit"]
    assert lk("combine", "kit", "-i", "id").stdout == SECRET
    assert library.recover("kit/deal.kit", "kit/bob.card", keys=["spare.key"]) == SECRET


def test_a_share_under_stock_ages_passphrase(library, lk):
    with Terminal(lk, "-p", "-o", "locked", lk.split(policy="ann")["ann"], program="age") as terminal:
        for prompt in ("Enter passphrase", "Confirm passphrase"):
            terminal.expect(prompt)
            terminal.type("s\u00e9same\n")
        assert terminal.finish() == 0
    with pytest.raises(ValueError, match="cannot_decrypt"):
        library.recover("locked")
    assert library.recover("locked", passphrases=["s\u00e9same"]) == SECRET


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
