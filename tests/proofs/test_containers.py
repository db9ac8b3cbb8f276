"""The Dockerfile and docker-compose.yml, with no Docker engine."""

import re
import signal
from pathlib import Path

import dockerfile
import pytest
from compose import TOOLS, Project
from harness import environment
from roots import children, documented, run

DEAL = """
head -c 32 /dev/urandom >key
latinkey deal --profile admin.json --policy '2 of (ann, bob, cat)' --online-only --out shares <key
"""
RECOVER = "latinkey reconstruct --profile admin.json shares/ann.share shares/cat.share | cmp - key\n"


@pytest.fixture(scope="module")
def image(checkout, minimal, scratch):
    return dockerfile.build(checkout.path / "src", "packaging/Dockerfile", minimal, scratch)


@pytest.fixture(scope="module")
def tools(minimal, scratch):
    return minimal.copy(scratch / "tools").install(TOOLS)


@pytest.fixture
def project(checkout, image, tools, tmp_path):
    """Each call gives the same volumes, as after `docker compose down`."""
    return lambda **variables: Project(checkout.path / "src", image, tools, tmp_path, variables)


def operator(project, script):
    """Runs a script on the host, where `docker compose exec` enters the service's root."""
    script = re.sub(r"docker compose .*exec -T (\S+)", lambda found: project.exec_script(found[1]), script)
    script = re.sub(r"docker compose .*up .*", "", script)
    return run(*project.on_host, "sh", "-ec", script, cwd=project.folder, env=environment(project.folder))


def test_the_image_holds_no_compiler_and_runs_every_program(image):
    image.root.sh("latinkey --version; latinkeyd --version; latinkey-recover --version; ! command -v gcc")


def test_one_dealer(project, tmp_path):
    with project() as first:
        assert not first.is_healthy("dealer")
        first.up("dealer")
        first.await_health("dealer")
        operator(first, documented("exec -T dealer cat") + DEAL + RECOVER)
        assert (tmp_path / "admin.json").stat().st_mode & 0o777 == 0o600
        operator(first, documented("exec -T dealer latinkeyd backup") + "tar tf backup.tar | grep dealer.key")

        [pid] = children(first.running["dealer"].pid)
        status = Path(f"/proc/{pid}/status").read_text()
        assert re.search(r"^Uid:\s+[1-9]", status, re.M) and re.search(r"^VmLck:\s+[1-9]", status, re.M)
        assert first.stop("dealer") == 0

    # An address that the first certificate did not name.
    with project(LATINKEY_HOST="127.0.9.9", LATINKEY_BIND="127.0.9.9", LATINKEY_PORT="9443") as moved:
        moved.up("dealer")
        moved.await_health("dealer")
        operator(moved, documented("exec -T dealer cat") + RECOVER)
        assert "https://127.0.9.9:9443" in (tmp_path / "admin.json").read_text()


def test_either_replica_serves_behind_the_balancer(project):
    with project() as first:
        first.up("balancer")
        operator(first, documented("exec -T replica-1 cat") + DEAL)
        for name in ("replica-1", "replica-2"):
            first.stop(name, signal.SIGKILL)
            operator(first, RECOVER * 4)
            first.up(name)
            first.await_health(name)
            operator(first, "sleep 5")  # until the balancer's next check
        operator(first, "latinkey log verify --profile admin.json")

    with project() as again:
        again.up("balancer")
        operator(again, RECOVER)
