"""No sequence of appointments gives the secret to somebody without a quorum's informed consent."""

from concurrent.futures import ThreadPoolExecutor

from ceremonies import Ceremony, appoint, records, rotate, token_of
from harness import BUILD, ROOT, SECRET, Cli
from release_1 import OLD, needs_release_1

TWO_OF_THREE = "2 of (ann, bob, cat)"
WARNING = "appointed shares alone make a quorum"


def appointment(dealer, deal, name, absent, *flags):
    return Ceremony(dealer, deal, "--appoint", name, "--for", absent, *flags)


def test_the_second_deputy_needs_a_quorum_and_says_why(dealer, lk):
    deal = dealer.deal(policy=TWO_OF_THREE)
    appoint(dealer, deal, "eve", "ann")
    again = appointment(dealer, deal, "eve2", "eve")
    shown = again.submit("eve")
    assert "Earlier:   eve was appointed for ann" in shown.stderr and "Warning:" not in shown.stderr
    assert "completes the ceremony" in shown.text

    second = appointment(dealer, deal, "fay", "bob", "--reason", "A holiday")
    assert WARNING in second.opening.stderr and WARNING in second.invitation.read_text()
    shown = second.submit("bob").stderr
    assert f"Warning:   With this share, {WARNING}" in shown and "Reason:    A holiday\n" in shown
    assert second.status["reason"] == "A holiday" and second.status["completers"] == ["ann", "cat", "eve", "eve2"]
    second.collect(status=3)
    assert second.outcomes("cat") == ["completed"]
    second.collect("--out", deal["fay"])
    assert lk("combine", *deal.of("eve", "fay")).stdout == SECRET
    assert [each["details"]["needed_quorum"] for each in records(dealer, "holder.appointed")] == [False, False, True]
    assert "Earlier:   fay was appointed for bob" in Ceremony(dealer, deal).invitation.read_text()


def test_revoked_appointees_and_their_own_appointees_count(dealer):
    deal = dealer.deal(policy="ann and bob and cat")
    appoint(dealer, deal, "eve", "ann")
    appoint(dealer, deal, "fay", "eve")
    appoint(dealer, deal, "gus", "bob")
    for name in ("eve", "fay"):
        dealer.lk("revoke", deal.id, name)
    last = appointment(dealer, deal, "hal", "cat")
    assert "fay was appointed for eve (revoked, but the file may exist)" in last.submit("cat").stderr
    assert last.outcomes("bob", "ann") == ["counted", "completed"]


def test_appointments_that_are_open_together_add_up(any_dealer):
    deal = any_dealer.deal(policy=TWO_OF_THREE)
    first, second = appointment(any_dealer, deal, "eve", "ann"), appointment(any_dealer, deal, "fay", "bob")
    assert "Earlier:   eve is being appointed for ann" in second.submit("bob").stderr
    assert second.outcomes("cat") == ["completed"]
    assert "cancel it and open another" in first.submit("ann", status=1).stderr
    assert first.submitted == [] and len(records(any_dealer, "holder.appointed")) == 1


def test_a_cancelled_appointment_does_not_count(dealer):
    deal = dealer.deal(policy=TWO_OF_THREE)
    appointment(dealer, deal, "eve", "ann").run("cancel")
    assert appointment(dealer, deal, "fay", "bob").outcomes("bob") == ["completed"]


def test_a_layouts_appointments_need_a_quorum_from_the_first_one_that_makes_one(dealer, lk):
    path = ROOT / "config/examples/two-sets.json"
    deal = dealer.deal("--layout", path, policy=None)
    holders = sorted(share.stem for share in deal.folder.glob("*.share"))
    made = []
    for holder in holders:
        ceremony = appointment(dealer, deal, f"new {holder}", holder)
        needs_quorum = ceremony.status["needs_quorum"]
        for giver in [holder, *holders]:
            if ceremony.outcomes(giver) == ["completed"]:
                break
        assert (lk("combine", *deal.of(*ceremony.submitted), status=None).status == 0) == needs_quorum
        made.append(deal[f"new {holder}"])
        ceremony.collect("--out", made[-1])
        assert (lk("combine", *made, status=None).status == 0) == needs_quorum
    assert needs_quorum


@needs_release_1
def test_of_release_1s_invitations_only_one_completes_even_at_once(start_dealer, database):
    dealer = start_dealer(database=database, build=OLD)
    deal = dealer.deal(policy=TWO_OF_THREE)
    asked = {holder: appointment(dealer, deal, f"{holder}2", holder) for holder in ("ann", "bob", "cat")}
    dealer.build = BUILD
    dealer.restart()
    with ThreadPoolExecutor(3) as pool:
        answers = list(pool.map(lambda holder: asked[holder].post(None, share=token_of(deal[holder])), asked))
    assert sorted(each.get("outcome") or each["code"] for each in answers) == ["completed", "conflict", "conflict"]


@needs_release_1
def test_release_1s_submit_shows_each_warning(dealer, lk):
    deal = dealer.deal("--online-only", policy=TWO_OF_THREE)
    appoint(dealer, deal, "eve", "ann")
    rotation = rotate(dealer, deal, ["ann", "bob"], "--offline", "--policy", TWO_OF_THREE)
    drill = Ceremony(dealer, rotation.collect_deal(), "--drill")
    for ceremony, words in [(appointment(dealer, deal, "fay", "bob", "--reason", "A holiday"), [WARNING, "A holiday"]),
                            (rotation, ["no dealer and no record"]), (drill, [f"deal {deal.id} is retired"])]:
        ceremony.holder = Cli(lk.folder, lk.home, build=OLD)
        shown = ceremony.submit("bob").stderr
        assert all(each in shown for each in words) and "bob" in ceremony.submitted


def test_revoke_lists_the_appointees_that_the_share_enabled(any_dealer):
    dealer = any_dealer
    deal = dealer.deal(policy="(ann or bob) and cat and dan")
    appoint(dealer, deal, "eve", "bob", "ann")
    appoint(dealer, deal, "fay", "eve")
    appoint(dealer, deal, "gus", "cat")
    dealer.lk("revoke", deal.id, "eve")
    said = dealer.lk("revoke", deal.id, "ann").stderr
    assert "eve, for bob (already revoked)\n  fay, for eve (still in force)\n" in said and "gus" not in said
    assert [each["name"] for each in dealer.lk.json("revoke", deal.id, "ann")["appointees"]] == ["eve", "fay"]
    assert "enabled" not in dealer.lk("revoke", deal.id, "bob").stderr


def test_hints_fit_anothers_key_and_a_revoked_holder(dealer, lk):
    deal = dealer.deal()
    dealer.lk("revoke", deal.id, "ann")
    recipient = lk.keygen("eve")[1]
    ceremony = appointment(dealer, deal, "eve", "ann", "--recipient", recipient)
    assert f"collect {ceremony.id} --encrypted --wait" in ceremony.opening.stderr
    ceremony.outcomes("cat")
    assert "--encrypted" in ceremony.run("status").text
    said = ceremony.run("collect", "--encrypted", "--out", "eve.share.age").stderr
    assert f"encrypted to {recipient}" in said and "ann stays revoked" in said and "latinkey revoke" not in said
    own = appointment(dealer, deal, "fay", "cat")
    own.outcomes("cat")
    assert f"--identity {own.key}" in own.opening.stderr and "latinkey revoke" in own.collect("--out", "fay").stderr


def test_revoking_a_token_keeps_an_appointee_who_is_the_last_way_in(dealer):
    dealer.lk("token", "create", "ops", "--role", "admin", "--out", "ops.json")
    deal = dealer.deal(policy="ann and bob and cat")
    needed, spare = (appointment(dealer, deal, f"{holder}2", holder, "--profile", "ops.json")
                     for holder in ("ann", "bob"))
    assert needed.outcomes("ann") + spare.outcomes("bob") == ["completed"] * 2
    dealer.lk("revoke", deal.id, "ann", "--force")
    dealer.lk("token", "revoke", "ops")
    assert needed.status["result_ready"] and not spare.status["result_ready"]
    assert needed.status["revoked"] == ["ann", "bob2"]
