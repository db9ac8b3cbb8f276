def tour(dealer):
    ann = dealer.post("/v1/tokens", {"name": "ann", "role": "admin"}, status=201).json["token"]
    dealer.post("/v1/tokens", {"name": "bob", "role": "auditor"}, token=ann, status=201)
    deal = dealer.post("/v1/deals", {"policy": "a and b", "secret": "AA=="}, token=ann, status=201).json
    dealer.post(f"/v1/deals/{deal['id']}/ceremonies", {"purpose": "drill"}, token=ann, status=201)
    dealer.request("DELETE", "/v1/tokens/ann?force=false&descendants=false", status=200)
    dealer.get("/v1/tokens", token="auditor", status=200)
    for path in ["/v1/log", "/v1/log?limit=1&order=newest", "/v1/log/head", "/v1/log/verification",
                 "/v1/log/export", "/v1/log/export?after=1...1."]:
        dealer.get(path, token="auditor", status=200)
