from harness import POLICY, SECRET, b64


def tour(dealer):
    for path in ["/healthz", "/readyz", "/v1/dealer", "/v1/dealer/tls?challenge=" + "x" * 16]:
        dealer.get(path, token=None, status=200)
    dealer.get("/metrics", token="auditor", status=200)

    body, key = {"policy": POLICY, "secret": b64(SECRET), "label": "root"}, {"Idempotency-Key": "1"}
    first = dealer.post("/v1/deals", body, headers=key, status=201).json
    dealer.post("/v1/deals", body, headers=key, status=409)
    deal = dealer.post(f"/v1/deals?supersede={first['id']}", body, headers=key, status=201).json
    dealer.post("/v1/deals", {"policy": "a or b", "generate": 32, "kind": "isotopism"}, status=201)

    path = f"/v1/deals/{deal['id']}"
    page = dealer.get("/v1/deals?limit=1", token="auditor", status=200).json
    dealer.get(f"/v1/deals?after={page['next']}", token="auditor", status=200)
    dealer.get(path, token="auditor", status=200)
    dealer.get(f"{path}/hierarchy?coalitions=2", token="auditor", status=200)

    shares = [share["share"] for share in deal["shares"]]
    dealer.post(f"{path}/reconstruct", {"shares": [*shares, shares[0], "rubbish"]}, status=200)
    dealer.post(f"{path}/reconstruct", {"shares": [shares[0], "rubbish"]}, status=422)
