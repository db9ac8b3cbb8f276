"""A receiver of webhooks on loopback."""

import json
import os
import threading
import time
from dataclasses import dataclass
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import harness
from harness import b64

SECRET_PATH = "T0-kept-from-logs"


def wait_for(condition, what="the condition"):
    """As the harness's, but it asks less often: couriers and rounds take up to a second."""
    return harness.wait_for(lambda: condition() or time.sleep(0.15), what)


def new_secret():
    return "whsec_" + b64(os.urandom(32))


@dataclass
class Arrival:
    headers: dict
    body: bytes
    status: int | None

    @property
    def json(self):
        return json.loads(self.body)


class Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        hook = self.server.hooks[self.path.split("/")[-1]]
        body = self.rfile.read(int(self.headers["Content-Length"]))
        status = hook.answer(body) if callable(hook.answer) else hook.answer
        hook.arrivals.append(Arrival({name.lower(): value for name, value in self.headers.items()}, body, status))
        if status is None:
            self.rfile.read()
            return
        self.send_response(status)
        self.send_header("Location", "/elsewhere")
        self.end_headers()
        if status == 200:
            self.wfile.write(b"ok")

    def do_CONNECT(self):
        self.server.tunnels.append(self.path)
        self.send_error(502)

    def log_message(self, *_):
        pass


class Hook:
    """`answer` is a status, None for silence until the sender hangs up, or a function of the body that gives one."""

    def __init__(self, name, url, answer):
        self.name, self.url, self.answer = name, url, answer
        self.secret, self.arrivals, self.options = new_secret(), [], ""

    @property
    def accepted(self):
        return [each.json for each in self.arrivals if each.status in (200, 204)]

    def awaits(self, kind, count=1):
        """The accepted notices of that type, once there are so many."""
        def found():
            return [notice for notice in self.accepted if notice["type"] == kind]
        wait_for(lambda: len(found()) >= count, f"{kind} at {self.name}")
        return found()


class Receiver(ThreadingHTTPServer):
    def __init__(self, tls=None):
        super().__init__(("127.0.0.1", 0), Handler)
        self.hooks, self.tunnels = {}, []
        self.url = f"{'https' if tls else 'http'}://127.0.0.1:{self.server_port}"
        if tls:
            self.socket = tls.wrap_socket(self.socket, server_side=True)
        threading.Thread(target=self.serve_forever, args=[0.2], daemon=True).start()

    def __exit__(self, *_):
        self.shutdown()
        self.server_close()

    def hook(self, name, answer=200):
        self.hooks[name] = Hook(name, f"{self.url}/{SECRET_PATH}/{name}", answer)
        return self.hooks[name]


def webhook_flags(path, *hooks):
    path.write_text("".join(f"{hook.name} {hook.url} {hook.secret} {hook.options}\n" for hook in hooks))
    return "--webhook-file", path
