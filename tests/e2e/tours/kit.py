import re

from kits import Meeting


def tour(dealer):
    recipient = dealer.lk.keygen("relay")[1]
    delivery = {"cards": True, "compact": True, "partly_sealed": True,
                "recipients": {"ann": [recipient]}, "relayed": ["ann"]}
    made = dealer.post("/v1/deals", {"policy": "4 of (ann, b, c, d, e, f, g, h)", "generate": 16, **delivery},
                       status=201).json
    path = f"/v1/deals/{made['id']}"
    entry = re.search("For the key of ann.*?-----END[^\n]*", made["kit"], re.S)[0]
    dealer.post(f"{path}/kit", {"holder": "ann", "entry": entry}, status=200)
    dealer.get(f"{path}/kit", token="auditor", status=200)
    for wish in [{"purpose": "appoint", "appointee": "eve", "stands_for": "ann", "cards": True},
                 {"purpose": "rotate", "rotation": delivery}]:
        ceremony = Meeting(dealer, made["id"], **wish)
    ceremony.kit()
