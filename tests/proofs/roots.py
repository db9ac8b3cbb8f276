"""Minimal Debian roots, and commands run in them.

Each command gets its own mount and process namespaces. They end with it, so no mount or process
is ever left in a root that is to be deleted.
"""

import os
import shutil
import subprocess
import time
from pathlib import Path

from harness import ROOT

SUITE = "bookworm"
PATH = "/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin"

# Arguments: the root, the folder to work in, the user, mount commands, and the command.
ENTER = """
mount --bind "$1" "$1"
cd "$1"
mount -t proc proc proc
mount -t sysfs -o ro sysfs sys
mount -t devpts -o ptmxmode=666 devpts dev/pts
mount -t tmpfs tmpfs dev/shm
eval "$4"
pivot_root . mnt
umount -l /mnt
cd "$2"
user=$3
shift 4
[ "$user" = root ] || set -- setpriv --reuid "${user%:*}" --regid "${user#*:}" --clear-groups \
    --no-new-privs --bounding-set -all "$@"
exec "$@"
"""


def run(*command, status=0, **options):
    """All output, which pytest also shows on a failure. `status=None` gives the status instead."""
    done = subprocess.run([*map(str, command)], stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
                          stderr=subprocess.STDOUT, text=True, errors="replace", **options)
    print(f"$ {command[-1]}\n{done.stdout}", end="", flush=True)
    assert status in (None, done.returncode), f"exit status {done.returncode}"
    return done.returncode if status is None else done.stdout


def wait_until(condition, what):
    deadline = time.monotonic() + 180
    while not condition():
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.5)


def children(pid):
    return [int(child) for child in Path(f"/proc/{pid}/task/{pid}/children").read_text().split()]


def documented(words):
    """The one block of commands in docs/install.md that has these words."""
    blocks = (ROOT / "docs/install.md").read_text().split("```")[1::2]
    [block] = [block for block in blocks if block.startswith("sh\n") and words in block]
    return block.removeprefix("sh\n")


def mirror():
    """This machine's source of Debian's main archive, which serves every suite."""
    listed = run("apt-get", "indextargets", "--format", "$(REPO_URI)", "Label: Debian").split()
    return [os.environ["MIRROR"]] if "MIRROR" in os.environ else listed[:1]


def network_settings():
    """How this machine reaches the package registries, as variables."""
    settings = {name: value for name, value in os.environ.items() if name.lower().endswith("_proxy")}
    for key in ("registry", "proxy", "https-proxy") if shutil.which("npm") else ():
        value = subprocess.check_output(["npm", "config", "get", key], text=True).strip()
        if value != "null":
            settings[f"npm_config_{key.replace('-', '_')}"] = value
    return {**settings, "NODE_EXTRA_CA_CERTS": "/etc/ssl/certs/ca-certificates.crt"}


class Root:
    def __init__(self, path, env):
        self.path, self.env = path, env

    @classmethod
    def bootstrap(cls, path, suite=SUITE):
        """Debian's smallest system, with this machine's mirror, proxies and authorities."""
        if "MINIMAL_ROOT" in os.environ and suite == SUITE:
            run("cp", "-a", os.environ["MINIMAL_ROOT"], path)
        else:
            run("debootstrap", "--variant=minbase", suite, path, *mirror())
        apt = subprocess.check_output(["apt-config", "dump"], text=True).splitlines(True)
        wanted = ("acquire::http", "acquire::check-")
        root = cls(path, {"PATH": PATH, "HOME": "/root", **network_settings()})
        root.write("etc/apt/apt.conf.d/99host", "".join(x for x in apt if x.lower().startswith(wanted)))
        root.write("etc/dpkg/dpkg.cfg.d/throw-away", "force-unsafe-io\n")
        root.write("etc/hosts", "127.0.0.1 localhost\n::1 localhost\n")
        # A root shares this machine's ports, so no package may start its service.
        root.write("usr/sbin/policy-rc.d", "#!/bin/sh\nexit 101\n").chmod(0o755)
        if (authorities := Path("/usr/local/share/ca-certificates")).is_dir():
            shutil.copytree(authorities, path / authorities.relative_to("/"))
        return root

    def copy(self, path):
        subprocess.run(["cp", "-a", "--reflink=auto", self.path, path], check=True)
        return Root(path, dict(self.env))

    def write(self, name, text):
        (self.path / name).write_text(text)
        return self.path / name

    def command(self, words, folder="/", user="root", mounts=""):
        return ["unshare", "--mount", "--pid", "--fork", "--kill-child", "sh", "-ec", ENTER, "enter",
                str(self.path), folder, user, mounts, *words]

    def sh(self, script, folder="/", status=0):
        # The outer shell stays as process 1, and reaps orphans.
        words = ["sh", "-c", 'sh -ec "$0"; exit $?', script]
        return run(*self.command(words, folder), env=self.env, status=status)

    def install(self, packages):
        self.sh("apt-get update -qq && DEBIAN_FRONTEND=noninteractive "
                f"apt-get install -y -qq --no-install-recommends {packages}")
        return self

    def clone(self):
        """The last commit, in /src, from a git URL."""
        run("git", "clone", "--quiet", "--bare", f"file://{ROOT}", self.path / "srv/latinkey.git")
        self.sh("git clone --quiet file:///srv/latinkey.git /src")
        return self
