"""`split`, `inspect` and `keygen`: what goes in, and that files appear whole or not at all."""

import base64
import json
import os
import resource
import stat
import subprocess

import pytest
from harness import POLICY, SECRET, block_of, claims_of

HOLDERS = ["ann", "bob", "cat", "dan", "director"]
QUORUM = ("director", "cat", "dan")


def mode(path):
    return stat.S_IMODE(path.stat().st_mode)


@pytest.mark.parametrize("secret", [b"\0", b"\n", b"\xef\xbb\xbfkey\r\n", bytes(range(256)) * 256],
                         ids=["nul", "newline", "bom", "64KiB"])
def test_a_secret_is_exact_bytes(lk, secret):
    deal = lk.split(secret=secret)
    assert sorted(os.listdir(deal.folder)) == [f"{holder}.share" for holder in HOLDERS]
    done = lk("combine", *deal.of(*QUORUM))
    assert (done.stdout, done.stderr) == (secret, "")


def test_files_are_private_whatever_the_umask(lk):
    (lk.folder / "key").write_bytes(SECRET)
    report = lk.json("split", "-p", POLICY, "--in", "key", "--out", "new/shares/", umask=0)
    lk("combine", "new/shares", "--out", "back", umask=0)
    assert [share["holder"] for share in report["shares"]] == [
        "director", "ann", "cat", "bob", "dan"]
    assert {mode(lk.folder / share["file"]) for share in report["shares"]} == {0o600}
    assert (mode(lk.folder / "new/shares"), mode(lk.folder / "back")) == (0o700, 0o600)
    assert (lk.folder / "back").read_bytes() == SECRET


def test_nothing_is_replaced_not_even_through_a_link(lk):
    (lk.folder / "out").mkdir()
    (lk.folder / "out/dan.share").symlink_to("../target")
    done = lk("split", "-p", POLICY, "--out", "out", stdin=SECRET, status=1)
    assert "dan.share already exists" in done.stderr
    assert os.listdir(lk.folder / "out") == ["dan.share"] and os.listdir(lk.folder) == ["out"]

    deal = lk.split()
    before = deal["ann"].read_bytes()
    lk("combine", deal.folder, "--out", deal["ann"], status=1)
    lk("keygen", "--out", deal["ann"], status=1)
    assert deal["ann"].read_bytes() == before


def test_a_failed_write_leaves_nothing(lk):
    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))

    done = lk("split", "-p", POLICY, "--out", "out", stdin=SECRET, status=1, preexec_fn=limit)
    assert "cannot write out/" in done.stderr and os.listdir(lk.folder) == []
    deal = lk.split(secret=b"x" * 5000)
    lk("combine", deal.folder, "--out", "back", status=1, preexec_fn=limit)
    assert os.listdir(lk.folder) == [deal.folder.name]
    with open("/dev/full", "wb") as full:
        assert "No space left" in lk("combine", deal.folder, stdout=full, status=1).stderr


@pytest.mark.parametrize("flags, status, words", [
    ([], 2, "exactly one of"),
    (["-p", "a", "-t", "1", "--holders", "a"], 2, "exactly one of"),
    (["-t", "2"], 2, "go together"),
    (["-t", "3", "--holders", "a,b"], 2, "impossible"),
    (["-p", "a and ../b"], 2, "policy"),
    (["-p", "a", "--in", "missing"], 1, "cannot read missing"),
    (["-p", "a", "--in", "/dev/null"], 2, "empty"),
    (["-p", "a", "--generate", "8"], 2, "from 16"),
    (["-p", "a", "--key-out", "key"], 2, "needs --generate"),
    (["-p", "a", "--generate", "32", "--key-out", "out/a.share"], 2, "two different files"),
    (["-p", "a", "--label", "two\nlines"], 2, "label"),
    (["-p", "a", "--online-only"], 2, "unknown flag"),
    (["-p", "a", "-r", "a=age1nonsense"], 2, "--recipient"),
    (["--policy-file", "-"], 2, "two inputs"),
])
def test_a_refusal_leaves_nothing(lk, flags, status, words):
    assert words in lk("split", *flags, "--out", "out", stdin="a", status=status).stderr
    assert os.listdir(lk.folder) == []


def test_policies_and_holder_lists_as_people_save_them(lk):
    (lk.folder / "policy").write_bytes("2\u00a0OF (José,\r\n bob, cat)\r\n".encode("utf-16"))
    (lk.folder / "holders").write_bytes("\ufeffJosé\r\nbob \r\n\r\ncat\r\n".encode())
    for flags in (["--policy-file", "policy"], ["-t", "2", "--holders-file", "holders"],
                  ["-t", "2", "--holders", " José; bob,cat,"]):
        deal = lk.split(*flags, policy=None)
        assert lk.json("inspect", deal["José"])["policy"] == "2 of (José, bob, cat)"
    (lk.folder / "policy").write_bytes("José".encode("cp1252"))
    assert "policy: " in lk("split", "--policy-file", "policy", "-o", "x", status=2).stderr


def test_255_holders_under_a_low_limit_of_open_files(lk):
    def limit():
        resource.setrlimit(resource.RLIMIT_NOFILE, (64, 1024))

    holders = [f"h{number}" for number in range(255)]
    lk("split", "-p", " and ".join(holders), "-o", "out", stdin=SECRET, preexec_fn=limit)
    assert len(os.listdir(lk.folder / "out")) == 255


def test_a_generated_key_goes_only_where_it_is_asked_for(lk):
    done = lk("split", "-p", "a", "--generate", 32, "--key-out", "key", "-o", "out", "--json")
    key = (lk.folder / "key").read_bytes()
    assert len(key) == 32 and lk("combine", "out").stdout == key
    assert base64.b64encode(key) not in done.stdout
    assert lk("combine", lk.split("--generate", 32).folder).stdout not in (key, SECRET)


def test_inspect_describes_a_share_and_shows_nothing_secret(lk):
    deal = lk.split("--label", "Root <key>")
    text = deal["ann"].read_text()
    report, shown = lk.json("inspect", deal["ann"]), lk("inspect", stdin=text).text
    assert (report["holder"], report["deal"], report["label"]) == ("ann", deal.id, "Root <key>")
    assert deal.id in shown and POLICY in shown
    for part in claims_of(text)["parts"]:
        assert part["key"] not in shown + json.dumps(report) and "entries" not in report
    for block in ("SHARE", "MANIFEST", "SEALED SECRET"):
        line = block_of(text, block).split()[1]
        done = lk("inspect", stdin=text.replace(line, line[::-1]), status=4)
        assert done.stdout == b"" and block in done.stderr
    lk("inspect", deal.folder, status=2)


def test_sealed_delivery(lk):
    ann_key, ann = lk.keygen("ann")
    subprocess.run(["age-keygen", "-o", lk.folder / "mary.key"], check=True, capture_output=True)
    mary = lk("keygen", "--identity", "mary.key").text.strip()
    assert mode(ann_key) == 0o600
    lists = [f"Holder;Key\r\nann;{ann}\r\n\r\n\"Mary Ann\";{mary}\r\n".encode("utf-16"),
             json.dumps({"ann": ann, "Mary Ann": mary}, indent=1).encode(),
             f"```\n{ann},ann\n{mary},Mary Ann\n```\n".encode(),
             f"# keys\nann\t{ann}\nMary Ann = {mary}".encode()]
    policy = 'ann and "Mary Ann"'
    deals = [lk.split("-r", f"ann={ann}", "-r", f"Mary Ann={mary}", policy=policy)]
    for text in lists:
        (lk.folder / "keys").write_bytes(text)
        deals.append(lk.split("--recipients", "keys", policy=policy))
    for deal in deals:
        assert sorted(os.listdir(deal.folder)) == ["Mary Ann.share.age", "ann.share.age"]
        assert lk("combine", deal.folder, "-i", ann_key, "-i", "mary.key").stdout == SECRET

    assert b"LATINKEY" not in deal["ann"].read_bytes()
    opened = subprocess.check_output(["age", "-d", "-i", ann_key, deal["ann"]])
    assert lk("combine", "-", deal["Mary Ann"], "-i", "mary.key", stdin=opened).stdout == SECRET
    assert lk.json("inspect", deal["ann"], "-i", ann_key)["holder"] == "ann"
    assert "Mary Ann.share.age" in lk("combine", deal.folder, "-i", ann_key, status=1).stderr
    done = lk("split", "-p", "ann and bob", "-r", f"ann={ann}", "-o", "x", stdin="s", status=2)
    assert "bob" in done.stderr


def test_a_large_share_sealed_by_stock_age_is_not_taken_for_a_big_file(lk):
    key, recipient = lk.keygen("ann")
    deal = lk.split(policy="ann", secret=b"x" * 65536)
    subprocess.run(["age", "-r", recipient, "-o", lk.folder / "sealed", deal["ann"]], check=True)
    assert lk("combine", "sealed", "-i", key).stdout == deal.secret
    assert "sealed" in lk("combine", "sealed", status=1).stderr


def test_slips_among_the_recipients_are_pointed_out_and_no_key_is_quoted(lk):
    identity, public = lk.keygen("ann")
    done = lk("split", "-p", "ann and bob", "-o", "out", "-r", f"ann={public}",
              "-r", f"bob={public}", stdin=b"secret")
    assert "ann and bob have the same recipient" in done.stderr
    private = identity.read_text().split()[-1]
    (lk.folder / "keys").write_text(f"{private} ann\n")
    for flags in (["-p", "ann", "--recipients", "keys"], ["--policy-file", "keys"]):
        assert private[16:24] not in lk("split", *flags, "-o", "other", status=2).stderr
