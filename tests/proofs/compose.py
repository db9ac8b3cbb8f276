"""Runs the services of docker-compose.yml as plain processes, from what `config` prints.

They share one private network that has only loopback. Each service gets an address of it in place
of 0.0.0.0, dnsmasq serves the names, and socat publishes the ports. Debian's PostgreSQL and HAProxy
stand in for their images.
"""

import os
import shlex
import signal
import subprocess
from pathlib import Path

import yaml
from dockerfile import Image
from roots import PATH, children, run, wait_until

TOOLS = "postgresql haproxy dnsmasq-base socat"
NAME_SERVER = "127.0.0.53"

# What the postgres image does with its variables.
POSTGRES = """
PATH=$PATH:$(echo /usr/lib/postgresql/*/bin)
export PGDATA=/var/lib/postgresql/data PGPASSWORD="$(cat "$POSTGRES_PASSWORD_FILE")"
as_postgres='setpriv --reuid postgres --regid postgres --clear-groups'
install -d -m 700 -o postgres $PGDATA /run/postgresql
if [ ! -e $PGDATA/PG_VERSION ]; then
    $as_postgres bash -c 'initdb $POSTGRES_INITDB_ARGS -N -A scram-sha-256 -U $POSTGRES_USER --pwfile <(echo $PGPASSWORD)'
    echo "CREATE DATABASE $POSTGRES_DB" | $as_postgres postgres --single postgres
fi
exec $as_postgres postgres -h postgres
"""


class Project:
    def __init__(self, source, image, tools, folder, variables):
        text = subprocess.check_output(["docker-compose", "--profile", "replicas", "config"],
                                       cwd=source, env={"PATH": PATH, **variables}, text=True)
        self.services = yaml.safe_load(text.replace("$$", "$"))["services"]
        self.addresses = {name: f"127.0.1.{i}" for i, name in enumerate(self.services, 1)}
        self.folder, self.running = folder, {}
        self.images = {None: image, "haproxy": Image(tools, user="99:99"),
                       "postgres": Image(tools, entrypoint=["sh", "-ec", POSTGRES])}
        self.tools = tools

    def __enter__(self):
        self.network = subprocess.Popen(["unshare", "--net", "sh", "-ec", "ip link set lo up; echo; cat"],
                                        stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        assert self.network.stdout.readline()
        self.on_host = ["nsenter", f"--net=/proc/{self.network.pid}/ns/net"]
        records = [f"--host-record={name},{address}" for name, address in self.addresses.items()]
        self.spawn("names", self.tools.command(
            ["dnsmasq", "--no-daemon", "--no-resolv", "--local=/#/", "--bind-interfaces",
             f"--listen-address={NAME_SERVER}", *records]))
        for image in self.images.values():
            image.root.write("etc/resolv.conf", f"nameserver {NAME_SERVER}\n")
        return self

    def __exit__(self, *_):
        for name in list(self.running):
            self.stop(name, signal.SIGKILL)
        self.network.communicate()

    def spawn(self, name, command):
        self.running[name] = subprocess.Popen([*self.on_host, *command], env={"PATH": PATH})

    def stop(self, name, how=signal.SIGTERM):
        """Signals the service's process 1, and gives its exit status."""
        process = self.running.pop(name)
        for pid in children(process.pid) if process.poll() is None else ():
            os.kill(pid, how)
        return process.wait(60)

    def image_of(self, name):
        return self.images[self.services[name].get("image", "").partition(":")[0] or None]

    def mounts(self, name):
        service, root, lines = self.services[name], self.image_of(name).root.path, []
        for source, target, mode in (volume.split(":") for volume in service.get("volumes", [])):
            place = root / target[1:]
            if source.startswith("/"):
                volume = self.folder / Path(source).name
                volume.write_text(Path(source).read_text().replace("0.0.0.0", self.addresses[name]))
                place.parent.mkdir(parents=True, exist_ok=True)
                place.touch()
            else:
                volume = self.folder / source
                place.mkdir(parents=True, exist_ok=True)
                if not volume.exists():
                    run("cp", "-a", place, volume)
            lines.append(f"mount --bind -o {mode} {volume} {place}")
        lines += [f"mount -t tmpfs tmpfs {root}{target}" for target in service.get("tmpfs", [])]
        if service.get("read_only"):
            lines.append(f"mount -o remount,bind,ro {root}")
        return "\n".join(lines)

    def inside(self, name, words):
        """The command that runs `words` with the service's files, user, limits and variables."""
        service, image = self.services[name], self.image_of(name)
        variables = [f"{key}={value}".replace("0.0.0.0", self.addresses[name])
                     for key, value in {**image.env, **service.get("environment", {})}.items()]
        limits = [f"--{key}={value}" for key, value in service.get("ulimits", {}).items()]
        return image.root.command(["prlimit", *limits, "env", *variables, *words], image.folder,
                                  image.user, self.mounts(name))

    def is_healthy(self, name):
        test = self.services[name].get("healthcheck", {}).get("test", ["CMD", *self.image_of(name).health])
        return run(*self.on_host, *self.inside(name, test[1:]), env={"PATH": PATH}, status=None) == 0

    def await_health(self, name):
        def check():
            assert self.running[name].poll() is None, f"{name} has exited"
            return self.is_healthy(name)

        wait_until(check, name)

    def up(self, name):
        service = self.services[name]
        needs = service.get("depends_on", {})
        for other in needs:
            if other not in self.running:
                self.up(other)
        for other, need in needs.items():
            if need["condition"] == "service_healthy":
                self.await_health(other)
            else:
                assert self.running.pop(other).wait() == 0
        words = service.get("entrypoint", self.image_of(name).entrypoint) + service.get("command", [])
        self.spawn(name, self.inside(name, words))
        for address, port, target in (entry.split("/")[0].split(":") for entry in service.get("ports", [])):
            if port not in self.running:
                self.spawn(port, self.tools.command(
                    ["socat", f"TCP-LISTEN:{port},bind={address},fork,reuseaddr",
                     f"TCP:{self.addresses[name]}:{target},retry=20"]))
                wait_until(lambda: run(*self.on_host, "ss", "-Hlt", f"src {address}:{port}"), port)

    def exec_script(self, name):
        """A script that does what `docker compose exec -T NAME` does."""
        script = self.folder / f"exec-{name}"
        script.write_text(f'#!/bin/sh\nexec {shlex.join(self.inside(name, []))} "$@"\n')
        script.chmod(0o700)
        return str(script)
