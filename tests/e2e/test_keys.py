"""Keys that people have, in both directions against stock age, ssh-keygen and gpg."""

import base64
import hashlib
import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import age_plugin_pin
import pytest
from harness import BUILD, SECRET, wait_for
from terminal import CTRL_C, Terminal
from test_formats import node, our_age

NO_TERMINAL = {"start_new_session": True}
PROGRAMS = ["latinkey", "latinkey-recover"]


def run(*command, stdin=b"", **options):
    return subprocess.run(list(map(str, command)), input=stdin, capture_output=True, check=True, **options).stdout


def combine(program):
    return ["combine"] if program == "latinkey" else []


@pytest.fixture(scope="module")
def ssh(tmp_path_factory):
    folder = tmp_path_factory.mktemp("ssh")
    for name, *flags in (["ed", "-t", "ed25519"], ["spare", "-t", "ed25519"], ["ecdsa", "-t", "ecdsa"],
                         ["rsa", "-t", "rsa", "-b", 2048, "-m", "PEM"], ["short", "-t", "rsa", "-b", 1024],
                         ["locked", "-t", "ed25519", "-a", 1, "-N", "sesame"]):
        run("ssh-keygen", "-q", "-N", "", "-C", f"{name}@laptop", "-f", folder / name, *flags)
    return folder


def public(ssh, name):
    return (ssh / f"{name}.pub").read_text().strip()


class Gpg:
    def __init__(self, home):
        self.env = {"GNUPGHOME": home}

    def __call__(self, *args, **options):
        return run("gpg", "--batch", "--pinentry-mode=loopback", "--passphrase=", *args,
                   env={**os.environ, **self.env}, **options)

    def make(self, name, *subkeys):
        """Each subkey is its year of birth and its lifetime."""
        self("--faked-system-time=20190101T000000", "--quick-gen-key", f"{name}@example.org", "ed25519", "cert", "never")
        fingerprint = self("-k", "--with-colons", f"{name}@").split(b"fpr:::::::::")[1][:40].decode()
        for year, lifetime in subkeys:
            self(f"--faked-system-time={year}0101T000000", "--quick-add-key", fingerprint, "cv25519", "encr", lifetime)


@pytest.fixture(scope="module")
def gpg():
    with tempfile.TemporaryDirectory() as home:  # short, for the agent's socket
        made = Gpg(home)
        try:
            made.make("newer", (2020, "never"), (2021, "1y"))
            made.make("older", (2020, "1y"), (2021, "never"))
            made.make("lapsed", (2020, "1y"))
            yield made
        finally:
            run("gpgconf", "--homedir", home, "--kill", "all")


@pytest.fixture
def plugin(lk):
    """Puts the plugin in the PATH of `lk`, and returns a PATH that has only age."""
    for folder in ("plugins", "only-age"):
        (lk.home / folder).mkdir()
    program = lk.home / "plugins/age-plugin-pin"
    program.write_text(f"#!{sys.executable} -IS\n{Path(age_plugin_pin.__file__).read_text()}")
    program.chmod(0o700)
    (lk.home / "only-age/age").symlink_to(shutil.which("age"))
    lk.env = {"PATH": f"{program.parent}:{os.environ['PATH']}"}
    return lk.home / "only-age"


def write(lk, name, content):
    (lk.folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return name


def lock(lk, name, plain, passphrase):
    """As `age -p`, but cheap."""
    return write(lk, name, our_age("lock", passphrase, plain).stdout)


def answer(terminal, *dialogue, status=0):
    with terminal:
        for question, reply in zip(dialogue[::2], dialogue[1::2]):
            terminal.expect(question)
            wait_for(lambda: not terminal.echoes)  # age asks first, and hides after
            terminal.type(reply + "\n")
        assert terminal.finish() == status, terminal.screen
        assert terminal.echoes and not any(reply in terminal.screen for reply in dialogue[1::2] if reply)
        return terminal.screen


@pytest.mark.parametrize("command", ["split", "deal"])
def test_each_key_of_a_holder_opens_with_stock_age(dealer, ssh, command):
    lk = dealer.lk
    key, recipient = lk.keygen("ann")
    deal = lk.split("-r", f"ann={public(ssh, 'ed')}", "-r", f"ann={recipient}", "-r", f"bob={ssh}/rsa.pub",
                    policy="ann and bob", command=command)
    plain = run("age", "-d", "-i", ssh / "ed", deal["ann"])
    assert plain == run("age", "-d", "-i", key, deal["ann"])
    assert lk("combine", stdin=plain + run("age", "-d", "-i", ssh / "rsa", deal["bob"])).stdout == SECRET
    assert lk("combine", deal.folder, "-i", ssh / "rsa", "-i", ssh / "ed").stdout == SECRET
    assert "another key" in lk("inspect", deal["ann"], "-i", ssh / "spare", status=None).stderr


@pytest.mark.parametrize("program", PROGRAMS)
def test_what_stock_age_sealed_opens_with_an_ssh_key(lk, ssh, program):
    share = lk.split(policy="ann")["ann"]
    sealed = write(lk, "sealed", run("age", "-R", ssh / "ed.pub", share))
    resaved = write(lk, "key", (ssh / "ed").read_text().replace("\n", "\r\n").encode("utf-16"))
    for key in (ssh / "ed", resaved):
        assert lk(*combine(program), sealed, "-i", key, program=program).stdout == SECRET
    done = lk(*combine(program), sealed, "-i", ssh / "ed", program=program, env={"PATH": lk.home}, status=None)
    assert done.status != 0 and "`age`, which is not in PATH" in done.stderr


def test_keys_are_taken_as_people_hold_them(lk, ssh):
    key, recipient = lk.keygen("ann")
    stranger, quoted = lk.keygen("stranger")
    ed, spare = public(ssh, "ed"), public(ssh, "spare")
    options = f'no-pty,command="age -r {quoted} # \\"x\\"",from="192.0.2.1"'
    write(lk, "all.pub", f"# mine\n{public(ssh, 'ecdsa')}\nwhat is this\n{options} {ed}\n{recipient}, {spare} # {quoted}\n")
    for flags in (["-r", "ann=all.pub"], ["-r", f"ann={ed}\n{recipient}\n{spare}"], ["-r", f"ann={recipient},{ed} {spare}"],
                  ["-R", write(lk, "list", f"ann {options.replace('#', '')} {ed}\nann: {recipient} {spare}\n")],
                  ["-R", write(lk, "table", f"Key,Name\n{ed},ann\n{recipient},ann\n{spare},ann\n")],
                  ["-R", write(lk, "files", "ann=all.pub\n")]):
        share = lk.split(*flags, policy="ann")["ann"]
        assert len({run("age", "-d", "-i", each, share) for each in (key, ssh / "ed", ssh / "spare")}) == 1
        with pytest.raises(subprocess.CalledProcessError):
            run("age", "-d", "-i", stranger, share)


def test_a_key_that_will_not_do_is_refused_before_the_secret(lk, ssh):
    ed, spare = public(ssh, "ed"), public(ssh, "spare")
    for value, words in [(f"{ssh}/ecdsa.pub", "can only sign"), (f"{ssh}/short.pub", "1024 bits"),
                         (f"{ssh}/ed", "private key"), (ed[:50], "cut or mistyped"), ("nowhere.pub", "no file"),
                         (f"cert-authority {ed}", "certificate authority"),
                         (f"{ed} bob {spare}", "words between"), (f"{ed},bob={spare}", "words between")]:
        done = lk("split", "-p", "ann or bob", "-r", f"ann={value}", "--partly-sealed", "-o", "out", status=2)
        assert words in done.stderr and os.listdir(lk.folder) == []


@pytest.mark.parametrize("command", ["split", "deal"])
def test_only_some_are_sealed_if_the_operator_says_so(dealer, ssh, command):
    lk, flags = dealer.lk, ["-r", f"ann={ssh}/ed.pub"]
    assert "bob has no recipient" in lk(command, "-p", "ann and bob", *flags, "-o", "x", stdin=SECRET, status=2).stderr
    deal = lk.split(*flags, "--partly-sealed", policy="ann and bob", command=command)
    assert sorted(os.listdir(deal.folder)) == ["ann.share.age", "bob.share"]
    assert lk("combine", deal.folder, "-i", ssh / "ed").stdout == SECRET


def test_the_dealer_refuses_by_name_what_needs_a_program(dealer):
    for key, words in [(age_plugin_pin.key_pair("q")[1], "age plugin"), ("age1pq1" + "q" * 1900, "post-quantum"),
                       ("-----BEGIN PGP PUBLIC KEY BLOCK-----\n", "OpenPGP"), ([], "not an age key")]:
        refusal = dealer.request("POST", "/v1/deals", {"policy": "ann", "generate": 32, "recipients": {"ann": key}})
        assert refusal.status in (400, 422) and words in refusal.json["detail"]


def test_a_plugin_asks_for_its_pin_only_for_its_own_entry(lk, ssh, plugin):
    (ann, to_ann), (_, to_bob) = age_plugin_pin.key_pair("q"), age_plugin_pin.key_pair("p")
    flags = ["-r", f"ann={to_ann}", "-r", f"bob={to_bob}", "-r", f"cat={ssh}/locked.pub"]
    key = write(lk, "ann.key", f"# a token\n{age_plugin_pin.key_pair('z', 'gone')[0]}\n{ann}\n")
    deal = lk.split(*flags, policy="ann or bob or cat")
    kit = lk.split(*flags, "--cards", policy="ann or bob or cat").folder / "deal.kit"
    for number, file in enumerate((deal["ann"], kit)):
        screen = answer(Terminal(lk, "combine", file, "-i", key, "-o", number), "PIN:", "1234")
        assert (lk.folder / str(number)).read_bytes() == SECRET and "touch the key" in screen
    screen = answer(Terminal(lk, "inspect", kit, "-i", ssh / "locked"), "passphrase", "sesame")
    assert "cat" in screen
    stock = Terminal(lk, "-d", "-i", write(lk, "alone", ann), deal["ann"], program="age")
    assert "LATINKEY SHARE" in answer(stock, "PIN:", "1234")
    with Terminal(lk, "inspect", deal["ann"], "-i", "alone") as terminal:
        terminal.expect("PIN:")
        terminal.type("0000\n")
        assert terminal.finish() != 0 and "wrong PIN" in terminal.screen
    assert "`age-plugin-pin`" in lk("inspect", deal["ann"], "-i", "alone", env={"PATH": plugin}, status=None).stderr


def test_a_missing_program_is_named_before_anything_is_dealt(lk, gpg, plugin):
    pin, pgp = age_plugin_pin.key_pair("q")[1], write(lk, "ann.asc", gpg("--export", "-a", "older@"))
    for key, path, name in [(pin, plugin, "`age-plugin-pin`"), (pin, lk.home, "`age`"), (pgp, plugin, "`gpg`"),
                            ("age1pq1" + "q" * 1900, plugin, "post-quantum")]:
        done = lk("split", "-p", "ann", "-r", f"ann={key}", "-o", "out", env={"PATH": path}, status=None)
        assert done.status != 0 and name in done.stderr and not (lk.folder / "out").exists()


def test_openpgp_in_both_directions(lk, gpg, ssh):
    write(lk, "ann.asc", gpg("--export", "-a", "newer@"))
    write(lk, "bob.gpg", gpg("--export", "older@", "newer@"))
    flags = ["-r", "ann=ann.asc", "-r", "bob=bob.gpg", "-r", f"bob={ssh}/ed.pub"]
    deal = lk.split(*flags, policy="ann and bob")
    assert os.listdir(lk.home) == []
    ann, bob = deal.folder / "ann.share.asc", deal["bob"]
    good = {line.split(b":")[4] for line in gpg("-k", "--with-colons").splitlines() if line.startswith(b"sub:u")}
    used = {line.split()[-1] for line in gpg("--list-packets", bob).splitlines() if b"keyid" in line}
    assert len(good) == 2 and used == good
    assert lk("combine", stdin=gpg("-d", ann) + gpg("-d", bob)).stdout == SECRET
    for program in PROGRAMS:
        done = lk(*combine(program), ann, bob, env=gpg.env, program=program)
        assert done.stdout == SECRET and "warning" not in done.stderr
    assert lk.json("inspect", bob, "-i", ssh / "ed", env={"PATH": "/usr/bin", **gpg.env})["holder"] == "bob"
    for form in ([], ["-a", "--comment", "by mail"]):
        stock = write(lk, "stock", gpg("-e", *form, "-r", "older@", stdin=gpg("-d", ann)))
        assert lk.json("inspect", stock, env=gpg.env)["holder"] == "ann"
    cards = lk.split("-r", "ann=ann.asc", "--cards", policy="ann and bob").folder
    assert lk("combine", cards, env=gpg.env).stdout == SECRET
    assert lk.json("inspect", cards / "deal.kit", cards / "bob.card", env=gpg.env)["holder"] == "bob"


def test_an_expired_or_private_openpgp_key_is_refused(lk, gpg):
    for export, words in [(["--export", "lapsed@"], "expired"), (["--export-secret-keys", "-a", "older@"], "private key")]:
        done = lk("split", "-p", "ann", "-r", f"ann={write(lk, 'key', gpg(*export))}", "-o", "out", status=2)
        assert words in done.stderr


@pytest.mark.parametrize("program", PROGRAMS)
def test_one_passphrase_is_asked_once_for_shares_and_key_files(lk, program):
    key, recipient = lk.keygen("cat")
    deal = lk.split("-r", f"cat={recipient}", "--partly-sealed", policy="ann and bob and cat")
    files = [lock(lk, "a", deal["ann"].read_bytes(), "pässword one"), lock(lk, "b", deal["bob"].read_bytes(), "second one"),
             deal["cat"], "-i", lock(lk, "k", key.read_bytes(), "pässword one")]
    answer(Terminal(lk, *combine(program), *files, "-o", "secret", program=BUILD / program),
           "Passphrase for k: ", "a slip", "wrong", "pässword one", "Passphrase for b: ", "second one")
    assert (lk.folder / "secret").read_bytes() == SECRET
    done = lk(*combine(program), "a", program=program, status=None, **NO_TERMINAL)
    assert done.status != 0 and "no terminal" in done.stderr


def test_ctrl_c_at_the_passphrase_brings_the_echo_back(lk):
    with Terminal(lk, "inspect", lock(lk, "a", b"x", "sesame")) as terminal:
        terminal.expect("Passphrase for a: ")
        assert not terminal.echoes
        terminal.type(CTRL_C)
        assert terminal.finish() != 0 and terminal.echoes


def test_an_unknown_line_does_not_spoil_a_key_file(lk):
    key, recipient = lk.keygen("ann")
    share = lk.split("-r", f"ann={recipient}", policy="ann")["ann"]
    mixed = f"AGE-SECRET-KEY-PQ-1QQQQ\nAGE-PLUGIN-GONE-1QQQQ\nFUTURE-KEY 7\n{key.read_text()}"
    assert lk("combine", share, "-i", write(lk, "mixed", mixed), env={"PATH": lk.home}).stdout == SECRET


def test_seal_to_a_key(lk, ssh):
    cards = lk.split("--cards", policy="ann").folder
    report = lk.json("seal", cards / "ann.card", cards / "deal.kit", "-r", public(ssh, "ed"), "-o", "one")
    assert (report["holder"], report["file"]) == ("ann", "one")
    lk("seal", "one", "-i", ssh / "ed", "-r", ssh / "rsa.pub", "-o", "two")
    plain = run("age", "-d", "-i", ssh / "rsa", lk.folder / "two")
    assert lk("combine", stdin=plain).stdout == SECRET and (lk.folder / "two").stat().st_mode & 0o077 == 0
    damaged = plain.replace(b"v4.public.e", b"v4.public.f", 1)
    for out, stdin in (("three", damaged), ("one", plain)):
        assert lk("seal", "-r", ssh / "ed.pub", "-o", out, stdin=stdin, status=None).status != 0
    assert not (lk.folder / "three").exists()


def test_seal_to_a_passphrase_and_stock_age(lk):
    share = lk.split(policy="ann")["ann"]
    seal = ["seal", share, "--passphrase", "-o", "ours"]
    assert "differ" in answer(Terminal(lk, *seal), "New", "sesame", "once more", "sesamo", status=2)
    answer(Terminal(lk, *seal), "New", "sesame", "once more", "sesame")
    answer(Terminal(lk, "-d", "-o", "plain", "ours", program="age"), "passphrase", "sesame")
    assert (lk.folder / "plain").read_bytes() == share.read_bytes()
    answer(Terminal(lk, "-p", "-o", "theirs", share, program="age"), "passphrase", "sesame", "Confirm", "sesame")
    assert "ann" in answer(Terminal(lk, "inspect", "theirs"), "Passphrase", "sesame")


def test_the_scrypt_vectors_of_cctv():
    checked = 0
    for name, vector in node("age_vectors.js").items():
        head, _, body = base64.b64decode(vector).partition(b"\n\n")
        facts = dict(re.findall(r"^(.+?): (.*)$", head.decode(), re.M))
        if "passphrase" not in facts:
            continue
        done = our_age("unlock", facts["passphrase"], body, check=False)
        if facts["expect"] == "success":
            assert hashlib.sha256(done.stdout).hexdigest() == facts["payload"], name
        else:
            assert (done.returncode, done.stdout) == (1, b""), name
            assert (b"not given" in done.stderr) == (facts["expect"] == "no match") or b"another key" in done.stderr, name
        checked += 1
    assert checked >= 25


@pytest.mark.parametrize("form", [[], ["--cards"]])
def test_the_client_encrypts_again_what_the_dealer_cannot(dealer, gpg, form):
    lk = dealer.lk
    deal = lk.split("-r", f"ann={write(lk, 'ann.asc', gpg('--export', 'older@'))}", *form, policy="ann", command="deal")
    assert lk("combine", deal.folder, env=gpg.env).stdout == SECRET
    assert lk("combine", deal.folder, env={"PATH": lk.home}, status=None).stdout == b""


def test_a_rotation_reaches_an_openpgp_key_and_an_rsa_key(dealer, gpg, ssh):
    lk = dealer.lk
    old = lk.split(policy="ann", command="deal")
    ceremony = lk("ceremony", "open", old.id, "--rotate", "--policy", "ann and bob", "--out", "invitation",
                  "-R", write(lk, "keys", f"ann={write(lk, 'ann.asc', gpg('--export', 'older@'))}\nbob={ssh}/rsa.pub\n")).text.strip()
    lk("submit", "--invitation", "invitation", old["ann"], "--yes")
    lk("ceremony", "collect", ceremony, "-i", "invitation.key", "-R", "keys", "--out", "new")
    plain = gpg("-d", lk.folder / "new/ann.share.asc") + run("age", "-d", "-i", ssh / "rsa", lk.folder / "new/bob.share.age")
    assert lk("combine", stdin=plain).stdout == SECRET
