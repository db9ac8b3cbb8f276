"""Text that strangers can put beside real shares: in a mailbox, or as a stray file."""

import base64
import re
import subprocess

from harness import SECRET
from test_wrappers import ANN, FIXTURES, OTHERS, SHARES, WRAPPERS, attached, save


def test_prose_in_the_shape_of_cards_stops_no_quorum(lk):
    lines = {"hello world\n" * 9000: 1, "hell7 w9rld\n" * 9000: 8}
    for text, most in lines.items():
        done = lk(save(lk, text), SHARES / "ann.share", *OTHERS, program="latinkey-recover")
        assert done.stdout == SECRET and done.stderr.count("warning") <= most


def test_a_planted_deal_cannot_hide_a_real_share_in_the_same_file(lk):
    planted = lk.split(policy="eve")["eve"].read_text()
    real = lk.split("--recipient", f"ann={lk.keygen('ann')[1]}", policy="ann")["ann"].read_text()
    for text in [f"{real}<!--\n{planted}-->\n", f"{planted}<!--\n{real}-->\n"]:
        done = lk("combine", save(lk, text), status=None)
        assert done.stdout == b"" and "was not opened" in done.stderr

    filler = "-----BEGIN LATINKEY SHARE-----\nx\n-----END LATINKEY SHARE-----\n" * 513
    part = "Content-Type: a\n\n"
    done = lk("combine", save(lk, part + planted + filler + part * 60000 + ANN), status=None)
    assert done.stdout == b"" and "more than 1024 shares" in done.stderr


def test_all_the_layers_of_a_file_share_its_thousand_mendings(lk):
    typed = (FIXTURES / "paper-v1/ann.typed").read_text()
    slipped = re.sub(r"(?m)^(S03 ).", r"\1", typed)
    noise = "S01 " + "A" * 45 + "\n"
    for count, status in [(10, 0), (500, 4)]:
        lk("combine", save(lk, attached((noise * count).encode(), slipped.encode())), *OTHERS, status=status)
    lk("combine", save(lk, noise * 500, "noise"), save(lk, slipped), *OTHERS)


def test_keys_are_unwrapped(lk):
    (first, _), (key, public) = lk.keygen("bob"), lk.keygen("ann")
    share = lk.split("--recipient", f"ann={public}", policy="ann")["ann"]
    both = first.read_text() + key.read_text()
    for name in ["base64 body", "attachment", "text and HTML", "HTML", "runs", "RTF", "JSON", "colours"]:
        assert lk("combine", share, "--identity", save(lk, WRAPPERS[name](both))).stdout == SECRET, name
    assert lk("combine", share, "--identity", save(lk, first.read_bytes() + b"\n" + base64.b64encode(key.read_bytes()))).stdout == SECRET

    subprocess.run(["ssh-keygen", "-q", "-f", lk.folder / "ed", "-t", "ed25519", "-N", "", "-C", "cat"], check=True)
    share = lk.split("--recipient", "cat=ed.pub", policy="cat")["cat"]
    for name in ["text and HTML", "RTF"]:
        assert lk("combine", share, "--identity", save(lk, WRAPPERS[name]((lk.folder / "ed").read_text()))).stdout == SECRET, name


def test_check_names_paper_that_leans_on_another_share(lk):
    def without(holder, lost):
        lines = (FIXTURES / f"paper-v1/{holder}.typed").read_text().splitlines(True)
        return save(lk, "".join(line for line in lines if not line.startswith(lost)), holder)
    files = [without("ann", "E02"), without("director", "E03"), SHARES / "bob.share"]
    assert lk("combine", *files).stderr == ""
    said = lk("check", *files).stderr
    assert re.search("ann: .*line E02 is missing", said) and re.search("director: .*line E03 is missing", said)
    assert lk("check", FIXTURES / "paper-v1/ann.typed", *OTHERS).stderr == ""
