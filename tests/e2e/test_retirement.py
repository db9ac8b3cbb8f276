"""`latinkey retire`, erasure, and deals that nobody can recover."""

import sqlite3
from contextlib import closing

from ceremonies import Ceremony, Tables, records, rotate, state_of
from harness import SECRET, b64, wait_for
from test_custody import export, traces


def condition(dealer, deal_id):
    (row,) = [row for row in dealer.lk.json("list")["deals"] if row["id"] == deal_id]
    return row["state"], row["recoverable"], row["fault"]


def test_retiring_ends_every_use_and_erasing_is_a_step_of_its_own(any_dealer, tmp_path):
    dealer, lk = any_dealer, any_dealer.lk
    deal = dealer.deal("--online-only", policy="ann and bob")
    waiting, complete = Ceremony(dealer, deal), Ceremony(dealer, deal)
    waiting.outcomes("ann")
    complete.outcomes("ann", "bob")
    assert "--force" in lk("retire", deal.id, "--erase", status=1).stderr
    assert "retire it first" in dealer.post(f"/v1/deals/{deal.id}/erase", status=409).json["detail"]
    assert condition(dealer, deal.id) == ("active", True, None)

    assert lk.json("retire", deal.id, "--force")["cancelled"] == [waiting.id, complete.id]
    assert condition(dealer, deal.id) == ("retired", False, None)
    assert "retired" in lk("reconstruct", *deal.of("ann", "bob"), status=1).stderr
    waiting.submit("bob", status=1)
    complete.collect(status=1)
    assert "survives" not in (text := lk("audit", deal.id).text) and "no longer recovers" in text
    export(dealer, deal.id)
    assert lk("combine", "sealed.txt", *deal.of("ann", "bob")).stdout == SECRET

    assert "is erased" in lk("retire", deal.id, "--erase").stderr
    assert "was already erased" in lk("retire", deal.id, "--erase").stderr
    assert condition(dealer, deal.id) == ("retired", False, "erased")
    assert "was erased" in export(dealer, deal.id, "again", status=1).stderr
    lk("check", "--state", dealer.state, program="latinkeyd", env={"LATINKEYD_DATABASE": dealer.database})
    actions = [record["action"] for record in records(dealer)]
    for action in ("retirement.refused", "erasure.refused", "deal.retired", "deal.erased"):
        assert actions.count(action) == 1


def test_a_deal_with_a_pending_successor_is_not_retired(dealer):
    old = dealer.deal(policy="ann or bob")
    new = rotate(dealer, old, ["ann"]).collect_deal()
    assert new.id in dealer.lk("retire", old.id, "--force", status=1).stderr
    assert "without the dealer" in dealer.lk("retire", new.id).stderr
    assert dealer.lk("reconstruct", old["ann"]).stdout == SECRET
    dealer.lk("retire", old.id)
    assert state_of(dealer, old.id) == state_of(dealer, new.id) == "retired"


def test_erased_secrets_leave_the_files_even_past_a_reader(dealer, request):
    sealed = {}
    for number in range(16):
        body = {"policy": "ann or bob", "secret": b64(bytes(1 + number ** 4)), "online_only": number % 4 == 0}
        deal_id = dealer.post("/v1/deals", body, status=201).json["id"]
        ((sealed[deal_id],),) = Tables(dealer, request).sql(f"SELECT sealed FROM deals WHERE id = '{deal_id}'")
    for deal_id in sealed:
        dealer.get(f"/v1/deals/{deal_id}/hierarchy", status=200)  # moves the rows about
        dealer.post(f"/v1/deals/{deal_id}/retire", {"force": True}, status=200)
    *most, last = sealed
    for deal_id in most:
        assert traces(dealer.state, sealed[deal_id])
        dealer.post(f"/v1/deals/{deal_id}/erase", status=200)
        assert traces(dealer.state, sealed[deal_id]) == []
    with closing(sqlite3.connect(dealer.state / "latinkey.db")) as reader:
        reader.executescript("BEGIN; SELECT count(*) FROM deals")
        dealer.post(f"/v1/deals/{last}/erase", status=200)
    wait_for(lambda: not traces(dealer.state, sealed[last]), "the erasure")


def test_a_deal_that_revocations_locked_out_is_not_called_active(dealer):
    deal = dealer.deal("--online-only", policy="ann and bob")
    dealer.lk("revoke", deal.id, "ann", "--force")
    assert condition(dealer, deal.id) == ("active", False, "locked_out")
    for command in (["list"], ["show", deal.id], ["audit", deal.id]):
        assert "locked out" in (text := dealer.lk(*command).text) and "active" not in text


def test_a_damaged_deal_is_not_called_active_and_can_be_put_away(dealer, request):
    body = {"policy": "ann or bob", "secret": b64(SECRET), "online_only": True}
    damages = [
        "UPDATE deals SET sealed = substr(sealed, 2) WHERE id = '{}'",
        "UPDATE deals SET manifest = manifest || 'A' WHERE id = '{}'",
        "UPDATE deals SET online_only = 0 WHERE id = '{}'",
        "UPDATE deals SET policy = 'ann and bob' WHERE id = '{}'",
        "UPDATE deals SET holder_count = 3 WHERE id = '{}'",
        "UPDATE deals SET erased = 1, sealed = x'' WHERE id = '{}'",
        "UPDATE holders SET stands_for = 'ann' WHERE deal = '{}'",
        "UPDATE holders SET possession_key = x'00' WHERE deal = '{}'",
        "DELETE FROM holders WHERE name = 'bob' AND deal = '{}'"]
    sound, *damaged = (dealer.post("/v1/deals", body, status=201).json["id"] for _ in range(len(damages) + 1))
    dealer.lk("audit", damaged[0])  # the dealer now has the hierarchy ready
    for deal_id, damage in zip(damaged, damages):
        Tables(dealer, request).sql(damage.format(deal_id))
    assert {row["id"]: (row["state"], row["recoverable"], row["fault"]) for row in dealer.lk.json("list")["deals"]} == {
        sound: ("active", True, None), **dict.fromkeys(damaged, ("active", False, "damaged"))}
    assert dealer.lk("list").text.count("active") == 1
    for deal_id, status in zip(damaged, (0, 1)):
        for command in ("show", "audit"):
            done = dealer.lk(command, deal_id, status=status)
            assert "damaged" in done.text + done.stderr and "active" not in done.text and "survives" not in done.text
        dealer.lk("retire", deal_id, "--force", "--erase")


def test_a_pending_deal_that_is_the_last_way_to_the_secret_needs_force(dealer):
    old = dealer.deal("--online-only", policy="ann and bob")
    new = rotate(dealer, old, ["ann", "bob"], "--offline").status["new_deal"]
    dealer.lk("revoke", old.id, "ann", "--force")
    assert "no quorum left" in dealer.lk("retire", new, status=1).stderr
    dealer.lk("retire", new, "--force")
