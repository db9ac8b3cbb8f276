"""`latinkey print`, and reading paper back. The helpers that spell paper follow docs/paper.md."""

import base64
import html
import json
import os
import random
import re
import subprocess
import zlib
from html.parser import HTMLParser

import pytest

from browser import OFFLINE, chromium, not_sanitized
from harness import PATIENCE, ROOT, SECRET, block_of
from terminal import Terminal

FIXTURE = ROOT / "tests/fixtures/paper-v1"
SHARES = ROOT / "tests/fixtures/v1/policy"
ALPHABET = "0123456789ABCDEFGHJKMNPQRSTVWXYZ"
RFC_4648 = "ABCDEFGHIJKLMNOPQRSTUVWXYZ234567"
BLOCKS = {"S": "SHARE", "M": "MANIFEST", "E": "SEALED SECRET"}
LINE = re.compile(r"[SME]\d+(?: \w{5}){9}")


def check(text):
    return "".join(ALPHABET[zlib.crc32(text.encode()) >> shift & 31] for shift in range(20, -1, -5))


def spell(letter, content, version=1):
    packed = zlib.compress(content)
    count = -(-(len(packed) + 3) // 25)
    block = (bytes([version]) + count.to_bytes(2, "little") + packed).ljust(count * 25, b"\0")
    symbols = base64.b32encode(block).decode().translate(str.maketrans(RFC_4648, ALPHABET))
    rows = [(f"{letter}{i + 1:02}", symbols[i * 40:][:40]) for i in range(count)]
    return [f"{label} {row} {check(label + row)}" for label, row in rows]


def lines_of(page):
    return LINE.findall(html.unescape(re.sub("<[^>]*>", "", page)))


def typed(holder):
    return (FIXTURE / f"{holder}.typed").read_text().splitlines()


def scanned(holder):
    return (FIXTURE / f"{holder}.scan").read_text().splitlines()


def save(lk, name, lines):
    (lk.folder / name).write_text("".join(line + "\n" for line in lines))
    return name


def refusal(lk, lines):
    return lk("inspect", save(lk, "ann.txt", lines), status=4).stderr


def slip(line, at):
    return line[:at] + ("X" if line[at] != "X" else "Y") + line[at + 1:]


@pytest.mark.parametrize("program", [["latinkey", "combine"], ["latinkey-recover"]])
@pytest.mark.parametrize("form", ["typed", "scan"])
def test_sheets_of_format_1_recover(lk, program, form):
    done = lk(*program[1:], *FIXTURE.glob(f"*.{form}"), program=program[0])
    assert (done.stdout, done.stderr) == (SECRET, "")


def test_the_manual_is_enough_to_read_a_page(lk):
    lines = [line.split() for line in lines_of(lk("print", SHARES / "ann.share").text)]
    for letter, name in BLOCKS.items():
        rows = [(label, "".join(rest[:8]), rest[8]) for label, *rest in lines if label[0] == letter]
        assert all(check(label + row) == printed for label, row, printed in rows)
        block = base64.b32decode("".join(row for _, row, _ in rows).translate(str.maketrans(ALPHABET, RFC_4648)))
        assert block[:3] == b"\1" + len(rows).to_bytes(2, "little")
        content = zlib.decompressobj().decompress(block[3:])
        text = (base64.b64encode(content) if letter == "E" else
                b"v4.public." + base64.urlsafe_b64encode(content).rstrip(b"="))
        assert text.decode() == "".join(block_of((SHARES / "ann.share").read_text(), name).split())
    for piece in scanned("ann"):
        assert piece.endswith("/" + check(piece.removeprefix("QR-Code:")[:-6]))


TYPINGS = {
    "lower case and look-alikes": lambda text: text.lower().replace("0", "O").replace("1", "l"),
    "no spaces": lambda text: text.replace(" ", ""),
    "hyphens": lambda text: text.replace(" ", "-"),
    "one line": lambda text: text.replace("\n", " "),
    "wrapped": lambda text: text.replace(" ", "\n"),
    "quoted in a mail": lambda text: "See S12 on page E1.\n> " + text.replace("\n", "\r\n> "),
    "no-break spaces": lambda text: text.replace(" ", "\u00a0"),
    "short numbers": lambda text: re.sub(r"(?m)^(.)0", r"\1", text),
    "any order": lambda text: "\n".join(sorted(text.splitlines(), key=lambda line: line[-5:])),
    "every line twice": lambda text: re.sub(r"(.*\n)", r"\1\1", text),
    "a slip, typed again at the end": lambda text: slip(text, 70) + text.splitlines()[1],
}


@pytest.mark.parametrize("typing", TYPINGS)
def test_lines_as_people_type_them(lk, typing):
    text = TYPINGS[typing]((FIXTURE / "ann.typed").read_text())
    for encoding in ["utf-8", "utf-16"]:
        report = lk.json("inspect", stdin=text.encode(encoding))
        assert (report["holder"], report["notes"]) == ("ann", [])


def test_each_kind_of_mistake_is_located(lk):
    lines = typed("ann")
    last = max(i for i, line in enumerate(lines) if line[0] == "S")
    third = lines[2]
    for changed, words in [
        ({2: slip(slip(third, 5), 24)}, "SHARE block, line S03 does not match its check"),
        ({2: third[:12] + third[14:]}, "line S03 has 43 characters"),
        ({2: third[:12] + "XX" + third[12:]}, "line S03 has 47 characters"),
        ({2: ""}, "line S03 is missing"),
        ({last: ""}, f"line S{last + 1} is missing"),
        ({2: "", 3: "", 4: ""}, "lines S03 to S05 are missing"),
        ({2: lines[1]}, "line S03 is missing"),
        ({2: "S03" + lines[1][3:]}, "line S03 has the text of line S02"),
        ({2: "", last + 2: ""}, "line S03 is missing. In the LATINKEY MANIFEST block, line M02 is missing"),
        ({last + 2: slip(slip(lines[last + 2], 5), 6)}, "MANIFEST block is damaged (line M02 does not match"),
        ({len(lines) - 1: ""}, "SEALED SECRET block is damaged (line E08 is missing)"),
        ({2: typed("bob")[2]}, "are they of two sheets?"),
    ]:
        message = refusal(lk, [changed.get(i, line) for i, line in enumerate(lines)])
        assert "ann.txt" in message and words in message
        assert not any(group in message for group in third.split()[1:])


SLIPS = {
    "wrong": slip,
    "no symbol": lambda line, at: line[:at] + "U" + line[at + 1:],
    "unreadable": lambda line, at: line[:at] + "?" + line[at + 1:],
    "dropped": lambda line, at: line[:at] + line[at + 1:],
    "added": lambda line, at: line[:at] + "X" + line[at:],
    "swapped": lambda line, at: line[:at - 1] + line[at] + line[at - 1] + line[at + 1:],
}


@pytest.mark.parametrize("joined", [lambda text: text, lambda text: text.replace(" ", ""),
                                    lambda text: text.replace("\n", " ")], ids=["lines", "no spaces", "one line"])
def test_one_slip_in_every_line_is_mended(lk, joined):
    places = [at for at, character in enumerate(typed("ann")[0]) if at > 4 and character != " "]
    for name, make in SLIPS.items():
        text = "".join(make(line, places[-i % len(places)]) + "\n" for i, line in enumerate(typed("ann")))
        report = lk.json("inspect", stdin=joined(text))
        assert report["holder"] == "ann", name
        assert "a slip was mended in line S0" in json.dumps(report["notes"]), name


def test_the_note_locates_a_slip_and_quotes_nothing(lk):
    lines = typed("ann")
    for changed, words in [
        ({2: slip(lines[2], 24)}, "line S03 (group 4)"),
        ({2: "503" + lines[2][3:]}, "line S03 (its number)"),
        ({2: "S08" + lines[2][3:]}, "line S03 (its number)"),
        ({2: "M03" + lines[2][3:]}, "line S03 (its number)"),
        ({2: "S03" + lines[3][3:], 3: "S04" + lines[2][3:]}, "line S03 (its number), line S04 (its number)"),
    ]:
        save(lk, "ann.txt", [changed.get(i, line) for i, line in enumerate(lines)])
        done = lk("ann.txt", SHARES / "bob.share", SHARES / "director.share", program="latinkey-recover")
        assert done.stdout == SECRET and done.stderr.endswith(f"ann.txt: a slip was mended in {words}.\n")


def test_a_line_that_passes_its_check_still_needs_the_signature(lk):
    token = "".join(block_of((SHARES / "ann.share").read_text()).split()).removeprefix("v4.public.")
    lines = spell("S", base64.urlsafe_b64decode(token + "==").replace(b'"ann"', b'"bob"'))
    message = refusal(lk, [slip(lines[0], 5), *lines[1:], *(line for line in typed("ann") if line[0] != "S")])
    assert "SHARE block is damaged" in message


def test_lines_that_another_sheet_supplies_are_not_warned_about(lk):
    own = [line for holder in ["bob", "director"] for line in typed(holder) if line[0] == "S"]
    done = lk("combine", save(lk, "all.txt", own + typed("ann")))
    assert (done.stdout, done.stderr) == (SECRET, "")
    gaps = {"ann": ("M01", "E02"), "bob": ("M07", "E01"), "director": ("M", "E")}
    done = lk("combine", *(save(lk, f"{holder}.txt", [line for line in typed(holder) if not line.startswith(lost)])
                           for holder, lost in gaps.items()))
    assert (done.stdout, done.stderr) == (SECRET, "")


def test_a_bad_line_in_one_sheet_of_a_file_spares_the_next(lk):
    ann = typed("ann")
    lines = [slip(slip(ann[0], 30), 31), *ann[1:], *typed("bob"), *typed("director")]
    done = lk("combine", save(lk, "all.txt", lines), SHARES / "jose.share")
    assert done.stdout == SECRET
    assert "all.txt, share 1: in the LATINKEY SHARE block, line S01 does not match" in done.stderr


def test_pieces_come_in_any_order_from_any_files(lk):
    pieces = 2 * (scanned("ann") + scanned("bob") + scanned("director"))
    random.Random(1).shuffle(pieces)
    bare = [piece.removeprefix("QR-Code:") for piece in pieces]
    for files in [[save(lk, "all.txt", pieces)],
                  [save(lk, f"{i}.txt", [piece]) for i, piece in enumerate(bare)],
                  [save(lk, "mail.txt", ["> " + row for row in re.findall(".{1,60}", " ".join(bare))])]]:
        done = lk("combine", *files)
        assert (done.stdout, done.stderr) == (SECRET, "")


def test_all_three_forms_in_one_file(lk):
    lines = [*typed("ann"), (SHARES / "bob.share").read_text(), *scanned("director")]
    assert lk("combine", save(lk, "all.txt", lines)).stdout == SECRET


def test_a_missing_or_altered_piece_is_named(lk):
    first, second, *rest = sorted(scanned("ann"))
    name, count = first.split("/")[2], len(rest) + 2
    assert f"sheet {name} is not whole (code 2 of {count} is missing)" in refusal(lk, [first, *rest])
    for bad in [slip(second, 100), second[:-20]]:
        assert f"code 2 of {count} is cut off or altered" in refusal(lk, [first, bad, *rest])
        assert lk.json("inspect", save(lk, "again.txt", [first, bad, second, *rest]))["holder"] == "ann"


def pieces_of(lines, count):
    """The texts of a sheet's codes, with the spare first."""
    symbols = "".join("".join(line.split()[1:9]) for line in lines)
    pieces = [symbols[len(symbols) * i // count:len(symbols) * (i + 1) // count] for i in range(count)]
    spare = [0] * max(map(len, pieces))
    for piece in pieces:
        for at, symbol in enumerate(piece):
            spare[at] ^= ALPHABET.index(symbol)
    texts = [f"LATINKEY QR/1/00000000/{number}/{count}/{piece}"
             for number, piece in enumerate(["".join(ALPHABET[value] for value in spare), *pieces])]
    return [f"{text}/{check(text)}" for text in texts]


def test_the_spare_code_stands_in_for_any_one(lk):
    printed = (FIXTURE / "with-spare.txt").read_text().splitlines()
    for pieces in [printed, pieces_of(typed("ann"), 1), pieces_of(typed("ann"), 7)]:
        for lost in range(len(pieces)):
            assert lk.json("inspect", save(lk, "ann.txt", pieces[lost + 1:] + pieces[:lost]))["notes"] == []
    assert "code 1 of 7 is missing; code 2 of 7" in refusal(lk, [pieces[0], *pieces[3:]])


def test_whole_blocks_count_when_other_codes_are_missing(lk):
    """ann's codes give her own block alone, and the rest of José's sheet gives the public ones."""
    ann = pieces_of(typed("ann"), 7)[1:4]
    jose = [piece.replace("/00000000/", "/11111111/")[:-6]
            for piece in pieces_of(lines_of(lk("print", SHARES / "jose.share").text), 7)[2:]]
    own = [line for holder in ["bob", "director"] for line in typed(holder) if line[0] == "S"]
    files = [save(lk, "own.txt", own), *(save(lk, f"ann{i}.txt", [piece]) for i, piece in enumerate(ann))]
    assert "code 4 of 7 is missing" in lk("combine", *files, status=4).stderr
    done = lk("combine", *files, save(lk, "jose.txt", [f"{piece}/{check(piece)}" for piece in jose]))
    assert done.stdout == SECRET
    assert "ann" not in done.stderr and "code 1 of 7 is missing" in done.stderr


def test_a_later_format_is_named_as_such(lk):
    for lines in [spell("S", b"later", version=2), ["LATINKEY QR/2/whatever"]]:
        assert "later release" in lk("inspect", save(lk, "new.txt", lines), status=1).stderr


def test_a_block_that_unpacks_to_much_is_refused(lk):
    assert "SHARE block, its lines do not belong" in refusal(lk, spell("S", bytes(1_000_000)))


def test_the_prompt_takes_paper(lk):
    with Terminal(lk, "combine", "--out", "key") as terminal:
        for number, lines in enumerate([scanned("ann"), typed("bob"), scanned("director")], 1):
            terminal.expect(f"Share {number}: ")
            terminal.type("\n".join(lines) + "\n")
        assert terminal.finish() == 0
    assert (lk.folder / "key").read_bytes() == SECRET


def test_an_online_only_sheet_goes_through_the_dealer(dealer):
    deal = dealer.deal("--online-only", policy="ann and bob")
    pages = [dealer.lk("print", share).text for share in deal.of("ann", "bob")]
    assert "latinkey submit" in pages[0] and "SEALED" not in pages[0]
    answer = dealer.post(f"/v1/deals/{deal.id}/reconstruct",
                         {"shares": ["\n".join(lines_of(page)) for page in pages]}, status=200)
    assert base64.b64decode(answer.json["secret"]) == SECRET


def test_a_holder_submits_from_paper(dealer):
    lk, deal = dealer.lk, dealer.deal(policy="ann or bob")
    key, recipient = lk.keygen("operator")
    ceremony = lk("ceremony", "open", deal.id, "--recipient", recipient, "--out", "invitation").text.strip()
    lk("submit", "--invitation", "invitation", "--yes", save(lk, "ann.txt", lines_of(lk("print", deal["ann"]).text)))
    assert lk("ceremony", "collect", ceremony, "--identity", key).stdout == SECRET


def test_the_page_is_private_and_replaces_nothing(lk):
    lk("print", SHARES / "eve.share", "--out", "eve.html")
    page = lk.folder / "eve.html"
    before = page.read_text()
    assert page.stat().st_mode & 0o777 == 0o600
    assert "Acts for" in before and "director, together with any 2 of ann, bob and José" in before
    lk("print", SHARES / "ann.share", "--out", "eve.html", status=1)
    assert page.read_text() == before
    lk("print", "--out", "cut.html", stdin=(SHARES / "ann.share").read_text()[:-100], status=4)
    assert not (lk.folder / "cut.html").exists()


def test_names_and_labels_stay_text(lk):
    label = '</style></title><img src=x onerror="alert(1)"> &amp; LATINKEY QR/1/00000000/1/2/ '
    label += typed("ann")[0]
    deal = lk.split("--label", label, policy='"O\'Neil" or bob')
    assert lk.json("inspect", deal["bob"])["notes"] == []
    tags, texts, parser = set(), [], HTMLParser()
    parser.handle_starttag = lambda tag, attributes: tags.update([tag, *dict(attributes)])
    parser.handle_data = texts.append
    note = "Ring <b>Kim</b> & the bank first.\nLove, Dad"
    parser.feed(lk("print", deal["O'Neil"], "--note", note).text)
    assert {label, "O'Neil", *note.split("\n")} <= set(texts)
    assert "at most 400" in lk("print", deal["bob"], "--note", "x" * 401, status=2).stderr
    assert not tags & {"img", "script", "link", "src", "href", "onerror"}


def run(*command):
    return subprocess.run(command, capture_output=True, check=True, timeout=PATIENCE).stdout


@not_sanitized
def test_printed_scanned_and_combined(lk):
    holders = ["Alexandra Smith", "Benjamin Jones", "Catherine Brown", "Daniel Miller", "Evelyn Wilson"]
    key = lk.split("--threshold", "3", "--holders", ",".join(holders), "--order", "22",
                   "--label", "Root key of the production CA", policy=None, secret=os.urandom(32))
    large = lk.split(policy="ann or bob", secret=os.urandom(2000))
    jobs = [("A4", key[holders[0]]), ("Letter", key[holders[1]]), ("Letter", key[holders[2]]),
            ("A4", large["ann"])]
    for i, (_, share) in enumerate(jobs):
        lk("print", share, "--out", f"{i}.html", "--note", "Ring Kim at the bank first. " * 6)
    run("node", ROOT / "tests/node/print.js", chromium(), json.dumps(OFFLINE),
        *(f"{paper}:{lk.folder}/{i}.html" for i, (paper, _) in enumerate(jobs)))
    pages = []
    for i in range(len(jobs)):
        run("pdftoppm", "-r", "150", "-gray", lk.folder / f"{i}.pdf", lk.folder / f"page{i}")
        images = sorted(lk.folder.glob(f"page{i}-*"))
        pages.append(len(images))
        scans = [subprocess.run(["zbarimg", "-q", image], capture_output=True).stdout for image in images]
        (lk.folder / f"{i}.scan").write_bytes(b"".join(scans))
        run("pdftotext", "-raw", lk.folder / f"{i}.pdf")
    assert pages[:3] == [1, 1, 1] and pages[3] > 1
    for form in ["scan", "txt"]:
        assert lk("combine", *(f"{i}.{form}" for i in range(3))).stdout == key.secret
        assert lk("combine", f"3.{form}").stdout == large.secret
    codes = (lk.folder / "0.scan").read_text().splitlines()
    assert len(codes) == 4
    for lost in codes:
        assert lk.json("inspect", save(lk, "torn.txt", set(codes) - {lost}))["holder"] == holders[0]
