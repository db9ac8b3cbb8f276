"""Writes tests/fixtures/state-vN from the programs in build/, for their schema version N.

Run it when a version is added. Once a version is released its fixture never changes. The keys in a
fixture guard nothing but the tests' own secret.
"""

import hashlib
import shutil
import sqlite3
import tempfile
from contextlib import closing
from datetime import datetime, timezone
from pathlib import Path

from ceremonies import Ceremony, appoint, sign_token, signing_seed
from harness import ROOT, Cli, Deal, Dealer, block_of

FAR_OFF = datetime(2999, 1, 1, tzinfo=timezone.utc)


def use(dealer: Dealer) -> Deal:
    deal = dealer.deal("--label", "fixture", "--online-only", policy="2 of (ann, bob, cat)")
    dealer.lk("reconstruct", deal["ann"], status=3)
    dealer.lk("reconstruct", *deal.of("ann", "cat"))
    dealer.lk("token", "create", "eve", "--role", "auditor", "--out", "eve.json")
    dealer.lk("token", "revoke", "eve")
    appoint(dealer, deal, "fay", "cat")
    dealer.lk("revoke", deal.id, "cat")
    Ceremony(dealer, deal, "--drill").submit("bob")
    return deal


def postpone(database: sqlite3.Connection, ceremony: Ceremony) -> str:
    """No dealer sets a deadline far enough off for a fixture, so sign the invitation again."""
    seed = signing_seed(ceremony.dealer)
    old, new = ceremony.claims["deadline"], FAR_OFF.strftime("%Y-%m-%dT%H:%M:%SZ")
    token = sign_token({**ceremony.claims, "deadline": new}, b"latinkey invitation", seed)
    digest = hashlib.blake2b(token.encode(), digest_size=32).digest()
    database.execute(
        "UPDATE ceremonies SET deadline = ?, invitation = ?, terms = replace(terms, ?, ?) WHERE id = ?",
        (int(FAR_OFF.timestamp()), digest, old, new, ceremony.id))
    text = ceremony.invitation.read_text()
    wrapped = "".join(f"{token[at:at + 64]}\n" for at in range(0, len(token), 64))
    return text.replace(old, new).replace(block_of(text, "INVITATION"), wrapped)


def lasting(dealer: Dealer, deal: Deal, *flags: str) -> Ceremony:
    """Approvals sign the deadline, so it moves before anybody submits."""
    ceremony = Ceremony(dealer, deal, *flags)
    with closing(sqlite3.connect(dealer.state / "latinkey.db")) as database, database:
        ceremony.invitation.write_text(postpone(database, ceremony))
    return ceremony


def use_version_2(dealer: Dealer) -> dict[str, Path]:
    """A blind reply that waits, and a result whose delay is over. Gives the files that finish both."""
    key, recipient = dealer.lk.keygen("recoverer")
    blind = dealer.deal("--blind", "--recoverer", f"rita={recipient}", "--online-only", policy="ann and bob")
    waiting = lasting(dealer, blind, "--reason", "blind")
    waiting.submit("ann")
    delayed = lasting(dealer, dealer.deal("--delay", "1s", policy="ann or bob"), "--reason", "delayed")
    delayed.submit("ann")
    delayed.collect("--wait")
    return {"blind-invitation.txt": waiting.invitation, "blind-bob.share": blind["bob"], "blind.key": key,
            "delayed.key": delayed.key}


def write_fixture(work: Path) -> Path:
    dealer = Dealer(Cli(work, work), work / "state", work / "log").start()
    try:
        deal = use(dealer)
        waiting, complete = (Ceremony(dealer, deal, "--reason", why) for why in ("waiting", "complete"))
        waiting.submit("ann")
        complete.outcomes("ann", "bob")
        later_files = use_version_2(dealer)
        head = dealer.lk("log", "head").text
    finally:
        dealer.stop()
    # As SQL text, which can be read and compared.
    with closing(sqlite3.connect(dealer.state / "latinkey.db")) as database:
        (version,) = database.execute("SELECT version FROM storage_state").fetchone()
        invitation = postpone(database, waiting)
        postpone(database, complete)
        dump = "".join(f"{line}\n" for line in database.iterdump())
    fixture = ROOT / "tests" / "fixtures" / f"state-v{version}"
    shutil.rmtree(fixture, ignore_errors=True)
    # The TLS files are plain PEM and would expire; a dealer makes new ones.
    left_out = shutil.ignore_patterns("latinkey.db*", "tls*")
    shutil.copytree(dealer.state, fixture / "state", ignore=left_out)
    (fixture / "latinkey.sql").write_text(dump)
    (fixture / "head.txt").write_text(head)
    (fixture / "invitation.txt").write_text(invitation)
    shutil.copy(waiting.key, fixture / "waiting.key")
    shutil.copy(complete.key, fixture / "complete.key")
    for name, path in later_files.items():
        shutil.copy(path, fixture / name)
    for share in deal.of("ann", "bob", "cat", "fay"):
        shutil.copy(share, fixture)
    return fixture


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        print("Wrote", write_fixture(Path(folder)))
