"""Runs the real programs. conftest.py makes fixtures of these classes."""

import base64
import functools
import http.client
import json
import os
import re
import signal
import ssl
import subprocess
import time
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import urlsplit

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("LK_BUILD", ROOT / "build")).resolve()
SANITIZED = bool(os.environ.get("LK_SANITIZE"))
PATIENCE = 120  # seconds; only a hang takes this long, even on a loaded machine

POLICY = "director and (ann or cat) and (bob or dan)"
SECRET = b"\x00a root key\xff\r\n\x00\n"

SANITIZER_REPORT = re.compile(r"(ERROR|WARNING|SUMMARY): \w+Sanitizer|: runtime error: ")


def assert_no_sanitizer_report(text):
    assert not SANITIZER_REPORT.search(text), text


def environment(home, extra=None):
    """Nothing of the user's: no profile, proxy or state folder. A value of None unsets."""
    env = {
        "PATH": f"{BUILD}:{os.environ['PATH']}",
        "HOME": home,
        # The default anyway; naming it keeps the client from a dealer installed on this machine.
        "LATINKEY_STATE": f"{home}/.local/state/latinkey",
        "LANG": "C.UTF-8",
        # An exit status that no command has, for runs whose messages nobody reads.
        "ASAN_OPTIONS": "exitcode=97",
        "UBSAN_OPTIONS": "exitcode=97:print_stacktrace=1",
        **(extra or {}),
    }
    return {name: str(value) for name, value in env.items() if value is not None}


def wait_for(condition, what="the condition"):
    """Returns the first true value of `condition()`."""
    deadline = time.monotonic() + PATIENCE
    while not (value := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.005)
    return value


@dataclass
class Result:
    status: int
    stdout: bytes
    stderr: str

    @property
    def text(self):
        return self.stdout.decode()

    @property
    def json(self):
        return json.loads(self.stdout)


@dataclass
class Deal:
    """`deal["ann"]` is a share's path, and `deal.of("ann", "bob")` a list of them."""

    id: str
    folder: Path
    secret: bytes

    def __getitem__(self, holder):
        sealed = self.folder / f"{holder}.share.age"
        return sealed if sealed.exists() else self.folder / f"{holder}.share"

    def of(self, *holders):
        return [self[holder] for holder in holders]


class Cli:
    """`lk("combine", path, status=3)` runs latinkey in the test's folder and checks its status."""

    def __init__(self, folder, home, env=None, build=None):
        self.folder, self.home, self.env, self.build = folder, home, env or {}, build

    def __call__(self, *args, stdin=b"", status=0, env=None, program="latinkey", **options):
        """`status=None` accepts any exit but a crash. Other options go to subprocess.run."""
        if isinstance(stdin, (str, bytes)):
            options["input"] = stdin.encode() if isinstance(stdin, str) else stdin
        else:
            options["stdin"] = stdin
        done = subprocess.run(
            [(self.build or BUILD) / program, *map(str, args)],
            **{"stdout": subprocess.PIPE, "cwd": self.folder, **options},
            stderr=subprocess.PIPE, env=self.environment(env), timeout=PATIENCE)
        result = Result(done.returncode, done.stdout, done.stderr.decode(errors="replace"))
        assert_no_sanitizer_report(result.stderr)
        assert result.status == status or (status is None and result.status >= 0), result.stderr
        return result

    def environment(self, extra=None):
        return environment(self.home, {**self.env, **(extra or {})})

    def json(self, *args, **options):
        return self(*args, "--json", **options).json

    def split(self, *flags, policy=POLICY, secret=SECRET, command="split"):
        """Deals into a new folder. Give `policy=None` with --layout or --threshold."""
        number = 1
        while (folder := self.folder / f"shares{number}").exists():
            number += 1
        rule = ["--policy", policy] if policy else []
        done = self(command, *rule, *flags, "--out", folder, stdin=secret)
        return Deal(done.text.strip(), folder, secret)

    def keygen(self, name):
        """The path of a new age identity, and its recipient."""
        path = self.folder / f"{name}.key"
        return path, self("keygen", "--out", path).text.strip()


@dataclass
class Answer:
    status: int
    headers: http.client.HTTPMessage
    body: bytes

    @property
    def json(self):
        return json.loads(self.body)


def context_for(ca):
    context = ssl.create_default_context(cadata=ca)
    context.verify_flags |= ssl.VERIFY_X509_STRICT  # the default from Python 3.13
    return context


shared_context_for = functools.lru_cache(8)(context_for)


class Dealer:
    """A latinkeyd on loopback. `flags`, `env` and `build` may be changed before the next start."""

    def __init__(self, cli, state, log_path, flags=(), env=None, database=None, build=None):
        self.state, self.log_path, self.build = Path(state), log_path, build
        self.flags, self.env, self.database = list(flags), env or {}, database
        self.admin, self.auditor = self.state / "admin.json", self.state / "auditor.json"
        # `dealer.lk("list")` runs the client with this dealer's admin profile as its default.
        self.lk = Cli(cli.folder, cli.home, {"LATINKEY_PROFILE": self.admin}, cli.build)
        self.process = self.url = None
        self.port = 0
        self.log_path.touch()

    def start(self, **options):
        """Returns once it listens: on a free port the first time, and on the same one later."""
        command = [(self.build or BUILD) / "latinkeyd", "--state", self.state]
        if "--listen" not in self.flags:
            command += ["--listen", f"127.0.0.1:{self.port}"]
        if self.database:
            command += ["--database", self.database]
        earlier = len(self.events("listening"))
        with open(self.log_path, "ab") as log:
            self.process = subprocess.Popen(
                [*map(str, command + self.flags)], stdin=subprocess.DEVNULL, stdout=log, stderr=log,
                cwd=self.lk.folder, env=environment(self.lk.home, self.env), **options)

        def listening():
            assert self.process.poll() is None, self.log
            return self.events("listening")[earlier:]

        self.url = wait_for(listening, "the dealer to listen")[0]["url"]
        self.port = urlsplit(self.url).port
        return self

    def stop(self, how=signal.SIGTERM):
        """After SIGTERM it must exit with status 0."""
        process, self.process = self.process, None
        if process is None:
            return
        process.send_signal(how)
        try:
            status = process.wait(PATIENCE)
        finally:
            process.kill()
        assert_no_sanitizer_report(self.log)
        assert how != signal.SIGTERM or status == 0, f"exit status {status}\n{self.log}"

    def kill(self):
        self.stop(signal.SIGKILL)

    def restart(self):
        self.stop()
        return self.start()

    @property
    def log(self):
        """Everything that it has written, over all its starts."""
        return self.log_path.read_text(errors="replace")

    def events(self, name):
        lines = [line for line in self.log.split("\n")[:-1] if line.startswith("{")]
        return [record for record in map(json.loads, lines) if record.get("event") == name]

    def profile(self, role="admin"):
        return json.loads((self.state / f"{role}.json").read_text())

    def tls_context(self):
        return context_for(self.profile().get("ca"))

    def connect(self):
        return http.client.HTTPSConnection(
            "127.0.0.1", self.port, context=shared_context_for(self.profile().get("ca")), timeout=PATIENCE)

    def request(self, method, path, body=None, *, token="admin", headers=None, status=None):
        """`token` is "admin", "auditor", None or a token. A body that is not bytes goes as JSON."""
        sent = {}
        if token:
            token = self.profile(token)["token"] if token in ("admin", "auditor") else token
            sent["Authorization"] = f"Bearer {token}"
        if body is not None:
            sent["Content-Type"] = "application/json"
            body = body if isinstance(body, bytes) else json.dumps(body).encode()
        connection = self.connect()
        try:
            connection.request(method, path, body, {**sent, **(headers or {})})
            response = connection.getresponse()
            answer = Answer(response.status, response.headers, response.read())
        finally:
            connection.close()
        assert status in (None, answer.status), (answer.status, answer.body)
        return answer

    def get(self, path, **options):
        return self.request("GET", path, **options)

    def post(self, path, body=None, **options):
        return self.request("POST", path, body, **options)

    def deal(self, *flags, **options):
        """As Cli.split, through `latinkey deal`."""
        return self.lk.split(*flags, command="deal", **options)


def replica_of(dealer, start_dealer):
    """Another state folder, and the same key files and database."""
    replica = start_dealer("--keys", dealer.state, database=dealer.database)
    for profile in (dealer.admin, dealer.auditor):
        (replica.state / profile.name).write_text(
            json.dumps({**json.loads(profile.read_text()), "url": replica.url}))
    return replica


def b64(data):
    return base64.b64encode(data).decode()


def block_of(text, label="SHARE"):
    """What stands between the BEGIN and END lines of one block of a share file."""
    return re.search(f"-----BEGIN LATINKEY {label}-----\n(.*?)-----END", text, re.S)[1]


def claims_of(text, label="SHARE"):
    """The claims of a share file's SHARE or MANIFEST token, unverified."""
    body = "".join(block_of(text, label).split()).removeprefix("v4.public.")
    return json.loads(base64.urlsafe_b64decode(body + "==")[:-64])
