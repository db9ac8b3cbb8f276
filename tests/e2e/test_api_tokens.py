"""Named API tokens: `latinkey token`, its routes, and `latinkeyd new-admin`."""

import json


def test_a_named_token_acts_in_its_name_until_revoked(any_dealer, tmp_path):
    dealer = any_dealer
    profile = tmp_path / "jose.json"
    made = dealer.lk("token", "create", "José", "--role", "admin", "--out", profile)
    token = json.loads(profile.read_text())["token"]
    assert profile.stat().st_mode & 0o777 == 0o600
    deal = dealer.deal("--profile", profile)
    dealer.lk("token", "revoke", "Jose\u0301")
    assert "revoked" in dealer.lk("list", "--profile", profile, status=1).stderr

    records = dealer.lk.json("log", "list", "--after", 2, "--oldest-first")["records"]
    assert [(record["actor"], record["action"], record["deal"]) for record in records] == [
        ("admin", "token.created", None),
        ("José", "deal.created", deal.id),
        ("admin", "token.revoked", None),
    ]
    listed = dealer.lk.json("token", "list")["tokens"]
    assert [(item["name"], item["role"], bool(item["revoked"])) for item in listed] == [
        ("admin", "admin", False), ("auditor", "auditor", False), ("José", "admin", True)]
    assert token not in made.text + made.stderr + dealer.log + json.dumps([records, listed])
    assert not any(token.encode() in path.read_bytes() for path in dealer.state.iterdir())

    dealer.post("/v1/tokens", {"name": "José", "role": "auditor"}, status=201)
    dealer.get("/v1/deals", token=token, status=401)


def test_refusals(dealer, tmp_path):
    for name in ("system:operator", "holder:ann", "", "a\nb", "x" * 65):
        dealer.post("/v1/tokens", {"name": name, "role": "auditor"}, status=400)
    dealer.post("/v1/tokens", {"name": "ann", "role": "root"}, status=400)
    dealer.post("/v1/tokens", {"name": "ann"}, status=400)
    dealer.post("/v1/tokens", {"name": "Admin", "role": "admin"}, status=409)
    dealer.post("/v1/tokens", {"name": "ann", "role": "admin"}, token="auditor", status=403)
    dealer.request("DELETE", "/v1/tokens/auditor", token="auditor", status=403)
    dealer.request("DELETE", "/v1/tokens/ann", status=404)
    dealer.request("DELETE", "/v1/tokens/admin?force=no", status=400)
    taken = tmp_path / "taken.json"
    taken.write_text("mine")
    dealer.lk("token", "create", "ann", "--role", "admin", "--out", taken, status=1)
    assert taken.read_text() == "mine"
    assert [line.split()[0] for line in dealer.lk("token", "list").text.splitlines()] == [
        "NAME", "admin", "auditor"]


def test_the_last_admin_goes_only_by_force_and_can_be_replaced(any_dealer, tmp_path):
    dealer = any_dealer
    assert "last admin" in dealer.lk("token", "revoke", "admin", status=1).stderr
    dealer.lk("token", "revoke", "admin", "--force")
    dealer.restart().get("/v1/deals", status=401)

    def new_admin(name, **options):
        return dealer.lk(
            "new-admin", name, "--state", dealer.state, "--out", tmp_path / f"{name}.json",
            "--listen", f"127.0.0.1:{dealer.port}", env={"LATINKEYD_DATABASE": dealer.database},
            program="latinkeyd", **options)

    assert "in force" in new_admin("auditor", status=1).stderr
    assert not (tmp_path / "auditor.json").exists()
    new_admin("root")
    newest = dealer.lk.json("log", "list", "--profile", tmp_path / "root.json")["records"][0]
    assert (newest["actor"], newest["details"]) == (
        "system:operator", {"name": "root", "role": "admin"})
