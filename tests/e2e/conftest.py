"""Fixtures for the end-to-end tests. Each test has its own folder, home folder and dealers."""

from contextlib import ExitStack

import pytest

pytest.register_assert_rewrite("harness", "terminal")

from databases import database, postgres, postgres_cluster, postgres_url  # noqa: E402, F401
from harness import Cli, Dealer  # noqa: E402
from stages import share_out  # noqa: E402


def pytest_collection_modifyitems(items):
    items[:] = share_out(items)


@pytest.fixture
def lk(tmp_path, tmp_path_factory):
    return Cli(tmp_path, tmp_path_factory.mktemp("home"))


@pytest.fixture
def start_dealer(lk, tmp_path_factory):
    """start_dealer(*flags, state=None, env=None, database=None, build=None) gives a running Dealer."""
    with ExitStack() as running:

        def start(*flags, state=None, env=None, database=None, build=None):
            folder = tmp_path_factory.mktemp("dealer")
            dealer = Dealer(lk, state or folder / "state", folder / "log", flags, env, database, build)
            running.callback(dealer.stop)
            return dealer.start()

        yield start


@pytest.fixture
def dealer(start_dealer):
    return start_dealer()


@pytest.fixture
def any_dealer(database, start_dealer):
    """Runs the test twice: with a dealer on SQLite, and with one on PostgreSQL."""
    return start_dealer(database=database)
