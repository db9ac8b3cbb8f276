"""A PostgreSQL primary and its streaming standbys on loopback, reached over TCP with TLS alone."""

import os
import shutil
import socket
import subprocess
from contextlib import ExitStack

import pytest
from databases import Postgres
from harness import SECRET, b64, wait_for

NAME = "db.example.com"  # in the certificate beside 127.0.0.1; never looked up
PASSWORD = "hunter2"
DEAL = {"policy": "a and b", "secret": b64(SECRET)}


def free_port():
    with socket.socket() as taken:
        taken.bind(("127.0.0.1", 0))
        return taken.getsockname()[1]


class Server(Postgres):
    """A new primary, or a standby of `primary`. The tests' own SQL goes through its socket."""

    def __init__(self, primary=None):
        super().__init__()
        self.primary, self.port = primary, free_port()
        self.certificate = primary.certificate if primary else self.folder / "server.pem"
        self.key = primary.key if primary else self.folder / "server.key"
        self.listening = [
            "-p", str(self.port), "-c", "listen_addresses=127.0.0.1", "-c", "ssl=on",
            "-c", f"ssl_cert_file={self.certificate}", "-c", f"ssl_key_file={self.key}"]

    def create(self):
        if self.primary:
            self.run("pg_basebackup", "--no-sync", "--no-manifest", "--checkpoint=fast", "-R",
                     "-D", "data", "-d", self.primary.url("postgres"))
            return
        super().create()
        subprocess.run(
            ["openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-nodes",
             "-subj", "/CN=database", "-addext", f"subjectAltName=DNS:{NAME},IP:127.0.0.1",
             "-keyout", self.key, "-out", self.certificate],
            check=True, capture_output=True, **self.options, **self.owner)
        (self.folder / "data/pg_hba.conf").write_text(
            "local all all trust\nlocal replication all trust\n"
            "hostssl all all 127.0.0.1/32 password\n")
        self.start()
        self.do(f"ALTER ROLE latinkey PASSWORD '{PASSWORD}'")
        self.do("CREATE DATABASE latinkey")
        self.stop()

    def url(self, name):
        return f"{super().url(name)}&port={self.port}"

    def do(self, statement, database="postgres"):
        return self.sql(self.url(database), statement)

    def configure(self, name, value):
        """Returns once the reload has reached the server's processes."""
        self.do(f"ALTER SYSTEM SET {name} = '{value}'")
        self.do("SELECT pg_reload_conf()")
        wait_for(lambda: self.do(f"SHOW {name}") == [[value]], "the reload")

    def catch_up(self):
        [[position]] = self.primary.do("SELECT pg_current_wal_flush_lsn()")
        wait_for(lambda: self.do(f"SELECT pg_last_wal_replay_lsn() >= '{position}'") == [["t"]], "the standby")

    def promote(self):
        self.do("SELECT pg_promote()")

    def waiting_commits(self):
        return [pid for [pid] in self.do("SELECT pid FROM pg_stat_activity WHERE wait_event = 'SyncRep'")]


def url_of(*servers, more=""):
    hosts = ",".join(f"127.0.0.1:{server.port}" for server in servers)
    return (f"postgresql://latinkey:{PASSWORD}@{hosts}/latinkey"
            f"?sslmode=verify-full&sslrootcert={servers[0].certificate}{more}")


@pytest.fixture(scope="session")
def model_server():
    with Server() as server:
        server.stop()
        yield server


class Copy(Server):
    """A primary with an empty database `latinkey`. Copying is quicker than initdb."""

    def create(self):
        data = self.folder / "data"
        shutil.copytree(self.primary.folder / "data", data)
        if self.owner:
            for path in [data, *data.rglob("*")]:
                os.chown(path, self.owner["user"], self.owner["group"])


@pytest.fixture
def start_server(model_server):
    """start_server() gives a primary, and start_server(primary) a standby of it."""
    with ExitStack() as running:
        yield lambda primary=None: running.enter_context(Server(primary) if primary else Copy(model_server))


@pytest.fixture
def primary(start_server):
    return start_server()
