"""Project 2 from its brief, in two ways that share nothing with the checks or the solution."""

import math

from cstm_teach import REST, Model, Reward


def r_death_in(p, quarter):
    age = p["start_age"] + (quarter - 1) / 4
    bands = zip(p["age_edges"], p["r_death"], strict=False)
    return [rate for edge, rate in bands if edge <= age][-1] * p["hr_death"]


def quarterly_risks(p, dressing, footwear):
    """Healing, amputation, and early and late recurrence, each as if it were the only risk."""
    unhealed = (1 - p["percent_healed"] / 100) ** (3 / p["healing_months"])
    odds = p["percent_recur_first_year"] / (100 - p["percent_recur_first_year"])
    return (
        1 - unhealed ** (p["hr_dressing"] if dressing else 1),
        1 - math.exp(-p["n_amputations"] / p["ulcer_years"] / 4),
        1 - (1 + odds * (p["or_footwear"] if footwear else 1)) ** -0.25,
        1 - math.exp(-p["recurrences_per_100_years"] / 400),
    )


def by_hand(p):
    """No engine and no tunnel: each quarter's newly healed are kept apart for good."""

    def follow(dressing, footwear):
        heals, amputates, early, late = quarterly_risks(p, dressing, footwear)
        ulcer, amputated, healed, cost, qaly = 1, 0, [], 0, 0
        for quarter in range(1, 4 * p["years"] + 1):
            spent = ulcer * 3 * (p["c_ulcer_month"] + dressing * p["c_dressing_month"])
            spent += (sum(healed) * p["c_healed"] + amputated * p["c_amputated"]) / 4
            lived = ulcer * p["u_ulcer"] + sum(healed) * p["u_healed"]
            lived = (lived + amputated * p["u_amputated"]) / 4
            lives = math.exp(-r_death_in(p, quarter) / 4)
            operated = ulcer * lives * amputates
            closed = (ulcer * lives - operated) * heals
            stay = [n * lives * (1 - (early if i < 4 else late)) for i, n in enumerate(healed)]
            ulcer = (ulcer + sum(healed)) * lives - operated - closed - sum(stay)
            amputated = amputated * lives ** p["hr_death_amputated"] + operated
            healed = [closed, *stay]
            spent += operated * p["c_operation"] + closed * footwear * p["c_footwear"]
            years = (quarter - 1) / 4
            cost += spent / (1 + p["discount_cost"]) ** years
            qaly += (lived - operated * p["qaly_loss"]) / (1 + p["discount_qaly"]) ** years
        return {"cost": cost, "qaly": qaly}

    names = ["Usual care", "Dressing", "Footwear", "Both"]
    return {name: follow(i % 2, i // 2) for i, name in enumerate(names)}


def other_states(p):
    """A chain of states written out, with death settled last, under names that say nothing."""

    def arm(dressing, footwear):
        heals, amputates, early, late = quarterly_risks(p, dressing, footwear)

        def dies(share, ratio=1):
            return lambda t: share * (1 - math.exp(-ratio * r_death_in(p, t.cycle) / 4))

        chain = ["H1", "H2", "H3", "H4", "H5"]
        rows = {"X": {"X": 1}, "A": {"A": REST, "X": dies(1, p["hr_death_amputated"])}}
        for state, then, risk in zip(chain, [*chain[1:], "H5"], [early] * 4 + [late], strict=True):
            rows[state] = {then: REST, "U": risk, "X": dies(1 - risk)}
        rows["U"] = {"U": REST, "H1": heals, "A": (1 - heals) * amputates}
        rows["U"]["X"] = dies((1 - heals) * (1 - amputates))
        c_ulcer = 12 * (p["c_ulcer_month"] + dressing * p["c_dressing_month"])
        cost = Reward(
            per_year={"U": c_ulcer, "A": p["c_amputated"]} | dict.fromkeys(chain, p["c_healed"]),
            on_transition={("U", "A"): p["c_operation"], ("U", "H1"): footwear * p["c_footwear"]},
            discount=p["discount_cost"],
        )
        utilities = {"U": p["u_ulcer"], "A": p["u_amputated"]} | dict.fromkeys(chain, p["u_healed"])
        qaly = Reward(
            per_year=utilities, on_entry={"A": -p["qaly_loss"]}, discount=p["discount_qaly"]
        )
        return Model(
            transitions=rows,
            start={"U": 860},
            cycles=p["years"] * 4,
            cycle_years=0.25,
            counting="simpson",
            rewards={"qaly": qaly, "cost": cost},
        )

    return {"a": arm(1, 1), "b": arm(0, 1), "c": arm(0, 0), "d": arm(1, 0)}
