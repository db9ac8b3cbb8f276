"""A valid token's refusals are in the audit log, within a bound."""

from concurrent.futures import ThreadPoolExecutor

from ceremonies import Tables, records
from harness import replica_of, wait_for


def refuse(dealer, times, token="auditor"):
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda _: dealer.post("/v1/deals", {}, token=token, status=403), range(times)))


def omitted(dealer):
    return [record["details"] for record in records(dealer, "access.omitted")]


def test_refusals_are_logged_up_to_a_bound_and_then_counted(any_dealer, request):
    dealer = any_dealer
    dealer.request("DELETE", "/v1/tokens/pasted-by-mistake", token="auditor", status=403)
    (first,) = records(dealer, "access.refused")
    assert (first["actor"], first["details"]) == ("auditor", {
        "method": "DELETE", "route": "/v1/tokens/{name}", "code": "forbidden", "limit_reached": False})
    dealer.post("/v1/deals", {"label": "x" * 17000}, token="auditor", status=403)  # refused before its body
    assert len(records(dealer, "access.refused")) == 2

    refuse(dealer, 13)
    refuse(dealer.restart(), 2)
    assert [each["details"]["limit_reached"] for each in records(dealer, "access.refused")] == [False] * 9 + [True]
    assert omitted(dealer) == [{"actor": "auditor", "count": 5}]

    refuse(dealer, 1, dealer.post("/v1/tokens", {"name": "ann", "role": "auditor"}).json["token"])
    assert records(dealer, "access.refused")[-1]["actor"] == "ann"
    dealer.restart().lk("log", "verify")
    assert omitted(dealer)[1:] == [{"actor": "auditor", "count": 2}]

    Tables(dealer, request).sql("UPDATE log SET time = time - 3600")
    refuse(dealer, 1)
    assert len(records(dealer, "access.refused")) == 12


def test_replicas_share_the_bound(start_dealer, postgres_url):
    first = start_dealer(database=postgres_url)
    second = replica_of(first, start_dealer)
    refuse(first, 7)
    refuse(second, 7)
    second.stop()
    assert len(records(first, "access.refused")) == 10
    assert omitted(first) == [{"actor": "auditor", "count": 4}]


def test_the_count_is_logged_when_the_hour_is_over(dealer, request):
    def is_omitted_in_the_last_second():
        logged = len(records(dealer, "access.refused"))
        Tables(dealer, request).sql("UPDATE log SET time = strftime('%s', 'now') - 3599")
        refuse(dealer, 1)
        return len(records(dealer, "access.refused")) == logged

    wait_for(is_omitted_in_the_last_second)
    assert wait_for(lambda: omitted(dealer)) == [{"actor": "auditor", "count": 1}]
