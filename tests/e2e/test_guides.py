"""Runs the commands that the README, the pages under docs/ and the demo show.

The blocks of a page that open with ```sh test or ```console test run in order, in one shell, in an
empty folder with a copy of config/ and a home folder of its own.

- Every command must succeed, unless its line ends in a comment such as `# exit 3`.
- In a console block, commands start with `$ `, and the other lines must be among their output.
- A line `<!-- test: COMMAND -->` runs too, and readers do not see it: use it to prepare or to check.
- After a line `latinkeyd ... &` the shell waits for the dealer, whose default port is a free one.

In all other blocks, and in the examples of --help, commands and flags must at least exist.
"""

import os
import re
import shutil
import signal
import subprocess

import pytest
from harness import BUILD, PATIENCE, ROOT, assert_no_sanitizer_report

PAGES = sorted([*ROOT.glob("README.md"), *ROOT.glob("docs/**/*.md")])
STEP = re.compile(r"^ *```(sh|console) test\n(.*?)^ *```|^<!-- test: (.*?) -->", re.S | re.M)

PRELUDE = """
set -eo pipefail
await_dealer() {
    while [ "$(grep -c '"event":"listening"' "$TRANSCRIPT")" -le "$1" ]; do
        kill -0 $!
        sleep 0.02
    done
}
trap 'jobs -p | xargs -r kill; wait' EXIT
"""


def script_of(page):
    """The shell script of a page, and the lines of output that it promises."""
    lines, promised, dealers = [], [], 0
    for kind, block, hidden in STEP.findall(page):
        for line in (block or hidden).replace("\\\n", "").splitlines():
            if kind == "console" and not line.lstrip().startswith("$ "):
                promised.append(line.strip().removesuffix("..."))
                continue
            line = line.lstrip().removeprefix("$ ") if kind == "console" else line
            if refusal := re.fullmatch(r"(.*?) +# exit (\d)\b.*", line):
                line = f"status=0; {refusal[1]} || status=$?; [ $status = {refusal[2]} ]"
            if re.match(r"\s*latinkeyd\b.*[^&]&\s*(#.*)?$", line):
                line += f"\nawait_dealer {dealers}"
                dealers += 1
            lines.append(line)
    return "\n".join(lines), promised


def run_shell(lk, *command):
    """The exit status and all output. Nothing that the shell started outlives it."""
    transcript = lk.home / "transcript"
    env = lk.environment(
        {"LATINKEYD_LISTEN": "127.0.0.1:0", "TRANSCRIPT": transcript, "TMPDIR": lk.folder})
    with open(transcript, "wb") as output:
        shell = subprocess.Popen(command, cwd=lk.folder, env=env, stdin=subprocess.DEVNULL,
                                 stdout=output, stderr=output, start_new_session=True)
    try:
        status = shell.wait(PATIENCE)
    except subprocess.TimeoutExpired:
        os.killpg(shell.pid, signal.SIGKILL)
        raise
    text = transcript.read_text(errors="replace")
    assert_no_sanitizer_report(text)
    return status, text


def check_page(lk, page):
    shutil.copytree(ROOT / "config", lk.folder / "config", dirs_exist_ok=True)
    script, promised = script_of(page)
    status, output = run_shell(lk, "bash", "-c", PRELUDE + script)
    assert status == 0, output
    assert [line for line in promised if line not in output] == [], output


@pytest.mark.parametrize("path", [path for path in PAGES if STEP.search(path.read_text())],
                         ids=lambda path: path.name)
def test_the_commands_of_a_page_work(lk, path):
    check_page(lk, path.read_text())


@pytest.mark.parametrize("page", [
    "```sh test\nlatinkey combine missing | cat\ntrue\n```",
    "```sh test\nlatinkey --version  # exit 3\n```",
    "```console test\n$ latinkey --version\nlatinkey 0.0\n```",
    "<!-- test: false -->",
])
def test_a_wrong_page_is_caught(lk, page):
    with pytest.raises(AssertionError):
        check_page(lk, page)


def command_help(lk, path=()):
    """The help of every command, by its words."""
    text = lk(*path, "--help").text
    found = {path: text}
    if " COMMAND [FLAGS]" in text:
        for name in re.findall(r"^  ([a-z][a-z-]*)(?:  |$)", text.split("\nFlags:")[0], re.M):
            found.update(command_help(lk, (*path, name)))
    return found


def test_every_command_line_that_is_shown_exists(lk):
    helps = command_help(lk)
    shown = [block for path in PAGES
             for block in re.findall(r"```(?:sh|console)\b.*?```", path.read_text(), re.S)]
    shown += [text.partition("\nExamples:")[2] for text in helps.values()]
    calls = re.findall(r"(?:^|[$|(;&]) *latinkey +([^|;<>#)\n]*)",
                       re.sub(r"'[^'\n]*'|\\\n", " ", "\n".join(shown)), re.M)
    assert len(calls) > len(helps)
    for words in map(str.split, calls):
        path = max((path for path in helps if tuple(words[:len(path)]) == path), key=len)
        flags = [word.split("=")[0] for word in words if word.startswith("--")]
        assert " COMMAND [FLAGS]" not in helps[path] or flags == words[len(path):], words
        offered = re.findall(r"^  (?:-\w, )?(--[a-z-]+)", helps[path], re.M)
        assert set(flags) <= set(offered), words


def test_the_demo_tells_its_story_and_cleans_up(lk):
    status, output = run_shell(lk, ROOT / "tests/demo.sh", BUILD)
    assert status == 0 and "\nidentical\n" in output and "Indispensable: director" in output, output
    assert os.listdir(lk.folder) == [] and os.listdir(lk.home) == ["transcript"]
