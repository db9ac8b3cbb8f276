def tour(dealer):
    for path in ["/", "/reply", "/web/main.js", "/web/page.css", "/web/icon.svg"]:
        dealer.get(path, token=None, status=200)
