"""`log list --action`, and the table of actions behind it."""

import re

from databases import edit_sqlite
from harness import ROOT

ACTION = r"[a-z_]+\.[a-z_]+"
FILE_NAME = re.compile(r".*\.(h|json|html|key|crt|pem|db|lock|conf|js|css|svg|id|tmp|new)")


def test_an_unknown_action_is_an_error_that_names_those_of_the_server_and_the_docs(any_dealer):
    refused = any_dealer.lk("log", "list", "--action", "deal.recoverd", status=2)
    assert "'deal.recoverd'" in refused.stderr and refused.stdout == b""
    known = set(refused.stderr.split("one of: ")[1].splitlines()[0].split(", "))

    sources = "".join(path.read_text() for path in (ROOT / "server").rglob("*.c"))
    assert known == {text for text in re.findall(f'"({ACTION})"', sources) if not FILE_NAME.fullmatch(text)}
    table = (ROOT / "docs/audit-log.md").read_text().split("| Action | Details |")[1].split("\n\n")[0]
    assert known == {action for row in table.splitlines()[2:] for action in re.findall(ACTION, row.split("|")[1])}

    assert any_dealer.lk.json("log", "list", "--action", "deal.recovered")["records"] == []
    assert any_dealer.get("/v1/log?action=deal.recoverd", status=200).json["records"] == []


def test_an_action_of_a_later_dealer_can_be_listed(dealer):
    edit_sqlite(dealer.state / "latinkey.db", "UPDATE log SET action = 'token.blessed' WHERE sequence = 1")
    assert len(dealer.lk.json("log", "list", "--action", "token.blessed")["records"]) == 1
    assert dealer.lk.json("log", "list", "--action", "token.blessed", "--after", 1)["records"] == []
