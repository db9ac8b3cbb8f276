"""What release 1 left undone when it revoked a token or a share."""

from ceremonies import Ceremony, Tables, records
from harness import BUILD, SECRET
from release_1 import OLD, needs_release_1


@needs_release_1
def test_the_ceremonies_of_a_token_that_release_1_revoked_end(start_dealer, database, request):
    dealer = start_dealer(database=database, build=OLD)
    dealer.lk.build = OLD
    deal = dealer.deal("--online-only", policy="ann or bob")
    dealer.lk("token", "create", "ops", "--role", "admin", "--out", "leaked.json")
    done, waiting = (Ceremony(dealer, deal, "--profile", "leaked.json") for _ in range(2))
    done.outcomes("ann")
    dealer.lk("token", "revoke", "ops")
    dealer.lk("token", "create", "ops", "--role", "admin", "--out", "new.json")
    namesakes = Ceremony(dealer, deal, "--profile", "new.json")
    dealer.stop()
    Tables(dealer, request).sql(f"UPDATE ceremonies SET opened = opened + 1 WHERE id = '{namesakes.id}'")

    dealer.build = dealer.lk.build = BUILD
    dealer.start()
    assert "erased" in done.collect(status=1).stderr and waiting.status["state"] == "cancelled"
    assert len(records(dealer, "ceremony.cancelled")) == 2
    assert namesakes.outcomes("ann") == ["completed"]
    assert "With a backup that it made" in dealer.lk("revoke", deal.id, "bob").stderr
    assert namesakes.collect().stdout == SECRET
