"""A throw-away PostgreSQL, and fixtures that give a test either kind of database."""

import atexit
import functools
import itertools
import os
import pwd
import re
import shutil
import signal
import sqlite3
import subprocess
import tempfile
import time
from contextlib import closing
from pathlib import Path

import pytest


def find_programs():
    found = sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"), key=lambda p: float(p.parts[-3]))
    initdb = found[-1] if found else shutil.which("initdb")
    assert initdb, "PostgreSQL is not installed; `make test` installs it"
    return Path(initdb).parent


@functools.cache
def major_version():
    said = subprocess.check_output([find_programs() / "pg_ctl", "--version"], text=True)
    return int(re.search(r"\d+", said)[0])


@functools.cache
def empty_cluster():
    """initdb takes over a second, so each worker runs it once and copies the result."""
    cluster = Postgres()
    atexit.register(shutil.rmtree, cluster.folder)
    cluster.run("initdb", "--no-sync", "--auth=trust", "--encoding=UTF8", "--wal-segsize=1",
                "--username=latinkey", "data")
    return cluster.folder / "data"


class Postgres:
    """One cluster that listens only on a socket in its own private folder."""

    parent = "/tmp"  # not TMPDIR or the checkout, which the server's user may be unable to enter

    def __init__(self):
        self.programs = find_programs()
        self.folder = Path(tempfile.mkdtemp(prefix="latinkey-pg-", dir=self.parent))
        self.owner = {}
        if os.geteuid() == 0:
            user = pwd.getpwnam("nobody")
            os.chown(self.folder, user.pw_uid, user.pw_gid)
            self.owner = {"user": user.pw_uid, "group": user.pw_gid, "extra_groups": []}
        self.options = {"cwd": self.folder, "env": {"PATH": os.defpath, "LC_ALL": "C"}}
        self.numbers = itertools.count(1)
        # From version 15 the default copies through the log, at twice the cost.
        self.strategy = "STRATEGY FILE_COPY" if major_version() >= 15 else ""
        self.listening = ["-c", "listen_addresses="]
        # No test cuts the power, hence -F.
        self.settings = ["-F", "-c", "shared_buffers=16MB", "-c", "autovacuum=off",
                         "-c", "dynamic_shared_memory_type=mmap"]
        self.process = None

    def __enter__(self):
        try:
            self.create()
            self.start()
        except BaseException:
            self.__exit__()
            raise
        return self

    def run(self, program, *args):
        subprocess.run([self.programs / program, *map(str, args)], check=True,
                       stdout=subprocess.DEVNULL, **self.options, **self.owner)

    def create(self):
        subprocess.run(["cp", "-a", empty_cluster(), self.folder], check=True)

    def __exit__(self, *_):
        self.stop()
        shutil.rmtree(self.folder)

    def start(self):
        # setpriv ends the server should the tests be killed.
        with open(self.folder / "log", "ab") as log:
            self.process = subprocess.Popen(
                ["setpriv", "--pdeathsig", "QUIT", self.programs / "postgres", "-D", "data",
                 "-k", self.folder, *self.listening, *self.settings],
                stdout=log, stderr=log, **self.options, **self.owner)
        deadline = time.monotonic() + 60
        ready = [self.programs / "pg_isready", "-q", "-d", self.url("postgres")]
        while subprocess.run(ready, **self.options).returncode != 0:
            running = self.process.poll() is None and time.monotonic() < deadline
            assert running, (self.folder / "log").read_text()
            time.sleep(0.05)

    def stop(self, crash=False):
        """With `crash` the server writes no checkpoint, and recovers at its next start."""
        if self.process:
            self.process.send_signal(signal.SIGQUIT if crash else signal.SIGINT)
            self.process.wait(60)
            self.process = None

    def url(self, name):
        return f"postgresql://latinkey@/{name}?host={self.folder}"

    def sql(self, url, statement):
        """The rows as lists of text."""
        done = subprocess.run(
            [self.programs / "psql", "-XqAt", "-v", "ON_ERROR_STOP=1", "-d", url, "-c", statement],
            capture_output=True, text=True, **self.options)
        assert done.returncode == 0, done.stderr
        return [line.split("|") for line in done.stdout.splitlines()]

    def new_database(self, options=""):
        name = f"test{next(self.numbers)}"
        self.sql(self.url("postgres"), f"CREATE DATABASE {name} {self.strategy} {options}")
        return self.url(name)


@pytest.fixture(scope="session")
def postgres_cluster():
    with Postgres() as cluster:
        yield cluster


@pytest.fixture
def postgres(postgres_cluster):
    """This worker's cluster, running. A test may stop it."""
    if not postgres_cluster.process:
        postgres_cluster.start()
    return postgres_cluster


@pytest.fixture
def postgres_url(postgres):
    """A new, empty database."""
    return postgres.new_database()


@pytest.fixture(params=["sqlite", "postgresql"])
def database(request):
    """Runs the test twice: with None, for the state folder's SQLite file, and with a URL."""
    return request.getfixturevalue("postgres_url") if request.param == "postgresql" else None


def edit_sqlite(path, script):
    """Changes a database behind its dealer's back."""
    with closing(sqlite3.connect(path, timeout=60)) as connection:
        connection.executescript(script)
