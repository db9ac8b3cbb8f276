"""The client without memory or disk: the whole result, or a clear error and no file."""

import os
import re
import resource
import shutil

import pytest

from faults import DISK, MEMORY, Plan
from harness import POLICY, SECRET

BIG = bytes(range(256)) * 1200
HOLDERS = ("director", "ann", "cat", "bob", "dan")
QUORUM = HOLDERS[::2]
CAUSES = {MEMORY: "memory", DISK: "No space left on device"}
either_kind = pytest.mark.parametrize("kind", [MEMORY, DISK], ids=["memory", "disk"])
either_size = pytest.mark.parametrize("secret", [SECRET, BIG], ids=["key", "big file"])


@pytest.fixture
def plan(tmp_path_factory):
    return Plan.create(tmp_path_factory.mktemp("plan"))


def run_faulty(lk, plan, faults, *args, **options):
    plan.blocks = 0
    with faults:
        kind = plan.kind
        done = lk(*args, status=None, program="faulty/latinkey", env=plan.env, **options)
    assert plan.blocks == 0, f"a leak: {done.stderr}"
    assert done.status == 0 or (done.status == 1 and CAUSES[kind] in done.stderr), done.stderr
    return done


def judge_shares(lk, out, secret, done):
    """All shares are there and each is whole, or none is there. Clears them away."""
    files = sorted(out.iterdir()) if out.exists() else []
    if done.status == 0 or files:
        shares = [out / f"{holder}.share" for holder in HOLDERS]
        assert set(shares) <= set(files) and len(files) == len(shares) + (secret == BIG), files
        whole = lk("combine", *shares, status=None)
        assert whole.stdout == secret and "warning" not in whole.stderr, whole.stderr
        # With no memory at all, not even the error's text can be made.
        assert done.status == 0 or re.search("are written|error: out of memory", done.stderr), done.stderr
    shutil.rmtree(out, ignore_errors=True)
    return "done" if done.status == 0 else "written, but not reported" if files else "refused"


def sweep_dealing(lk, plan, kind, command, secret, **options):
    out = lk.folder / "out"

    def attempt(faults):
        done = run_faulty(lk, plan, faults, command, "--policy", POLICY, "--out", out, stdin=secret)
        plan.seed += command == "deal"  # the dealer would know a repeated Idempotency-Key
        return judge_shares(lk, out, secret, done)

    plan.sweep(kind, attempt, **options)


def sweep_recovery(lk, plan, kind, command, deal, **options):
    out = lk.folder / "out"
    out.mkdir()

    def attempt(faults):
        done = run_faulty(lk, plan, faults, command, *deal.of(*QUORUM), "--out", out / "secret")
        files = {path.name: path.read_bytes() for path in out.iterdir()}
        assert files == ({"secret": deal.secret} if done.status == 0 else {}), done.stderr
        (out / "secret").unlink(missing_ok=True)
        return "refused" if done.status else "done"

    plan.sweep(kind, attempt, **options)


@either_kind
@either_size
def test_split(lk, plan, kind, secret):
    sweep_dealing(lk, plan, kind, "split", secret)


@either_kind
@either_size
def test_combine(lk, plan, kind, secret):
    sweep_recovery(lk, plan, kind, "combine", lk.split(secret=secret))


def test_combine_prints_the_secret_or_nothing(lk, plan):
    shares = lk.split().of(*QUORUM)

    def attempt(faults):
        done = run_faulty(lk, plan, faults, "combine", *shares)
        assert done.stdout == (b"" if done.status else SECRET)
        return "refused" if done.status else "done"

    plan.sweep(MEMORY, attempt)


@either_kind
def test_deal(dealer, plan, kind):
    sweep_dealing(dealer.lk, plan, kind, "deal", SECRET, sample=10)


@either_kind
def test_reconstruct(dealer, plan, kind):
    sweep_recovery(dealer.lk, plan, kind, "reconstruct", dealer.deal(), sample=10)


def file_limit(size):
    return {"preexec_fn": lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))}


@either_size
def test_the_shipped_client_under_a_limit_on_file_size(lk, secret):
    failed = lk("split", "--policy", POLICY, "--out", "out", stdin=secret, status=1, **file_limit(900))
    assert "File too large" in failed.stderr and os.listdir(lk.folder) == []
    deal = lk.split(secret=secret)
    failed = lk("combine", *deal.of(*QUORUM), "--out", "key", status=1, **file_limit(len(secret) - 1))
    assert "File too large" in failed.stderr and os.listdir(lk.folder) == [deal.folder.name]


def test_a_full_disk_is_found_before_the_dealer_deals(dealer):
    dealer.lk("deal", "--policy", POLICY, "--out", "out", stdin=SECRET, status=1, **file_limit(900))
    assert dealer.get("/v1/deals").json["deals"] == []


@either_size
def test_a_full_standard_output_is_an_error(lk, secret):
    with open("/dev/full", "wb") as full:
        failed = lk("combine", *lk.split(secret=secret).of(*QUORUM), stdout=full, status=1)
    assert "standard output: No space left on device" in failed.stderr


@pytest.mark.parametrize("damage", [os.unlink, lambda path: os.truncate(path, 900)])
def test_the_check_notices_a_missing_or_partial_share(lk, damage):
    done = lk("split", "--policy", POLICY, "--out", "out", stdin=SECRET)
    damage(lk.folder / "out/bob.share")
    with pytest.raises(AssertionError):
        judge_shares(lk, lk.folder / "out", SECRET, done)
