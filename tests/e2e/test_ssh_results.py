"""A ceremony's result goes to the SSH key that its receiver already has."""

import pytest
from harness import SECRET, Cli
from release_1 import OLD, needs_release_1
from test_keys import public, run, ssh  # noqa: F401


def invite(lk, deal, key, *flags):
    return lk("ceremony", "open", deal.id, "--recipient", key, *flags, "--out", "invitation").text.strip()


def test_an_appointee_uses_their_ssh_key(dealer, ssh):
    lk = dealer.lk
    deal = lk.split(policy="ann and bob", command="deal")
    ceremony = invite(lk, deal, public(ssh, "ed"), "--appoint", "eve", "--for", "ann")
    shown = lk("submit", "--invitation", "invitation", deal["ann"], "--yes").stderr
    assert public(ssh, "ed").split()[1] in shown and "@laptop" not in shown
    lk("ceremony", "collect", ceremony, "--encrypted", "--out", "eve.age")
    assert b"LATINKEY SHARE" in run("age", "-d", "-i", ssh / "ed", lk.folder / "eve.age")
    assert lk("combine", "eve.age", deal["bob"], "-i", ssh / "ed").stdout == SECRET


def test_a_recovery_is_collected_only_with_its_rsa_key(dealer, ssh):
    lk = dealer.lk
    deal = lk.split(policy="ann", command="deal")
    ceremony = invite(lk, deal, public(ssh, "rsa") + " x=y")
    for flags, words in [([], "--identity FILE"), (["-i", ssh / "ed"], "another key")]:
        assert words in lk("ceremony", "collect", ceremony, *flags, status=None).stderr
    lk("submit", "--invitation", "invitation", deal["ann"], "--yes")
    assert lk("ceremony", "collect", ceremony, "-i", ssh / "rsa").stdout == SECRET


@pytest.mark.parametrize("name, flags, words", [("ecdsa", [], "can only sign"), ("ed", ["--rotate"], "NAME=KEY")])
def test_a_key_that_will_not_do_opens_nothing(dealer, ssh, name, flags, words):
    lk = dealer.lk
    deal = lk.split(policy="ann", command="deal")
    assert words in lk("ceremony", "open", deal.id, "-r", public(ssh, name), *flags, "-o", "invitation", status=2).stderr
    assert not (lk.folder / "invitation").exists()


@needs_release_1
def test_release_1_asks_to_be_upgraded(dealer, ssh):
    lk = dealer.lk
    deal = lk.split(policy="ann", command="deal")
    invite(lk, deal, public(ssh, "ed"))
    old = Cli(lk.folder, lk.home, build=OLD)
    assert "later release" in old("submit", "--invitation", "invitation", deal["ann"], "--yes", status=1).stderr
