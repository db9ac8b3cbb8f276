"""Failures that the client must blame on their real cause."""

import socket
import ssl
import subprocess
import threading

import pytest
from test_dealer_client import write_profile

ALWAYS = (2001, 2099)


CA_CONFIG = """[ca]
default_ca = own
[own]
database = index
new_certs_dir = .
rand_serial = yes
default_md = sha256
policy = names
copy_extensions = copy
[names]
commonName = supplied
"""


def certificate(folder, name, years, extension, *signer):
    """Makes NAME.key and NAME.pem. Only `openssl ca` can set both dates."""
    (folder / "ca.conf").write_text(CA_CONFIG)
    (folder / "index").touch()
    for command in (
        ["req", "-new", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-nodes", "-subj",
         f"/CN={name}", "-addext", extension, "-keyout", f"{name}.key", "-out", "request"],
        ["ca", "-batch", "-notext", "-config", "ca.conf", "-keyfile", "ca.key", *signer,
         "-startdate", f"{years[0]}0203000000Z", "-enddate", f"{years[1]}0203000000Z",
         "-in", "request", "-out", f"{name}.pem"],
    ):
        subprocess.run(["openssl", *command], cwd=folder, check=True, capture_output=True)


@pytest.mark.parametrize("authority, server, words", [
    (ALWAYS, (2090, 2091), "not yet valid"), ((2090, 2091), ALWAYS, "not yet valid"),
    (ALWAYS, (2002, 2003), "has expired")])
def test_a_wrong_clock(lk, authority, server, words):
    certificate(lk.home, "ca", authority, "basicConstraints=critical,CA:TRUE", "-selfsign")
    certificate(lk.home, "server", server, "subjectAltName=IP:127.0.0.1", "-cert", "ca.pem")
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(lk.home / "server.pem", lk.home / "server.key")
    received = []

    def serve(listener):
        for _ in range(2):
            try:
                with context.wrap_socket(listener.accept()[0], server_side=True) as connection:
                    received.append(connection.recv(1))
            except OSError:
                pass

    with socket.create_server(("127.0.0.1", 0)) as listener:
        thread = threading.Thread(target=serve, args=[listener], daemon=True)
        thread.start()
        profile = {"url": f"https://127.0.0.1:{listener.getsockname()[1]}", "token": "any",
                   "ca": (lk.home / "ca.pem").read_text()}
        message = lk("list", *write_profile(lk, profile), status=1).stderr
        start, end = server if authority == ALWAYS else authority
        assert words in message and f"from {start}-02-03T00:00:00Z until {end}-02-03" in message
        assert "This machine's clock says 20" in message and "the dealer's clock" in message
        thread.join()
    assert not any(received)


def test_a_proxy_that_is_down(lk):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{closed.getsockname()[1]}"
        for name in ("https_proxy", "ALL_PROXY"):
            env = {name: f"http://me:hunter2@{address}"}
            flags = write_profile(lk, {"url": "https://dealer.invalid", "token": "any"})
            message = lk("revoke", "0" * 32, "ann", *flags, env=env, status=1).stderr
            assert f"the proxy that ${name} names" in message
            assert not any(words in message for words in ("hunter2", "latinkeyd", "in doubt"))
        flags = write_profile(lk, {"url": f"https://{address}", "token": "any"})
        assert "Is latinkeyd running" in lk("list", *flags, env=env, status=1).stderr


def test_a_url_with_no_scheme(dealer):
    deal = dealer.deal(policy="ann")
    dealer.lk("ceremony", "open", deal.id, "--drill", "--out", "invitation")
    done = dealer.lk("submit", deal["ann"], "--invitation", "invitation", "--yes", "--url",
                     dealer.url.removeprefix("https://"), status=2)
    assert f"as in {dealer.url}" in done.stderr


def test_print_writes_html_under_no_other_formats_name(lk):
    share = lk.split(policy="ann")["ann"]
    for name in ("ann.pdf", "ann.PNG"):
        assert ".html" in lk("print", share, "--out", name, status=2).stderr
        assert not (lk.folder / name).exists()


def test_inspect_looks_for_the_big_file(lk):
    deal = lk.split(policy="ann", secret=b"x" * 70000)
    big = deal.folder / "secret.age"
    done = lk("inspect", deal["ann"], "--json")
    assert done.json["file_found"] == str(big) and "missing" not in done.stderr
    for spoil in (lambda: big.write_bytes(b""), big.unlink):
        spoil()
        assert "secret.age is missing" in lk("inspect", deal["ann"]).stderr
        assert lk.json("inspect", deal["ann"])["file_found"] is None
