"""A deal's delay, and a holder's veto."""

import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime

from ceremonies import Ceremony, Tables, records, refused_opening, signed_again, state_of
from harness import Deal, replica_of

POLICY = "2 of (ann, bob, cat)"
HOUR = 3600
SIGNATURE_CHARACTERS = 86


def seconds(text):
    return datetime.fromisoformat(text).timestamp()


def at_quorum(dealer, deal, *flags):
    ceremony = Ceremony(dealer, deal, *flags)
    assert ceremony.outcomes(*(["ann"] if "--appoint" in flags else ["ann", "bob"]))[-1] == "completed"
    return ceremony


def assert_waiting(ceremony, dealer=None):
    assert ceremony.act("collect", status=409, dealer=dealer)["code"] == "ceremony_waiting"


def test_nothing_leaves_during_the_delay_and_a_veto_undoes_it_all(any_dealer, start_dealer, request):
    dealer, tables = any_dealer, Tables(any_dealer, request)
    other = replica_of(dealer, start_dealer) if dealer.database else dealer
    deal = dealer.deal("--delay", "1h", policy=POLICY)
    recovery, blind = at_quorum(dealer, deal), at_quorum(dealer, deal, "--blind")
    rotation = at_quorum(dealer, deal, "--rotate", "--cards")
    appointment = at_quorum(dealer, deal, "--appoint", "eve", "--for", "ann")
    waiting, before = [recovery, blind, rotation, appointment], recovery.status
    assert rotation.claims["rotation"]["delay"] == HOUR
    assert (before["state"], before["result_ready"], before["delay"]) == ("complete", False, HOUR)
    assert seconds(before["releases_at"]) >= seconds(before["completed"]) + HOUR
    assert 0 < before["releases_in"] <= HOUR + 1

    dealer.restart()
    assert recovery.status["releases_at"] == before["releases_at"]
    assert len(other.get("/v1/ceremonies?live=true").json["ceremonies"]) == len(waiting)
    assert not any(b"AGE" in box for box in tables.boxes().values())
    pending = rotation.status["new_deal"]
    other.get(f"/v1/deals/{pending}/kit", status=409)
    other.post(f"/v1/deals/{pending}/ceremonies", {"purpose": "drill"}, status=409)
    exported = dealer.lk("export-sealed", "--state", dealer.state, pending, "--out", "sealed", status=3,
                         program="latinkeyd", env={"LATINKEYD_DATABASE": dealer.database})
    assert "until its delay ends" in exported.stderr
    tables.sql("UPDATE ceremonies SET releases = releases - 7200")
    for ceremony in waiting:
        assert_waiting(ceremony, other)
    tables.sql("UPDATE ceremonies SET releases = releases + 7200")

    recovery.act("veto", {"veto": blind.veto_of("cat")}, status=422)
    recovery.act("veto", {"veto": signed_again(recovery.veto_of("cat"), "no share", "VETO")}, status=422)
    for ceremony in waiting:
        veto = {"veto": ceremony.veto_of("cat")}
        assert ceremony.act("veto", veto, dealer=other)["outcome"] == "vetoed"
        assert ceremony.act("veto", veto)["outcome"] == "already_vetoed"
        assert "cat has vetoed" in ceremony.act("collect", status=410)["detail"]
    assert (recovery.status["state"], recovery.status["vetoed_by"]) == ("vetoed", "cat")
    assert "vetoed" in recovery.submit("cat", status=1).stderr
    assert tables.boxes() == {} and state_of(dealer, pending) == "retired"
    shown = dealer.get(f"/v1/deals/{deal.id}").json
    assert shown["enforced"] and shown["holders"][-1]["revoked"]
    assert len(records(dealer, "ceremony.vetoed")) == len(waiting) and records(dealer, "deal.recovered") == []
    assert dealer.get("/v1/ceremonies?live=true").json["ceremonies"] == []


def test_the_result_comes_after_the_delay_and_a_veto_wins_or_loses_cleanly(any_dealer, start_dealer):
    dealer = any_dealer
    other = replica_of(dealer, start_dealer) if dealer.database else dealer
    deal = dealer.deal("--delay", "1s", policy=POLICY)
    racers = [Ceremony(dealer, deal) for _ in range(3)]
    vetoes = [{"veto": racer.veto_of("cat")} for racer in racers]
    for racer in racers:
        racer.outcomes("ann")

    def race(racer, veto, lead):
        started = time.time()
        racer.outcomes("bob")
        time.sleep(max(0, seconds(racer.status["releases_at"]) - lead - time.time()))
        path = f"/v1/ceremonies/{racer.id}"
        vetoing = pool.submit(other.post, f"{path}/veto", veto, token=None)
        while (status := dealer.post(f"{path}/collect").status) == 409:
            time.sleep(0.05)
        assert (vetoing.result().status, status) in [(200, 410), (409, 200)]
        assert status != 200 or time.time() - started >= 1
        return status

    with ThreadPoolExecutor(6) as pool:
        assert list(pool.map(race, racers, vetoes, [0.03, 0.005, -0.01]))[-1] == 200
    assert racers[-1].collect().stdout == deal.secret
    assert "too late" in racers[-1].act("veto", vetoes[-1], status=409)["detail"]


def test_who_can_veto_and_what_starts_the_delay_again(dealer, start_dealer, request, tmp_path):
    tables = Tables(dealer, request)
    deal = dealer.deal("--delay", "30d", policy="2 of (ann, bob, cat, dan)")
    month = 30 * 24 * HOUR
    assert "set its delay to 0" in refused_opening(dealer, deal, "--rotate", "--offline", status=2)
    wish = {"purpose": "rotate", "recipient": dealer.lk.keygen("next")[1]}
    for old, delay in (deal, 0), (dealer.deal(), HOUR):
        opened = dealer.post(f"/v1/deals/{old.id}/ceremonies", {**wish, "rotation": {"delay": delay}}).json
        assert (opened["rotation"]["delay"], opened["rotation"]["online_only"]) == (delay, True)
        assert any("delay" in warning for warning in opened["warnings"]) == (old is deal)
    dealer.lk("revoke", deal.id, "dan")
    drill, early = Ceremony(dealer, deal, "--drill"), Ceremony(dealer, deal)
    assert "delay" not in drill.claims
    drill.act("veto", {"veto": drill.veto_of("ann")}, status=409)
    veto = {"veto": early.veto_of("dan")}
    tables.sql(f"UPDATE ceremonies SET opened = opened + {month + 1}")
    assert early.act("veto", veto, status=422)["code"] == "revoked_share"
    tables.sql(f"UPDATE ceremonies SET opened = opened - {HOUR}")
    assert early.act("veto", veto)["outcome"] == "vetoed"

    blind = at_quorum(dealer, deal, "--blind")
    tables.sql(f"UPDATE ceremonies SET releases = releases - {HOUR} WHERE releases <> 0")
    assert blind.act("rejections", {"holder": "bob"})["releases_at"] is None
    assert blind.outcomes("cat") == ["completed"] and blind.status["releases_in"] > month - HOUR / 2

    rotation = at_quorum(dealer, deal, "--rotate", "--policy", "ann and bob", "--cards")
    status = rotation.status
    assert seconds(status["deadline"]) < seconds(status["releases_at"]) < seconds(status["kept_until"])
    tables.sql(f"UPDATE ceremonies SET releases = releases - {HOUR} WHERE releases <> 0")
    dealer.lk("backup", "--state", dealer.state, "--with-keys", "backup", program="latinkeyd")
    restoring = dealer.lk("restore", "--state", "restored", "backup", program="latinkeyd")
    assert "delay starts again" in restoring.text
    restored = start_dealer(state=tmp_path / "restored")
    status = restored.get(f"/v1/ceremonies/{rotation.id}").json
    assert status["releases_in"] > month - HOUR / 2 and status["collected"] is None
    assert_waiting(rotation, restored)
    restored.get(f"/v1/deals/{status['new_deal']}/kit", status=409)


def test_an_appointee_whose_entries_came_by_another_way_counts_for_nothing_yet(dealer):
    key, recoverer = dealer.lk.keygen("recoverer")
    deal = dealer.deal("--blind", "--recoverer", f"safe={recoverer}", "--delay", "1h", policy=POLICY)
    appointment = Ceremony(dealer, deal, "--appoint", "eve", "--for", "ann", "--recipient", recoverer)
    reply = appointment.reply("ann")
    assert appointment.post(reply=reply)["outcome"] == "completed"
    assert_waiting(appointment)
    draft = subprocess.run(["age", "-d", "-i", key], input=reply[reply.index("-----BEGIN AGE"):],
                           capture_output=True, text=True, check=True).stdout[:-SIGNATURE_CHARACTERS]

    recovery = Ceremony(dealer, deal, "--recipient", recoverer)
    approval = signed_again(recovery.reply("ann"), draft, holder="eve")
    veto = signed_again(recovery.veto_of("ann"), draft, "VETO", holder="eve")
    for refusal in recovery.post(409, reply=approval), recovery.act("veto", {"veto": veto}, status=409):
        assert f"eve comes from ceremony {appointment.id}" in refusal["detail"]
    assert recovery.submitted == []


def test_a_rotation_that_comes_into_force_ends_the_old_deals_countdowns(dealer, request):
    """Its holders are now told to destroy the shares with which they could veto."""
    deal = dealer.deal("--delay", "1s", policy=POLICY)
    rotation = at_quorum(dealer, deal, "--rotate")
    folder = dealer.lk.folder / "new"
    new = Deal(rotation.collect("--wait", "--out", folder).text.strip(), folder, deal.secret)
    recovery, drill = at_quorum(dealer, deal), Ceremony(dealer, new, "--drill")
    Tables(dealer, request).sql(f"UPDATE ceremonies SET releases = releases + {HOUR} WHERE id = '{recovery.id}'")
    drill.outcomes("ann", "bob")
    assert state_of(dealer, deal.id) == "retired"
    assert recovery.act("collect", status=410)["code"] == "ceremony_closed"
    assert rotation.status["closed"] is None
