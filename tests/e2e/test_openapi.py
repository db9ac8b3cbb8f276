"""Holds proto/openapi.yaml against the route table and against real answers.

A new route joins with its entry in the description and a call in a file of tours/. Such a file has
a function `tour(dealer)`; every request that it makes with `dealer.request` is checked.
"""

import json
import re
import runpy
from pathlib import Path
from urllib.parse import parse_qsl, urlsplit

import pytest
import yaml
from harness import ROOT, Answer
from jsonschema import Draft202012Validator, ValidationError

SMALL_BODY = 16384


@pytest.fixture(scope="module")
def api():
    return Description(yaml.load((ROOT / "proto/openapi.yaml").read_text(), yaml.CSafeLoader))


class Description:
    def __init__(self, document):
        self.document = document
        self.operations = {
            (method.upper(), path): {
                **operation,
                "parameters": item.get("parameters", []) + operation.get("parameters", [])}
            for path, item in document["paths"].items()
            for method, operation in item.items() if method != "parameters"}

    def resolve(self, node):
        while "$ref" in node:
            steps, node = node["$ref"].split("/")[1:], self.document
            for step in steps:
                node = node[step]
        return node

    def find(self, method, path):
        found = [(verb, pattern) for verb, pattern in self.operations
                 if verb == method and re.fullmatch(re.sub(r"{\w+}", "[^/]+", pattern), path)]
        assert found, f"{method} {path} is not described"
        return min(found, key=lambda key: key[1].count("{"))

    def branches(self, schema):
        yield (schema := self.resolve(schema))
        for part in schema.get("allOf", []) + schema.get("oneOf", []) + schema.get("anyOf", []):
            yield from self.branches(part)

    def assert_all_described(self, value, schemas, where):
        """The schemas leave room for later fields, but today's must all be named."""
        schemas = [branch for schema in schemas for branch in self.branches(schema)]
        if isinstance(value, list):
            for item in value:
                self.assert_all_described(item, [s["items"] for s in schemas if "items" in s], where)
        elif isinstance(value, dict) and any("properties" in schema for schema in schemas):
            for name, item in value.items():
                named = [s["properties"][name] for s in schemas if name in s.get("properties", {})]
                assert named, f"{where}: the field {name} is not described"
                self.assert_all_described(item, named, f"{where}.{name}")

    def validate(self, value, schema, where):
        Draft202012Validator({**schema, "components": self.document["components"]}).validate(value)
        self.assert_all_described(value, [schema], where)

    def check(self, method, target, body, answer):
        """Returns the operation's key."""
        url = urlsplit(target)
        key = self.find(method, url.path)
        operation, responses = self.operations[key], self.operations[key]["responses"]
        if answer.status < 400:
            assert str(answer.status) in responses, f"{key} does not describe {answer.status}"
            known = {self.resolve(parameter)["name"] for parameter in operation["parameters"]}
            assert {name for name, _ in parse_qsl(url.query)} <= known, key
            if body:
                content = self.resolve(operation["requestBody"])["content"]
                self.validate(body, content["application/json"]["schema"], f"{key} request")
        response = self.resolve(responses.get(str(answer.status)) or responses["default"])
        if answer.body:
            media = answer.headers["Content-Type"].split(";")[0]
            assert media in response["content"], f"{key} does not describe {media}"
            if media.endswith("json"):
                self.validate(answer.json, response["content"][media]["schema"], str(key))
        return key


def test_the_description_has_the_routes_roles_and_limits_of_the_table(api, lk):
    rows = [line.split() for line in lk("routes", program="latinkeyd").text.splitlines()]
    served = {(method, path): (role, int(limit)) for method, path, role, limit in rows}
    assert len(served) == len(rows)
    assert served == {key: (operation["x-role"], operation.get("x-body-limit", SMALL_BODY))
                      for key, operation in api.operations.items()}
    for (_, path), operation in api.operations.items():
        assert (operation.get("security") == []) == (operation["x-role"] == "open"), path
        parameters = map(api.resolve, operation["parameters"])
        assert {p["name"] for p in parameters if p["in"] == "path"} == set(re.findall(r"{(\w+)}", path))


def test_every_reference_leads_somewhere(api):
    references = re.findall(r'"\$ref": "([^"]+)"', json.dumps(api.document))
    assert references
    for reference in references:
        assert api.resolve({"$ref": reference})


def test_real_answers_of_every_route_fit_the_description(api, dealer):
    succeeded, send = set(), dealer.request

    def checked(method, path, body=None, **options):
        answer = send(method, path, body, **options)
        key = api.check(method, path, body, answer)
        if answer.status < 400:
            succeeded.add(key)
        return answer

    dealer.request = checked
    for tour in sorted((Path(__file__).parent / "tours").glob("*.py")):
        runpy.run_path(str(tour))["tour"](dealer)
    assert succeeded == set(api.operations)


def test_every_route_demands_the_role_that_is_described(api, start_dealer):
    dealer = start_dealer("--auth-failure-rate", "1000")
    for (method, pattern), operation in api.operations.items():
        path, role = re.sub(r"{\w+}", "0" * 32, pattern), operation["x-role"]
        for token, refusal in [("lkt_unknown", role != "open"), ("auditor", role == "admin")]:
            answer = dealer.request(method, path, token=token)
            code = answer.json["code"] if answer.status >= 400 else None
            assert (code in ("unauthorized", "forbidden")) == refusal, (method, path, token)


@pytest.mark.parametrize("body", [{}, {"status": "ill"}, {"status": "ok", "more": 1}])
def test_the_check_refuses_a_wrong_answer(api, body):
    answer = Answer(200, {"Content-Type": "application/json"}, json.dumps(body).encode())
    with pytest.raises((AssertionError, ValidationError)):
        api.check("GET", "/healthz", None, answer)
