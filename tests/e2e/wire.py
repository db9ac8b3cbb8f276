"""HTTP by hand, for what no well-behaved client would send; and certificates to serve."""

import base64
import hashlib
import http.client
import os
import socket
import subprocess

from harness import PATIENCE, Answer


def connect(dealer, context=None):
    plain = socket.create_connection(("127.0.0.1", dealer.port), PATIENCE)
    plain.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return (context or dealer.tls_context()).wrap_socket(plain, server_hostname="127.0.0.1")


def head(method, path, *headers):
    return "\r\n".join([f"{method} {path} HTTP/1.1", "Host: localhost", *headers, "", ""]).encode()


def bearer(dealer):
    return f"Authorization: Bearer {dealer.profile()['token']}"


def read_answer(connection):
    response = http.client.HTTPResponse(connection)
    response.begin()
    return Answer(response.status, response.headers, response.read())


def exchange(dealer, data):
    with connect(dealer) as connection:
        connection.sendall(data)
        return read_answer(connection)


def is_closed(connection):
    """Waits for the next byte, or the end."""
    try:
        return connection.recv(1) == b""
    except TimeoutError:
        raise
    except OSError:
        return True


def metric(dealer, name):
    lines = dealer.get("/metrics", token="auditor", status=200).body.decode().splitlines()
    return sum(float(line.split()[-1]) for line in lines if line.startswith(name + " "))


def openssl(*args, stdin=None):
    return subprocess.run(
        ["openssl", *map(str, args)], input=stdin, capture_output=True, check=True).stdout


def make_certificate(folder, name, *options, names="IP:127.0.0.1"):
    """An authority that can also serve, unless the options name one with -CA. Gives the two paths.

    It has the extensions that strict verification demands, which is Python's default from 3.13.
    """
    certificate, key = folder / f"{name}.pem", folder / f"{name}.key"
    is_authority, usage = ("FALSE", "") if "-CA" in options else ("TRUE", ",keyCertSign")
    openssl("req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-nodes",
            "-config", os.devnull, "-subj", f"/CN={name}", "-days", "30",
            "-addext", f"subjectAltName={names}",
            "-addext", f"basicConstraints=critical,CA:{is_authority}",
            "-addext", f"keyUsage=critical,digitalSignature{usage}",
            "-addext", "subjectKeyIdentifier=hash", "-addext", "authorityKeyIdentifier=keyid",
            "-keyout", key, "-out", certificate, *options)
    return certificate, key


def served_certificate(dealer):
    with connect(dealer) as connection:
        return connection.getpeercert(binary_form=True)


def pin_of(der):
    key = openssl("x509", "-inform", "DER", "-pubkey", "-noout", stdin=der)
    encoded = base64.b64decode(b"".join(key.splitlines()[1:-1]))
    return "sha256//" + base64.b64encode(hashlib.sha256(encoded).digest()).decode()
