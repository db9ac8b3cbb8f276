"""Each case of recovery, and shares as they come back after years, through the real programs."""

import base64
import re
import shutil
import textwrap

import pytest
from harness import SECRET, block_of


@pytest.fixture(params=["combine", "latinkey-recover", "reconstruct"])
def way(request, lk):
    """A function that deals, and one that recovers."""
    if request.param == "reconstruct":
        dealer = request.getfixturevalue("dealer")
        return dealer.deal, lambda *args, **more: dealer.lk("reconstruct", *args, **more)
    if request.param == "combine":
        return lk.split, lambda *args, **more: lk("combine", *args, **more)
    return lk.split, lambda *args, **more: lk(*args, program="latinkey-recover", **more)


def spoil(path, block="SHARE"):
    """A copy with one character changed, near the end of the block."""
    text = path.read_text()
    body = block_of(text, block)
    at = max(i for i in range(len(body) - 20) if body[i].isalnum())
    changed = body[:at] + ("B" if body[at] == "A" else "A") + body[at + 1:]
    copy = path.parent.parent / f"spoilt-{path.name}"
    copy.write_text(text.replace(body, changed))
    return copy


def test_each_case_of_recovery(lk, way):
    make, recover = way
    deal = make()
    quorum = deal.of("director", "cat", "dan")

    done = recover(*quorum)
    assert (done.stdout, done.stderr) == (SECRET, "")

    done = recover(*quorum[:2], status=3)
    assert "have director and cat. Add one of: bob, dan." in done.stderr and not done.stdout

    done = recover(*quorum, spoil(deal["bob"]))
    assert done.stdout == SECRET and "warning: " in done.stderr
    assert "spoilt-bob.share" in done.stderr
    done = recover(*quorum[:2], spoil(deal["bob"]), "--out", "back", status=4)
    assert "spoilt-bob.share" in done.stderr and not (lk.folder / "back").exists()

    again = shutil.copy(deal["cat"], lk.folder / "again.share")
    assert "again.share" in recover(*quorum[:2], again, status=3).stderr
    report = recover(*quorum, again, "--json").json
    assert base64.b64decode(report["secret"]) == SECRET and report["deal"] == deal.id
    assert report["used"] == ["director", "cat", "dan"]
    assert [note["kind"] for note in report["notes"]] == ["duplicate"]

    planted = lk.split(policy="mallory", secret=b"planted")["mallory"]
    for shares in ([planted, *quorum], [*quorum, planted], [quorum[0], planted]):
        done = recover(*shares, status=4)
        assert done.stdout == b"" and "--deal" in done.stderr
    assert recover(planted, *quorum, "--deal", deal.id).stdout == SECRET
    assert recover(planted, quorum[0], "--deal", deal.id, status=3).stdout == b""

    done = recover(spoil(quorum[0], "MANIFEST"), spoil(quorum[1], "SEALED SECRET"), quorum[2])
    assert done.stdout == SECRET and "MANIFEST" in done.stderr and "SEALED SECRET" in done.stderr

    assert "missing.share" in recover(*quorum, "missing.share", status=1).stderr
    assert "name the share files" in recover(stdin=b"", status=2).stderr


def test_a_share_under_another_deals_manifest_is_forged(lk):
    deal, other = lk.split(), lk.split()
    text = deal["dan"].read_text().replace(block_of(deal["dan"].read_text()),
                                           block_of(other["dan"].read_text()))
    done = lk("combine", *deal.of("director", "cat"), "-", stdin=text, status=4)
    assert done.stdout == b"" and "standard input" in done.stderr


def each_line(prefix):
    return lambda text: textwrap.indent(text, prefix, lambda _: True).encode()


FORMS = {
    "CRLF": lambda text: text.replace("\n", "\r\n").encode(),
    "CR": lambda text: text.replace("\n", "\r").encode(),
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 with no mark": lambda text: text.encode("utf-16-be"),
    "code page": lambda text: f"Für José – “privé”\n{text}".encode("cp1252"),
    "indented": each_line("\t  "),
    "re-wrapped": lambda text: textwrap.fill(text, 47).encode(),
    "one line": lambda text: text.replace("\n", " ").encode(),
    "no line ends": lambda text: text.replace("\n", "").encode(),
    "no-break spaces": lambda text: text.replace(" ", "\u00a0").replace("\n", "\u00a0\n").encode(),
    "mail quoting": each_line("> > "),
    "Markdown fence": lambda text: f"My share:\n\n```text\n{text}```\n".encode(),
    "long dashes": lambda text: text.replace("-----", "——-").encode(),
    "every dash changed": lambda text: text.replace("-", "–").encode(),
}


def test_every_form_gives_the_same_result_as_the_clean_file(lk):
    deal = lk.split(policy="José and bob")
    clean = lk("inspect", deal["José"]).stdout
    for name, form in FORMS.items():
        paths = [lk.folder / f"{name} {holder}" for holder in ("José", "bob")]
        for path, share in zip(paths, deal.of("José", "bob")):
            path.write_bytes(form(share.read_text()))
        done = lk(*paths, program="latinkey-recover")
        assert (done.stdout, done.stderr) == (SECRET, ""), name
        assert lk("inspect", paths[0]).stdout == clean, name


def test_several_shares_in_one_file_and_a_folder_with_other_things(lk, way):
    make, recover = way
    deal = make()
    together = "".join(path.read_text() for path in deal.of("director", "ann", "bob"))
    assert recover(stdin=together).stdout == SECRET
    assert recover(stdin=FORMS["mail quoting"](together)).stdout == SECRET
    (deal.folder / "notes.txt").write_text("Call the director first.")
    (deal.folder / "photo.jpg").write_bytes(bytes(range(256)) * 20)
    (deal.folder / "older").mkdir()
    done = recover(deal.folder)
    assert (done.stdout, done.stderr) == (SECRET, "")


def test_a_cut_block_is_named_with_its_file(lk):
    deal = lk.split(policy="ann")
    text = deal["ann"].read_text()
    for block in ("SHARE", "MANIFEST", "SEALED SECRET"):
        (lk.folder / "cut.share").write_text(text[:text.index(block_of(text, block)) + 70])
        done = lk("combine", "cut.share", status=4)
        assert re.search(f"cut.share.*LATINKEY {block}", done.stderr) and done.stdout == b""


def test_redirecting_to_a_file_that_others_can_read_gets_a_warning(lk):
    deal = lk.split()
    with open(lk.folder / "back", "wb") as back:
        (lk.folder / "back").chmod(0o644)
        assert "other users" in lk("combine", deal.folder, stdout=back).stderr
    assert (lk.folder / "back").read_bytes() == SECRET
    for command in (["combine", deal.folder, "--json"], ["print", deal["ann"]]):
        with open(lk.folder / "back", "wb") as back:
            assert "other users" in lk(*command, stdout=back).stderr


def test_a_share_planted_among_unopened_ones_does_not_win(lk):
    (ann, ann_public), (bob, bob_public) = lk.keygen("ann"), lk.keygen("bob")
    deal = lk.split("-r", f"ann={ann_public}", "-r", f"bob={bob_public}", policy="ann or bob")
    assert lk("combine", deal.folder, "-i", ann).stdout == SECRET
    planted = lk.split(policy="mallory", secret=b"planted")
    shutil.copy(planted["mallory"], deal.folder)
    for flags in ([], ["-i", lk.keygen("wrong")[0]]):
        done = lk("combine", deal.folder, *flags, status=1)
        assert done.stdout == b"" and "--deal" in done.stderr
    assert lk("combine", deal.folder, "-i", bob, status=4).stdout == b""
    assert lk("combine", deal.folder, "--deal", planted.id).stdout == b"planted"


def test_first_tries_are_pointed_the_right_way(lk):
    deal = lk.split()
    assert "Did you mean 'combine'?" in lk("recover", deal.folder, status=2).stderr
    assert "--in" in lk("split", "-p", "ann", "-o", "out", "root.key", status=2).stderr
    assert "directly holds them" in lk("combine", ".", status=3).stderr
    assert "is a folder" in lk("combine", deal.folder, "--out", deal.folder, status=1).stderr
