"""`make install` and the Debian package, used as docs/install.md says, under a real systemd."""

import shutil
import signal
import subprocess
from contextlib import contextmanager
from pathlib import Path

import pytest
from roots import PATH, children, documented, run, wait_until

DEAL = """
head -c 32 /dev/urandom >key
latinkey deal --policy '2 of (ann, bob, cat)' --online-only --out shares <key
"""
RECOVER = "latinkey reconstruct shares/ann.share shares/cat.share | cmp - key"
PID = "systemctl show --property MainPID --value latinkeyd"


@contextmanager
def booted(root):
    """Boots the root with loopback as its only network, and gives a function that runs a script."""
    (root.path / "usr/sbin/policy-rc.d").unlink()
    root.write("etc/hostname", "localhost\n")
    without_systemd = [] if Path("/run/systemd/system").exists() else ["--keep-unit"]
    machine = subprocess.Popen(
        ["systemd-nspawn", "--quiet", "--boot", "--register=no", "--private-network",
         "--link-journal=no", "--console=passive", "--system-call-filter=@memlock",
         *without_systemd, "--directory", root.path], stdin=subprocess.DEVNULL)

    def sh(script, status=0):
        [init] = children(machine.pid)
        return run("nsenter", "--all", "--target", init, "sh", "-ec", f"cd /root\n{script}",
                   env={"PATH": PATH, "HOME": "/root"}, status=status)

    def is_up():
        assert machine.poll() is None, "systemd-nspawn cannot run here"
        inside = children(machine.pid)
        return len(inside) == 1 and Path(f"/proc/{inside[0]}/root/run/systemd/private").exists()

    try:
        wait_until(is_up, "systemd")
        sh("systemctl is-system-running --wait", status=None)
        yield sh
    finally:
        machine.send_signal(signal.SIGTERM)
        machine.wait()


@pytest.fixture(scope="module")
def builder(checkout, scratch):
    root = checkout.copy(scratch / "builder")
    root.sh("make deb", "/src")
    return root


@pytest.fixture(scope="module")
def package(builder):
    [path] = (builder.path / "src/build").glob("latinkey_*.deb")
    return path


def test_lintian_finds_nothing(package):
    run("lintian", "--allow-root", "--fail-on", "error,warning", *package.parent.glob("*.deb"))


def test_the_library_packages_build_the_examples(minimal, builder, package, scratch):
    root = minimal.copy(scratch / "library")
    shutil.copytree(builder.path / "src/examples", root.path / "examples")
    names = [Path(shutil.copy(path, root.path / "examples")).name for path in package.parent.glob("lib*.deb")]
    root.install(" ".join(["gcc libc6-dev pkgconf python3", *(f"/examples/{name}" for name in names)])).sh("""
        cc recover.c $(pkg-config --cflags --libs latinkey jansson) -o recover
        python3 split.py '2 of (ann, bob, cat)' <recover.c
        ./recover ann.share cat.share | cmp - recover.c""", "/examples")


def test_make_install(builder, scratch):
    root = builder.copy(scratch / "installed").install("systemd systemd-sysv sudo")
    root.sh(documented("sudo make install") + "mv /src /moved", "/src")
    with booted(root) as sh:
        sh(documented("useradd") + DEAL + RECOVER)
        sh("systemctl disable --now latinkeyd && make -C /moved uninstall")
        assert sh("find /usr/local -type f ! -name '*.crt'") == ""
        sh("test -s /var/lib/latinkey/dealer.key")


def test_the_life_of_the_package(minimal, package, scratch):
    root = minimal.copy(scratch / "packaged")
    (root.path / "root/build").mkdir()
    shutil.copy(package, root.path / "root/build")

    # First with its declared dependencies alone, and with no systemd.
    root.install(f"/root/build/{package.name}").sh("""
        latinkeyd --state /tmp/state --listen 127.0.0.1:0 &
        timeout 60 sh -c 'until [ -e /tmp/state/auditor.json ]; do sleep 0.1; done'
        latinkey list --profile /tmp/state/admin.json
        dpkg --purge latinkey""")

    # The booted root has no network, so fetch what the package recommends beforehand.
    root.install("systemd systemd-sysv sudo ca-certificates man-db")
    root.sh(f"apt-get install -y -qq --download-only /root/build/{package.name}")
    with booted(root) as sh:
        install = documented("apt-get install").replace("make deb\n", "")
        sh(install + "! systemctl is-active latinkeyd")
        sh(documented("sudo latinkey list") + DEAL + RECOVER)
        check_unit(sh)
        check_upgrade(sh, package)
        sh(documented("/var/backups") + "ls /var/backups/latinkey/*/latinkey-backup.db")

        kept = "cd /var/lib/latinkey && sha256sum dealer.key tls.key admin.json && ls latinkey.db"
        before = sh(kept)
        assert "Kept /var/lib/latinkey" in sh("apt-get purge -y latinkey")
        assert sh(PID) == "0\n" and sh(kept) == before
        assert sh("find /etc -name 'latinkey*'") == ""
        sh(install + "systemctl start latinkeyd\n" + RECOVER)


def check_unit(sh):
    assert sh("systemd-analyze verify latinkeyd.service") == ""
    sh("systemd-analyze security --offline=true --threshold=15 latinkeyd.service")
    process = dict(line.split(":", 1) for line in sh(f"cat /proc/$({PID})/status").splitlines())
    assert process["Uid"].split()[0] == sh("id -u latinkey").strip()
    assert int(process["CapBnd"], 16) == 0 and int(process["VmLck"].split()[0]) > 0
    sh(f"nsenter --mount --target $({PID}) touch /etc/latinkey/file", status=1)
    sh("runuser -u nobody cat /etc/latinkey/latinkeyd.conf", status=1)

    pid = sh(PID)
    sh("rm /var/lib/latinkey/tls.pem && systemctl reload latinkeyd")
    wait_until(lambda: "certificate_loaded" in sh("journalctl -u latinkeyd"), "the reload")
    sh(RECOVER)
    assert sh(PID) == pid


def check_upgrade(sh, package):
    """It restarts the dealer and keeps the operator's settings. A wrong setting fails a start."""
    pid = sh(PID)
    sh("echo 'listen = 127.0.0.1:7500' >>/etc/latinkey/latinkeyd.conf")
    sh(f"dpkg -i build/{package.name}\ngrep -q :7500 /var/lib/latinkey/admin.json\n{RECOVER}")
    assert sh(PID) != pid
    sh("echo 'lisen = 1' >>/etc/latinkey/latinkeyd.conf && systemctl restart latinkeyd", status=1)
    sh("sed -i /^lisen/d /etc/latinkey/latinkeyd.conf && systemctl restart latinkeyd")
