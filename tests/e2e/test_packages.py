"""Quick checks of what ships. `make proofs` installs and runs it all in fresh Debian roots."""

import json
import os
import re
import shutil
import socket
import subprocess

import pytest
import yaml
from harness import BUILD, PATIENCE, POLICY, ROOT, SANITIZED, SECRET

pytestmark = pytest.mark.skipif(SANITIZED, reason="a sanitised build is never shipped")

PROGRAMS = ["latinkey", "latinkey-recover", "latinkeyd"]


def run(*command, status=0, **options):
    done = subprocess.run([*map(str, command)], capture_output=True, text=True, timeout=PATIENCE,
                          **options)
    assert done.returncode == status, done.stdout + done.stderr
    return done


def make(*words, **options):
    """Other tests are running the programs, so nothing may be rebuilt, and no package installed."""
    as_built = "make --old-file=all"
    return run(*as_built.split(), "-C", ROOT, f"BUILD={BUILD}", f"SUBMAKE={as_built}", "NEED=true",
               *words, env={"PATH": os.environ["PATH"]}, **options)


def files_in(folder):
    return {str(path.relative_to(folder)) for path in folder.rglob("*") if not path.is_dir()}


def test_an_installation_works_from_its_place_and_leaves_no_trace(lk, tmp_path_factory):
    stage = tmp_path_factory.mktemp("install") / "a stage"
    place = f"DESTDIR={stage}", "PREFIX=/opt/latinkey"
    prefix = stage / "opt/latinkey"
    make("install", *place, umask=0o077)

    assert files_in(prefix) >= {
        *(f"bin/{name}" for name in PROGRAMS), "share/man/man1/latinkey-split.1",
        "share/man/man8/latinkeyd.8", "share/bash-completion/completions/latinkey",
        "share/zsh/site-functions/_latinkey", "share/doc/latinkey/LICENSE",
        "share/doc/latinkey/docs/install.md"}
    assert {path.stat().st_mode & 0o777 for path in stage.rglob("*")} == {0o644, 0o755}
    unit = (prefix / "lib/systemd/system/latinkeyd.service").read_text()
    assert 'ExecStart="/opt/latinkey/bin/latinkeyd" ' in unit

    bank = prefix / "share/doc/latinkey/config/examples/bank.json"
    lk("plan", "--layout", bank, program=prefix / "bin/latinkey")
    lk("split", "--policy", POLICY, "--out", "shares", stdin=SECRET, program=prefix / "bin/latinkey")
    assert lk("shares", program=prefix / "bin/latinkey-recover").stdout == SECRET

    (prefix / "bin/another-program").touch()
    make("uninstall", *place)
    assert files_in(stage) == {"opt/latinkey/bin/another-program"}


@pytest.mark.skipif(not shutil.which("apt-get"), reason="this is not Debian or Ubuntu")
def test_the_debian_package_declares_what_it_holds_and_needs(tmp_path):
    make("deb", f"DEB_FOLDER={tmp_path}", umask=0o077)
    [package] = tmp_path.glob("latinkey_*.deb")
    root = tmp_path / "root"
    run("dpkg-deb", "--raw-extract", package, root)
    control = yaml.safe_load(run("dpkg-deb", "--field", package, "Depends", "Recommends", "Built-Using").stdout)

    loaded = [(path, "".join(name)) for folder in ("client", "host") for path in (ROOT / folder).rglob("*.c")
              for name in re.findall(r'dlopen\("(lib\w+)\.so\.(\d+)"', path.read_text())]
    assert loaded
    assert all(library in control["Depends"] for library in ["libsodium", "libmicrohttpd", "libpq"])
    for path, library in loaded:
        field = "Recommends" if path.parent.name == "unpack" else "Depends"
        assert {"libcrypto3": "libssl3"}.get(library, library) in control[field]
    assert "cliquer" not in control["Depends"]

    notices = " ".join(files_in(root / "usr/share/doc/latinkey/notices"))
    linked = make("-s", "--eval=libraries:; @echo $(COMMON_LIBS) $(STUDY_LIBS)", "libraries").stdout
    for library in re.findall(r"-l(?::lib)?(\w+)", linked):
        assert {"m": "libc6", "z": "zlib"}.get(library, library) in notices
    assert "glibc (= " in control["Built-Using"] and "bearssl (= " in control["Built-Using"]
    assert "Recover a secret" in run(root / "usr/bin/latinkey", "page", "--out", "-").stdout

    assert (root / "DEBIAN/conffiles").read_text() == "/etc/latinkey/latinkeyd.conf\n"
    assert "\nstate = /var/lib/latinkey\n" in (root / "etc/latinkey/latinkeyd.conf").read_text()
    assert sorted(os.listdir(root / "usr/bin")) == PROGRAMS
    assert not (root / "var").exists(), "dpkg would take the state folder for the package's"
    run("md5sum", "--check", "--quiet", "DEBIAN/md5sums", cwd=root)


@pytest.mark.parametrize("abstract", [False, True])
def test_the_dealer_tells_systemd_when_it_is_ready(start_dealer, tmp_path, abstract):
    name = f"@{tmp_path}" if abstract else str(tmp_path / "n")
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as supervisor:
        supervisor.bind(re.sub("^@", "\0", name))
        supervisor.settimeout(PATIENCE)
        start_dealer(env={"NOTIFY_SOCKET": name})
        assert supervisor.recv(64) == b"READY=1"


def find_compose():
    if shutil.which("docker-compose"):
        return ["docker-compose"]
    if shutil.which("docker") and subprocess.run(["docker", "compose", "version"]).returncode == 0:
        return ["docker", "compose"]
    pytest.skip("Docker Compose is not installed")


def test_compose_accepts_the_file_and_publishes_on_loopback_alone(tmp_path):
    (tmp_path / "empty").touch()
    text = run(*find_compose(), "--env-file", tmp_path / "empty", "--profile", "replicas", "config",
               cwd=ROOT, env={"PATH": os.environ["PATH"]}).stdout
    services = yaml.safe_load(text)["services"]
    assert [name for name in services if "profiles" not in services[name]] == ["dealer"]
    published = [json.dumps(port) for service in services.values() for port in service.get("ports", [])]
    assert len(published) == 2 and all("127.0.0.1" in port for port in published)
    assert services["replica-1"] == services["replica-2"]
    assert "POSTGRES_PASSWORD" not in services["postgres"]["environment"]


def test_a_build_without_its_packages_points_to_make_deps(tmp_path):
    failed = make(f"BUILD={tmp_path}", "CPPFLAGS=-nostdinc", tmp_path / "libcommon.a", status=2)
    assert "Run `make deps`" in failed.stderr and " CC " not in failed.stdout


@pytest.fixture
def install_packages(tmp_path):
    """Runs the script on one line of packages, with an apt that only says what it is asked."""
    tools = {
        "id": "echo 0",
        "apt-get": 'echo "apt-get $*"',
        "dpkg-query": 'case "$*" in *" present") echo install ok installed; esac',
        "apt-cache": 'case "$*" in policy) echo " 500 main Packages";; '
                     '*offered*) echo "  Candidate: 1.0";; *) echo "  Candidate: (none)"; esac',
    }
    for name, script in tools.items():
        (tmp_path / name).write_text(f"#!/bin/sh\n{script}\n")
        (tmp_path / name).chmod(0o755)
    script = shutil.copy(ROOT / "packaging/install-packages.sh", tmp_path)

    def install(line, group="job", **options):
        (tmp_path / "packages.txt").write_text(f"job: {line}\nother: offered-elsewhere\n")
        return run(script, group, env={"PATH": f"{tmp_path}:{os.defpath}"}, **options)

    return install


def test_the_first_offered_alternative_is_installed(install_packages):
    done = install_packages("absent|offered1|offered2 offered3|present offered4? virtual?")
    assert done.stdout.endswith("--no-remove offered1 offered4\n")
    assert "Installing missing packages: offered1 offered4" in done.stderr


def test_an_optional_package_is_skipped_without_calling_on_root(install_packages):
    done = install_packages("present virtual?")
    assert done.stdout == "" and "Skipping virtual," in done.stderr


def test_a_package_or_group_that_cannot_be_had_is_named(install_packages):
    assert "does not offer absent" in install_packages("absent offered", status=1).stderr
    assert "no group 'jbo'" in install_packages("present", "jbo", status=2).stderr
