"""Shares come back in archives, documents, pictures and PDFs, and in folders full of other things."""

import email.message
import gzip
import io
import os
import re
import shutil
import subprocess
import tarfile
import zipfile

import docx
import pytest
from ceremonies import Ceremony
from harness import BUILD, SECRET, Cli
from odf import opendocument, text as odf_text
from PIL import Image

PROGRAMS = [(["combine"], "latinkey"), ([], "latinkey-recover")]


@pytest.fixture(scope="module")
def deal(tmp_path_factory):
    place = tmp_path_factory.mktemp("unpacking")
    return Cli(place, place).split(policy="2 of (ann, bob, cat)")


@pytest.fixture(scope="module")
def sheet(deal):
    """The QR codes of ann's printed sheet, as a picture."""
    page = Cli(deal.folder.parent, deal.folder.parent)("print", deal["ann"]).text
    codes = re.findall(r'aria-label="QR code".*?viewBox="0 0 (\d+).*?<path d="(.*?)"', page)
    side = int(codes[0][0]) + 10
    picture = Image.new("L", (side * len(codes), side), 255)
    for number, (_, path) in enumerate(codes):
        for run in re.findall(r"M(\d+) (\d+)h(\d+)", path):
            x, y, width = map(int, run)
            picture.paste(0, (number * side + 5 + x, 5 + y, number * side + 5 + x + width, 6 + y))
    return picture.resize((picture.width * 4, picture.height * 4), Image.NEAREST)


def saved(save, *arguments):
    file = io.BytesIO()
    save(file, *arguments)
    return file.getvalue()


def zipped(members, method=zipfile.ZIP_DEFLATED):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", method) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return file.getvalue()


def tarred(name, content, compression=""):
    file, member = io.BytesIO(), tarfile.TarInfo(name)
    member.size = len(content)
    with tarfile.open(fileobj=file, mode=f"w:{compression}") as archive:
        archive.addfile(member, io.BytesIO(content))
    return file.getvalue()


def mailed(content):
    mail = email.message.EmailMessage()
    mail["From"], mail["Subject"] = "ann@example.org", "as you asked"
    mail.set_content("Here it is.")
    mail.add_attachment(content, maintype="application", subtype="octet-stream", filename="it")
    return mail.as_bytes()


def documents(text):
    word, writer = docx.Document(), opendocument.OpenDocumentText()
    for line in text.splitlines():
        paragraph = word.add_paragraph(line[:20])
        paragraph.add_run(line[20:]).bold = True
        writer.text.addElement(odf_text.P(text=line))
    return {"a.docx": saved(word.save), "a.odt": saved(writer.write)}


def put(folder, name, content):
    folder.mkdir(exist_ok=True)
    (folder / name).write_bytes(content)
    return folder / name


def test_archives_and_documents_open(lk, deal):
    share = deal["ann"].read_bytes()
    files = {"a.zip": zipped({"-x/../../ann": share, "readme": "hello"}), "a.gz": gzip.compress(share),
             **{f"a.tar.{kind}": tarred("../ann", share, kind) for kind in ("", "gz", "bz2", "xz")},
             "nested": zipped({"b.tgz": tarred("c.eml", mailed(gzip.compress(share)), "gz")}),
             "a.eml": mailed(zipped({"ann": share})), **documents(share.decode())}
    for name, content in files.items():
        done = lk("combine", put(lk.folder, name, content), deal["bob"])
        assert (done.stdout, done.stderr) == (SECRET, ""), name
    assert {path.name for path in lk.folder.iterdir() if path.is_file()} == set(files)
    assert lk.json("inspect", stdin=files["a.docx"])["holder"] == "ann"
    assert "a ZIP archive; unpack it" in lk("a.zip", deal["bob"], program="latinkey-recover", status=4).stderr


def test_pictures_and_scans_are_read(lk, deal, sheet):
    files = {f"-a.{kind}": saved(sheet.save, kind) for kind in ("jpeg", "png", "pdf")}
    files["a.eml"] = mailed(zipped({"scan": files["-a.png"]}))
    for name, content in files.items():
        done = lk("combine", "--", put(lk.folder, name, content).name, deal["bob"])
        assert (done.stdout, done.stderr) == (SECRET, ""), name
    done = lk("combine", "./-a.pdf", deal["bob"], env={"PATH": str(BUILD)}, status=4)
    assert "install the package poppler-utils" in done.stderr


def test_what_is_carried_may_be_packed(dealer, lk):
    deal = dealer.deal(policy="ann and bob")
    ceremony = Ceremony(dealer, deal)
    invitation = put(lk.folder, "invitation.docx", documents(ceremony.invitation.read_text())["a.docx"])
    lk("submit", "--invitation", invitation, "--yes", deal["ann"], "--out", "reply")
    reply = put(lk.folder, "reply.eml", mailed(zipped({"reply": (lk.folder / "reply").read_bytes()})))
    assert "ann is counted" in ceremony.holder("submit", "--invitation", invitation, "--reply", reply).text
    cut = put(lk.folder, "cut", reply.read_bytes()[:500])
    assert "cannot be read" in lk("submit", "--invitation", cut, deal["bob"], status=None).stderr


def test_a_tool_can_write_to_no_file(lk, deal, sheet):
    tools = lk.folder / "tools"
    script = f'#!/bin/sh\ncat /dev/stdin >copy\nexec {shutil.which("pdftotext")} "$@"\n'
    put(tools, "pdftotext", script.encode()).chmod(0o700)
    scan = put(lk.folder, "a.pdf", saved(sheet.save, "pdf"))
    assert lk("combine", scan, deal["bob"], env={"PATH": f"{tools}:{os.environ['PATH']}"}).stdout == SECRET
    assert (lk.folder / "copy").read_bytes() == b""


def test_what_does_not_open_is_named(lk, deal):
    share = nested = deal["ann"].read_bytes()
    for _ in range(7):
        nested = zipped({"inner": nested})
    subprocess.run(["zip", "-qjP", "sesame", lk.folder / "locked.zip", deal["ann"]], check=True)
    for content, words in [
            ((lk.folder / "locked.zip").read_bytes(), "a ZIP archive that is encrypted"),
            (zipped({"ann": share})[:200], "cannot be read (cut off"),
            (b"\xff\xd8\xff\xe0" + bytes(99), "a JPEG picture that cannot be read"),
            (saved(Image.new("L", (40, 40)).save, "tiff"), "save it as JPEG"),
            (zipped({"letter": "Dear Bob"}), "no share was found"),
            (saved(Image.new("L", (40, 40)).save, "png"), "no QR code can be read"),
            (nested, "limit of 6 layers"),
            (zipped({str(number): "" for number in range(2001)}), "limit of 2000 members"),
            (gzip.compress(b"x" * (1 << 20)) * 101, "limit of 100 MiB")]:
        assert words in lk("combine", put(lk.folder, "file", content), deal["bob"], status=4).stderr


def test_a_folders_pictures_are_read_only_when_they_are_needed(lk, deal, sheet):
    folder = lk.folder / "all"
    put(folder, "bob", deal["bob"].read_bytes())
    put(folder, "letter.txt", b"Dear Bob")
    for number in range(3):
        put(folder, f"holiday{number}.png", saved(Image.new("L", (40, 40)).save, "png"))
    lines = lk("combine", folder, status=3).stderr.splitlines()
    assert len(lines) == 3 and "holiday0.png and 2 more" in lines[0] and "letter.txt" in lines[1]
    assert "a PNG picture; scan its" in lk(folder, program="latinkey-recover", status=3).stderr
    put(folder, "photos.zip", zipped({"sheet.jpg": saved(sheet.save, "jpeg")}))
    assert lk("combine", folder).stdout == SECRET
    put(folder, "cat", deal["cat"].read_bytes())
    put(folder, "scan.pdf", saved(sheet.save, "pdf"))
    put(lk.folder / "tools", "pdftotext", b"#!/bin/sh\n: >called\n").chmod(0o700)
    done = lk("combine", folder, env={"PATH": str(lk.folder / "tools")})
    assert (done.stdout, done.stderr) == (SECRET, "") and not (lk.folder / "called").exists()


def test_a_planted_share_meets_the_real_ones(lk, deal, sheet):
    planted = lk.split(policy="eve", secret=b"planted").folder
    share = deal["ann"].read_bytes()
    for content, programs in [(zipped({"ann": share}), PROGRAMS[:1]), (zipped({"ann": share}, zipfile.ZIP_STORED), PROGRAMS),
                              (saved(sheet.save, "jpeg") + os.urandom(100_000) + b"\n" + share, PROGRAMS)]:
        put(planted, "real", content)
        for words, program in programs:
            assert "different deals" in lk(*words, planted, program=program, status=None).stderr


def test_any_number_of_strays_leaves_a_quorum_alone(lk, deal):
    key, recipient = lk.keygen("ann")
    folder, other = lk.folder / "all", lk.split(policy="eve")

    def encrypted(content, to):
        return subprocess.run(["age", "-r", to], input=content, capture_output=True, check=True).stdout

    def fill(*contents):
        """The strays are links to these."""
        for number in range(2):
            put(folder, f"a{number}.age", contents[number % len(contents)])

    def recovers(*flags):
        results = [lk(*words, folder, *flags, program=program, status=None) for words, program in PROGRAMS]
        assert all(len(done.stderr.splitlines()) < 25 for done in results)
        assert results[0].stdout == results[1].stdout
        return results[0].stdout == SECRET

    for holder in ("ann", "bob"):
        put(folder, f"z-{holder}", deal[holder].read_bytes())
    fill(b"")
    for number in range(2, 1100):
        os.link(folder / f"a{number % 2}.age", folder / f"a{number}.age")
    stranger = lk.keygen("stranger")[1]
    fill(encrypted(b"a note", stranger))
    assert recovers()
    fill(deal["cat"].read_bytes()[:600], deal["bob"].read_bytes())
    assert recovers()
    fill(other["eve"].read_bytes())
    assert not recovers() and recovers("--deal", deal.id)
    fill(encrypted(other["eve"].read_bytes(), stranger))
    assert recovers() and "passed over 1100 encrypted files" in lk("combine", folder).stderr
    assert not recovers("--identity", key)
    os.link(folder / "a0.age", folder / "eve.share.age")  # this may be the real share
    assert not recovers() and recovers("--deal", deal.id)
    put(folder, "z-ann", encrypted(deal["ann"].read_bytes(), recipient))
    assert recovers("--identity", key)
