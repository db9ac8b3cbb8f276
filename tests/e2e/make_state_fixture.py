"""Writes tests/fixtures/state-vN from the programs in build/, for their schema version N.

Run it when a version is added. Once a version is released its fixture never changes. The keys in a
fixture guard nothing but the tests' own secret.
"""

import shutil
import sqlite3
import tempfile
from contextlib import closing
from pathlib import Path

from harness import ROOT, Cli, Deal, Dealer


def use(dealer: Dealer) -> Deal:
    deal = dealer.deal("--label", "fixture", policy="2 of (ann, bob, cat)")
    dealer.lk("reconstruct", deal["ann"], status=3)
    dealer.lk("reconstruct", *deal.of("ann", "cat"))
    dealer.lk("token", "create", "eve", "--role", "auditor", "--out", "eve.json")
    dealer.lk("token", "revoke", "eve")
    return deal


def write_fixture(work: Path) -> Path:
    dealer = Dealer(Cli(work, work), work / "state", work / "log").start()
    try:
        deal = use(dealer)
        head = dealer.lk("log", "head").text
    finally:
        dealer.stop()
    # As SQL text, which can be read and compared.
    with closing(sqlite3.connect(dealer.state / "latinkey.db")) as database:
        (version,) = database.execute("SELECT version FROM storage_state").fetchone()
        dump = "".join(f"{line}\n" for line in database.iterdump())
    fixture = ROOT / "tests" / "fixtures" / f"state-v{version}"
    shutil.rmtree(fixture, ignore_errors=True)
    # The TLS files are plain PEM and would expire; a dealer makes new ones.
    left_out = shutil.ignore_patterns("latinkey.db*", "tls*")
    shutil.copytree(dealer.state, fixture / "state", ignore=left_out)
    (fixture / "latinkey.sql").write_text(dump)
    (fixture / "head.txt").write_text(head)
    for share in deal.of("ann", "bob"):
        shutil.copy(share, fixture)
    return fixture


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        print("Wrote", write_fixture(Path(folder)))
