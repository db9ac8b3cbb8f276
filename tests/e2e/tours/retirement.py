def tour(dealer):
    body = {"policy": "a or b", "generate": 32, "reveal": False, "online_only": True}
    path = "/v1/deals/" + dealer.post("/v1/deals", body, status=201).json["id"]
    dealer.post(f"{path}/retire", status=409)
    dealer.post(f"{path}/retire", {"force": True}, status=200)
    dealer.post(f"{path}/erase", status=200)
    dealer.get(path, token="auditor", status=200)
