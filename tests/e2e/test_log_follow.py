"""`log list --follow`."""

import json
import shutil
import subprocess
from contextlib import contextmanager

from harness import BUILD, PATIENCE, wait_for


@contextmanager
def following(dealer, path, *flags):
    with open(path, "wb") as out, open(path.with_suffix(".err"), "wb") as err:
        process = subprocess.Popen([BUILD / "latinkey", "log", "list", "--follow", *flags],
                                   stdout=out, stderr=err, env=dealer.lk.environment())
    try:
        yield process
    finally:
        process.kill()
        process.wait()


def lines(path, count):
    wait_for(lambda: path.read_text().count("\n") >= count, f"{count} lines")
    return path.read_text().splitlines()


def test_it_shows_each_new_record_once_across_an_outage_and_stops_at_a_cut_log(dealer, tmp_path):
    table, stream = tmp_path / "table", tmp_path / "stream"
    dealer.lk("log", "list", "--follow", "--before", 3, status=2)
    dealer.stop()
    dealer.lk("log", "list", "--follow", status=1)
    shutil.copytree(dealer.state, tmp_path / "earlier")
    dealer.start()
    with (following(dealer, table, "--action", "token.revoked"),
          following(dealer, stream, "--json", "--limit", "1") as process):
        lines(stream, 1)
        dealer.lk("token", "revoke", "auditor")
        assert [line.split()[0] for line in lines(table, 2)] == ["RECORD", "3"]
        dealer.stop()
        assert "still trying" in lines(stream.with_suffix(".err"), 1)[0]
        dealer.start().post("/v1/tokens", {"name": "ann", "role": "auditor"}, status=201)
        dealer.lk("token", "revoke", "ann")
        assert [json.loads(line)["sequence"] for line in lines(stream, 4)] == [2, 3, 4, 5]
        assert [line.split()[0] for line in lines(table, 3)] == ["RECORD", "3", "5"]

        dealer.stop()
        lines(stream.with_suffix(".err"), 3)
        dealer.state = tmp_path / "earlier"
        dealer.start()
        assert process.wait(PATIENCE) == 1
        assert "ends before record 5" in stream.with_suffix(".err").read_text()
