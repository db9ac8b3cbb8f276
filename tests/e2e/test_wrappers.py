"""Shares, cards and invitations inside mail, markup and other wrappers, as docs/inputs.md lists them."""

import base64
import html
import json
import quopri
import re
import subprocess
from email.message import EmailMessage
from email.policy import SMTP

from harness import ROOT, SECRET
from replies import stand_in
from wire import make_certificate

FIXTURES = ROOT / "tests/fixtures"
SHARES = FIXTURES / "v1/policy"
OTHERS = [SHARES / "director.share", SHARES / "bob.share"]
ANN = (SHARES / "ann.share").read_text()


def mail(text, cte="quoted-printable", charset="utf-8"):
    message = EmailMessage(SMTP)
    message["Subject"] = "Grüße"
    message.set_content("Grüße\n\n" + text, cte=cte, charset=charset)
    return message


def attached(*contents):
    message = mail("Attached.")
    for content in contents:
        message.add_attachment(content, maintype="application", subtype="octet-stream", filename="a")
    return message


def alternative(text):
    message = mail(text)
    message.add_alternative(page(text), subtype="html", cte="quoted-printable")
    return message


def forwarded(inner):
    message = mail("See below.")
    message.add_attachment(inner)
    return message


def page(text):
    body = html.escape(text).replace("\n", "<br>").replace("_", "&#95;").replace("+", "&plus;")
    return f'<html><style>p>b{{}}</style><!-- <b> --><div title="a>b">{body}</div></html>'


def runs(text):
    """As Word stores it, with words split wherever it likes."""
    def paragraph(line):
        return "".join(f'<w:r w:rsidR="00A1"><w:t>{html.escape(line[i:i + 23])}</w:t></w:r>'
                       "<w:del><w:r><w:delText>x</w:delText></w:r></w:del>" for i in range(0, len(line), 23))
    return '<?xml version="1.0"?><w:body>' + "".join(f"<w:p>{paragraph(line)}</w:p>" for line in text.split("\n"))


def rtf(text):
    body = text.replace("_", "\\'5f").replace("J", "{\\b\\u74?}").replace("\n", "{\\*\\bkmkstart a}\\par\r\n")
    return "{\\rtf1\\ansi{\\fonttbl{\\f0 Calibri;}}{\\header Page 1}\\f0 " + body + "}"


def paged(text, furniture):
    return "".join(line + (furniture if i % 7 == 6 else "") for i, line in enumerate(text.splitlines(True)))


def tool(*command):
    return lambda text: subprocess.run(command, input=text.encode(), capture_output=True, check=True).stdout


WRAPPERS = {
    "quoted-printable": mail,
    "base64 body": lambda text: mail(text, "base64"),
    "UTF-16 body": lambda text: attached(text.encode("utf-16")),
    "attachment": lambda text: attached(b"\x89PNG" + bytes(range(256)), text.encode()),
    "text and HTML": alternative,
    "forwarded twice": lambda text: forwarded(forwarded(alternative(text))),
    "attached mail": lambda text: attached(bytes(attached(rtf(text).encode()))),
    "mailbox": lambda text: b"".join(b"From a Mon Jan  1 00:00:00 2024\n" + bytes(each) + b"\n"
                                     for each in [mail("Hello", "base64"), mail(text), mail("Thanks")]),
    "body without headers": lambda text: quopri.encodestring(page(text).encode()),
    "parts without headers": lambda text: bytes(alternative(text)).split(b"\r\n\r\n", 1)[1],
    "quoted attachment": lambda text: b"> " + bytes(attached(text.encode())).replace(b"\n", b"\n> "),
    "HTML": page,
    "HTML in HTML": lambda text: page(page(text)),
    "HTML in UTF-16": lambda text: page(text).encode("utf-16"),
    "data address": lambda text: f'<a href="data:text/plain;base64,{base64.b64encode(text.encode()).decode()}">',
    "runs": runs,
    "RTF": rtf,
    "colours": tool("grep", "--color=always", "-E", "[A-F]|$"),
    "base64": tool("base64"),
    "base64url twice": lambda text: base64.urlsafe_b64encode(base64.b64encode(text.encode())).rstrip(b"="),
    "JSON": lambda text: json.dumps({"note": page(text)}).replace("/", "\\/").replace("<", "\\u003c"),
    "mail in JSON": lambda text: json.dumps([bytes(alternative(text)).decode()]),
    "pr": tool("pr", "-l", "20", "-h", "ann.share"),
    "page numbers": lambda text: paged(text, "2\n\fann.share\n"),
    "footers in a mail": lambda text: mail(paged(text, "\nPage 1 of 2\n\n")),
}


def save(lk, content, name="saved"):
    (lk.folder / name).write_bytes(content.encode() if isinstance(content, str) else bytes(content))
    return name


def test_a_wrapped_share_recovers_with_no_warning(lk):
    for name, wrap in WRAPPERS.items():
        done = lk(save(lk, wrap(ANN)), *OTHERS, program="latinkey-recover", status=None)
        assert (done.stdout, done.stderr) == (SECRET, ""), name


def test_kits_cards_paper_and_encrypted_shares_are_unwrapped_too(lk):
    kit = FIXTURES / "kit-v1"
    typed = (FIXTURES / "paper-v1/ann.typed").read_text()
    key, public = lk.keygen("ann")
    encrypted = lk.split("--recipient", f"ann={public}", policy="ann")["ann"].read_text()
    expected = lk("combine", kit / "deal.kit", kit / "ann.card", kit / "bob.card").stdout
    for name in ["text and HTML", "attachment", "RTF", "colours", "JSON", "pr"]:
        wrap = WRAPPERS[name]
        files = [save(lk, wrap((kit / each).read_text()), each) for each in ["deal.kit", "ann.card", "bob.card"]]
        for secret, operands in [(expected, files), (SECRET, [save(lk, wrap(typed), "typed"), *OTHERS]),
                                 (SECRET, ["--identity", key, save(lk, wrap(encrypted))])]:
            done = lk("combine", *operands, status=None)
            assert (done.stdout, done.stderr) == (secret, ""), (name, operands)


def test_invitations_replies_and_vetoes_are_unwrapped(lk):
    folder = FIXTURES / "reply-v1"
    with stand_in(*make_certificate(lk.folder, "any")) as server:
        for wrap in [WRAPPERS["attached mail"], WRAPPERS["page numbers"]]:
            for name in ["invitation", "reply", "veto"]:
                save(lk, wrap((folder / f"{name}.txt").read_text()), name)
            for name, line, words in [("reply", ["submit", "--invitation", "invitation"], "ann is counted"),
                                      ("veto", ["veto"], "vetoed by ann")]:
                server.answer = {"receipt": (folder / f"{name}.receipt").read_text().strip()}
                assert words in lk(*line, "--url", server.url, "--reply", name).text


def test_our_own_page_and_the_columns_of_its_pdf_are_read(lk):
    lines = [line.split(" ") for line in (FIXTURES / "paper-v1/ann.typed").read_text().splitlines()
             if re.match(r"[SME]\d+ ", line)]
    columns = "".join(" ".join(line[cut]) + "\n" for at in range(0, len(lines), 9)
                      for cut in [slice(1), slice(1, 9), slice(9, 10)] for line in lines[at:at + 9])
    for content in [lk("print", SHARES / "ann.share").text, columns]:
        done = lk("combine", save(lk, content), *OTHERS)
        assert (done.stdout, done.stderr) == (SECRET, "")


def test_real_damage_is_told_once_even_beside_a_good_share(lk):
    jose = (SHARES / "jose.share").read_text().replace("v4.public.eyJ", "v4.public.eyK", 1)
    done = lk("combine", save(lk, alternative(ANN + jose)), *OTHERS)
    assert done.stdout == SECRET
    assert done.stderr.count("warning") == done.stderr.count("SHARE block is damaged") == 1
    twice = lk("combine", SHARES / "ann.share", save(lk, alternative(ANN)), *OTHERS)
    assert twice.stderr.count("warning") == twice.stderr.count("given twice") == 1


def test_other_files_are_named_with_the_next_step(lk):
    for content, words in [
        ("-----BEGIN PGP PUBLIC KEY BLOCK-----\n", "this is a PGP public key; look for"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(99), "an Outlook message"),
        (b"\x03\xd9\xa2\x9a\x67\xfb\x4b\xb5", "a KeePass database"),
        ("1-1c41ef496eccfbeba439714085df8437236298da8dd824\n", "ssss-combine"),
        ("academic " * 20, "SLIP-39"),
        (attached(b"\x89PNG" + bytes(99), b"7z\xbc\xaf\x27\x1c" + bytes(99)), "it holds a 7-Zip archive"),
    ]:
        said = lk(save(lk, content), program="latinkey-recover", status=4).stderr
        assert words in said and "damaged" not in said


def test_wrappers_past_the_limit_are_refused(lk):
    def nested(depth):
        return save(lk, ANN.replace("J", "&" + "amp;" * (depth - 1) + "#74;"))
    assert lk("combine", nested(24), *OTHERS).stdout == SECRET
    assert "more than 24 deep" in lk("combine", nested(25), *OTHERS, status=4).stderr
    assert "12 times its size" in lk("combine", save(lk, "Content-Type: a\n\n" * 99999), status=4).stderr
