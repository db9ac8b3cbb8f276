"""config/nginx.conf under a real nginx, which ends TLS with a self-signed certificate of its own."""

import json
import os
import shutil
import socket
import ssl
import subprocess
import urllib.request
from contextlib import contextmanager

import pytest
from ceremonies import Ceremony
from harness import PATIENCE, ROOT, SECRET, wait_for
from wire import make_certificate


def is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


@contextmanager
def nginx(folder, port, dealer):
    """Only the addresses and the folder differ from the shipped file."""
    program = shutil.which("nginx", path=os.environ["PATH"] + ":/usr/sbin")
    if not program:
        assert not os.environ.get("CI"), "nginx is not installed"
        pytest.skip("nginx is not installed")
    shutil.copy(dealer.state / "tls-ca.pem", folder)
    site = (ROOT / "config/nginx.conf").read_text().replace("/etc/nginx/latinkey", str(folder))
    site = site.replace("127.0.0.1:7443", f"127.0.0.1:{dealer.port}").replace("listen 443", f"listen 127.0.0.1:{port}")
    spill = "".join(f"{kind}_temp_path {folder}/spill;" for kind in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi"))
    (folder / "nginx.conf").write_text(
        f"daemon off; master_process off; pid {folder}/pid; events {{}} http {{ access_log {folder}/access; {spill} {site} }}")
    process = subprocess.Popen([program, "-c", folder / "nginx.conf", "-e", folder / "errors"])
    try:
        wait_for(lambda: process.poll() is not None or is_listening(port), "nginx to listen")
        assert process.poll() is None, (folder / "errors").read_text()
        # From here on, a body that nginx wanted to write to disk would fail.
        (folder / "spill").rmdir()
        yield
    finally:
        process.terminate()
        process.wait(PATIENCE)


def test_everything_works_through_nginx(dealer, lk, tmp_path_factory):
    folder = tmp_path_factory.mktemp("nginx")
    certificate, _ = make_certificate(folder, "proxy")
    with socket.create_server(("127.0.0.1", 0)) as free:
        port, direct = free.getsockname()[1], dealer.port
    url = f"https://127.0.0.1:{port}"
    dealer.flags += ["--url", url]
    dealer.restart().port = direct
    profile = folder / "admin.json"
    profile.write_text(json.dumps({**dealer.profile(), "url": url, "ca": certificate.read_text()}))
    dealer.lk.env["LATINKEY_PROFILE"] = profile
    with nginx(folder, port, dealer):
        large = os.urandom(60_000)
        deal = dealer.deal(policy="ann and bob", secret=large)
        assert dealer.lk("reconstruct", *deal.of("ann", "bob")).stdout == large

        deal = dealer.deal("--cards", policy="ann and bob")
        ceremony, drill = Ceremony(dealer, deal), Ceremony(dealer, deal, "--drill")
        assert ceremony.claims["url"] == url
        assert "is intact" in drill.submit(deal.folder / "ann.card").text
        for holder in ("ann", "bob"):
            assert "is counted" in ceremony.submit(deal.folder / f"{holder}.card").text
        assert ceremony.collect().stdout == SECRET

        delayed = dealer.deal("--delay", "1h")
        stopped = Ceremony(dealer, delayed)
        assert "is vetoed" in lk("veto", stopped.id, "--url", url, delayed["ann"]).text
        assert "vetoed" in stopped.submit("bob", status=1).stderr

        dealer.lk("log", "verify")
        opener = urllib.request.build_opener(
            urllib.request.ProxyHandler({}),
            urllib.request.HTTPSHandler(context=ssl.create_default_context(cafile=certificate)))
        with opener.open(url + "/", timeout=PATIENCE) as page:
            assert page.headers["Server"].startswith("nginx") and "Content-Security-Policy" in page.headers
            assert b"<html" in page.read()
    assert (folder / "access").read_text().count("/submissions") == 4
