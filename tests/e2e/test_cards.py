"""`split --cards`, and reading cards with their kit. tests/unit/cards.c tries every kind of slip."""

import base64
import hashlib
import html
import json
import os
import re
import subprocess
import sys

import pytest

from harness import ROOT, SECRET, block_of, claims_of
from terminal import Terminal

FIXTURE = ROOT / "tests/fixtures/kit-v1"
KIT, ANN, BOB, CAT_KEY = (FIXTURE / name for name in ("deal.kit", "ann.card", "bob.card", "cat.key"))
DEAL = claims_of(KIT.read_text(), "MANIFEST")["deal"]
ENTRY = re.compile("(?s)(?<=BEGIN LATINKEY KIT ENTRY-----\n).*?(?=-----END)")


def characters(path):
    return path.read_text().split("Card:")[1].strip()


def save(lk, name, text):
    (lk.folder / name).write_text(text)
    return lk.folder / name


def tool(name, *files):
    command = [sys.executable, "-B", ROOT / "tests/tools" / name, *files]
    return subprocess.run(command, capture_output=True, check=True).stdout


def planted(lk, *flags):
    return lk.split("--cards", *flags, policy="eve", secret=b"planted").folder


def test_split_writes_a_kit_and_a_card_for_each_holder_without_a_recipient(lk):
    key, recipient = lk.keygen("cat")
    report = lk.json("split", "-p", "ann and cat", "--cards", "-r", f"cat={recipient}", "-o", "out", stdin=SECRET)
    assert sorted(os.listdir(lk.folder / "out")) == ["ann.card", "deal.kit"]
    assert report["kit"] == "out/deal.kit"
    assert report["shares"] == [{"holder": "ann", "file": "out/ann.card"}, {"holder": "cat", "file": None}]
    card = lk.folder / "out/ann.card"
    assert card.stat().st_mode & 0o077 == 0 and "without a kit recover nothing" in card.read_text()
    assert re.fullmatch("[0-9A-HJKMNP-TV-Z]{5}( [0-9A-HJKMNP-TV-Z]{5}){7}", characters(card))
    done = lk("combine", "out", "-i", key)
    assert (done.stdout, done.stderr) == (SECRET, "")


@pytest.mark.parametrize("taken", ["deal.kit", "bob.card"])
def test_a_taken_name_leaves_nothing(lk, taken):
    (lk.folder / "out").mkdir()
    save(lk, f"out/{taken}", "mine")
    lk("split", "-p", "ann and bob", "--cards", "-o", "out", stdin=SECRET, status=1)
    assert os.listdir(lk.folder / "out") == [taken]


@pytest.mark.parametrize("program", [["latinkey", "combine"], ["latinkey-recover"]])
def test_a_kit_of_format_1_recovers(lk, program):
    bare = save(lk, "bare", characters(BOB).replace(" ", "").lower())
    joined = save(lk, "joined", ANN.read_text() + KIT.read_text() * 2 + bare.read_text())
    for files in [KIT, ANN, BOB], [bare, ANN, KIT], [KIT, KIT, BOB, "-i", CAT_KEY], [joined], [FIXTURE]:
        done = lk(*program[1:], *files, program=program[0])
        assert (done.stdout, done.stderr) == (SECRET, "")


def test_the_manual_is_enough_to_recover_and_a_share_file_joins_cards(lk):
    shares = [save(lk, card.stem, tool("open_card.py", KIT, card).decode()) for card in (ANN, BOB)]
    assert tool("recover.py", *shares) == SECRET
    assert lk("combine", shares[0], BOB, KIT).stdout == SECRET
    message = base64.b64decode(ENTRY.findall(KIT.read_text())[2])[18:-32]
    opened = subprocess.run(["age", "-d", "-i", CAT_KEY], input=message, capture_output=True, check=True)
    assert opened.stdout.startswith(b"v4.public.")


def layers(data):
    """The bytes, and whatever is in base64 within them, at any depth and alignment."""
    yield data
    for run in re.findall(rb"[\w+/-]{40,}", data.replace(b"\n", b"")):
        for start in range(4):
            yield from layers(base64.urlsafe_b64decode(run[start:][:(len(run) - start) // 4 * 4]))


def secrets_of(claims):
    """Every long text that only a share has, such as part keys and points, and its entries."""
    for name, value in claims.items() if isinstance(claims, dict) else enumerate(claims):
        if name == "entries":
            yield from (json.dumps(entry, separators=(",", ":")).encode() for entry in value)
        elif isinstance(value, (dict, list)):
            yield from secrets_of(value)
        elif isinstance(value, str) and len(value) >= 43 and name != "manifest":
            yield from (value[:43].encode(), base64.urlsafe_b64decode(value[:40]))


@pytest.mark.parametrize("threshold, count", [(2, 3), (7, 13)])
def test_a_kit_holds_no_entry_point_or_part_key_in_the_clear(lk, threshold, count):
    holders = ",".join(f"h{number}" for number in range(count))
    folder = lk.split("--cards", "--threshold", threshold, "--holders", holders, policy=None).folder
    kit, cards = folder / "deal.kit", sorted(folder.glob("*.card"))
    few = cards[:threshold - 1]
    lk("combine", kit, *few, status=3)
    seen = b"\n".join(layers(b"".join(path.read_bytes() for path in [kit, *few])))
    assert SECRET not in seen and b'"holder"' not in seen
    for card in cards[0], cards[-1]:
        share = tool("open_card.py", kit, card)
        secrets = list(secrets_of(claims_of(share.decode())))
        assert len(secrets) >= 2 and not [secret for secret in secrets if secret in seen]
        assert secrets[-2] in b"\n".join(layers(share)), "the search finds what is in the clear"


@pytest.mark.parametrize("label", ["--BEGIN LATINKEY now", "Card: Visa 4111, PIN and recovery codes of 2024",
                                   "ABCD1 EFGH2 JKMN3 PQRS4 TVWX5 YZ016 23457 89AB8"])
def test_no_label_hides_a_card_or_passes_for_one(lk, label):
    for flags in [], ["--cards"]:
        folder = lk.split(f"--label={label}", *flags, policy="BEGIN and card").folder
        joined = "".join(path.read_text() for path in sorted(folder.iterdir()))
        for text in joined, joined.replace("\\:", ":"):  # as release 1 wrote a colon
            done = lk("combine", stdin=text)
            assert (done.stdout, done.stderr) == (SECRET, "")


def test_a_note_shows_where_a_card_was_mended_and_nothing_of_it(lk):
    card = characters(ANN)
    done = lk("combine", KIT, BOB, save(lk, "typed", "?" + card[1:13] + "?" + card[14:]))
    assert done.stdout == SECRET
    assert done.stderr.endswith("typed: the card was mended at character 1 of group 1 and "
                                "character 2 of group 3. Check your copy there.\n")


def test_what_cannot_be_opened_is_named(lk):
    other = planted(lk)
    worse = save(lk, "worse", "?????" + characters(ANN)[5:])
    short = save(lk, "short", characters(ANN)[:-3])
    for files, status, words in [
        ([ANN, BOB], 1, "cards without a kit recover nothing"),
        ([KIT], 3, "only its holders' cards or keys open"),
        ([KIT, "-i", lk.keygen("dan")[0]], 1, "No key that was given opens"),
        ([KIT, ANN], 3, "Add one of: bob, cat"),
        ([KIT, ANN, ANN], 3, "given twice"),
        ([KIT, BOB, worse], 4, "5 unknown characters"),
        ([KIT, BOB, short], 4, "37 characters, not 40"),
        ([KIT, other / "eve.card"], 4, "It is of another deal"),
        ([KIT, ANN, other / "eve.card"], 4, "It is of another deal"),
    ]:
        done = lk("combine", *files, status=status)
        assert words in done.stderr and not done.stdout
        assert not [group for group in characters(ANN).split() if group in done.stderr]


def test_a_damaged_kit_is_named_and_another_copy_mends_it(lk):
    kit = KIT.read_text()
    entry = ENTRY.search(kit)[0]
    later = b"\2" + base64.b64decode(entry)[1:-32]
    later = base64.b64encode(later + hashlib.blake2b(later, digest_size=32).digest()).decode()
    for part, changed, status, words in [
        (entry, entry[:200] + entry[201:], 4, "its entry in the kit is damaged"),
        (entry, entry[1:], 4, "cut off or damaged"),
        (entry, later, 1, "later release"),
        (block_of(kit, "MANIFEST"), "", 4, "kit's LATINKEY MANIFEST block"),
        (block_of(kit, "SEALED SECRET"), "", 4, "kit's LATINKEY SEALED SECRET block"),
    ]:
        damaged = save(lk, "damaged.kit", kit.replace(part, changed))
        assert words in lk("combine", damaged, ANN, BOB, status=status).stderr
        assert lk("combine", damaged, ANN, BOB, KIT, *(["--deal", DEAL] if changed is later else [])).stdout == SECRET
    damaged = save(lk, "damaged.kit", kit.replace(entry, entry[:200] + entry[265:]))
    assert lk("combine", damaged, ANN, BOB, "-i", CAT_KEY).stdout == SECRET


def test_a_planted_kit_or_share_does_not_win(lk):
    with_card = planted(lk)
    to_cat = planted(lk, "-r", "eve=" + re.search(r"age1\w+", CAT_KEY.read_text())[0])
    share = lk.split(policy="eve", secret=b"planted").folder
    for files, status in [
        ([with_card, KIT, ANN, BOB], 4),
        ([with_card, ANN, BOB], 4),  # in place of the true kit
        ([with_card, KIT], 4),  # whose holder of a key has not given it
        ([to_cat, ANN, "-i", CAT_KEY], 4),
        ([to_cat, KIT, "-i", CAT_KEY], 4),
        ([share, KIT], 4),
        ([share, ANN, BOB], 1),
    ]:
        assert not lk("combine", *files, status=status).stdout
        assert lk("combine", *files, KIT, ANN, BOB, "--deal", DEAL).stdout == SECRET
    done = lk("combine", with_card / "deal.kit", KIT, ANN, BOB)
    assert (done.stdout, done.stderr) == (SECRET, "")


def test_cards_are_typed_at_the_prompt_and_not_shown(lk):
    with Terminal(lk, "combine", KIT, "--out", "back") as terminal:
        terminal.expect("Share 1: ")
        terminal.type(ANN.read_text())
        terminal.expect("have ann")
        terminal.type(characters(BOB)[:23].lower() + "\n" + characters(BOB)[25:] + "\n")
        terminal.expect("mended")
        assert terminal.finish() == 0
    assert (lk.folder / "back").read_bytes() == SECRET
    assert not [group for group in (characters(ANN) + " " + characters(BOB)).split() if group in terminal.screen.upper()]
    with Terminal(lk, "inspect") as terminal:
        terminal.expect("Share 1: ")
        terminal.type(characters(ANN) + "\n")
        terminal.expect("paste its kit")
        terminal.type(KIT.read_text())
        terminal.expect("ann")
        assert terminal.finish() == 0


def test_print_makes_a_wallet_card_with_the_mended_characters(lk):
    typed = save(lk, "typed", "?" + characters(ANN)[1:])
    page = lk("print", KIT, typed, "--kit-at", "<b>the safe").text
    assert "<b>the safe" not in page and "85.6mm" in page
    text = html.unescape(re.sub("<[^>]*>", "", page.split("</style>")[1]))
    assert "kept at <b>the safe" in text and "without a kit recover nothing" in text
    done = lk("inspect", KIT, save(lk, "copied", text), "--json")
    assert (done.json["holder"], done.stderr) == ("ann", "")
    assert "is for a card" in lk("print", KIT, "-i", CAT_KEY, "--kit-at", "here", status=2).stderr
    assert "160 bytes" in lk("print", KIT, ANN, "--kit-at", "x" * 161, status=2).stderr
    assert lk("inspect", KIT, ANN, BOB, status=2).stderr.count("2 holders") == 1


def test_the_wallet_cards_command_asks_for_a_card_though_the_kit_has_a_planted_share(lk):
    command = re.search("<code>latinkey (combine .*?)</code>", lk("print", KIT, ANN).text)[1]
    save(lk, "deal.kit", "".join(path.read_text() for path in planted(lk).iterdir()))
    with Terminal(lk, *command.split(), "--out", "back") as terminal:
        terminal.expect("Share 1: ")
        terminal.type(characters(ANN) + "\n")
        assert terminal.finish() == 4
    assert not (lk.folder / "back").exists()


def test_two_keys_open_two_entries_of_a_kit(lk):
    (ann, to_ann), (bob, to_bob) = lk.keygen("ann"), lk.keygen("bob")
    folder = lk.split("--cards", "-r", f"ann={to_ann}", "-r", f"bob={to_bob}", policy="ann and bob").folder
    assert os.listdir(folder) == ["deal.kit"]
    done = lk("combine", folder, "-i", ann, "-i", bob)
    assert (done.stdout, done.stderr) == (SECRET, "")
