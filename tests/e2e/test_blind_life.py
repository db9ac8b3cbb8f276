"""What a dealer gets to see through the whole life of a blind deal, and of an ordinary one."""

import json

import kits
import pytest
from ceremonies import Ceremony, state_of, token_of
from harness import Deal, claims_of
from onlooker import Onlooker, Secrets

SECRET = b"\x00\xffa root key that is long enough to be found"
POLICY = "director and (ann or amy) and 3 of (bob, cat, dan, eve, fay, gus)"
NEXT_POLICY = "director and (ann or zoe) and 3 of (bob, cat, dan, eve, fay, max)"


def learn(secrets, deal):
    """Adds every share of a folder, whether it is a file or a card's."""
    kit = deal.folder / "deal.kit"
    for path in deal.folder.glob("*.share"):
        secrets.add_share(token_of(path))
    for path in deal.folder.glob("*.card"):
        secrets.add_card(kits.card_of(path.read_text()))
        secrets.add_share(kits.open_card(deal.id, path.read_text(), kits.entries_of(kit.read_text())[path.stem]))


def submit(front, ceremony, holders, *flags):
    """Through the front. A card comes without its kit, which the dealer then serves."""
    for holder in holders.split():
        card = ceremony.deal.folder / f"{holder}.card"
        ceremony.submit(card if card.exists() else holder, "--url", front.url, *flags)


def appoint(front, deal, name, absent):
    key, public = front.lk.keygen(name)
    ceremony = Ceremony(front, deal, "--appoint", name, "--for", absent, "--recipient", public)
    submit(front, ceremony, absent, "--recipient", public)
    ceremony.run("collect", "--identity", key, "--out", deal[name])


def test_the_dealer_of_a_blind_deal_never_holds_anything_secret(dealer):
    secrets = Secrets(SECRET)
    key, public = dealer.lk.keygen("rita")
    with Onlooker(dealer).serving() as front:
        deal = front.lk.split("--blind", "--recoverer", f"rita={public}", "--cards", "--compact", "--online-only",
                              policy=POLICY, secret=SECRET, command="deal")
        assert "committees" in claims_of((deal.folder / "deal.kit").read_text(), "MANIFEST")
        submit(front, Ceremony(front, deal, "--drill"), "director bob")
        front.lk("revoke", deal.id, "gus")
        appoint(front, deal, "zoe", "amy")
        appoint(front, deal, "max", "fay")

        recovery = Ceremony(front, deal)
        submit(front, recovery, "director zoe bob cat max")
        assert recovery.run("collect", "--identity", key).stdout == SECRET

        rotation = Ceremony(front, deal, "--rotate", "--policy", NEXT_POLICY)
        submit(front, rotation, "director ann dan eve fay")
        folder = dealer.lk.folder / "next"
        successor = Deal(rotation.run("collect", "--identity", key, "--out", folder).text.strip(), folder, SECRET)
        assert state_of(dealer, successor.id) == "pending"
        submit(front, Ceremony(front, successor, "--drill"), "director zoe bob cat max")
        assert (state_of(dealer, deal.id), state_of(dealer, successor.id)) == ("retired", "active")
        front.look()

    old, new = (claims_of((each.folder / "deal.kit").read_text(), "MANIFEST") for each in (deal, successor))
    for claim in ("inviter", "recoverers", "online_only"):
        assert new[claim] == old[claim]
    assert new["replaces"] == deal.id and "committees" in new
    learn(secrets, deal)
    learn(secrets, successor)
    assert set(secrets.kinds.values()) == {"secret", "share", "entry", "part key", "point", "card"}
    assert sum(path.endswith("/submissions") for path in front.paths) == 19
    assert secrets.found_in(front.bodies) == set()
    assert secrets.found_in(front.files) == set()
    if front.no_dump:
        pytest.skip(f"requests and files are clean, but {front.no_dump}")
    assert front.held >= 19
    assert secrets.found_in(front.memory) == set()


def test_the_same_check_finds_them_at_the_dealer_of_an_ordinary_deal(dealer):
    secrets = Secrets(SECRET)
    with Onlooker(dealer).serving() as front:
        deal = front.lk.split("--compact", policy=POLICY, secret=SECRET, command="deal")
        learn(secrets, deal)
        assert secrets.found_in(front.bodies) == {"secret"}
        dealer.restart()  # so that what turns up in memory comes from the ceremony
        front.memory.clear()
        recovery = Ceremony(front, deal)
        submit(front, recovery, "director ann bob cat dan")
        in_ceremony = set(front.memory)
        front.bodies.clear()
        front.lk("reconstruct", *deal.of("director", "ann", "bob", "cat", "dan"))
    assert secrets.found_in(front.bodies) == {"share", "entry", "part key", "point"}

    # No dealer writes these to its disk in the clear, so put a share there.
    assert secrets.found_in(front.files) == set()
    (dealer.state / "stray").write_text(json.dumps(deal["ann"].read_text().encode().hex()))
    front.read_files()
    assert secrets.found_in(front.files) >= {"share", "entry", "part key"}
    if front.no_dump:
        pytest.skip(f"requests and files are checked, but {front.no_dump}")
    assert secrets.found_in(in_ceremony) >= {"share", "entry", "part key", "point"}
    assert "secret" in secrets.found_in(front.memory - in_ceremony)
