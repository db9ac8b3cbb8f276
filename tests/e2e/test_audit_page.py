"""The audit page: how it is served, and tests/node/audit_page.js in Chromium."""

import json
import os
import subprocess

from browser import OFFLINE, chromium, not_sanitized
from harness import BUILD, PATIENCE, ROOT


def test_the_files_are_served_exactly_under_a_strict_policy(dealer):
    files = [path for path in (ROOT / "server/web").iterdir() if path.suffix in (".html", ".css", ".js", ".svg")]
    assert len(files) > 3
    for path in files:
        answer = dealer.get("/" if path.name == "index.html" else f"/web/{path.name}", token=None, status=200)
        assert answer.body == path.read_bytes()
        assert answer.headers["X-Content-Type-Options"] == "nosniff"
        policy = dict(rule.split(" ", 1) for rule in answer.headers["Content-Security-Policy"].split("; "))
        assert policy.pop("require-trusted-types-for") == "'script'"
        assert policy["default-src"] == policy["frame-ancestors"] == policy["form-action"] == "'none'"
        assert set(policy.values()) == {"'none'", "'self'"}
    for name in ["tsconfig.json", "index.html", "main", "nested/main.js"]:
        dealer.get(f"/web/{name}", token=None, status=404)


@not_sanitized
def test_in_a_browser(start_dealer):
    dealer = start_dealer()
    pin = dealer.get("/v1/dealer").json["tls_pin"].removeprefix("sha256//")
    setting = {
        "chromium": chromium(),
        "flags": [*OFFLINE, f"--ignore-certificate-errors-spki-list={pin}"],
        "url": dealer.url,
        "state": str(dealer.state),
        "latinkey": str(BUILD / "latinkey"),
        "screenshots": os.environ.get("LK_SCREENSHOTS"),
    }
    done = subprocess.run(
        ["node", ROOT / "tests/node/audit_page.js", json.dumps(setting)], cwd=dealer.lk.folder,
        env=dealer.lk.environment(), stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True,
        timeout=4 * PATIENCE)
    assert done.returncode == 0, done.stdout
    assert dealer.profile("auditor")["token"] not in dealer.log
