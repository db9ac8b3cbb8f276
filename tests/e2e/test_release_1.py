"""Release 1's programs beside today's: scripts keep working, and what was stored still opens."""

import itertools
import random
import re
from collections import defaultdict

import pytest
from ceremonies import Ceremony, appoint, records, rotate, state_of
from harness import BUILD, ROOT, SECRET, Cli, Deal, Dealer
from release_1 import OLD, needs_release_1
from test_paper import lines_of

pytestmark = needs_release_1

POLICY = "2 of (ann, bob, cat)"
BIG = random.Random(1).randbytes(200_000)
# A script compares these members with words that it knows.
WORDS = {"code", "state", "outcome", "purpose", "action", "role"}


def members(value, path=""):
    """Each place in a JSON document with its type, or with its value if that is a fixed word."""
    if isinstance(value, dict):
        return {(path, "dict")}.union(*(members(item, f"{path}.{name}") for name, item in value.items()))
    if isinstance(value, list):
        return {(path, "list")}.union(*(members(item, path + "[]") for item in value))
    # A ceremony's code is random, and is no error's code.
    is_word = path.rpartition(".")[2] in WORDS and re.fullmatch("[a-z_.]+", str(value))
    return {(path, value if is_word else type(value).__name__)}


class Script:
    """Runs commands with --json, checks their exit status, and notes the members of each report."""

    def __init__(self, lk):
        self.lk, self.reports, self.numbers = lk, {}, defaultdict(itertools.count)

    def __call__(self, command, *args, **options):
        report = self.lk.json(*command.split(), *args, **options)
        self.reports[f"{command} #{next(self.numbers[command])}"] = members(report)
        return report

    def deal(self, name, *flags, command="deal", secret=SECRET):
        made = self(command, "--policy", POLICY, *flags, "--out", name, stdin=secret)
        return Deal(made["id"], self.lk.folder / name, secret)

    def ceremony(self, name, deal, holders, *flags):
        opened = self("ceremony open", deal.id, *flags, "--out", name)
        for holder in holders:
            self("submit", "--invitation", name, "--yes", deal[holder])
        return opened["id"]

    def collect(self, name, ceremony, out, **options):
        return self("ceremony collect", ceremony, "--identity", f"{name}.key", "--out", out, **options)

    def read(self, name):
        return (self.lk.folder / name).read_bytes()


def deal_and_recover(run):
    deal = run.deal("plain", "--label", "Root key")
    run("reconstruct", *deal.of("ann", "cat"), "--out", "secret")
    assert run.read("secret") == SECRET
    run("reconstruct", deal["ann"], status=3)
    run("deal", "--policy", "ann and", "--out", "never", stdin=SECRET, status=2)
    run("show", "0" * 32, status=1)

    big = run.deal("big", secret=BIG)
    run("reconstruct", *big.of("ann", "bob"), "--out", "big.back")
    assert run.read("big.back") == BIG
    run("reconstruct", deal["ann"], big["bob"], status=4)

    key = run("keygen", "--out", "holders.key")["recipient"]
    keys = [f"--recipient={holder}={key}" for holder in ("ann", "bob", "cat")]
    for name, flags in [("unseen", keys), ("seen", [*keys, "--key-out", "generated"])]:
        sealed = run.deal(name, "--generate", 32, *flags, secret=b"")
        run("reconstruct", *sealed.of("ann", "bob"), "--identity", "holders.key", "--out", f"{name}.back")
    assert len(run.read("unseen.back")) == 32 and run.read("seen.back") == run.read("generated")

    run("list", "--after", run("list", "--limit", 1)["next"])
    run("audit", deal.id, "--coalitions", 2)


def hold_ceremonies(run):
    deal = run.deal("online", "--online-only")
    appointment = run.ceremony("appoint", deal, ["cat"], "--appoint", "eve", "--for", "cat")
    run.collect("appoint", appointment, deal["eve"])
    run("revoke", deal.id, "cat", "--reason", "Left")
    run("reconstruct", *deal.of("ann", "cat"), status=4)

    recovery = run.ceremony("recover", deal, ["ann"], "--reason", "The HSM failed", "--deadline", "1h")
    run("ceremony status", recovery)
    run.collect("recover", recovery, "early", status=3)
    run("submit", "--invitation", "recover", "--yes", deal["eve"])
    run.collect("recover", recovery, "collected")
    assert run.read("collected") == SECRET
    run("ceremony cancel", recovery)

    rotation = run.ceremony("rotate", deal, ["ann", "bob"], "--rotate", "--policy", "ann and dan")
    run.collect("rotate", rotation, "new")
    new = Deal(run("inspect", "new/dan.share")["deal"], run.lk.folder / "new", SECRET)
    assert run("show", new.id)["state"] == "pending"
    run.ceremony("drill", new, ["ann", "dan"], "--drill")
    assert run("show", deal.id)["state"] == "retired"
    run("reconstruct", *deal.of("ann", "bob"), status=1)

    unwanted = run.ceremony("unwanted", new, ["ann", "dan"], "--rotate")
    run("ceremony cancel", unwanted, "--abandon")
    run("reconstruct", new.folder, "--out", "rotated")
    assert run.read("rotated") == SECRET
    run("ceremony list", "--deal", deal.id)


def use_tokens_and_the_log(run):
    (run.lk.folder / "heads").write_bytes(run.lk("log", "head").stdout)
    run("token create", "fay", "--role", "auditor", "--out", "fay.json")
    run("list", "--profile", "fay.json")
    run("token revoke", "admin", "--profile", "fay.json", status=1)
    run("token revoke", "fay")
    run("list", "--profile", "fay.json", status=1)
    run("token list")
    run("log head")
    run("log list", "--all", "--oldest-first")
    assert run("log list", "--action", "deal.recovered", "--actor", "admin")["records"]
    run("log verify", "--head", "heads")


def reports_with_a_dealer(folder, client, daemon):
    dealer = Dealer(Cli(folder, folder, build=client), folder / "state", folder / "log", build=daemon)
    run = Script(dealer.lk)
    try:
        dealer.start()
        for part in (deal_and_recover, hold_ceremonies, use_tokens_and_the_log):
            part(run)
    finally:
        dealer.stop()
    return run.reports


def reports_without_a_dealer(folder, client):
    run = Script(Cli(folder, folder, build=client))
    deal, other = (run.deal(name, "--label", "Key", command="split") for name in ("one", "other"))
    run("inspect", deal["ann"])
    run("combine", *deal.of("ann", "bob"))
    run("", *deal.of("ann", "bob"), program="latinkey-recover")
    run("combine", deal["ann"], status=3)
    run("combine", deal["ann"], other["bob"], status=4)
    run("combine", "absent", status=1)
    run("inspect", stdin="rubbish", status=4)
    run("split", "--threshold", 4, "--holders", "ann,bob", "--out", "never", stdin=SECRET, status=2)
    run("plan", "--threshold", 2, "--holders", "ann,bob,cat")
    run("plan", "--layout", ROOT / "config/examples/bank.json")
    theta = "((12);(Id,(123),(12)))"
    run("square theta", theta)
    run("square random", "--order", 4, "--seed", 1)
    run("square complete", "-", "--theta", theta, stdin="1../.../...")
    for command in ("critical --seed 1", "orbits", "group", "census"):
        run(f"square {command}", "-", stdin="132/213/321")
    return run.reports


def lost(before, now):
    return {step: missing for step in before if (missing := before[step] - now[step])}


@pytest.fixture(scope="module")
def old_reports(tmp_path_factory):
    return reports_with_a_dealer(tmp_path_factory.mktemp("release-1"), OLD, OLD)


@pytest.mark.parametrize("client, daemon", [(OLD, BUILD), (BUILD, OLD), (BUILD, BUILD)],
                         ids=["old client", "old daemon", "both new"])
def test_every_dealer_command_keeps_its_status_and_members(old_reports, tmp_path, client, daemon):
    assert lost(old_reports, reports_with_a_dealer(tmp_path, client, daemon)) == {}


def test_every_offline_command_keeps_its_status_and_members(tmp_path_factory):
    before, now = (reports_without_a_dealer(tmp_path_factory.mktemp("offline"), build) for build in (OLD, BUILD))
    assert lost(before, now) == {}


@pytest.mark.parametrize("now", [{"code": "gone"}, {"code": "gone", "ids": ["1"]}, {"code": "lost", "ids": [1]}])
def test_the_comparison_sees_a_member_that_went_or_changed(now):
    assert lost({"step": members({"code": "gone", "ids": [1]})}, {"step": members(now)})


@pytest.mark.parametrize("writer, reader", [(OLD, BUILD), (BUILD, OLD)], ids=["old to new", "new to old"])
def test_share_files_paper_and_big_files_cross(lk, writer, reader):
    write, read = (Cli(lk.folder, lk.home, build=build) for build in (writer, reader))
    identity, key = write.keygen("holders")
    plain = write.split("--label", "Clé", policy=POLICY)
    for deal in [plain, write.split(policy=POLICY, secret=BIG),
                 write.split("--layout", ROOT / "config/examples/bank.json", policy=None),
                 write.split(f"--recipient=ann={key}", f"--recipient=bob={key}", policy="ann and bob")]:
        assert read("combine", deal.folder, "--identity", identity).stdout == deal.secret
        assert read(deal.folder, "--identity", identity, program="latinkey-recover").stdout == deal.secret

    page = write("print", plain["ann"]).text
    (lk.folder / "typed").write_text("\n".join(lines_of(page)))
    assert read("combine", "typed", plain["bob"]).stdout == SECRET
    # The reader would draw the very same codes, but for the spare, and test_paper.py scans those.
    codes = [re.findall(r'<path[^>]* d="([^"]+)"', text) for text in (page, read("print", plain["ann"]).text)]
    without_spare, with_spare = sorted(codes, key=len)
    assert without_spare and without_spare == with_spare[:-1]


def upgrade_in_place(dealer, request):
    dealer.stop()


def upgrade_by_backup(dealer, request, *flags):
    """Release 1 writes the backup, and today's daemon restores it into an empty database."""
    def latinkeyd(build, *args):
        Cli(dealer.lk.folder, dealer.lk.home, {"LATINKEYD_DATABASE": dealer.database}, build)(
            *args, "--state", dealer.state, program="latinkeyd")

    latinkeyd(OLD, "backup", "backup", *flags)
    dealer.stop()
    for path in dealer.state.glob("*" if flags else "latinkey.db*"):
        path.unlink()
    if dealer.database:
        dealer.database = request.getfixturevalue("postgres").new_database()
    latinkeyd(BUILD, "restore", "backup")


def upgrade_by_backup_with_keys(dealer, request):
    upgrade_by_backup(dealer, request, "--with-keys")


@pytest.mark.parametrize("database, upgrade", [
    ("sqlite", upgrade_in_place), ("postgresql", upgrade_in_place),
    ("sqlite", upgrade_by_backup), ("postgresql", upgrade_by_backup_with_keys)], indirect=["database"])
def test_work_that_release_1_began_is_finished_today(start_dealer, database, upgrade, request):
    dealer = start_dealer(database=database, build=OLD)
    lk = dealer.lk
    lk.build = OLD
    deal = dealer.deal("--online-only", "--label", "Clé", policy=POLICY)
    appoint(dealer, deal, "eve", "cat")
    lk("revoke", deal.id, "cat")
    half_done, uncollected = Ceremony(dealer, deal), Ceremony(dealer, deal)
    half_done.outcomes("ann")
    uncollected.outcomes("ann", "bob")
    rotation = rotate(dealer, deal, ["ann", "bob"], "--policy", "ann and dan")
    new = rotation.collect_deal()
    drill = Ceremony(dealer, new, "--drill")
    drill.submit("ann")
    for name, role in [("fay", "admin"), ("gus", "auditor"), ("hal", "admin")]:
        lk("token", "create", name, "--role", role, "--out", f"{name}.json")
    lk("token", "revoke", "hal")
    (lk.folder / "heads").write_bytes(lk("log", "head").stdout)
    views = [f"/v1/deals/{deal.id}", f"/v1/deals/{new.id}", "/v1/deals", "/v1/ceremonies", "/v1/tokens"]
    shown, logged = [dealer.get(path, status=200).json for path in views], records(dealer)

    upgrade(dealer, request)
    dealer.build = lk.build = half_done.holder.build = BUILD  # the drill's holders keep release 1
    dealer.start()

    dealer.get("/readyz", status=200)
    for path, before in zip(views, shown):
        assert narrowed(dealer.get(path, status=200).json, before) == before
    assert records(dealer)[:len(logged)] == logged
    assert lk.json("list", "--profile", "hal.json", status=1)["code"] == "unauthorized"
    assert lk.json("token", "revoke", "fay", "--profile", "gus.json", status=1)["code"] == "forbidden"
    assert lk("reconstruct", *deal.of("bob", "eve"), "--profile", "fay.json").stdout == SECRET
    lk("reconstruct", *deal.of("bob", "cat"), status=4)
    half_done.submit("eve")
    assert half_done.collect().stdout == uncollected.collect().stdout == SECRET
    drill.submit("dan")
    assert (state_of(dealer, deal.id), state_of(dealer, new.id)) == ("retired", "active")
    dealer.restart()
    assert lk("reconstruct", new.folder).stdout == SECRET
    lk("log", "verify", "--head", "heads", "--profile", "gus.json")


def narrowed(value, model):
    """The value, less the members that the model does not have."""
    if isinstance(value, dict) and isinstance(model, dict):
        return {name: narrowed(item, model[name]) for name, item in value.items() if name in model}
    if isinstance(value, list) and isinstance(model, list) and len(value) == len(model):
        return list(map(narrowed, value, model))
    return value
