"""The dealer's rate for each kind of work, as a ratio to /healthz in the same run."""

import sys
from statistics import median

from _load import running_dealer, usual_requests, wrk
from _programs import judge
from receiver import Receiver

TARGETS = {"hierarchy": 0.40, "reconstruct": 0.05, "deal": 0.02}
CONNECTIONS, SECONDS, ROUNDS = 64, 5, 3  # long enough for the handshakes not to count


def main():
    with (Receiver() as receiver,
          running_dealer(live := receiver.hook("live"), receiver.hook("silent", None)) as dealer):
        dealer.post("/v1/tokens", {"name": "news", "role": "admin"}, status=201)
        live.awaits("token.created")  # and the silent one is tried again all through the run
        requests, loads = usual_requests(dealer), {name: [] for name in ["healthz", *TARGETS]}
        for _ in range(ROUNDS):  # in turns, so that a drift of the machine touches all alike
            for name, runs in loads.items():
                runs.append(wrk(dealer, [requests[name]], CONNECTIONS, SECONDS))
    rates = {name: median(run.rate for run in runs) for name, runs in loads.items()}
    errors = sum(run.errors for runs in loads.values() for run in runs)
    print(f"3-of-5 on SQLite, a live and a silent webhook, {CONNECTIONS} connections, median of {ROUNDS} runs of {SECONDS} s")
    print(f"{'healthz':12} {rates['healthz']:8.0f} requests/s")
    met = [judge(f"{name:12} {rates[name]:8.0f} requests/s  {rates[name] / rates['healthz']:6.1%}"
                 f" of /healthz, target {target:.0%}", rates[name] >= target * rates["healthz"])
           for name, target in TARGETS.items()]
    return judge(f"{errors} errors", errors == 0) and all(met)


sys.exit(0 if main() else 1)
