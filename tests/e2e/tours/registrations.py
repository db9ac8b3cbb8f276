from test_blind_deal import blind, unregistered


def tour(dealer):
    flags = blind(dealer.lk, "recoverer")
    _, body = unregistered(dealer, *flags, "--cards", "-r", flags[-1].replace("recoverer", "ann"),
                           "--delay", "1h", "--drill-every", "30d")
    deal = dealer.post("/v1/registrations", body, status=200).json["id"]
    for path in ("/v1/deals", f"/v1/deals/{deal}", f"/v1/deals/{deal}/hierarchy"):
        dealer.get(path, status=200)
    dealer.post("/v1/deals", {"policy": "ann", "generate": 16, "delay": 60, "drill_every": 60}, status=201)
