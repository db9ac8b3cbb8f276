"""Every flag in release 1's help, and all that its openapi.yaml describes, is still there."""

import re
import runpy

import pytest
import yaml
from harness import ROOT, Cli
from release_1 import OLD, SOURCE, needs_release_1
from test_openapi import SMALL_BODY, Description

pytestmark = needs_release_1

FLAG = re.compile(r"^ +(?:(-\w), )?(--[\w-]+)( [A-Z]\S*)?(?:  |$)", re.M)
ANSWER_AT_ONCE = ("--help", "--version", "--man")


def assert_accepted(lk, program, command, flags):
    """Parsing stops at the first fault, which must be the one planted last. So nothing is run."""
    for spelling in (0, 1):
        words = [word for flag in flags if flag[spelling] and flag[1] not in ANSWER_AT_ONCE
                 for word in [flag[spelling], "1"][:2 if flag[2] else 1]]
        if words:
            refusal = lk(*command, *words, "--planted", program=program, status=2)
            assert re.search("unknown flag .--planted", refusal.stderr + refusal.text), (command, refusal)


def helps(old, program, *command):
    text = old(*command, "--help", program=program).text
    yield command, text
    if " COMMAND [FLAGS]" in text:
        for name in re.findall(r"^  ([a-z]+)  +[A-Z]", text, re.M):
            yield from helps(old, program, *command, name)


@pytest.fixture
def old(lk):
    return Cli(lk.folder, lk.home, build=OLD)


@pytest.mark.parametrize("program, commands", [("latinkey", 40), ("latinkey-recover", 1)])
def test_the_client_takes_every_flag(lk, old, program, commands):
    found = dict(helps(old, program))
    assert len(found) == commands
    for command, text in found.items():
        flags = FLAG.findall(text.partition("\nFlags:")[2].partition("\nExamples:")[0])
        assert flags
        assert_accepted(lk, program, command, flags)
        today = lk(*command, "--help", program=program).text
        assert {flag[:2] for flag in flags} <= {flag[:2] for flag in FLAG.findall(today)}, command
    for flag in ("--version", "-V", "--man", "-h"):
        assert lk(flag, program=program).stdout


def test_the_daemon_takes_every_flag(lk, old):
    text = old("--help", program="latinkeyd").text
    commands, options = text.partition("\nCommands:\n")[2].split("\nOptions")
    entries = re.findall(r"^  ([a-z-]+) .*\n((?:   .*\n)*)", commands, re.M)
    assert (len(entries), len(FLAG.findall(commands)), len(FLAG.findall(options))) == (8, 7, 19)
    for name, flags in entries:
        assert_accepted(lk, "latinkeyd", [name], FLAG.findall(flags) + FLAG.findall(options))
    assert lk("--version", program="latinkeyd").stdout


class Promise(Description):
    def __init__(self, source):
        super().__init__(yaml.load((source / "proto/openapi.yaml").read_text(), yaml.CSafeLoader))

    def assert_all_described(self, value, schemas, where):
        """Later releases may add fields."""

    def facts(self, schema, path=""):
        for branch in self.branches(schema):
            types = branch.get("type", [])
            yield from ((path, "type", name) for name in ([types] if isinstance(types, str) else types))
            yield from ((path, "value", value) for value in branch.get("enum", []))
            yield from ((path, "required", name) for name in branch.get("required", []))
            for name, inner in branch.get("properties", {}).items():
                yield path, "field", name
                yield from self.facts(inner, f"{path}.{name}")
            if "items" in branch:
                yield from self.facts(branch["items"], path + "[]")

    def facts_of_body(self, body):
        return {(media, *fact) for media, content in self.resolve(body).get("content", {}).items()
                for fact in self.facts(content.get("schema", {}))}

    def inputs(self, operation):
        """What a request may hold, and what it must."""
        facts = self.facts_of_body(operation.get("requestBody", {}))
        for parameter in map(self.resolve, operation["parameters"]):
            place, name = parameter["in"], parameter["name"]
            facts |= {(place, *fact) for fact in [("", "field", name), *self.facts(parameter["schema"], name)]}
            facts |= {(place, "", "required", name)} if parameter.get("required") else set()
        demands = {fact for fact in facts if fact[2] == "required"}
        return facts - demands, demands


def test_every_route_and_field_is_still_described():
    before, now = Promise(SOURCE), Promise(ROOT)
    assert before.operations and before.operations.keys() <= now.operations.keys()
    for key, was in before.operations.items():
        operation = now.operations[key]
        assert operation["x-role"] == was["x-role"], key
        assert operation.get("x-body-limit", SMALL_BODY) >= was.get("x-body-limit", SMALL_BODY), key
        (took, demanded), (takes, demands) = before.inputs(was), now.inputs(operation)
        assert took - takes == set(), key
        old_places = {fact[:2] for fact in took}
        assert {fact for fact in demands - demanded if fact[:2] in old_places or not fact[1]} == set(), key
        for status, response in was["responses"].items():
            assert before.facts_of_body(response) - now.facts_of_body(operation["responses"][status]) == set(), key


def test_todays_answers_to_release_1s_tours_fit_its_description(dealer):
    api, succeeded, send = Promise(SOURCE), set(), dealer.request

    def checked(method, path, body=None, **options):
        answer = send(method, path, body, **options)
        key = api.check(method, path, body, answer)
        succeeded.update([key] if answer.status < 400 else [])
        return answer

    dealer.request = checked
    for tour in sorted((SOURCE / "tests/e2e/tours").glob("*.py")):
        runpy.run_path(str(tour))["tour"](dealer)
    assert succeeded == set(api.operations)
