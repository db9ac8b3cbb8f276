"""The conventions that every command shares, and what is generated from the commands' tables."""

import re
import subprocess

import pytest
from harness import BUILD, ROOT, SANITIZED
from terminal import Terminal

COMMANDS = sorted(path.stem for path in (ROOT / "client/commands").glob("*.c"))
SHARE = BUILD / "share"


def test_version_and_help(lk):
    assert re.fullmatch(r"latinkey \d+\.\d+\.\d+\n", lk("--version").text)
    overview = lk("--help").text
    assert all(f"\n  {command} " in overview for command in COMMANDS)
    assert lk("help", "split").text == lk("split", "-h").text
    bare = lk(status=2)
    assert bare.stdout == b"" and "Usage:" in bare.stderr


@pytest.mark.parametrize("args, words", [
    (["splti"], "Did you mean 'split'?"),
    (["square", "censu"], "Did you mean 'census'?"),
    (["split", "--polcy=a"], "Did you mean '--policy'?"),
    (["split", "-policy", "a"], "Did you mean '--policy'?"),
    (["--profile", "x", "list"], "go after its name"),
    (["split", "--policy", "a"], "needs --out DIR"),
    (["split", "--out", "--policy", "a"], "--out needs a value"),
    (["split", "--out", "a", "--out", "b"], "given twice"),
    (["split", "--single-entry=yes"], "takes no value"),
    (["show"], "needs DEAL"),
    (["list", "--limit", "-1"], "whole number from 1"),
])
def test_wrong_usage_names_the_cause(lk, args, words):
    done = lk(*args, status=2)
    assert words in done.stderr and done.stdout == b""


def test_a_secret_on_the_command_line_is_refused_and_not_repeated(lk):
    for args in (["split", "--out", "x", "-p", "a", "hunter2"], ["split", "--secret=hunter2"],
                 ["combine", "v4.public.hunter2"], ["combine", "-i", "AGE-SECRET-KEY-1hunter2"]):
        assert "hunter2" not in lk(*args, status=2).stderr


def test_errors_are_problem_documents_with_json(lk):
    assert lk.json("splti", status=2)["code"] == "invalid_argument"
    assert lk.json("split", "--policy", "a and", "--out", "x", status=2)["code"] == "invalid_policy"
    assert lk.json("combine", lk.split()["ann"], status=3)["code"] == "not_enough_shares"


def test_a_file_name_cannot_steer_the_terminal(lk):
    done = lk("combine", "\x1b[2J\u202e.share", "--json", status=1)
    assert "\\x1b[2J" in done.stderr
    assert not {"\x1b", "\u202e"} & set(done.stderr + done.text)


@pytest.mark.parametrize("env, coloured", [({}, True), ({"NO_COLOR": "1"}, False)])
def test_colour_only_on_a_terminal_that_allows_it(lk, env, coloured):
    with Terminal(lk, "splti", env=env) as terminal:
        assert terminal.finish() == 2
    assert ("\x1b[" in terminal.screen) == coloured


@pytest.mark.parametrize("command", COMMANDS)
def test_each_command_has_examples_a_man_page_and_a_place_in_the_manual(lk, command):
    text = lk(command, "--help").text
    page = (SHARE / f"man/man1/latinkey-{command}.1").read_text().replace("\\-", "-")
    assert ".EX" in page
    assert all(flag in page for flag in re.findall(r"--[a-z-]+", text))
    assert f"`{command}`" in (ROOT / "docs/cli.md").read_text()


def test_the_man_pages_are_well_formed(lk):
    pages = sorted(SHARE.glob("man/man[18]/*"))
    done = subprocess.run(["groff", "-man", "-Kutf8", "-Tutf8", "-ww", "-P-cbou", *pages],
                          capture_output=True, text=True, check=True)
    assert done.stderr == ""
    assert "latinkey-recover - recover a secret" in done.stdout
    daemon = done.stdout[done.stdout.index("LATINKEYD(8)"):]
    flags = re.findall(r"--[a-z-]+", lk("--help", program="latinkeyd").text)
    assert flags and all(flag in daemon for flag in flags)


@pytest.mark.parametrize("shell, start", [
    ("bash", f"source {SHARE}/bash-completion/completions/latinkey"),
    ("zsh", f"fpath=({SHARE}/zsh/site-functions $fpath); autoload compinit; compinit -uD"),
], ids=["bash", "zsh"])
def test_the_tab_key_completes(lk, shell, start):
    (lk.folder / "director.share").touch()
    with Terminal(lk, "--norc" if shell == "bash" else "-f", "-i", program=shell) as terminal:
        terminal.type(f'{start}; latinkey() {{ echo "[$*]"; }}; echo $((6 * 7))ready\n')
        terminal.expect("42ready")
        terminal.type("latinkey spl\t--ki\tiso\t\n")
        terminal.expect(f"[split --kind{' ' if shell == 'bash' else '='}isotopism]")
        terminal.type("latinkey squ\tcen\t--js\t\n")
        terminal.expect("[square census --json]")
        terminal.type("latinkey comb\tdir\t\n")
        terminal.expect("[combine director.share]")


@pytest.mark.skipif(SANITIZED, reason="the sanitizers are shared libraries")
def test_the_recovery_program_is_static_and_small_and_the_client_links_no_curl():
    def needs(program):
        return subprocess.check_output(["readelf", "-d", BUILD / program], text=True)

    assert "NEEDED" not in needs("latinkey-recover")
    assert (BUILD / "latinkey-recover").stat().st_size < 1_500_000
    assert "libsodium" in needs("latinkey") and "libcurl" not in needs("latinkey")
