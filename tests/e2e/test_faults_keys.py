"""`latinkeyd rotate-key` without memory or disk."""

import base64
import json

from ceremonies import Tables
from faults import ALL, DISK, MEMORY, Plan
from test_rotate_key import POLICY, daemon, key_of, new_key, recovers


def test_a_change_that_is_cut_short_loses_nothing(any_dealer, tmp_path, request):
    """Once every write fails, the files stay as a kill at that step would leave them."""
    dealer, plan = any_dealer, Plan.create(tmp_path)
    deal = dealer.deal("--online-only", policy=POLICY)
    first = key_of(dealer)
    dealer.stop()
    seen = set()

    def key_file():
        return json.loads((dealer.state / "dealer.key").read_text())

    def unlogged_changes():
        ((logged,),) = Tables(dealer, request).sql("SELECT count(*) FROM log WHERE action = 'key.changed'")
        return len(base64.b64decode(key_file()["old_seeds"])) // 32 - int(logged)

    def attempt(faults):
        plan.seed, plan.blocks = 0, 0
        before = key_file()
        with faults:
            done = daemon(dealer, "rotate-key", program="faulty/latinkeyd", env=plan.env, status=None)
        after = key_file()
        assert done.status in (0, 1) and plan.blocks == 0, done.stderr
        assert done.status == 1 or (after != before and not after["unlogged"])
        if after.get("unlogged"):
            stage = unlogged_changes()
            if stage in seen:
                new_key(dealer)
            else:
                dealer.start().stop()
            seen.add(stage)
            assert key_file() == {**after, "unlogged": False}
        return "refused" if done.status else "done"

    if dealer.database:  # its only writes to disk are the key file's, so all are tried
        plan.sweep(DISK, attempt)
        assert seen == {0, 1}
    else:
        plan.sweep(DISK, attempt, sample=8)
    if ALL or not dealer.database:
        plan.sweep(MEMORY, attempt, sample=6)
    assert unlogged_changes() == 0
    assert recovers(dealer.start(), deal, "ann", "bob")
    dealer.lk("log", "verify", "--dealer", first)
