"""A dealer in a temporary folder, and wrk aimed at it over keep-alive TLS on loopback."""

import json
import os
import subprocess
import sys
import tempfile
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "e2e"))

from harness import Cli, Dealer, b64  # noqa: E402
from receiver import webhook_flags  # noqa: E402

THREE_OF_FIVE = {"policy": "3 of (ann, bob, cat, dan, eve)", "secret": b64(os.urandom(32))}

# Requests are sent in turn. A single one is left to wrk itself, which is then not slowed by Lua.
SCRIPT = """
local given = {%s}
wrk.headers["Authorization"] = "Bearer %s"
if #given == 1 then
    wrk.method, wrk.path, wrk.body = unpack(given[1])
else
    local formatted, turn = {}, 0
    function init()
        for i, one in ipairs(given) do formatted[i] = wrk.format(one[1], one[2], nil, one[3]) end
    end
    function request()
        turn = turn + 1
        return formatted[turn %% #formatted + 1]
    end
end
function done(summary, latency)
    local e = summary.errors
    print(summary.requests, summary.duration, latency:percentile(50),
          e.connect + e.read + e.write, e.status, e.timeout)
end
"""


@dataclass
class Load:
    requests: int
    microseconds: int
    median: int  # microseconds
    socket_errors: int
    bad_statuses: int
    timeouts: int

    @property
    def errors(self):
        return self.socket_errors + self.bad_statuses + self.timeouts

    @property
    def rate(self):
        return self.requests * 1e6 / self.microseconds


@contextmanager
def running_dealer(*hooks, database=None, keys=None):
    """With default settings but for webhooks, and its log in a file. The folder is on disk, so that syncs are real."""
    with tempfile.TemporaryDirectory(prefix="latinkey-bench-", dir="/var/tmp") as name:
        folder = Path(name)
        flags = webhook_flags(folder / "webhooks", *hooks) if hooks else ()
        flags = [*flags, "--keys", keys] if keys else flags
        dealer = Dealer(Cli(folder, folder), folder / "state", folder / "log", flags, database=database)
        try:
            yield dealer.start()
        finally:
            dealer.kill()


def usual_requests(dealer):
    """Deals 3-of-5, and gives (method, path, body) for each kind of work."""
    deal = dealer.post("/v1/deals", THREE_OF_FIVE, status=201).json
    path, quorum = f"/v1/deals/{deal['id']}", {"shares": [s["share"] for s in deal["shares"][:3]]}
    assert dealer.post(f"{path}/reconstruct", quorum).json["secret"] == THREE_OF_FIVE["secret"]
    dealer.get(f"{path}/hierarchy", status=200)
    return {
        "healthz": ("GET", "/healthz", None),
        "hierarchy": ("GET", f"{path}/hierarchy", None),
        "list": ("GET", "/v1/deals?limit=20", None),
        "reconstruct": ("POST", f"{path}/reconstruct", quorum),
        "deal": ("POST", "/v1/deals", THREE_OF_FIVE),
    }


def wrk(dealer, requests, connections, seconds, token=None):
    rows = ",".join(f'{{"{method}", "{path}", {f"[=[{json.dumps(body)}]=]" if body else "nil"}}}'
                    for method, path, body in requests)
    script = dealer.state.parent / "load.lua"
    script.write_text(SCRIPT % (rows, token or dealer.profile()["token"]))
    report = subprocess.run(
        ["wrk", "-t1", f"-c{connections}", f"-d{seconds}s", "--timeout", "10s", "-s", script, dealer.url],
        capture_output=True, text=True, check=True, timeout=seconds + 60).stdout
    return Load(*map(int, report.splitlines()[-1].split()))
