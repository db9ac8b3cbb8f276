"""The storage units on PostgreSQL, and dealers that share a database or lose it."""

import subprocess
from concurrent.futures import ThreadPoolExecutor

import pytest
from harness import BUILD, PATIENCE, SECRET, b64, replica_of, wait_for


@pytest.mark.parametrize("unit", ["storage", "storage_log"])
def test_the_storage_units_pass_on_postgresql(unit, postgres, postgres_url, lk):
    done = subprocess.run(
        [BUILD / "unit" / unit], env=lk.environment({"LK_TEST_DATABASE": postgres_url}),
        stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, timeout=PATIENCE)
    assert done.returncode == 0 and "SKIPPED" not in done.stdout, done.stdout
    assert postgres.sql(postgres_url, "SELECT 1 FROM pg_tables WHERE tablename = 'log'")


def deal_and_recover(dealer):
    made = dealer.post("/v1/deals", {"policy": "a and b", "secret": b64(SECRET)}, status=201).json
    shares = {"shares": [share["share"] for share in made["shares"]]}
    path = f"/v1/deals/{made['id']}/reconstruct"
    assert dealer.post(path, shares, status=200).json["secret"] == b64(SECRET)
    return made["id"]


def test_two_replicas_write_one_unbroken_chain(postgres_url, start_dealer):
    first = start_dealer(database=postgres_url)
    second = replica_of(first, start_dealer)
    with ThreadPoolExecutor(6) as pool:
        writers = pool.map(deal_and_recover, [first, second] * 9)
        assert second.lk.json("log", "verify")["verified"]  # while it grows
        deals = list(writers)
    assert first.lk.json("log", "verify")["records"] == 2 + 2 * len(deals)
    for action in ("deal.created", "deal.recovered"):
        records = second.get(f"/v1/log?action={action}", status=200).json["records"]
        assert sorted(record["deal"] for record in records) == sorted(deals)


def test_a_revocation_holds_on_every_replica_at_once(postgres_url, start_dealer):
    first = start_dealer(database=postgres_url)
    second = replica_of(first, start_dealer)
    token = first.post("/v1/tokens", {"name": "ann", "role": "auditor"}, status=201).json["token"]
    second.get("/v1/deals", token=token, status=200)
    first.request("DELETE", "/v1/tokens/ann", status=200)
    second.get("/v1/deals", token=token, status=401)


def test_a_database_restart_gives_503_and_then_heals(postgres, postgres_url, start_dealer):
    dealer = start_dealer(database=postgres_url + "&password=hunter2")
    first = deal_and_recover(dealer)
    postgres.stop(crash=True)
    dealer.get("/healthz", token=None, status=200)
    dealer.get("/readyz", token=None, status=503)
    refused = dealer.post("/v1/deals", {"policy": "a and b", "secret": b64(SECRET)}, status=503)
    assert refused.json["code"] == "unavailable"
    postgres.start()
    wait_for(lambda: dealer.get("/readyz", token=None).status == 200, "readiness")
    second = deal_and_recover(dealer)
    assert [deal["id"] for deal in dealer.get("/v1/deals").json["deals"]] == [second, first]
    assert dealer.lk.json("log", "verify")["records"] == 6
    assert "hunter2" not in dealer.log + refused.body.decode()


def test_a_database_in_another_encoding_is_refused_and_can_be_left(postgres, postgres_url, start_dealer, lk):
    dealer = start_dealer(database=postgres_url)
    made = dealer.deal("--online-only", "--label", "Zoë", policy="josé and ann")
    dealer.stop()
    latin = postgres.new_database("ENCODING LATIN1 TEMPLATE template0")
    postgres.run("pg_dump", "-d", postgres_url, "-f", "dump")
    postgres.run("psql", "-Xq", "-v", "ON_ERROR_STOP=1", "-d", latin, "-f", "dump")

    def operate(*args, database, status=0):
        return lk(*args, "--state", dealer.state, "--database", database, program="latinkeyd", status=status)

    said = operate("--listen", "127.0.0.1:0", database=latin, status=2).stderr
    assert "encoding is LATIN1" in said and "latinkeyd backup" in said
    operate("backup", "out", database=latin)
    dealer.database = postgres.new_database()
    operate("restore", "out", database=dealer.database)
    assert dealer.start().get(f"/v1/deals/{made.id}").json["label"] == "Zoë"
    assert dealer.lk("reconstruct", *made.folder.glob("*.share")).stdout == SECRET
