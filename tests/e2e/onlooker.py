"""Whoever owns a dealer's machine: they read its requests, its files and its memory, or answer in its place."""

import base64
import json
import os
import re
import sqlite3
import struct
from array import array
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from pathlib import Path

from ceremonies import unpack
from harness import SANITIZED, Answer, Cli, wait_for
from test_dealer_client import relay

PAGE = os.sysconf("SC_PAGE_SIZE")
OVERLAP = 512  # bytes of the next page that are kept with each, so that no find is cut in two
GAP = bytes(16)
BASE64 = re.compile(rb"[A-Za-z0-9+/_-]{20,}")
HEX = re.compile(rb"[0-9a-fA-F]{32,}")
URL_SAFE = bytes.maketrans(b"-_", b"+/")


def readings(data, depth=3):
    """The bytes, and all that base64 and hexadecimal in them can stand for, nested and from any start."""
    yield data
    if depth == 0:
        return
    joined = data.replace(b"\\n", b"").replace(b"\n", b"")
    inner = [base64.b64decode(run[start:start + (len(run) - start) // 4 * 4].translate(URL_SAFE))
             for run in {run + b"AAA" for run in BASE64.findall(joined)} for start in range(4)]
    inner += [bytes.fromhex(run[start:start + (len(run) - start) // 2 * 2].decode())
              for run in set(HEX.findall(joined)) for start in range(2)]
    if inner:
        yield from readings(b"\0".join(inner), depth - 1)


class Secrets:
    """What a dealer must not learn, by kind."""

    def __init__(self, secret):
        self.kinds = {secret: "secret"}

    def add_share(self, token):
        body = unpack(token.removeprefix("v4.public."))
        claims = json.loads(body[:-64])
        # The dealer itself signs the digest of a blind deal's appointee, whose share has a salt.
        self.kinds[unpack(claims["salt"]) if "salt" in claims else body[-64:]] = "share"
        self.add_parts(claims["parts"])

    def add_parts(self, parts):
        for part in parts:
            points = unpack(part.get("points", ""))
            self.kinds |= {points[at:at + 32]: "point" for at in range(0, len(points), 32)}
            if "key" in part:
                self.kinds[unpack(part["key"])] = "part key"
                self.add_entries(part["entries"])

    def add_entries(self, entries):
        """As a token, the programs' memory and a waiting submission have them. In binary, a few small
        numbers would turn up by chance."""
        self.kinds[b'"entries":' + json.dumps(entries, separators=(",", ":")).encode()] = "entry"
        numbers = [number - 1 for entry in entries for number in entry]
        if len(entries) >= 4:
            self.kinds |= {struct.pack(f"{order}{len(numbers)}H", *numbers): "entry" for order in "<>"}

    def add_card(self, card):
        self.kinds |= {spelling.encode(): "card" for spelling in (card, re.sub(r"\W", "", card))}

    def found_in(self, pieces):
        """The kinds of which any is among these byte strings."""
        islands = {island for piece in pieces for island in piece.split(GAP)}  # most of memory is zeros, or repeats
        everything = b"\0".join(readings(GAP.join(islands)))
        return {kind for needle, kind in self.kinds.items() if needle in everything}


def why_no_dump(dealer):
    """None if the daemon's memory can be read."""
    if SANITIZED:
        return "the sanitisers map terabytes of memory"
    try:
        open(f"/proc/{dealer.process.pid}/mem", "rb").close()
    except OSError:
        return "the daemon forbids dumps, so reading its memory needs root with CAP_SYS_PTRACE"
    return None


def dump(pid):
    """Every page that the process can write and has touched."""
    pages = set()
    with open(f"/proc/{pid}/mem", "rb", 0) as memory, open(f"/proc/{pid}/pagemap", "rb", 0) as table:
        for found in re.finditer(r"^(\w+)-(\w+) rw", Path(f"/proc/{pid}/maps").read_text(), re.M):
            start, end = int(found[1], 16), int(found[2], 16)
            flags = array("Q", os.pread(table.fileno(), (end - start) // PAGE * 8, start // PAGE * 8))
            for at in (start + i * PAGE for i, flag in enumerate(flags) if flag >> 62):  # present or swapped
                try:
                    pages.add(os.pread(memory.fileno(), min(PAGE + OVERLAP, end - at), at))
                except OSError:  # unmapped since the list was read
                    break
    return pages


class Front:
    """Stands in for a dealer, behind a certificate of its own. `change(method, path, json)` may edit any answer."""

    def __init__(self, dealer):
        self.dealer, self.database = dealer, dealer.database
        self.bodies, self.paths = [], []
        self.change = None
        self.url = self.lk = self.profile = None

    def forward(self, method, path, body, **options):
        return self.dealer.request(method, path, body, **options)

    def request(self, method, path, body=None, **options):
        self.paths.append(path)
        self.bodies.append(path.encode() + b" " + (body or b""))
        answer = self.forward(method, path, body, **options)
        if self.change is None:
            return answer
        document = answer.json
        status = self.change(method, path, document) or answer.status
        return Answer(status, answer.headers, json.dumps(document).encode())

    def get(self, path, **options):
        return self.dealer.get(path, **options)

    @contextmanager
    def serving(self):
        """`front.lk` is then the operator's client."""
        direct = self.dealer.lk
        with relay(direct, self) as (profile, _):
            self.url, self.profile = profile["url"], direct.home / f"front{self.dealer.port}.json"
            self.profile.write_text(json.dumps(profile))
            self.lk = Cli(direct.folder, direct.home, {"LATINKEY_PROFILE": self.profile})
            yield self


class Onlooker(Front):
    """Also keeps the state folder and the daemon's memory, as they are during and after each act."""

    def __init__(self, dealer):
        super().__init__(dealer)
        self.files, self.memory = set(), set()
        self.no_dump = why_no_dump(dealer)
        self.held = 0

    def look(self):
        if self.no_dump is None:
            self.memory |= dump(self.dealer.process.pid)

    def read_files(self):
        for path in [*self.dealer.state.rglob("*"), self.dealer.log_path]:
            data = path.read_bytes() if path.is_file() else b""
            self.files |= {data[at:at + PAGE + OVERLAP] for at in range(0, len(data), PAGE)}

    def waits_for_lock(self):
        tasks = Path(f"/proc/{self.dealer.process.pid}/task").iterdir()
        return any("nanosleep" in (task / "wchan").read_text() for task in tasks)

    def forward(self, method, path, body, **options):
        """The daemon wipes what it frees, so look while it has done an act's work and waits to store it."""
        if method == "GET" or path.endswith("/kit"):
            return super().forward(method, path, body, **options)
        with ThreadPoolExecutor(1) as pool:
            with closing(sqlite3.connect(self.dealer.state / "latinkey.db", timeout=60)) as database:
                database.execute("BEGIN IMMEDIATE")
                pending = pool.submit(self.dealer.request, method, path, body, **options)
                if self.no_dump is None:
                    wait_for(lambda: pending.done() or self.waits_for_lock(), "the daemon to wait")
                    self.held += not pending.done()
                    self.look()
            answer = pending.result()
        self.read_files()
        return answer
