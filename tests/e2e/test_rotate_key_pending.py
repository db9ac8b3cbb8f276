"""What waits while the signing key changes: a registration, and a webhook."""

from ceremonies import Ceremony
from harness import SECRET, Deal, wait_for
from receiver import Receiver, webhook_flags
from test_rotate_key import POLICY, key_of, marks, new_key


def test_a_registration_outlives_the_key_and_the_change_is_told(start_dealer, tmp_path):
    with Receiver() as receiver:
        hook = receiver.hook("witness")
        dealer = start_dealer(*webhook_flags(tmp_path / "hooks", hook))
        lk, first = dealer.lk, key_of(dealer)
        identity, recipient = lk.keygen("olga")
        lk("deal", "--blind", "--recoverer", f"olga={recipient}", "--online-only", "-p", POLICY, "-o", "shares",
           "--profile", dealer.auditor, stdin=SECRET, status=1)
        dealer.stop()
        second = new_key(dealer)
        dealer.start()
        deal = Deal(lk("register", "shares").text.strip(), lk.folder / "shares", SECRET)
        assert marks(dealer) == {deal.id: (first, True)}
        (notice,) = wait_for(lambda: hook.accepted, "the notice")
    assert (notice["type"], notice["data"]["old"], notice["data"]["new"]) == ("key.changed", first, second)
    assert "signing key" in notice["text"]
    ceremony = Ceremony(dealer, deal)
    ceremony.outcomes("ann", "bob")
    assert ceremony.run("collect", "--identity", identity).stdout == SECRET
