from ceremonies import Ceremony, token_of


def tour(dealer):
    deal = dealer.deal(policy="2 of (ann, bob, cat)")
    recipient = dealer.lk.keygen("tour")[1]
    for wish in [
        {"recipient": recipient, "reason": "Why", "lifetime": 600},
        {"purpose": "appoint", "appointee": "eve", "stands_for": "ann", "recipient": recipient},
        {"purpose": "rotate", "recipient": recipient,
         "rotation": {"policy": "ann or bob", "label": "New", "online_only": True,
                      "recipients": {"ann": recipient, "bob": recipient}}},
        {"purpose": "drill"},
    ]:
        dealer.post(f"/v1/deals/{deal.id}/ceremonies", wish, status=201)
    ceremony = Ceremony(dealer, deal)
    path = f"/v1/ceremonies/{ceremony.id}"
    dealer.post(f"{path}/collect", status=409)
    ceremony.post(share=token_of(deal["ann"]))
    dealer.get(path, token="auditor", status=200)
    ceremony.post(share=deal["bob"].read_text())
    dealer.post(f"{path}/collect", status=200)
    dealer.post(f"{path}/cancel", {"abandon": False}, status=200)
    dealer.get(f"/v1/ceremonies?deal={deal.id}&state=open&limit=4&after=9", token="auditor", status=200)
    dealer.post(f"/v1/deals/{deal.id}/revocations", {"holder": "cat", "reason": "Left", "force": False},
                status=200)

    delayed = Ceremony(dealer, dealer.deal("--delay", "1h", policy="ann or bob"), "--blind")
    delayed.post(reply=delayed.reply("ann"))
    dealer.get("/v1/ceremonies?live=true", token="auditor", status=200)
    delayed.act("rejections", {"holder": "ann"})
    delayed.act("veto", {"veto": delayed.veto_of("bob")})
    blind = Ceremony(dealer, deal, "--blind")
    blind.outcomes("ann", "bob")
    blind.act("collect")
