"""Acts that are each harmless, in an order that could lose or leak a secret, or hide that it did."""

import html
import re

from ceremonies import Ceremony, Tables, appoint, hierarchy_of, records, rotate
from harness import SECRET, Cli
from release_1 import OLD, needs_release_1
from test_ceremony_assurance import flip_sealed_bit

PADDED = "Root" + " " * 65 + "Policy:   ann" + "\u3000" * 20 + "Holder\uff1a bob"


def test_revoke_and_audit_agree_after_a_quorum_of_appointees(dealer):
    deal = dealer.deal("--online-only", policy="ann or bob")
    appoint(dealer, deal, "eve", "ann")
    assert not dealer.lk.json("revoke", deal.id, "ann")["enforced"] and not hierarchy_of(dealer, deal)["enforced"]


def test_a_label_imitates_no_line_wherever_it_is_shown(dealer, lk):
    deal = dealer.deal("--label", PADDED)
    lk("print", deal["ann"], "--out", "sheet.html")
    for shown in (deal["ann"].read_text(), lk("inspect", deal["ann"]).text, dealer.lk("show", deal.id).text,
                  dealer.lk("audit", deal.id).text, dealer.lk("list").text,
                  html.unescape((lk.folder / "sheet.html").read_text())):
        assert "Root Policy\\: ann Holder\\\uff1a bob" in shown and "\u3000" not in shown
    assert lk.json("inspect", deal["ann"])["label"] == PADDED


@needs_release_1
def test_a_reason_imitates_no_line_in_release_1s_submit(dealer, lk):
    ceremony = Ceremony(dealer, dealer.deal(), "--reason", " " * 69 + "Purpose:   drill")
    ceremony.holder = Cli(lk.folder, lk.home, build=OLD)
    assert len(re.findall("Purpose:", ceremony.submit("ann").stderr)) == 1 and ceremony.submitted == ["ann"]


def test_a_holder_is_told_of_a_damaged_deal_and_gives_no_share_in_vain(dealer, request):
    tables = Tables(dealer, request)
    deal = dealer.deal("--online-only", policy="ann and bob")
    recovery = Ceremony(dealer, deal)
    flip_sealed_bit(tables, deal)
    said = recovery.submit("ann", status=1).stderr
    assert "Keep all your shares" in said and "sealed secret does not match" in said and recovery.submitted == []
    flip_sealed_bit(tables, deal)
    assert recovery.outcomes("ann") == ["counted"]
    tables.sql(f"UPDATE deals SET manifest = 'x' WHERE id = '{deal.id}'")
    assert "its manifest is not" in recovery.submit("bob", status=1).stderr
    assert len(records(dealer, "share.refused")) == 2


def test_revoke_names_a_result_that_the_share_has_already_released(any_dealer):
    deal = any_dealer.deal("--online-only", policy="ann or bob or cat")
    recovery = Ceremony(any_dealer, deal)
    recovery.outcomes("ann")
    assert recovery.id not in any_dealer.lk("revoke", deal.id, "bob").stderr
    assert f"ceremony cancel {recovery.id}" in any_dealer.lk("revoke", deal.id, "ann").stderr


def test_cancel_keeps_an_appointee_who_is_the_last_way_in(dealer):
    deal = dealer.deal("--online-only", policy="ann and bob")
    ceremony = Ceremony(dealer, deal, "--appoint", "eve", "--for", "ann")
    ceremony.outcomes("ann")
    dealer.lk("revoke", deal.id, "ann", "--force")
    assert "without the share of eve" in ceremony.run("cancel", status=1).stderr
    ceremony.collect("--out", deal["eve"])
    ceremony.run("cancel")
    assert dealer.lk("reconstruct", *deal.of("eve", "bob")).stdout == SECRET


def test_erasure_leaves_no_result_with_the_secret(dealer, request):
    old = dealer.deal("--online-only", policy="ann or bob")
    recovery = Ceremony(dealer, old)
    recovery.outcomes("ann")
    Ceremony(dealer, rotate(dealer, old, ["ann"]).collect_deal(), "--drill").outcomes("ann")
    assert recovery.status["result_ready"]
    dealer.post(f"/v1/deals/{old.id}/erase", {}, status=200)
    assert not recovery.status["result_ready"] and Tables(dealer, request).boxes() == {}


def test_a_rotation_says_when_one_key_gets_several_shares(dealer, lk):
    deal = dealer.deal(policy="ann and bob")
    first, second = lk.keygen("first")[1], lk.keygen("second")[1]
    for bobs in (first, second):
        (lk.folder / "keys").write_text(f"ann {first}\nbob {bobs}\n")
        shown = Ceremony(dealer, deal, "--rotate", "--recipients", "keys").submit("ann").stderr
        assert ("Warning:   Several new shares are encrypted to one key" in shown) == (bobs == first)
