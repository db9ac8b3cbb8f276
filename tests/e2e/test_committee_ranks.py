"""What `plan`, `audit`, `split` and `combine` tell of committees and weights."""

import math
import os
import random
import re

import pytest


def names(count):
    return [f"h{i}" for i in range(1, count + 1)]


def threshold(needed, count):
    return f"{needed} of ({', '.join(names(count))})"


def column(hierarchy, field):
    return [holder[field] for holder in hierarchy["holders"]]


def random_gate(rng, holders, depth=0):
    """Its text, and a function that tells whether a set meets it."""
    members = [(name, lambda present, name=name: name in present)
               for name in rng.sample(holders, 3 if depth else len(holders) - 1)]
    if depth < 2:
        members += [random_gate(rng, holders, depth + 1) for _ in range(rng.randint(0, 2 - depth))]
    weights = [rng.choice([1, 1, 1, 2, 3]) for _ in members]
    needed = sum(weights) // 2 + rng.randint(0, 1)
    listed = ", ".join(text + (f"*{weight}" if weight > 1 else "") for (text, _), weight in zip(members, weights))
    return (f"({needed} of ({listed}))",
            lambda present: sum(weight for (_, met), weight in zip(members, weights) if met(present)) >= needed)


def parts_of(ranges):
    ends = [[int(end) for end in run.split("-")] for run in ranges.split(",") if run]
    return {part for run in ends for part in range(run[0], run[-1] + 1)}


def allowed_by(hierarchy, present):
    """As docs/policies.md tells a program to work it out."""
    rule = hierarchy.get("rule", {"slots": hierarchy["slots"], "gates": []})
    held = set().union(*(parts_of(holder["parts"]) for holder in hierarchy["holders"] if holder["name"] in present))
    met = []
    for gate in rule["gates"]:
        weight = sum(member["weight"] for member in gate["members"]
                     if (met[member["gate"] - 1] if "gate" in member else member["part"] in held))
        met.append(weight >= gate["threshold"])
        held |= parts_of(gate["parts"]) if met[-1] else set()
    return any(parts_of(slot) <= held for slot in rule["slots"])


def test_both_formats_give_the_hierarchy_that_brute_force_gives(lk):
    rng, holders, compared = random.Random(11), names(8), 0
    sets = [frozenset(name for i, name in enumerate(holders) if bits >> i & 1) for bits in range(256)]
    for _ in range(45):
        policy, allows = random_gate(rng, holders)
        winning = set(filter(allows, sets))
        swings = {name: sum(one - {name} not in winning for one in winning) for name in holders}
        if 0 in swings.values():
            continue
        ranked = sorted(set(swings.values()), reverse=True)
        plain, compact = (lk.json("plan", "--policy", policy, *flags) for flags in ([], ["--compact"]))
        compared += (plain["format"], compact["format"]) == (1, 2)
        assert plain["coalitions"] == compact["coalitions"]
        for plan in (plain, compact):
            for holder in plan["holders"]:
                name = holder["name"]
                assert holder["power"] == swings[name] / sum(swings.values()), policy
                assert holder["level"] == ranked.index(swings[name]) + 1
                for other in holder["substitutes"] + holder["stand_ins"]:
                    assert all(one - {name} | {other} in winning for one in winning)
            assert plan["tolerates"] == 7 - max(len(one) for one in sets if one not in winning)
            assert set(map(frozenset, plan["coalitions"])) == {
                one for one in winning if all(one - {name} not in winning for name in one)}
            assert all(allowed_by(plan, one) == (one in winning) for one in sets)
    assert compared >= 10


def test_128_of_255_is_exact(lk):
    plan = lk.json("plan", "--policy", threshold(128, 255))
    assert plan["power_exact"] and plan["tolerates_exact"] and plan["tolerates"] == 127
    assert plan["coalitions_total"] == pytest.approx(math.comb(255, 128), rel=1e-12)
    assert column(plan, "power") == pytest.approx([1 / 255] * 255, rel=1e-12)
    assert set(column(plan, "level")) == set(column(plan, "points")) == {1}
    assert not any(column(plan, "substitutes") + column(plan, "stand_ins"))
    assert plan["slots"] is None and all(column(plan, "orbits"))


def test_many_weights_are_exact(lk):
    weights = [1 + i * 5 % 7 for i in range(150)]
    members = ", ".join(f"{name}*{weight}" for name, weight in zip(names(150), weights))
    plan = lk.json("plan", "--policy", f"300 of ({members})", "--coalitions", "0")
    assert plan["power_exact"] and column(plan, "level") == [8 - weight for weight in weights]
    ways, total = [1] + [0] * 299, 0  # to each weight short of the threshold, from heavier members
    for weight in sorted(weights, reverse=True):
        total += sum(ways[300 - weight:])
        ways = [count + (ways[k - weight] if k >= weight else 0) for k, count in enumerate(ways)]
    assert plan["coalitions_total"] == pytest.approx(total, rel=1e-12)


def test_tangled_gates_get_flagged_estimates(lk):
    rng, holders = random.Random(3), names(120)
    groups = [rng.sample(holders, 9) for _ in range(60)] + [holders]
    policy = "boss and 30 of (" + ", ".join(f"5 of ({', '.join(group)})" for group in groups) + ")"
    plan = lk.json("plan", "--policy", policy, "--coalitions", "5")
    assert not plan["power_exact"] and plan["coalitions_total"] is None
    assert plan["holders"][0]["level"] == 1 and plan["holders"][0]["indispensable"]
    assert (plan["tolerates"], plan["tolerates_exact"], len(plan["coalitions"])) == (0, True, 5)
    for coalition in map(set, plan["coalitions"]):
        assert allowed_by(plan, coalition)
        assert not any(allowed_by(plan, coalition - {name}) for name in coalition)


def test_a_revocation_leaves_a_smaller_committee(dealer):
    deal = dealer.deal(policy=threshold(11, 21))
    dealer.lk("revoke", deal.id, "h1")
    audit = dealer.get(f"/v1/deals/{deal.id}/hierarchy", status=200).json
    assert (audit["tolerates"], audit["coalitions_total"]) == (9, math.comb(20, 11))
    assert column(audit, "power") == [0] + [1 / 20] * 20
    assert column(audit, "points") == [0] + [1] * 20 and audit["holders"][0]["orbits"] == []
    shown = dealer.lk("audit", deal.id).text
    assert "POINTS" in shown and "holds no part" not in shown


@pytest.mark.parametrize("policy, present, advice", [
    (threshold(11, 21), names(8), f"Add 3 of: {', '.join(names(21)[8:])}."),
    (threshold(11, 21), names(10), f"Add one of: {', '.join(names(21)[10:])}."),
    (f"boss and {threshold(11, 21)}", names(11), "Add boss."),
    (f"boss and {threshold(11, 21)}", ["boss", *names(9)], "Add 2 of: h10, "),
    (f"11 of ({', '.join(names(20))}, ceo*5)", names(5), "Add, for example, h6 and ceo. "),
    (f"{threshold(11, 21)} or (ann and bob)", names(1), "Add, for example, ann and bob. "),
], ids=["three", "one", "outside", "inside", "weight", "shorter way"])
def test_advice_on_who_is_missing(lk, policy, present, advice):
    deal = lk.split(policy=policy)
    assert advice in lk("combine", *deal.of(*present), status=3).stderr


@pytest.mark.parametrize("policy, flags, version", [
    (threshold(3, 5), [], 1), (threshold(4, 8), [], 1), (threshold(4, 8), ["--compact"], 2),
    (f"boss and 12 of (ceo*4, {', '.join(names(21))})", [], 2), (threshold(128, 255), [], 2),
], ids=["small", "plain", "compact", "weighted", "largest"])
def test_plan_tells_the_size_of_each_share(lk, policy, flags, version):
    plan = lk.json("plan", "--policy", policy, *flags, "--coalitions", "0")
    deal = lk.split(*flags, policy=policy, secret=os.urandom(32))
    assert plan["format"] == version
    # Each draws its own square.
    assert column(plan, "share_bytes") == pytest.approx(
        [deal[name].stat().st_size for name in column(plan, "name")], rel=0.15)
    shown = lk("plan", "--policy", policy, *flags, "--coalitions", "0").text
    assert re.search(rf"^Format: +{version}", shown, re.M)
    assert len(re.findall(r" \d+\.\d KB", shown)) == len(plan["holders"])


@pytest.mark.parametrize("policy, flags, secret_bytes, pointed", [
    (threshold(4, 8), [], 32, True), (threshold(4, 8), ["--compact"], 32, False),
    (threshold(3, 5), [], 32, False), (threshold(128, 255), [], 32, False),
    (threshold(3, 5), [], 20_000, False),
], ids=["large", "given", "one page", "no gain", "large secret"])
def test_split_points_to_compact_only_where_it_helps(lk, policy, flags, secret_bytes, pointed):
    done = lk("split", "--policy", policy, *flags, "--out", "shares", stdin=os.urandom(secret_bytes))
    assert ("--compact" in done.stderr) == pointed


def test_deal_points_to_compact_too(dealer):
    assert "--compact" in dealer.lk("deal", "--policy", threshold(4, 8), "--out", "plain", stdin=b"key").stderr
    compact = dealer.deal("--compact", policy=threshold(4, 8))
    assert "rule" in dealer.lk.json("audit", compact.id)
