"""The dealer's CPU time for a whole 3-of-5 recovery, blind and ordinary."""

import json
import sys
from pathlib import Path
from statistics import median

from _load import running_dealer
from _programs import judge
from harness import Deal, Dealer, block_of

CEREMONIES, ROUNDS = 40, 7
QUORUM = ("ann", "bob", "cat")


def cpu_microseconds(dealer: Dealer) -> float:
    tasks = Path(f"/proc/{dealer.process.pid}/task").iterdir()
    return sum(int((task / "schedstat").read_text().split()[0]) for task in tasks) / 1000


class Meter:
    """Counts the dealer's time during requests, all on one connection: handshakes would hide the work."""

    def __init__(self, dealer: Dealer) -> None:
        self.dealer, self.connection, self.spent = dealer, dealer.connect(), 0.0
        self.headers = {"Authorization": f"Bearer {dealer.profile()['token']}", "Content-Type": "application/json"}
        self.connection.connect()

    def post(self, path: str, body: dict) -> dict:
        before = cpu_microseconds(self.dealer)
        self.connection.request("POST", path, json.dumps(body), self.headers)
        response = self.connection.getresponse()
        answer = json.loads(response.read())
        self.spent += cpu_microseconds(self.dealer) - before
        assert response.status < 300, answer
        return answer


def recover(meter: Meter, deal: Deal, recipient: str, blind: bool) -> str:
    lk = meter.dealer.lk
    opened = meter.post(f"/v1/deals/{deal.id}/ceremonies", {"recipient": recipient, "blind": blind})
    path, token = f"/v1/ceremonies/{opened['id']}", "".join(block_of(opened["invitation"], "INVITATION").split())
    (lk.folder / "invitation").write_text(opened["invitation"])
    for holder in QUORUM:
        reply = lk.folder / "reply"
        lk("submit", "--invitation", "invitation", "--yes", "--out", reply, deal[holder])
        meter.post(f"{path}/submissions", {"invitation": token, "reply": reply.read_text()})
        reply.unlink()
    assert ("replies" if blind else "result") in meter.post(f"{path}/collect", {})
    return opened["id"]


def main() -> bool:
    costs: dict[bool, list[float]] = {False: [], True: []}
    with running_dealer() as dealer:
        dealer.flags += ["--open-rate", "10000"]  # every holder here has the same address
        deal = dealer.restart().deal(policy="3 of (ann, bob, cat, dan, eve)")
        key, recipient = dealer.lk.keygen("recipient")
        for _ in range(ROUNDS):  # in turns, so that a drift of the machine touches both alike
            for blind, runs in costs.items():
                meter = Meter(dealer)
                ids = [recover(meter, deal, recipient, blind) for _ in range(CEREMONIES)]
                runs.append(meter.spent / CEREMONIES)
                assert dealer.lk("ceremony", "collect", ids[-1], "--identity", key).stdout == deal.secret
    ordinary, blind = median(costs[False]), median(costs[True])
    print(f"3-of-5 on SQLite: open, three replies and collect; median of {ROUNDS} runs of {CEREMONIES}")
    print(f"ordinary {ordinary:6.0f} µs of the dealer's CPU")
    return judge(f"blind    {blind:6.0f} µs, {blind / ordinary:.0%} of that (target: at most 100%)", blind <= ordinary)


sys.exit(0 if main() else 1)
