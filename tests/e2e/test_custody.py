"""What leaves the dealer and how a deal is marked for it; and the wrapping of sealed secrets."""

import base64

import pytest
from ceremonies import Ceremony, Tables, appoint, records, rotate
from harness import SECRET, b64, block_of

POLICY = "2 of (ann, bob, cat)"
HANDED = {"unsealed_shares"}


def marks(dealer, deal_id):
    """The kinds, on which the deal, its row in the list and its hierarchy must agree."""
    shown = dealer.get(f"/v1/deals/{deal_id}", token="auditor", status=200).json
    (row,) = [row for row in dealer.get("/v1/deals").json["deals"] if row["id"] == deal_id]
    for other in (row, dealer.get(f"/v1/deals/{deal_id}/hierarchy").json):
        assert (other["exposure"], other["enforced"]) == (shown["exposure"], shown["enforced"])
    return {mark["kind"] for mark in shown["exposure"]}


def export(dealer, deal_id, name="sealed.txt", **options):
    return dealer.lk("export-sealed", deal_id, "--state", dealer.state, "--out", name,
                     program="latinkeyd", env={"LATINKEYD_DATABASE": dealer.database}, **options)


def traces(folder, *secrets):
    """The names of the files that hold the start, the middle or the end of any of the secrets."""
    assert all(len(each) >= 48 for each in secrets)
    pieces = [each[at:at + 16] for each in secrets for at in (0, len(each) // 2, len(each) - 16)]
    files = {path.name: path.read_bytes() for path in folder.iterdir()}
    return [name for name, content in files.items() if any(piece in content for piece in pieces)]


def sealed_in(path):
    return base64.b64decode(block_of(path.read_text(), "SEALED SECRET"))


def test_an_online_only_deal_outlives_its_dealer_only_through_a_logged_export(any_dealer, tmp_path):
    dealer, lk = any_dealer, any_dealer.lk
    deal, other = (dealer.deal("--online-only", policy=POLICY) for _ in range(2))
    assert marks(dealer, deal.id) == HANDED
    assert "revocation is enforced" in lk("show", deal.id).text
    export(dealer, deal.id)
    assert "sealed.txt" in export(dealer, other.id, status=1).stderr
    assert "not online-only" in export(dealer, dealer.deal().id, "no", status=2).stderr
    assert "no such deal" in export(dealer, "0" * 32, "no", status=1).stderr
    assert not (tmp_path / "no").exists() and (tmp_path / "sealed.txt").stat().st_mode & 0o777 == 0o600
    assert [(r["actor"], r["deal"]) for r in records(dealer, "deal.exported")] == [("system:operator", deal.id)]
    assert marks(dealer, deal.id) == HANDED | {"exported"} and marks(dealer, other.id) == HANDED
    assert "is enforced" not in lk("show", deal.id).text

    lk("backup", "backup", "--state", dealer.state, program="latinkeyd",
       env={"LATINKEYD_DATABASE": dealer.database})
    sealed = sealed_in(tmp_path / "sealed.txt")
    assert traces(tmp_path / "backup", sealed) == traces(dealer.state, sealed) == []
    dealer.stop()
    assert "export-sealed" in lk("combine", *deal.of("ann", "cat"), status=1).stderr
    done = lk("combine", deal["ann"], "sealed.txt", deal["cat"])
    assert (done.stdout, done.stderr) == (SECRET, "")
    lk("combine", "sealed.txt", deal["ann"], status=3)
    assert "from another deal" in lk("combine", "sealed.txt", *other.of("ann", "cat"), status=1).stderr


def test_a_wrapped_secret_that_was_changed_or_moved_is_called_damaged(dealer, request):
    first, second = (dealer.deal("--online-only", policy="ann or bob") for _ in range(2))
    Tables(dealer, request).sql(
        f"UPDATE deals SET sealed = (SELECT sealed FROM deals WHERE id = '{first.id}')")
    assert dealer.lk("reconstruct", first["ann"]).stdout == SECRET
    for said in (dealer.lk("reconstruct", second["ann"], status=1), export(dealer, second.id, status=1)):
        assert f"deal {second.id} is damaged" in said.stderr
    assert marks(dealer, second.id) == HANDED


@pytest.mark.parametrize("reveal, shown", [({}, True), ({"reveal": False}, False)])
def test_the_log_says_who_got_the_shares_and_whether_the_key_was_shown(dealer, reveal, shown, tmp_path):
    keys = {name: dealer.lk.keygen(name) for name in ("ann", "bob")}
    recipients = {name: recipient for name, (_, recipient) in keys.items()}
    body = {"policy": "ann and bob", "generate": 32, "online_only": True, "recipients": recipients}
    made = dealer.post("/v1/deals", {**body, **reveal}, status=201).json
    assert ("secret" in made) == shown
    details = records(dealer, "deal.created")[0]["details"]
    assert (details["recipients"], details["key_shown"]) == (recipients, shown)
    assert marks(dealer, made["id"]) == ({"key_shown"} if shown else set())
    for share in made["shares"]:
        (tmp_path / f"{share['holder']}.age").write_text(share["share"])
    key = dealer.lk("reconstruct", "ann.age", "bob.age", "--identity", "ann.key", "--identity", "bob.key").stdout
    assert len(key) == 32 and made.get("secret", b64(key)) == b64(key)
    assert "reveal" in dealer.post("/v1/deals", {**body, "reveal": "no"}, status=400).json["detail"]


def test_a_quorum_under_one_key_is_marked(dealer):
    one, two = (dealer.lk.keygen(name)[1] for name in ("one", "two"))
    for policy, expected in [(POLICY, {"one_key"}), ("bob and (ann or cat)", set())]:
        body = {"policy": policy, "secret": b64(SECRET), "recipients": {"ann": one, "bob": two, "cat": one}}
        assert marks(dealer, dealer.post("/v1/deals", body, status=201).json["id"]) == expected


def test_a_recovery_marks_the_whole_chain_once_it_has_left(any_dealer):
    dealer = any_dealer
    first, stranger = (dealer.deal("--online-only", policy="ann or bob") for _ in range(2))
    second = rotate(dealer, first, ["ann"]).collect_deal()
    Ceremony(dealer, second, "--drill").submit("ann")
    recipients = {name: dealer.lk.keygen(name)[1] for name in ("ann", "bob")}
    flags = [f"--recipient={name}={key}" for name, key in recipients.items()]
    third = rotate(dealer, second, ["ann"], *flags).collect_deal()
    assert [r["details"]["recipients"] for r in records(dealer, "deal.created")] == [None] * 3 + [recipients]
    recovery = Ceremony(dealer, second)
    recovery.outcomes("bob")
    assert [marks(dealer, deal.id) for deal in (first, second, third)] == [HANDED] * 3
    recovery.collect()
    assert [marks(dealer, deal.id) for deal in (first, second, third)] == [HANDED | {"recovered"}] * 3
    assert marks(dealer, rotate(dealer, second, ["ann"]).status["new_deal"]) == HANDED | {"recovered"}
    assert marks(dealer, stranger.id) == HANDED
    dealer.lk("reconstruct", stranger["ann"])
    assert marks(dealer, stranger.id) == HANDED | {"recovered"}


def test_an_abandoned_offline_rotation_marks_the_old_deal_if_its_shares_left(dealer):
    old = dealer.deal("--online-only", policy=POLICY)
    rotate(dealer, old, ["ann", "bob"], "--offline").run("cancel", "--abandon")
    assert marks(dealer, old.id) == HANDED
    rotation = rotate(dealer, old, ["ann", "bob"], "--offline")
    new = rotation.collect_deal()
    rotation.run("cancel", "--abandon")
    assert dealer.lk("combine", *new.of("ann", "cat")).stdout == SECRET
    assert marks(dealer, old.id) == HANDED | {"offline_rotation"}
    for command in ("show", "audit"):
        assert "Exposed:" in (text := dealer.lk(command, old.id).text) and "offline deal" in text
    assert "active, exposed" in dealer.lk("list").text


def test_a_deal_rotated_from_an_offline_one_is_marked(dealer):
    new = rotate(dealer, dealer.deal(policy="ann or bob"), ["ann"], "--online-only").collect_deal()
    assert marks(dealer, new.id) == HANDED | {"offline_rotation"}


def test_appointees_mark_a_deal_once_they_are_a_quorum(dealer):
    deal = dealer.deal("--online-only", policy=POLICY)
    appoint(dealer, deal, "eve", "ann")
    last = Ceremony(dealer, deal, "--appoint", "fay", "--for", "bob")
    assert "completed" in last.outcomes("bob", "ann")
    assert marks(dealer, deal.id) == HANDED
    last.collect("--out", deal["fay"])
    assert marks(dealer, deal.id) == HANDED | {"appointees"}


def test_a_restore_marks_the_shares_that_it_presumes_collected(dealer, start_dealer, tmp_path):
    old = dealer.deal("--online-only", policy="ann or bob")
    rotate(dealer, old, ["ann"], "--offline")
    dealer.lk("backup", "backup", "--with-keys", "--state", dealer.state, program="latinkeyd")
    dealer.lk("restore", "backup", "--state", "restored", program="latinkeyd")
    assert marks(start_dealer(state=tmp_path / "restored"), old.id) == HANDED | {"offline_rotation"}
