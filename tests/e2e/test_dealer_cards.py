"""Cards, holders' own keys and committees through a dealer, from the deal to its rotation."""

import json
import os
import re
import ssl
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, HTTPServer

import age_plugin_pin
import pytest
from ceremonies import Ceremony, sign_token, state_of
from harness import SECRET, block_of
from release_1 import OLD, needs_release_1
from replies import take_bare_shares
from terminal import Terminal
from test_keys import gpg, plugin, public, ssh  # noqa: F401
from wire import make_certificate, pin_of

TRIO = "2 of (ann, bob, cat)"


def card(deal, holder):
    return deal.folder / f"{holder}.card"


def symbols(deal, holder):
    return card(deal, holder).read_text().split("Card:")[1].strip()


def listing(folder):
    return sorted(path.name for path in folder.iterdir())


def submit(ceremony, *args, **options):
    return ceremony.holder("submit", "--invitation", ceremony.invitation, "--yes", *args, **options)


def test_the_life_of_a_card_deal(dealer, ssh):
    lk = dealer.lk
    deal = dealer.deal("--cards", "-r", f"cat={public(ssh, 'ed')}", policy=TRIO)
    kit = deal.folder / "deal.kit"
    assert listing(deal.folder) == ["ann.card", "bob.card", "deal.kit"]
    assert "'latinkey kit' fetches" in lk("show", deal.id).text

    drill = Ceremony(dealer, deal, "--drill")
    assert "No other copy of the kit was tested" in submit(drill, card(deal, "ann")).stderr
    assert "No other copy" not in submit(drill, card(deal, "bob"), kit).stderr
    assert "Anybody can deal a share to a public key" in submit(drill, "-i", ssh / "ed").stderr
    assert drill.status["state"] == "complete"

    recovery = Ceremony(dealer, deal)
    assert "mended" in submit(recovery, stdin="?" + symbols(deal, "ann")[1:].lower()).stderr
    submit(recovery, "-i", ssh / "ed")
    assert recovery.collect().stdout == SECRET
    assert "takes no more shares" in submit(recovery, card(deal, "bob"), status=None).stderr

    appointment = Ceremony(dealer, deal, "--appoint", "eve", "--for", "ann")
    submit(appointment, card(deal, "ann"))
    assert "--out DIR" in appointment.collect(status=2).stderr
    assert "without a kit recover nothing" in appointment.collect("--out", "eve").stderr
    assert listing(lk.folder / "eve") == ["deal.kit", "eve.card"]
    eve = lk.folder / "eve/eve.card"
    assert lk("combine", "eve", card(deal, "bob")).stdout == SECRET

    lk("revoke", deal.id, "ann")
    lk("kit", deal.id[:8], "--out", "now.kit", "--profile", dealer.auditor)
    assert lk("combine", "now.kit", eve, card(deal, "bob")).stdout == SECRET
    assert lk("inspect", "now.kit", card(deal, "ann"), status=None).status != 0

    rotation = Ceremony(dealer, deal, "--rotate", "--policy", "2 of (bob, cat, eve)")
    for files in ([], [kit]):
        refused = submit(rotation, card(deal, "ann"), *files, status=None)
        assert refused.status != 0 and "revoked" in refused.stderr
    submit(rotation, eve)
    submit(rotation, card(deal, "bob"))
    new = rotation.collect_deal()
    assert listing(new.folder) == ["bob.card", "cat.card", "deal.kit", "eve.card"]
    drill = Ceremony(dealer, new, "--drill")
    assert "not for the deal of this invitation" in submit(drill, eve, status=None).stderr
    submit(drill, card(new, "cat"))
    assert "destroy it" in submit(drill, card(new, "eve")).stderr
    assert state_of(dealer, deal.id) == "retired"
    assert lk("reconstruct", card(new, "bob"), card(new, "cat")).stdout == SECRET
    assert not any(symbols(each, "bob") in dealer.log for each in (deal, new))


def test_the_life_of_a_committee_deal(dealer):
    lk, names = dealer.lk, [f"member{i}" for i in range(21)]
    deal = dealer.deal("--threshold", 11, "--holders", ",".join(names), policy=None)
    drill = Ceremony(dealer, deal, "--drill")
    drill.outcomes(*names[:12])
    assert "So far: 13 holders." in drill.submit(names[12]).stderr
    status = drill.run("status").text
    assert "Answered:  13 holders" in status and "could recover" in status
    assert "11 of (member0, " in lk("list").text and "member20" not in lk("list").text
    assert "member20)" in lk("show", deal.id).text

    recovery = Ceremony(dealer, deal)
    assert recovery.outcomes(*names[10:])[-2:] == ["counted", "completed"]
    assert recovery.collect().stdout == SECRET

    appointment = Ceremony(dealer, deal, "--appoint", "eve", "--for", names[0])
    appointment.submit(names[0])
    appointment.collect("--out", deal["eve"])
    lk("revoke", deal.id, names[0])

    rotation = Ceremony(dealer, deal, "--rotate", "--cards", "--compact", "--threshold", 6,
                        "--holders", ",".join(names[1:13]))
    assert "revoked" in rotation.submit(names[0], status=None).stderr
    assert rotation.outcomes("eve", *names[1:11])[-1] == "completed"
    new = rotation.collect_deal()
    assert (new.folder / "deal.kit").stat().st_size < 12 * 3500
    assert lk("reconstruct", *(card(new, name) for name in names[1:7])).stdout == SECRET


def test_cards_at_the_prompt(dealer):
    deal = dealer.deal("--cards", "--online-only", policy=TRIO)
    recovery = Ceremony(dealer, deal)
    with Terminal(recovery.holder, "submit", "--invitation", recovery.invitation) as terminal:
        terminal.expect("Share 1: ")
        terminal.type(symbols(deal, "ann") + "\n")
        terminal.expect("Send the share of ann? [y/N] ")
        assert recovery.submitted == []
        terminal.type("y\n")
        assert terminal.finish() == 0 and symbols(deal, "ann") not in terminal.screen
    assert recovery.submitted == ["ann"]

    with Terminal(dealer.lk, "reconstruct", "--deal", deal.id, "--out", "secret") as terminal:
        for number, holder in enumerate(("ann", "bob"), 1):
            terminal.expect(f"Share {number}: ")
            terminal.type(symbols(deal, holder) + "\n")
        assert terminal.finish() == 0, terminal.screen
    assert (dealer.lk.folder / "secret").read_bytes() == SECRET
    bare = dealer.lk("reconstruct", stdin=f"{symbols(deal, 'ann')}\n{symbols(deal, 'bob')}\n", status=None)
    assert bare.status != 0 and "--deal ID" in bare.stderr


def test_a_holder_with_only_a_key_learns_why_it_opens_nothing(dealer, ssh):
    deal = dealer.deal("--cards", "-r", f"ann={public(ssh, 'ed')}", "-r", f"bob={public(ssh, 'rsa')}", policy=TRIO)
    dealer.lk("revoke", deal.id, "ann")
    recovery = Ceremony(dealer, deal)
    assert "was revoked" in submit(recovery, "-i", ssh / "ed", status=None).stderr
    without_age = submit(recovery, "-i", ssh / "rsa", env={"PATH": dealer.lk.home}, status=None).stderr
    assert "`age`, which is not in PATH" in without_age
    assert recovery.submitted == []


def test_a_plugin_and_an_invitation_are_enough(dealer, lk, plugin):
    identity, recipient = age_plugin_pin.key_pair("q")
    (lk.folder / "token.key").write_text(identity + "\n")
    dealer.lk.env.update(lk.env)
    drill = Ceremony(dealer, dealer.deal("--cards", "-r", f"ann={recipient}", policy=TRIO), "--drill")
    with Terminal(lk, "submit", "--invitation", drill.invitation, "--yes", "-i", "token.key") as terminal:
        terminal.expect("PIN")
        terminal.type("1234\n")
        assert terminal.finish() == 0, terminal.screen
    assert drill.submitted == ["ann"]


def test_other_forms_of_an_appointees_share(dealer):
    lk = dealer.lk
    deal = dealer.deal("--cards", policy=TRIO)
    key, recipient = lk.keygen("eve")
    sealed = Ceremony(dealer, deal, "--appoint", "eve", "--for", "ann", "--recipient", recipient)
    submit(sealed, card(deal, "ann"))
    sealed.run("collect", "--encrypted", "--out", "eve.age")
    plain = Ceremony(dealer, deal, "--appoint", "fay", "--for", "ann", "--no-cards")
    submit(plain, "-i", key, "eve.age")
    plain.collect("--out", "fay.share")
    assert lk("reconstruct", "fay.share", card(deal, "bob")).stdout == SECRET


def test_a_late_collection_writes_the_kit_as_it_is_now(dealer):
    deal = dealer.deal("--cards", policy=TRIO)
    first, second = (Ceremony(dealer, deal, "--appoint", name, "--for", "ann") for name in ("eve", "fay"))
    for appointment in (first, second):
        submit(appointment, card(deal, "ann"))
    dealer.lk("revoke", deal.id, "ann")
    first.collect("--out", "eve")
    kit = (dealer.lk.folder / "eve/deal.kit").read_text()
    assert re.findall(r"For the card of (\w+)", kit) == ["bob", "cat", "eve", "fay"]


def test_a_relayed_holders_revocation_does_not_stop_a_collection(dealer, gpg):
    lk = dealer.lk
    lk.env.update(gpg.env)
    (lk.folder / "ann.asc").write_bytes(gpg("--export", "--armor", "older@"))
    deal = dealer.deal("--cards", policy=TRIO)
    rotation = Ceremony(dealer, deal, "--rotate", "-r", "ann=ann.asc")
    for holder in ("ann", "bob"):
        submit(rotation, card(deal, holder))
    lk("revoke", rotation.status["new_deal"], "ann")
    assert "ann has been revoked" in rotation.collect("--out", "new", "-r", "ann=ann.asc").stderr
    assert lk("combine", "new").stdout == SECRET


def test_a_server_that_nobody_vouches_for_cannot_send_more_than_a_kit(dealer):
    deal = dealer.deal("--cards", policy=TRIO)
    ceremony = Ceremony(dealer, deal)
    with impostor(dealer.lk.folder, 200, {"kit": "a" * (100 << 20)}) as (url, pin, _):
        forged = sign_token({**ceremony.claims, "url": url, "pin": pin}, b"", os.urandom(32))
        ceremony.invitation.write_text(
            f"-----BEGIN LATINKEY INVITATION-----\n{forged}\n-----END LATINKEY INVITATION-----\n")
        refused = submit(ceremony, card(deal, "ann"), status=None)
    assert "cannot fetch the kit" in refused.stderr and "too large" in refused.stderr


def test_a_drill_fails_for_a_damaged_kit_that_was_named(dealer):
    deal = dealer.deal("--cards", policy=TRIO)
    kit = deal.folder / "deal.kit"
    kit.write_text(kit.read_text().replace(block_of(kit.read_text(), "SEALED SECRET"), "AAAA\n"))
    drill = Ceremony(dealer, deal, "--drill")
    assert "of your kit is damaged" in submit(drill, card(deal, "ann"), kit, status=None).stderr
    assert drill.submitted == []


@pytest.mark.parametrize("cards", [[], ["--cards"]])
def test_the_client_encrypts_to_keys_that_the_dealer_cannot(dealer, gpg, cards):
    lk = dealer.lk
    lk.env.update(gpg.env)
    (lk.folder / "ann.asc").write_bytes(gpg("--export", "--armor", "older@"))
    keys = ["-r", "ann=ann.asc"]
    flags = [*keys, *(cards or ["--partly-sealed"])]

    def take_part(ceremony, deal):
        submit(ceremony, "-i", "gpg", *([] if cards else [deal.folder / "ann.share.asc"]), env=gpg.env)
        return submit(ceremony, card(deal, "bob") if cards else deal["bob"])

    deal = dealer.deal(*flags, policy=TRIO)
    rotation = Ceremony(dealer, deal, "--rotate", *flags)
    assert rotation.claims["relayed"] == ["ann"]
    take_part(rotation, deal)
    assert "--recipient ann=KEY" in rotation.collect("--out", "new", status=2).stderr
    for folder in ("new", "again"):
        collected = rotation.collect("--out", folder, *keys)
        assert "keys of ann. This machine did" in collected.stderr
        others = [f"{folder}/{name}" for name in (["deal.kit", "bob.card"] if cards else ["ann.share.asc", "bob.share"])]
        assert lk("combine", "-i", "gpg", *others).stdout == SECRET
    without_gpg = lk("combine", "-i", rotation.key, *others, env={"GNUPGHOME": lk.home / "none"}, status=None)
    assert without_gpg.status != 0


@contextmanager
def impostor(folder, status, answer):
    """A server on loopback that gives one answer. Yields its URL, its pin and what it was sent."""
    certificate, key = make_certificate(folder, "impostor")
    received = []

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            sent = self.rfile.read(int(self.headers.get("Content-Length", 0)))
            received.append((self.path, json.loads(sent or "null")))
            body = json.dumps(answer).encode()
            self.send_response(status)
            self.send_header("Content-Length", str(len(body)))
            self.end_headers()
            self.wfile.write(body)

        do_GET = do_POST

    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(certificate, key)
    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.socket = context.wrap_socket(server.socket, server_side=True)
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        try:
            yield f"https://127.0.0.1:{server.server_port}", pin_of(ssl.PEM_cert_to_DER_cert(certificate.read_text())), received
        finally:
            server.shutdown()


@pytest.mark.parametrize("status", [200, 403])
def test_a_forged_invitation_gets_only_itself(dealer, status):
    deal = dealer.deal("--cards", policy=TRIO)
    ceremony = take_bare_shares(Ceremony(dealer, deal))
    answer = {"kit": (deal.folder / "deal.kit").read_text(), "code": "forbidden", "detail": "Mail us",
              "warnings": ["Mail us"]}
    with impostor(dealer.lk.folder, status, answer) as (url, pin, received):
        moved = submit(ceremony, "--url", url, card(deal, "ann"), status=None)
        assert "differs from the pin" in moved.stderr and received == []

        forged = sign_token({**ceremony.claims, "url": url, "pin": pin}, b"", os.urandom(32))
        ceremony.invitation.write_text(
            f"-----BEGIN LATINKEY INVITATION-----\n{forged}\n-----END LATINKEY INVITATION-----\n")
        refused = submit(ceremony, card(deal, "ann"), status=None)
    assert refused.status != 0 and "Mail us" not in refused.stderr
    assert ("not signed by the dealer" if status == 200 else "sent no kit") in refused.stderr
    assert received == [(f"/v1/ceremonies/{ceremony.id}/kit", {"invitation": forged})]


@pytest.mark.parametrize("fault", ["swapped cards", "lost entry", "no kit"])
def test_no_card_is_written_unless_each_opens_its_share(lk, fault):
    made = lk.split("--cards", policy=TRIO)
    kit = (made.folder / "deal.kit").read_text()
    owners = ["bob", "ann", "cat"] if fault == "swapped cards" else ["ann", "bob", "cat"]
    if fault == "lost entry":
        kit = re.sub("For the card of cat.*?-----END[^\n]*\n", "", kit, count=1, flags=re.S)
    answer = {"id": made.id, "kit": "" if fault == "no kit" else kit,
              "shares": [{"holder": name, "card": card(made, owner).read_text()}
                         for name, owner in zip(["ann", "bob", "cat"], owners)]}
    with impostor(lk.folder, 200, answer) as (url, _, received):
        (lk.folder / "profile.json").write_text(json.dumps(
            {"url": url, "token": "lk_" + "a" * 43, "ca": (lk.folder / "impostor.pem").read_text()}))
        done = lk("deal", "--profile", "profile.json", "--cards", "--policy", TRIO, "--out", "out",
                  stdin=SECRET, status=None)
    assert done.status != 0 and "does not open their share" in done.stderr
    assert not (lk.folder / "out").exists() and received[-1][0].endswith("/retire")


@needs_release_1
def test_a_dealer_of_release_1_is_named_as_the_cause(start_dealer, ssh):
    dealer = start_dealer(build=OLD)
    deal = dealer.deal(policy=TRIO)
    for flag in ("--cards", "--compact"):
        for command in (["deal", "--policy", TRIO, "--generate", 32], ["ceremony", "open", deal.id, "--rotate"]):
            assert "dealer is too old" in dealer.lk(*command, flag, "--out", "new", status=2).stderr
    keyed = dealer.lk("deal", "--policy", "ann", "-r", f"ann={public(ssh, 'ed')}", "--generate", 32,
                      "--out", "new", status=2)
    assert "release 1" in keyed.stderr
    big = dealer.lk("deal", "-t", 7, "--holders", ",".join("abcdefghijklm"), "--generate", 32, "--out", "new", status=None)
    assert "release 1" in big.stderr
    assert "too old to keep kits" in dealer.lk("kit", deal.id, "--out", "new", status=None).stderr
    assert not (dealer.lk.folder / "new").exists()
