"""What people do with the recovery page. Each scenario takes a Page, and works in any browser."""

import base64
import hashlib
import os
import re
import subprocess

from ceremonies import Ceremony
from harness import ROOT, SECRET, wait_for
from webdriver import ENTER, TAB

FIXTURES = ROOT / "tests/fixtures"
MARKUP = "<img src=x onerror=alert(1)></script>&amp;"
WATCH = """
    window.mishaps = []
    addEventListener('securitypolicyviolation', (event) => mishaps.push(event.effectiveDirective))
    addEventListener('error', (event) => mishaps.push(event.message))
    addEventListener('unhandledrejection', (event) => mishaps.push(String(event.reason)))
    const create = URL.createObjectURL
    URL.createObjectURL = (blob) => create(window.lastSaved = blob)
"""


class Page:
    def __init__(self, browser, lk):
        self.browser, self.lk, self.watching = browser, lk, False
        self.plain = self.write("plain.html")

    def write(self, name, *kit):
        self.lk("page", *kit, "--out", name)
        return self.lk.folder / name

    def leave(self):
        assert not self.watching or self.browser.run("return window.mishaps") == []
        self.watching = False

    def open(self, address):
        self.leave()
        self.browser.go(address)
        self.browser.run(WATCH)
        self.watching = True

    def start(self, path=None):
        """Afresh, which for the plain page is quicker by its own button."""
        if path or not self.browser.run("return location.href").endswith("/plain.html"):
            self.open((path or self.plain).as_uri())
        else:
            self.click("#forget")
        self.see("#status", "Nobody is counted yet.$")

    def text(self, selector):
        return self.browser.run("""const found = document.querySelector(values[0])
            return found.closest('[hidden]') ? '' : found.value || found.innerText""", selector)

    def see(self, selector, pattern):
        return self.browser.run("""
            const found = document.querySelector(values[0]), end = Date.now() + 60000
            const text = () => found.closest('[hidden]') ? '' : (found.value || found.innerText).trim()
            while (!new RegExp(values[1], 's').test(text())) {
              if (Date.now() > end) throw `no ${values[1]} in ${values[0]}: ${document.querySelector('main').innerText}`
              await new Promise((later) => setTimeout(later, 10))
            }
            return text()""", selector, pattern)

    def click(self, selector):
        self.browser.run("""const found = document.querySelector(values[0])
            if (found.closest('[hidden]')) throw `${values[0]} is hidden`
            found.click()
            await new Promise((later) => setTimeout(later))""", selector)

    def add(self, *paths):
        self.browser.on("#files", "type", text="\n".join(str(self.lk.folder / path) for path in paths))

    def fill(self, selector, text, button):
        self.browser.run("document.querySelector(values[0]).value = values[1]", selector, text)
        self.click(button)

    def paste(self, text):
        self.fill("#text", text, "#add-text")

    def remove(self, name):
        self.click(f'[aria-label="Remove {name}"]')

    def saved(self, name, button="#save"):
        self.browser.run("window.lastSaved = null")
        self.click(button)
        size = wait_for(lambda: self.browser.run("return window.lastSaved?.size"), "a file to be offered")
        if not self.browser.downloads:
            return bytes(self.browser.run("return [...new Uint8Array(await lastSaved.arrayBuffer())]"))
        path = self.browser.downloads / name
        wait_for(lambda: path.exists() and path.stat().st_size == size, f"the download of {name}")
        content = path.read_bytes()
        path.unlink()
        return content

    def recovers(self, secret=SECRET):
        self.see("#status", "That is enough")
        assert self.text("#secret") == "" and secret.hex() not in self.browser.run("return document.querySelector('main').innerHTML")
        self.click("#show")
        assert self.see("#secret", ".") == secret.hex()

    def screenshot(self, name):
        if folder := os.environ.get("LK_SCREENSHOTS"):
            with open(f"{folder}/{name}-{type(self.browser).__name__}.png", "wb") as file:
                file.write(self.browser.screenshot())


def both_formats_and_release_1(page):
    policy = FIXTURES / "v1/policy"
    page.start()
    page.add(policy / "director.share", policy / "eve.share")
    page.see("#status", "Counted: director and eve.*Add one of: bob, José")
    assert page.text("#result") == ""
    page.paste("> " + (policy / "jose.share").read_text().replace("\n", "\n> "))
    page.recovers()
    assert page.saved("secret.bin") == SECRET

    page.add(FIXTURES / "v2/bob.share")
    page.see("#status", "different deals")
    assert page.browser.run("return document.querySelector('#secret').textContent") == page.text("#result") == ""
    page.remove("bob.share")
    page.recovers()

    paper = FIXTURES / "paper-v1"
    for files in [[FIXTURES / f"v2/{name}.share" for name in ("director", "eve", "bob", "e1", "e2")],
                  [FIXTURES / f"v1/layout/{name}.share" for name in ("director", "e3", "e2")],
                  [paper / "ann.typed", paper / "bob.scan", paper / "director.typed"],
                  [FIXTURES / f"kit-v1/{name}" for name in ("cat.key", "ann.card", "bob.card", "deal.kit")]]:
        page.start()
        page.add(*files)
        page.recovers()


def a_family_types_two_cards(page):
    words = "correct horse\nbattery <b>staple</b> é"
    deal = page.lk.split("--cards", "--label", MARKUP, policy="2 of (ann, \"O'Neil\", cat)", secret=words.encode())
    ann, cat = (re.search("Card: +(.*)", (deal.folder / f"{name}.card").read_text())[1] for name in ("ann", "cat"))
    page.start(page.write("family.html", deal.folder / "deal.kit"))
    assert page.text("#kit-label") == MARKUP

    page.browser.press(TAB + ann.lower() + TAB + ENTER)
    page.see("#status", "Counted: ann.*Add one of: O'Neil, cat")
    page.browser.press("?" + cat[1:] + TAB + ENTER)
    page.see("#status", "That is enough")
    page.see("#items", "mended at character 1 of group 1")
    stops = []
    while "show" not in stops:
        assert len(stops) < 12
        page.browser.press(TAB)
        stops.append(page.browser.run("return document.activeElement.id"))
    page.browser.press(ENTER)
    assert page.see("#secret", ".") == words
    assert page.saved("secret.txt") == words.encode()

    assert MARKUP in page.text("#status")
    assert page.browser.run("return document.querySelectorAll('img, b').length") == 0
    assert page.browser.run("""return [...document.querySelectorAll('input, textarea, button')]
        .filter((control) => !(control.labels[0] ?? control).textContent.trim()).map((control) => control.id)""") == []
    page.browser.resize(320, 1500)
    assert page.browser.run("return document.documentElement.scrollWidth <= document.documentElement.clientWidth")
    page.screenshot("phone")
    page.browser.resize(1100, 900)


def photographs_and_other_files(page):
    lk = page.lk
    deal = lk.split(policy="ann and bob")
    lk("print", deal["ann"], "--out", "sheet.html")
    page.leave()
    page.browser.go((lk.folder / "sheet.html").as_uri())
    page.browser.resize(1500, 1500)
    page.browser.run("Object.assign(document.body.style, {transform: 'scale(1.6) rotate(3deg)', transformOrigin: '0 0', "
                     "width: '190mm', margin: '40px 150px'})")
    (lk.folder / "photo.png").write_bytes(page.browser.screenshot())
    page.browser.resize(1100, 900)
    page.start()
    (lk.folder / "blank.png").write_bytes(page.browser.screenshot())
    others = {"a.pdf": (b"%PDF-1.7\n", "is a PDF; open it"), "b.heic": (b"\0\0\0\x18ftypheic", "HEIC.*Save it as JPEG"),
              "c.zip": (b"PK\3\4\0", "ZIP.*unpack"), "d.jpg": (b"\xff\xd8\xff\0", "JPEG.*cannot open it"),
              "e.txt": (b"", "is empty"), "f.key": (b"AGE-SECRET-KEY-1QQQQ\n", "key was mistyped"),
              "<b>g&amp;.txt": (b"Dear all", "not a share")}
    for name, (content, _) in others.items():
        (lk.folder / name).write_bytes(content)
    page.add("photo.png", "blank.png", deal["bob"], *others)
    page.recovers()
    page.see("#items", r"photo.png\s+Read \d QR codes.*blank.png\s+No QR code.*"
             + ".*".join(f"{name}\\s+[^\n]*{words}" for name, (_, words) in others.items()))
    page.screenshot("files")


def keys_and_passphrases(page):
    lk = page.lk
    for name, *flags in [("ed", "-t", "ed25519", "-N", "sésame", "-a", "1"), ("rsa", "-t", "rsa", "-b", "2048", "-N", ""),
                         ("pem", "-t", "rsa", "-b", "2048", "-N", "", "-m", "PEM")]:
        subprocess.run(["ssh-keygen", "-q", "-f", lk.folder / name, *flags], check=True)
    key, recipient = lk.keygen("ann")
    deal = lk.split("--partly-sealed", "--recipient", f"ann={recipient}", "--recipient", "bob=ed.pub", "--recipient",
                    "cat=rsa.pub", "--recipient", "dan=pem.pub", policy="ann and bob and cat and dan")
    page.start()
    page.add(*deal.of("ann", "bob", "cat", "dan"), "rsa.pub")
    page.see("#items", r"ann.share.age\s+It is locked.*public half")
    page.add(key, "ed", "rsa", "pem")
    page.see("#status", "Counted: ann, cat and dan.*passphrase is needed")
    page.fill("#passphrase", "wrong", "#unlock")
    page.see("#items", "none that you typed opens it")
    page.fill("#passphrase", "sésame", "#unlock")
    page.recovers()

    page.start()
    page.paste(key.read_text() + deal["ann"].read_text())
    page.see("#status", "Counted: ann")

    # A share that stays shut may be of another deal, as for `combine`.
    page.start()
    page.add(*(FIXTURES / f"v1/policy/{name}.share" for name in ("director", "ann", "bob")), FIXTURES / "page/jose.share.age")
    page.see("#status", "jose.share.age was not opened")
    assert page.text("#result") == ""
    page.fill("#passphrase", "sesame", "#unlock")
    page.see("#status", "José")
    page.recovers()

    # Nor can a planted deal pass it off as its own big file.
    planted = lk.split(policy="eve", secret=bytes(70_000))
    [locked] = planted.folder.glob("*.age")
    locked.write_bytes(base64.b64decode(deal["ann"].read_text().split("-----")[2]))
    page.start()
    page.add(planted["eve"], locked)
    page.see("#status", f"{locked.name} was not opened")


def a_big_file(page, size=4 * 1024 * 1024 + 70_000):
    lk, content = page.lk, os.urandom(size)
    deal = lk.split(policy="ann and bob", secret=content)
    [locked] = deal.folder.glob("*.age")
    altered = bytearray(locked.read_bytes())
    altered[-20] ^= 1
    (lk.folder / "altered").write_bytes(altered)
    page.start()
    page.add(*deal.of("ann", "bob"))
    page.see("#result", f"locked file named {locked.name}")
    page.add("altered")
    page.see("#save", "Unlock and save")
    page.click("#save")
    page.see("#saved", "Nothing was saved.*altered")
    page.remove("altered")
    page.add(locked)
    page.see("#items", locked.name)
    assert hashlib.sha256(page.saved(locked.stem)).digest() == hashlib.sha256(content).digest()


def it_sends_and_stores_nothing(page, dealer):
    page.start()
    page.add(*(FIXTURES / f"v1/layout/{name}.share" for name in ("director", "e3", "e2")))
    page.recovers()
    assert page.browser.run("""return [localStorage.length, sessionStorage.length, document.cookie,
        await indexedDB.databases(), performance.getEntriesByType('resource')]""") == [0, 0, "", [], []]
    blocked = page.browser.run("""
        await fetch(values[0], {mode: 'no-cors'}).catch(() => {})
        new Image().src = values[0]
        while (mishaps.length < 2) await new Promise((later) => setTimeout(later, 10))
        return mishaps.splice(0).sort()""", f"{dealer.url}/v1/dealer")
    assert blocked == ["connect-src", "img-src"]


def answer(page, ceremony, share, vouch=None):
    page.start()
    page.add(ceremony.invitation)
    page.see("#invitation-status", "Add your own share")
    page.add(share)
    if vouch:
        page.see("#invitation-status", "none of its recoverers")
        assert vouch not in page.text("main") and page.text("#consent") == ""
        page.fill("#vouched", page.lk.keygen("stranger")[1], "#vouch")
        page.see("#invitation-status", "not the key that you gave")
        page.fill("#vouched", vouch, "#vouch")
    terms = page.see("#terms", ceremony.id)
    page.click("#reply")
    page.see("#reply-status", "Tick the box")
    assert page.text("#sending") == ""
    page.click("#agree")
    page.click("#reply")
    path = page.lk.folder / f"{ceremony.id}.{share.stem}"
    path.write_text(page.see("#answer", "APPROVAL"))
    assert page.saved(f"{share.stem}.reply.txt", "#save-answer").strip() == path.read_bytes()
    return path, terms


def deliver(page, dealer, *paths):
    page.open(f"{dealer.url}/reply")
    page.add(*paths)
    page.see("#status", "ready to deliver")
    page.click("#send")
    return page.see("#status", "arrived|accepted")


def a_holder_answers(page, dealer):
    deal = dealer.deal(policy="ann and bob")
    recovery = Ceremony(dealer, deal, "--reason", MARKUP)
    reply, terms = answer(page, recovery, deal["ann"])
    assert MARKUP in terms and page.browser.run("return document.images.length") == 0
    page.screenshot("reply")
    assert "is counted" in deliver(page, dealer, recovery.invitation, reply)

    both = page.lk.folder / "both"
    both.write_text(reply.read_text() + deal["bob"].read_text())
    strayed = page.lk.folder / "strayed"
    card = re.search("Card: +(.*)", (FIXTURES / "kit-v1/ann.card").read_text())[1]
    strayed.write_text(recovery.invitation.read_text().replace("-----END", card + "\n-----END"))
    for path in [deal["bob"], both, strayed, FIXTURES / "page/jose.share.age", FIXTURES / "kit-v1/ann.card", FIXTURES / "paper-v1/ann.typed"]:
        page.add(path)
        page.see("#status", f"^{path.name} was refused")
        assert page.text("#send") == ""
    page.screenshot("delivery")
    recovery.submit("bob")
    assert recovery.collect().stdout == SECRET

    drill = Ceremony(dealer, deal, "--drill")
    reply, _ = answer(page, drill, deal["bob"])
    page.remove("bob.share")
    cut = page.lk.folder / "cut.share"
    cut.write_text(deal["bob"].read_text().split("-----BEGIN LATINKEY SEALED")[0])
    page.add(cut)
    page.see("#invitation-status", "the drill fails")
    page.remove("cut.share")
    page.add(FIXTURES / "v2/bob.share")
    page.see("#invitation-status", "deal")
    assert page.text("#consent") == page.text("#sending") == ""
    assert "is counted" in deliver(page, dealer, reply, drill.invitation)
    assert drill.submitted == ["bob"]


def a_blind_deal_and_a_veto(page, dealer):
    lk = page.lk
    subprocess.run(["ssh-keygen", "-q", "-f", lk.folder / "heir", "-t", "rsa", "-b", "2048", "-N", ""], check=True)
    heir = " ".join((lk.folder / "heir.pub").read_text().split()[:2])
    flags = "--blind", "--recoverer", f"lost={lk.keygen('lost')[1]}"
    deal = dealer.deal(*flags, policy="ann and bob")
    recovery = Ceremony(dealer, deal, "--recipient", heir)
    reply, _ = answer(page, recovery, deal["ann"], vouch=heir)
    recovery.holder("submit", "--invitation", recovery.invitation, "--reply", reply)
    recovery.submit("bob", "--recipient", heir)
    assert recovery.run("collect", "--identity", "heir").stdout == SECRET

    deal = dealer.deal("--delay", "48h", policy="ann or bob")
    recovery = Ceremony(dealer, deal)
    recovery.submit("ann")
    page.start()
    page.add(deal["bob"])
    page.see("#stopping", "Make my veto")
    page.fill("#ceremony", recovery.id[:-1], "#veto")
    page.see("#veto-status", "32 characters")
    page.fill("#ceremony", recovery.id, "#veto")
    (lk.folder / "veto").write_text(page.see("#answer", "VETO"))
    assert "request is stopped" in deliver(page, dealer, "veto")
    assert recovery.status["state"] == "vetoed"


OFFLINE = [both_formats_and_release_1, a_family_types_two_cards, photographs_and_other_files, keys_and_passphrases, a_big_file]
WITH_A_DEALER = [it_sends_and_stores_nothing, a_holder_answers, a_blind_deal_and_a_veto]


def play(kind, lk, folder, scenarios, dealer=None):
    with kind(folder) as browser:
        page = Page(browser, lk)
        for scenario in scenarios:
            print(scenario)
            scenario(page, *[dealer] * (scenario in WITH_A_DEALER))
        page.leave()
