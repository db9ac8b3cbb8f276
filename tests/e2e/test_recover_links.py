"""latinkey-recover links nothing that it does not need."""

import re
import subprocess

import pytest
from harness import BUILD, SANITIZED

# Sources of which it takes nothing, as the linker names their objects in each archive.
UNWANTED_OBJECTS = {
    "libclient.a": {"pipeline", "sink", "openssl", "completion", "dealing", "handout", "https"},
    "libcommon.a": {"man", "deal", "plan", "policy", "layout", "profile"},
}
# These write what it only reads, and may share a source with the reader.
UNWANTED_FUNCTIONS = {"lk_seal", "lk_age_header_write", "lk_age_chunk_seal", "lk_age_encrypt"}


@pytest.fixture(scope="module")
def link_map():
    return (BUILD / "latinkey-recover.map").read_text()


def output(*command):
    return subprocess.check_output(command, text=True)


@pytest.mark.parametrize("archive", UNWANTED_OBJECTS)
def test_it_takes_no_unwanted_source(link_map, archive):
    taken = set(re.findall(re.escape(archive) + r"\((\w+)\.o\)", link_map))
    offered = {name.removesuffix(".o") for name in output("ar", "t", BUILD / archive).split()}
    assert taken and UNWANTED_OBJECTS[archive] <= offered
    assert not UNWANTED_OBJECTS[archive] & taken


@pytest.mark.skipif(SANITIZED, reason="the sanitizers keep unused code and start threads")
def test_it_holds_no_code_that_encrypts_or_starts_a_thread(link_map):
    kept = set(re.findall(r"^ +0x\w+ +(\w+)$", link_map.split("Linker script")[1], re.M))
    assert {"lk_unseal", "lk_age_chunk_open", "pthread_sigmask"} <= kept
    assert UNWANTED_FUNCTIONS <= set(output("nm", BUILD / "libcommon.a").split())
    assert not (UNWANTED_FUNCTIONS | {"pthread_create"}) & kept


def test_it_prints_the_page_that_the_build_made(lk):
    page = lk("--man", program="latinkey-recover").text
    assert page == output(BUILD / "gen/recover-page", "--man")
    assert ".TH LATINKEY-RECOVER 1" in page
