"""Flags, the environment and the configuration file."""

import json
import re
import subprocess

import pytest
from harness import BUILD, PATIENCE, ROOT


def daemon(lk, *args, **options):
    return lk(*args, program="latinkeyd", **options)


def first_event(lk, *args, env=None, until="listening"):
    """Starts a dealer with exactly these arguments, and stops it again."""
    with subprocess.Popen([BUILD / "latinkeyd", *args], stderr=subprocess.PIPE, text=True,
                          cwd=lk.folder, env=lk.environment(env)) as process:
        try:
            for line in process.stderr:
                assert line.startswith("{"), line
                if (event := json.loads(line))["event"] == until:
                    return event
        finally:
            process.terminate()
            process.communicate(timeout=PATIENCE)
    pytest.fail("the dealer did not start")


def test_the_default_state_folder_is_where_the_client_looks(lk):
    event = first_event(lk, env={"LATINKEYD_LISTEN": "127.0.0.1:0"})
    assert event["state"] == str(lk.home / ".local/state/latinkey")
    assert json.loads((lk.home / ".local/state/latinkey/admin.json").read_text())["url"] == event["url"]


def test_help_the_sample_file_and_the_manual_agree_on_settings_and_defaults(lk):
    assert re.fullmatch(r"latinkeyd \d+\.\d+\.\d+\n", daemon(lk, "--version").text)
    options = daemon(lk, "--help").text.split("Flags:")[1]
    flags = dict(re.findall(r"^  (?:-\w, )?--([\w-]+)(.*(?:\n   .*)*)", options, re.M))
    sample = dict(re.findall(r"^#([\w-]+) = (.*)", (ROOT / "config/latinkeyd.conf").read_text(), re.M))
    assert set(sample) == set(flags) - {"config", "help", "version", "man"}
    assert sample["listen"].startswith("127.0.0.1:")
    manual = (ROOT / "docs/operations.md").read_text()
    for name, value in sample.items():
        assert f"| `{name}` |" in manual
        if value.isdigit() or name in ("listen", "log-level"):
            assert flags[name].endswith(f"Default: {value}") and f"| `{name}` | `{value}` |" in manual
    daemon(lk, "routes", "--config", ROOT / "config/latinkeyd.conf")


def test_a_flag_beats_a_variable_which_beats_the_file(lk, tmp_path):
    (tmp_path / "etc").mkdir()
    (tmp_path / "etc/conf").write_text("listen = 127.0.0.1:0\nstate = from file\nurl = https://file.example")
    env = {"LATINKEYD_CONFIG": "etc/conf", "LATINKEYD_URL": "https://variable.example:1/"}
    event = first_event(lk, env=env)
    assert (event["state"], event["url"]) == ("etc/from file", "https://variable.example:1")
    assert first_event(lk, "--url=https://[::1]", env=env)["url"] == "https://[::1]:443"


@pytest.mark.parametrize("encoding, end", [("utf-8-sig", "\r\n"), ("utf-16", "\r\n"), ("utf-8", "\r")])
def test_the_file_is_read_as_editors_save_it(lk, tmp_path, encoding, end):
    lines = ["; José's dealer", "", "\tSTATE\u00a0= “é #1”  # quoted", "Log_Level=INFO", "listen = 127.0.0.1:0 # any"]
    (tmp_path / "conf").write_bytes(end.join(lines).encode(encoding))
    assert first_event(lk, "--config", "conf")["state"] == "é #1"


@pytest.mark.parametrize("text, message", [
    ("\nlisen = 127.0.0.1:0", 'conf, line 2: unknown setting "lisen"'),
    ("open-rate = 1\nopen_rate = 2", "already set on line 1"),
    ("[server]", "write `name = value`"),
    ("request-timeout = 30s", "line 1: request-timeout: give a whole number"),
    ("listen = 7443", "give HOST:PORT"),
    ("listen = 127.0.0.1:65536", "give HOST:PORT"),
    ("url = http://dealer.example", "give https://HOST"),
    ('state = "open', "quotes"),
    ("state = ~/latinkey", "whole path"),
    ("tls-cert = a.pem", "both tls-cert and tls-key"),
    ("tls-names = a,URI:b", "host names"),
    ("database = a.db\ndatabase-file = url", "not both"),
    ("postgresql://me:hunter2@db/x?a=b", "write `name = value`"),
    ("database = mysql://me:hunter2@db/x", "postgresql:// URL"),
])
def test_a_bad_file_is_refused_with_its_line(lk, tmp_path, text, message):
    (tmp_path / "conf").write_text(text)
    said = daemon(lk, "routes", "--config", "conf", status=2).stderr
    assert message in said and "hunter2" not in said


def test_a_bad_command_line_is_refused(lk):
    for args, message in [
        (["--lisen", "x"], 'unknown flag "--lisen"'),
        (["routes", "--state"], "--state needs a value"),
        (["routes", "--state", ""], "--state needs a value"),
        (["serv"], 'unknown command "serv"'),
        (["routes", "postgresql://me:hunter2@db"], 'unexpected argument "postgresql..."'),
        (["health", "--ready=no"], "takes no value"),
    ]:
        assert message in daemon(lk, *args, status=2).stderr
    assert "LATINKEYD_OPEN_RATE" in daemon(lk, "routes", env={"LATINKEYD_OPEN_RATE": "0"}, status=2).stderr
    assert not (lk.home / ".local").exists()


def test_flags_go_anywhere_in_any_spelling_and_the_last_value_counts(lk):
    routes = daemon(lk, "routes").text
    assert daemon(lk, "--Open_Rate=0", "--state", "-", "routes", "--open-rate", "5").text == routes
    assert "--open-rate:" in daemon(lk, "--open-rate=5", "routes", "--OPEN_RATE=0", status=2).stderr
    for args, message in [(["--ready", "health"], 'unknown flag "--ready"'),
                          (["--json", "check"], 'unknown flag "--json"'),
                          (["backup", "-"], 'unknown flag "-"'), (["backup"], "backup needs DIR")]:
        assert daemon(lk, *args, status=2).stderr == f"latinkeyd: {message}; see `latinkeyd --help`\n"


def test_help_and_the_version_are_given_whatever_else_is_wrong(lk):
    overview = daemon(lk, "--help").text
    for args in (["help"], ["serv", "-h"], ["--state", "-h"], ["--lisen", "--help"]):
        assert daemon(lk, *args).text == overview
    assert daemon(lk, "backup", "a", "b", "--version").text == daemon(lk, "--version").text
    assert "--with-keys" in daemon(lk, "help", "backup").text
    assert not (lk.home / ".local").exists()


def test_the_databases_password_can_stay_in_a_file(start_dealer, postgres_url, tmp_path):
    (tmp_path / "url").write_text(postgres_url.replace("latinkey@", "latinkey:hunter2@") + "\r\n")
    dealer = start_dealer("--database-file", tmp_path / "url")
    dealer.get("/readyz", status=200)
    dealer.stop()
    assert not (dealer.state / "latinkey.db").exists() and "hunter2" not in dealer.log
