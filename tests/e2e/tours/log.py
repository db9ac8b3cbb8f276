def tour(dealer):
    dealer.post("/v1/tokens", {"name": "ann", "role": "auditor"}, status=201)
    dealer.request("DELETE", "/v1/tokens/ann?force=false", status=200)
    dealer.get("/v1/tokens", token="auditor", status=200)
    for path in ["/v1/log", "/v1/log?limit=1&order=newest", "/v1/log/head", "/v1/log/verification"]:
        dealer.get(path, token="auditor", status=200)
