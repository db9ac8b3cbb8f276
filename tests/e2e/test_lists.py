"""Lists of holders and of their keys as people bring them, and who is said to recover."""

import os

import pytest
from harness import ROOT, SECRET

THREE = '2 of ("Ann Lee", "Bob Ray", "Cat Fox")'
PEOPLE = [("Ann", "Lee"), ("Bob", "Ray"), ("Cat", "Fox")]


def table(head, row):
    return head + "\n" + "".join(row.format(*person) + "\n" for person in PEOPLE)


@pytest.mark.parametrize("text", [
    table("Name,Email", "{0} {1},{0}@example.org"),
    table("E-mail;Full name;", "{0}@example.org;{0} {1};"),
    table("Team\tHOLDER\tName", "Legal, EU\t{0} {1}\tx"),
    table('"Notes","Name"', '"said ""yes, gladly""\nin May","{0} {1}"'),
    table("sep=,\nKey holders,,\n,,\n#,Last name,First name", "7,{1},{0}"),
    table("| Name | Team |\n|---|---|", "| {0} {1} | Ops |"),
    table("Name", "{0} {1}"),
    table("# the board", "{0} {1},  # since May"),
    "# the board\nAnn Lee; Bob Ray; Cat Fox\n",
    "Ann Lee\tBob Ray\tCat Fox",
])
def test_each_person_is_one_holder(lk, text):
    (lk.folder / "list").write_bytes(text.replace("\n", "\r\n").encode("utf-8-sig"))
    for flags in (["--holders-file", "list"], ["--holders", text]):
        assert lk.json("plan", "-t", 2, *flags)["policy"] == THREE


@pytest.mark.parametrize("text, words", [
    ("Lee, Ann\nRay, Bob\nFox, Cat\n", "commas are ambiguous"),
    ("Ann Lee\nRay, Bob\nCat Fox\n", "line 2"),
    ("Lee, Ann; Bob Ray; Cat Fox", "commas are ambiguous"),
    ("lee, ann; ray, bob", "commas are ambiguous"),
    ('"Lee, Ann"\n"Ray, Bob"\n', "without the comma"),
    ("Name\nLee, Ann\nRay, Bob\n", "commas are ambiguous"),
    ("ann\tLegal\nbob\tOps\n", "needs a header"),
    ("Ann Lee,ann@example.org", "ambiguous"),
    ("Ann,a@example.org,Bob,b@example.org", "ambiguous"),
    ("Ann\na@example.org\nBob\nb@example.org\n", "one with an address"),
    ("Ann Lee\nann.lee@example.org\nBob\n", "one with an address"),
    ("Name,Email\n", "header"),
    ("Name Email\nann a@example.org\nbob b@example.org\n", "a holder or a header"),
    ("The board\nName\nann\nbob\n", "a holder or a header"),
    ("Name,Email\nLee, Ann,a@example.org\nbob,b@example.org\n", "2 columns and this row has 3"),
    ("Name,Email\nann,a@example.org\nbob,b@example.org\nExported in May\n", "line 4"),
    ("Name,Email\nann,a@example.org\n,b@example.org\n", "has no name"),
    ("Name,Email\nann,a@example.org\nName,Email\nbob,b@example.org\n", "second header"),
    ("Name,Name\nann,bob\ncat,dan\n", "two columns"),
    ("Guard #1, Guard #2", "'#'"),
])
def test_an_ambiguous_list_is_refused(lk, text, words):
    done = lk("split", "-t", 2, "--holders", text, "-o", "out", stdin=SECRET, status=2)
    assert words in done.stderr and os.listdir(lk.folder) == []


def test_addresses_can_be_names(lk):
    for text in ("a@example.org, b@example.org", "Email\na@example.org\nb@example.org"):
        plan = lk.json("plan", "-t", 2, "--holders", text)
        assert plan["policy"] == "2 of (a@example.org, b@example.org)"


def test_split_and_deal_say_who_can_recover(dealer):
    layout = ROOT / "config/examples/bank.json"
    groups = dealer.lk.json("plan", "--layout", layout)["coalitions"]
    for number, command in enumerate((["split"], ["split", "--json"], ["deal"], ["deal", "--json"])):
        done = dealer.lk(*command, "-t", 2, "--holders", "a,b,c", "-o", number, stdin=SECRET)
        assert "you need any 2 of a, b and c." in done.stderr and "you need" not in done.text
    done = dealer.lk("split", "--layout", layout, "-o", "layout", stdin=SECRET)
    assert groups and all(f"({', '.join(group)})" in done.stderr for group in groups)


def test_each_holder_gets_their_own_key(lk):
    (ann_key, ann), (bob_key, bob) = lk.keygen("ann"), lk.keygen("bob")
    for text in (
        f"ann {ann}  # laptop, was {bob}\nbob {bob} #desk\n",
        f"{ann} ann #laptop\n{bob},bob\n",
        f"ann,{ann},laptop\nbob {bob} (desk)\n",
        f"Name,Team,Key\nann,Legal,{ann}\nbob,Ops,{bob}\n",
        f'Keys;;\nPublic key;Team;Holder\n{ann};"Legal; EU";ann\n;;\n{bob};;"bob"\n',
        f"| Name | Key |\n|---|---|\n| ann | `{ann}` |\n| bob | `{bob}` |\n",
    ):
        deal = lk.split("--recipients", write(lk, text), policy="ann and bob")
        assert lk.json("inspect", deal["ann"], "-i", ann_key)["holder"] == "ann"
        assert lk.json("inspect", deal["bob"], "-i", bob_key)["holder"] == "bob"


def write(lk, text):
    (lk.folder / "keys").write_text(text)
    return "keys"


def test_a_bad_line_of_recipients_is_named_for_what_it_is(lk):
    _, key = lk.keygen("ann")
    for line, words in [
        ("ann ssh-ed25519 " + "AAAAC3Nz" * 8 + " ann@laptop", "an SSH key"),
        ("ann,ecdsa-sha2-nistp256 " + "AAAAE2Vj" * 8, "an SSH key"),
        ("ann " + "0123ABCD" * 5, "OpenPGP fingerprint"),
        ("ann " + "xTIBA5rboUvn" * 4 + "=", "unknown kind"),
        (f"ann {key[:50]}", "50 characters"),
        (f"ann,Legal,{key}", "add a header"),
        (f"ann {key} bob {key}", "two keys"),
        (key, "no holder's name"),
    ]:
        done = lk("split", "-p", "ann", "-R", write(lk, f"# keys\n{line}\n"), "-o", "x", status=2)
        assert "keys, line 2: " in done.stderr and words in done.stderr
        assert "cannot be a holder's name" not in done.stderr
