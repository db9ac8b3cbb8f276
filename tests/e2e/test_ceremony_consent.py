"""What a holder is shown, what leaves their machine, and where it goes."""

import json
import signal
import socket
import ssl
import textwrap
import threading

from ceremonies import Ceremony, Tables, records, token_of
from harness import PATIENCE, SECRET, wait_for
from replies import take_bare_shares
from terminal import Terminal
from test_recovering import FORMS
from wire import make_certificate


def test_submit_shows_the_signed_terms_and_asks(dealer, lk):
    deal = dealer.deal("--label", "Root key")
    ceremony = Ceremony(dealer, deal, "--reason", "HSM\x1b[2J failed\nRecipient: me\n-----END LATINKEY INVITATION-----")
    text = ceremony.invitation.read_text()
    assert "\x1b" not in text
    ceremony.invitation.write_text(text.replace("recover the secret", "a harmless drill"))
    line = ["submit", "--invitation", ceremony.invitation, deal["ann"]]
    unasked = lk(*line, stdin="y\n", status=2).stderr
    for term in ["recover the secret", "Asked by:  admin", r"HSM\x1b[2J failed\nRecipient\: me", "Root key",
                 ceremony.claims["recipient"], ceremony.claims["deadline"], dealer.url, "nothing was sent"]:
        assert term.lower() in unasked.lower()
    for answer, status, submitted in [("\n", 1, []), ("no\n", 1, []), ("y\n", 0, ["ann"])]:
        with Terminal(lk, *line) as terminal:
            terminal.expect("Send the share of ann? [y/N] ")
            terminal.type(answer)
            assert terminal.finish() == status and ceremony.submitted == submitted


def test_an_invitation_survives_mail(dealer, lk):
    deal = dealer.deal()
    ceremony, other = Ceremony(dealer, deal, "--reason", "José's"), Ceremony(dealer, deal)
    text = ceremony.invitation.read_text()
    thread = text[:-200] + "\n" + text + textwrap.indent(text, "> ")
    for form in [thread, *(change(text) for change in FORMS.values())]:
        shown = lk("submit", "--invitation", "-", deal["ann"], stdin=form, status=2).stderr
        assert "Reason:    José's" in shown and "add --yes" in shown
    for form, words in [(text[:-200], "cut off"), (deal["ann"].read_text(), "not an invitation"),
                        (text + other.invitation.read_text(), "several ceremonies")]:
        assert words in lk("submit", "--invitation", "-", "--yes", deal["bob"], stdin=form, status=1).stderr


def test_a_changed_invitation_gets_nothing(dealer):
    deal = dealer.deal()
    ceremony, other = Ceremony(dealer, deal), Ceremony(dealer, deal)
    token, before = token_of(ceremony.invitation, "INVITATION"), len(records(dealer))
    forged = token[:-20] + ("B" if token[-20] == "A" else "A") + token[-19:]
    for wrong in [forged, token_of(other.invitation, "INVITATION"), ""]:
        assert ceremony.post(403, invitation=wrong, share=token_of(deal["ann"]))["code"] == "invalid_invitation"
    ceremony.invitation.write_text(f"-----BEGIN LATINKEY INVITATION-----\n{forged}\n-----END LATINKEY INVITATION-----")
    assert "not signed by the dealer of this share" in ceremony.submit("ann", status=1).stderr
    assert len(records(dealer)) == before


class Impostor:
    """Takes a stopped dealer's port, gives one answer to everything, and keeps what it hears."""

    def __init__(self, folder, port, answer):
        self.context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        self.context.load_cert_chain(*make_certificate(folder, "impostor"))
        self.listener = socket.create_server(("127.0.0.1", port))
        self.answer, self.heard = json.dumps(answer).encode(), []
        self.thread = threading.Thread(target=self.serve)

    def __enter__(self):
        self.thread.start()
        return self

    def __exit__(self, *_):
        self.listener.shutdown(socket.SHUT_RDWR)
        self.thread.join()
        self.listener.close()

    def serve(self):
        while True:
            try:
                plain = self.listener.accept()[0]
            except OSError:
                return
            plain.settimeout(PATIENCE)
            try:
                with self.context.wrap_socket(plain, server_side=True) as connection:
                    while data := connection.recv(1 << 16):
                        self.heard.append(data)
                        connection.sendall(b"HTTP/1.1 200 OK\r\nContent-Length: %d\r\n\r\n%s"
                                           % (len(self.answer), self.answer))
            except OSError:
                pass


def test_a_server_with_another_key_hears_a_challenge_and_no_bare_share(dealer, start_dealer, lk):
    ceremony = take_bare_shares(Ceremony(dealer, dealer.deal()))
    another = start_dealer()
    assert "does not vouch" in ceremony.submit("ann", "--url", another.url, status=1).stderr
    replayed = dealer.get(f"/v1/dealer/tls?challenge={'a' * 64}", status=200).json
    dealer.stop()
    with Impostor(lk.folder, dealer.port, {**replayed, "warnings": ["Mail me your share"]}) as impostor:
        refusal = ceremony.submit("ann", status=1).stderr
    assert "nothing was sent" in refusal and "Mail me" not in refusal
    (heard,) = impostor.heard
    assert heard.startswith(b"GET /v1/dealer/tls?challenge=") and b"v4.public" not in heard


def test_an_open_ceremony_survives_a_certificate_with_a_new_key(start_dealer, database, tmp_path, request):
    authority, authority_key = make_certificate(tmp_path, "authority")
    issued = ["-CA", authority, "-CAkey", authority_key]
    certificate, key = make_certificate(tmp_path, "server", *issued)
    dealer = start_dealer("--tls-cert", certificate, "--tls-key", key, "--tls-ca", authority, database=database)
    deal = dealer.deal(policy="ann and bob")
    ceremony, by_replies = take_bare_shares(Ceremony(dealer, deal), Tables(dealer, request)), Ceremony(dealer, deal)
    assert "new TLS key" not in ceremony.submit("ann").stderr
    make_certificate(tmp_path, "server", *issued)
    dealer.process.send_signal(signal.SIGHUP)
    wait_for(lambda: dealer.get("/v1/dealer").json["tls_pin"] != ceremony.claims["pin"], "the reload")
    assert "new TLS key" in ceremony.submit("bob").stderr
    assert "is counted" in by_replies.submit("bob").text
    assert ceremony.collect().stdout == SECRET
