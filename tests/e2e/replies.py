"""Replies as docs/ceremonies.md gives them, and a server that says whatever a test likes."""

import base64
import hashlib
import http.server
import json
import re
import ssl
import threading
from contextlib import contextmanager

from ceremonies import paserk, seed_of_token, sign_token, signing_seed, token_of
from test_log import encode


def digest(data):
    return hashlib.blake2b(data, digest_size=32).hexdigest()


def terms_digest(terms):
    return hashlib.sha256(encode("latinkey log record 1") + encode({"terms": terms})).hexdigest()


def blind_id(deal, start="01234567"):
    for context, digits in [(deal, 18), ("mark", 6)]:
        start += digest(f"latinkey blind ceremony 1 {start} {context}".encode())[:digits]
    return start


def armored(label, token):
    return f"-----BEGIN LATINKEY {label}-----\n{token}\n-----END LATINKEY {label}-----\n"


def age_block(text):
    return re.search("-----BEGIN AGE.*-----END AGE ENCRYPTED FILE-----\n", text, re.S)[0]


def age_bytes(text):
    return base64.b64decode("".join(age_block(text).split("\n")[1:-2]))


def possession_seed(share):
    return seed_of_token(token_of(share))


def signed_by(seed, claims):
    """An approval block that is intact, whoever owns the seed."""
    return armored("APPROVAL", sign_token({**claims, "key": paserk(seed)}, b"latinkey approval", seed))


def take_bare_shares(ceremony, tables=None):
    """Makes the invitation one of release 1. With `tables`, the dealer knows it too."""
    claims = {name: value for name, value in ceremony.claims.items() if name not in ("dealer", "reply_key")}
    token = sign_token(claims, b"latinkey invitation", signing_seed(ceremony.dealer))
    ceremony.invitation.write_text(armored("INVITATION", token))
    if tables:
        blob = ("'\\x{}'" if tables.postgres else "x'{}'").format(digest(token.encode()))
        tables.sql(f"UPDATE ceremonies SET invitation = {blob} WHERE id = '{ceremony.id}'")
    return ceremony


@contextmanager
def stand_in(certificate, key):
    """Has a `url`, keeps each (path, headers, body) in `heard`, and gives `answer` with `status`."""

    class Handler(http.server.BaseHTTPRequestHandler):
        def do_POST(self):
            server.heard.append((self.path, self.headers, self.rfile.read(int(self.headers["Content-Length"] or 0))))
            body = json.dumps(server.answer).encode()
            self.send_response(server.status)
            self.send_header("Content-Length", str(len(body)))
            self.end_headers()
            self.wfile.write(body)

        do_GET = do_POST

        def log_message(self, *_):
            pass

    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(certificate, key)
    with http.server.HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.socket = context.wrap_socket(server.socket, server_side=True)
        server.handle_error = lambda *_: None
        server.url, server.heard = f"https://127.0.0.1:{server.server_port}", []
        server.status, server.answer = 200, {}
        thread = threading.Thread(target=server.serve_forever, args=(0.01,))
        thread.start()
        try:
            yield server
        finally:
            server.shutdown()
            thread.join()
