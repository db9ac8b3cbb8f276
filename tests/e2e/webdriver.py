"""Just enough WebDriver to drive Chromium, Firefox and WebKit alike, as they come from Debian."""

import base64
import http.client
import json
import os
import shutil
import signal
import socket
import subprocess
import time

import pytest

from browser import OFFLINE, chromium
from harness import PATIENCE, wait_for

ELEMENT = "element-6066-11e4-a52e-4f735466cecf"
TAB, ENTER = "\ue004", "\ue007"

# Each command's HTTP method and path, and its name in Firefox's own framing of the protocol.
COMMANDS = {
    "go": ("POST", "/url", "Navigate"),
    "run": ("POST", "/execute/async", "ExecuteAsyncScript"),
    "type": ("POST", "/element/{id}/value", "ElementSendKeys"),
    "click": ("POST", "/element/{id}/click", "ElementClick"),
    "label": ("GET", "/element/{id}/computedlabel", "GetComputedLabel"),
    "keys": ("POST", "/actions", "PerformActions"),
    "size": ("POST", "/window/rect", "SetWindowRect"),
    "screenshot": ("GET", "/screenshot", "TakeScreenshot"),
}


def program(*names):
    for name in names:
        if path := shutil.which(name):
            return path
    assert not os.environ.get("CI"), f"no {names[0]}"
    pytest.skip(f"no {names[0]} on PATH")


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


class Browser:
    """Saves its downloads in `downloads`, if that is set. Use it in a `with`."""

    def __init__(self, folder):
        self.folder, self.downloads, self.process = folder, folder / "downloads", None
        self.downloads.mkdir()

    def launch(self, *command, env=()):
        with open(self.folder / "log", "wb") as log:
            self.process = subprocess.Popen(
                [*map(str, command)], stdin=subprocess.DEVNULL, stdout=log, stderr=log, start_new_session=True,
                env={"PATH": os.environ["PATH"], "HOME": self.folder, "LANG": "C.UTF-8", **dict(env)})

    def connect(self, port):
        """`port` is a function, which gives a false value until the port is known."""
        def attempt():
            assert self.process.poll() is None, (self.folder / "log").read_text()
            try:
                return port() and socket.create_connection(("127.0.0.1", int(port())), PATIENCE)
            except OSError:
                time.sleep(0.05)
        return wait_for(attempt, "the browser to start")

    def __enter__(self):
        try:
            self.start()
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_):
        if self.process:
            os.killpg(self.process.pid, signal.SIGKILL)
            self.process.wait()

    def go(self, address):
        self.send("go", url=address)

    def run(self, body, *values):
        """Runs the body of an async function, whose arguments are `values`."""
        script = ("const values = [...arguments], done = values.pop();"
                  f"(async () => {{ {body} }})().then((value) => done([value ?? null]), (e) => done(String(e)))")
        result = self.send("run", script=script, args=values)
        assert isinstance(result, list), result
        return result[0]

    def on(self, selector, command, **arguments):
        found = self.run("return document.querySelector(values[0])", selector)
        assert found, f"nothing matches {selector}"
        return self.send(command, id=found[ELEMENT], **arguments)

    def press(self, keys):
        strokes = [{"type": stroke, "value": key} for key in keys for stroke in ("keyDown", "keyUp")]
        self.send("keys", actions=[{"type": "key", "id": "keyboard", "actions": strokes}])

    def screenshot(self):
        return base64.b64decode(self.send("screenshot"))


class OverHttp(Browser):
    def open_session(self, port, capabilities):
        self.connect(lambda: port).close()
        self.port, self.session = port, ""
        wanted = {"acceptInsecureCerts": True, "timeouts": {"script": 1000 * PATIENCE}, **capabilities}
        self.session = "/" + self.request("POST", "", {"capabilities": {"alwaysMatch": wanted}})["sessionId"]

    def request(self, method, path, body):
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=2 * PATIENCE)
        connection.request(method, f"/session{self.session}{path}", json.dumps(body) if method == "POST" else None)
        response = connection.getresponse()
        value = json.load(response)["value"]
        connection.close()
        assert response.status == 200, value
        return value

    def send(self, command, id=None, **arguments):
        method, path, _ = COMMANDS[command]
        return self.request(method, path.format(id=id), arguments)


class Chromium(OverHttp):
    def start(self):
        binary, port = chromium(), free_port()
        self.launch(program("chromedriver"), f"--port={port}")
        flags = [*OFFLINE, "--headless", "--no-sandbox", "--disable-dev-shm-usage", "--no-proxy-server",
                 "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1", f"--user-data-dir={self.folder}/profile"]
        prefs = {"download.default_directory": str(self.downloads),
                 "profile.default_content_setting_values.automatic_downloads": 1}
        self.open_session(port, {"goog:chromeOptions": {"binary": binary, "args": flags, "prefs": prefs}})

    def resize(self, width, height):
        self.request("POST", "/goog/cdp/execute", {"cmd": "Emulation.setDeviceMetricsOverride", "params": {
            "width": width, "height": height, "deviceScaleFactor": 1, "mobile": width < 500}})


class WebKit(OverHttp):
    def start(self):
        port, self.downloads = free_port(), None
        self.launch(program("xvfb-run"), "-a", program("WebKitWebDriver"), f"--port={port}")
        self.open_session(port, {})

    def resize(self, width, height):
        self.send("size", width=width, height=height)


class Firefox(Browser):
    PREFS = {
        "marionette.port": 0, "network.dns.disabled": True, "network.proxy.type": 0, "network.trr.mode": 5,
        "network.captive-portal-service.enabled": False, "network.connectivity-service.enabled": False,
        "browser.download.folderList": 2, "browser.download.alwaysOpenPanel": False,
        "browser.newtab.preload": False, "dom.ipc.processPrelaunch.enabled": False,
    }

    def start(self):
        profile = self.folder / "profile"
        profile.mkdir()
        prefs = {**self.PREFS, "browser.download.dir": str(self.downloads)}
        (profile / "user.js").write_text("".join(f"user_pref({json.dumps(k)}, {json.dumps(v)});\n" for k, v in prefs.items()))
        self.launch(program("firefox-esr"), "--headless", "--marionette", "--no-remote", "--profile", profile)
        self.stream = self.connect((profile / "MarionetteActivePort").read_text).makefile("rwb")
        self.receive()
        self.exchange("NewSession", {"acceptInsecureCerts": True, "timeouts": {"script": 1000 * PATIENCE}})

    def receive(self):
        return json.loads(self.stream.read(int(b"".join(iter(lambda: self.stream.read(1) or b":", b":")))))

    def exchange(self, name, arguments):
        message = json.dumps([0, 1, f"WebDriver:{name}", arguments]).encode()
        self.stream.write(b"%d:%s" % (len(message), message))
        self.stream.flush()
        _, _, error, result = self.receive()
        assert not error, error
        return (result or {}).get("value")

    def send(self, command, **arguments):
        return self.exchange(COMMANDS[command][2], arguments)

    resize = WebKit.resize
