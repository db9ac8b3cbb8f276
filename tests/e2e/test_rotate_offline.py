"""`latinkey rotate`: the same secret dealt again, with no dealer."""

import os
import random
import shutil

from ceremonies import appoint
from harness import POLICY, ROOT, SECRET
from terminal import Terminal

BIG = random.Random(2).randbytes(2_200_000)


def listing(lk, folder):
    return sorted(os.listdir(lk.folder / folder))


def test_it_keeps_the_secret_label_and_policy(lk):
    old = lk.split("--label", "Root key")
    done = lk("rotate", *old.of("director", "ann", "bob"), "--out", "new")
    assert "you need director" in done.stderr and "still recovers the secret" in done.stderr
    assert "warning" not in done.stderr and "No new share" not in done.stderr
    about = lk.json("inspect", "new/dan.share")
    assert (about["deal"], about["replaces"]) == (done.text.strip(), old.id)
    assert (about["label"], about["policy"]) == ("Root key", POLICY)
    assert lk("combine", "new/director.share", "new/cat.share", "new/dan.share").stdout == SECRET
    assert lk("combine", old.folder).stdout == SECRET
    lk("combine", "new/director.share", *old.of("ann", "bob"), status=4)


def test_a_new_policy_label_and_square(lk):
    old = lk.split("--label", "Root key", policy="2 of (ann, bob, cat)")
    done = lk("rotate", old.folder, "-t", 2, "--holders", "Ann,dan", "--label", "Old root", "-o", "new", "--json")
    assert "No new share for: bob, cat." in done.stderr
    assert done.json.items() >= {"replaces": old.id, "label": "Old root", "used": ["ann", "bob", "cat"],
                                 "leaving": ["bob", "cat"], "weakened": [], "file": None}.items()
    assert listing(lk, "new") == ["Ann.share", "dan.share"] and lk("combine", "new").stdout == SECRET
    lk("rotate", "new", "--order", 7, "--out", "newer")
    assert lk.json("inspect", "newer/dan.share")["order"] == 7


def test_it_writes_all_or_nothing_and_never_among_the_old_shares(lk):
    old = lk.split(policy="ann and bob")
    lk("rotate", old["ann"], "--out", "new", status=3)
    lk("rotate", old["ann"], "-p", "cat", "--out", "new", status=3)
    lk("rotate", old.folder, "-r", f"cat={lk.keygen('cat')[1]}", "--out", "new", status=2)
    assert not (lk.folder / "new").exists()
    (lk.folder / "new").mkdir()
    (lk.folder / "new/bob.share").write_text("mine")
    lk("rotate", old.folder, "--out", "new", status=1)
    assert listing(lk, "new") == ["bob.share"]
    for policy in ([], ["-p", "cat"]):
        assert "another folder" in lk("rotate", *old.of("ann", "bob"), *policy, "-o", f"{old.folder}/.", status=2).stderr
    assert listing(lk, old.folder) == ["ann.share", "bob.share"]


def test_bad_flags_are_refused_before_anybody_pastes(lk):
    (lk.folder / "file").touch()
    for flags in (["-p", "ann and", "-o", "new"], ["-r", "ann=nothing", "-o", "new"], ["-o", "file/new"]):
        with Terminal(lk, "rotate", *flags) as terminal:
            assert terminal.finish() in (1, 2) and "Share 1" not in terminal.screen


def test_a_layout_needs_a_policy_or_a_layout(lk):
    layout = ROOT / "config/examples/bank.json"
    old = lk.split("--layout", layout, policy=None)
    assert "--policy or --layout" in lk("rotate", old.folder, "--out", "new", status=2).stderr
    for folder, flags in {"new": ["--layout", layout], "newer": ["--policy", "ann"]}.items():
        lk("rotate", old.folder, *flags, "--out", folder)
        assert lk("combine", folder).stdout == SECRET


def test_the_new_folder_has_the_big_file_unless_told_otherwise(lk):
    old = lk.split(policy="ann", secret=BIG)
    sealed = (old.folder / "secret.age").read_bytes()
    assert lk.json("rotate", old["ann"], "--out", "new")["file"] == "new/secret.age"
    lk("rotate", old["ann"], "--file", "-", "--out", "piped", stdin=sealed)
    (lk.folder / "moved").mkdir()
    shutil.move(old.folder / "secret.age", lk.folder / "moved")
    assert "--file" in lk("rotate", old["ann"], "--out", "none", status=1).stderr
    lk("rotate", old["ann"], "--file", "moved/secret.age", "--out", "moved")
    for folder in ("new", "piped", "moved"):
        assert (lk.folder / folder / "secret.age").read_bytes() == sealed
        assert lk("combine", folder).stdout == BIG
    done = lk("rotate", old["ann"], "--key-only", "--out", "bare")
    assert "only the key of secret.age" in done.stderr and "not checked" in done.stderr
    assert listing(lk, "bare") == ["ann.share"]
    assert lk("combine", "bare", "--file", "new/secret.age").stdout == BIG


def test_a_dealers_appointees_and_online_only_deals(dealer, lk):
    old = dealer.deal("--online-only", policy="ann and bob")
    appoint(dealer, old, "eve", "ann")
    assert "online-only" in lk("rotate", *old.of("ann", "bob"), "--out", "new", status=1).stderr
    lk("export-sealed", old.id, "--state", dealer.state, "--out", "sealed", program="latinkeyd")
    given = ["sealed", *old.of("eve", "bob")]
    assert "not proved: ann.\nThe deal is online-only" in lk("check", *given).text
    assert "would leave out eve" in lk("rotate", *given, "--out", "new", status=2).stderr
    done = lk("rotate", *given, "--policy", "ann and bob", "--out", "new", "--json")
    assert "warning: the old deal is online-only" in done.stderr and len(done.json["weakened"]) == 1
    assert done.json["leaving"] == ["eve"] and lk("combine", "new").stdout == SECRET


def test_it_warns_when_encryption_or_cards_are_dropped(lk):
    ann, bob = (f"{name}={lk.keygen(name)[1]}" for name in ("ann", "bob"))
    sealed = lk.split("-r", ann, "-r", bob, policy="ann or bob")
    cards = lk.split("--cards", policy="ann or bob")
    in_kit = lk.split("--cards", "-r", ann, "-r", bob, policy="ann or bob")
    for number, (old, flags, words) in enumerate([
        (sealed, [], ["none of the new ones"]),
        (sealed, ["--cards", "-r", ann], ["not each of the new ones"]),
        (sealed, ["-r", ann, "-r", bob], []),
        (cards, [], ["--cards"]),
        (cards, ["--cards"], []),
        (cards, ["-r", ann, "-r", bob], []),
        (in_kit, [], ["--recipient", "--cards"]),
    ]):
        done = lk("rotate", old.folder, "-i", "ann.key", *flags, "--out", f"new{number}", "--json")
        for word, warning in zip(words, done.json["weakened"], strict=True):
            assert word in warning and f"warning: {warning}" in done.stderr
        assert lk("combine", f"new{number}", "-i", "ann.key").stdout == SECRET
    assert listing(lk, "new4") == ["ann.card", "bob.card", "deal.kit"]
    assert "not proved: bob.\nKeep copies of the kit" in lk("check", "new4/deal.kit", "new4/ann.card").text
    lk("check", cards.folder / "deal.kit", "new4/ann.card", status=4)


def test_a_compact_deal_stays_compact(lk):
    names = [f"h{i}" for i in range(10)]
    plain = lk.split(policy=f"5 of ({', '.join(names)})")
    lk("rotate", *plain.of(*names[:5]), "--compact", "--out", "compact")
    lk("rotate", *[f"compact/{name}.share" for name in names[5:]], "--out", "again")
    assert (lk.folder / "again/h0.share").stat().st_size < plain["h0"].stat().st_size / 4
    shares = [f"again/{name}.share" for name in names[::2]]
    assert lk("combine", *shares).stdout == SECRET
    lk("check", *shares[1:], status=3)
