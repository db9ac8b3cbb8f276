"""Every scenario of the recovery page in the slower browsers, its largest file, and a second build."""

import subprocess

import pytest
from harness import BUILD, ROOT, Cli, Dealer
from page_scenarios import OFFLINE, WITH_A_DEALER, a_big_file, play
from webdriver import Chromium, Firefox, WebKit


@pytest.fixture
def lk(tmp_path, tmp_path_factory):
    return Cli(tmp_path, tmp_path_factory.mktemp("home"))


@pytest.mark.parametrize("kind", [Firefox, WebKit])
def test_every_scenario(kind, lk, tmp_path_factory):
    folder = tmp_path_factory.mktemp("dealer")
    dealer = Dealer(lk, folder / "state", folder / "log").start()
    try:
        play(kind, lk, tmp_path_factory.mktemp("browser"), OFFLINE + WITH_A_DEALER, dealer)
    finally:
        dealer.stop()


@pytest.mark.parametrize("kind", [Chromium, Firefox])
def test_the_largest_file(kind, lk, tmp_path_factory):
    play(kind, lk, tmp_path_factory.mktemp("browser"), [lambda page: a_big_file(page, 512 * 1024 * 1024)])


def test_a_build_in_another_folder_gives_the_same_bytes(tmp_path):
    subprocess.run(["cp", "-r", *(ROOT / name for name in "LICENSE Makefile client core lib packaging proto".split()), tmp_path], check=True)
    subprocess.run(["make", "-C", tmp_path, "BUILD=other", "other/page/recovery.html"], check=True)
    assert (tmp_path / "other/page/recovery.html").read_bytes() == (BUILD / "page/recovery.html").read_bytes()
