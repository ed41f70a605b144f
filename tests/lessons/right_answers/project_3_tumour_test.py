"""Project 3 from its brief, in two ways that share nothing with the checks or the solution."""

import math

import numpy as np

from cstm_teach import REST, Model, Reward


def risks_in(p, year, helped, moment):
    """The chances of leaving the first state, of a natural death, and of death after recurrence."""
    bands = zip(p["age_edges"], p["r_death"], strict=False)
    natural = 1 - math.exp(-[rate for edge, rate in bands if edge < p["start_age"] + year][-1])
    before, after = (1 + (time / p["scale"]) ** p["shape"] for time in (year - 1, year))
    wanes = [p["full_effect_years"], p["full_effect_years"] + p["waning_years"]]
    ratio = np.interp(year - 1 + moment, wanes, [p["hr_drug"], 1]) if helped else 1
    leaves, dies = 1 - (before / after) ** ratio, 1 - 0.5 ** (1 / p["median_after_recurrence"])
    return max(leaves, natural), natural, max(dies, natural)


def who_is_treated(p):
    """For each strategy: the shares who are treated with and without the marker, and tested."""
    has, lacks = p["prevalence"], 1 - p["prevalence"]
    return {
        "Treat all": (has, lacks, 0),
        "No drug": (0, 0, 0),
        "Test first": (has * p["sensitivity"], lacks - lacks * p["specificity"], 1),
    }


def by_hand(p):
    """No engine. Death is settled first, and people are counted at the end of each year."""

    def follow(helped):
        free, ill, totals = 1, 0, np.zeros(2)
        for year in range(1, p["years"] + 1):
            leaves, natural, dies = risks_in(p, year, helped, moment=1)
            free, ill = free * (1 - leaves), ill * (1 - dies) + free * (leaves - natural)
            spent = free * p["c_follow_up"] + ill * p["c_recurrence"]
            lived = free * p["u_cancer_free"] + ill * p["u_recurrence"]
            totals += [spent, lived] / np.add(1, [p["discount_cost"], p["discount_qaly"]]) ** year
        return totals

    usual, better = follow(False), follow(True)
    drug, test = np.array([p["c_drug"], -p["qaly_loss"]]), np.array([p["c_test"], 0])
    return {
        name: right * better + (1 - right) * usual + (right + wrong) * drug + tested * test
        for name, (right, wrong, tested) in who_is_treated(p).items()
    }


def other_states(p):
    """No tree: one cohort whose starting states say who was treated. Recurrence comes first."""

    def row(state, helped):
        def recurs(t):
            leaves, natural, _ = risks_in(p, t.cycle, helped, moment=0)
            return 1 - (1 - leaves) / (1 - natural)

        def dies(t):
            return (1 - recurs(t)) * risks_in(p, t.cycle, False, moment=0)[1]

        return {state: REST, "ill": recurs, "dead": dies}

    well = ["helped", "in vain", "untreated"]
    rows = {state: row(state, state == "helped") for state in well}
    rows["ill"] = {"ill": REST, "dead": lambda t: risks_in(p, t.cycle, False, moment=0)[2]}

    def arm(right, wrong, tested):
        bill = dict.fromkeys(well[:2], p["c_drug"] + tested * p["c_test"])
        cost = Reward(
            per_year=dict.fromkeys(well, p["c_follow_up"]) | {"ill": p["c_recurrence"]},
            at_start=bill | {"untreated": tested * p["c_test"]},
            discount=p["discount_cost"],
        )
        qaly = Reward(
            per_year=dict.fromkeys(well, p["u_cancer_free"]) | {"ill": p["u_recurrence"]},
            at_start=dict.fromkeys(well[:2], -p["qaly_loss"]),
            discount=p["discount_qaly"],
        )
        return Model(
            transitions=rows | {"dead": {"dead": 1}},
            start={"helped": right, "in vain": wrong, "untreated": REST},
            cycles=p["years"],
            counting="start",
            rewards={"cost": cost, "qaly": qaly},
        )

    return {name.lower(): arm(*shares) for name, shares in who_is_treated(p).items()}


def budget_impact(p):
    right, wrong, _ = who_is_treated(p)["Test first"]
    patients, bills = p["new_patients"], []
    for share in p["uptake"]:
        bills.append(patients * share * (p["c_test"] + (right + wrong) * p["c_drug"]))
        patients += patients * p["growth"]
    return bills


def _draws(n=2000):
    """numpy alone, with a uniform prior on each share and a lognormal cost."""
    rng = np.random.default_rng(5)
    first, second, third = rng.standard_normal((3, n))
    second = -0.45 * first + math.sqrt(1 - 0.45**2) * second
    return {
        "shape": 1.25 * (1.43 / 1.09) ** (first / 3.92),
        "scale": 8.5 * (10.3 / 7.0) ** (second / 3.92),
        "hr_drug": 0.55 * (0.74 / 0.41) ** (third / 3.92),
        "prevalence": rng.beta(121, 281, n),
        "sensitivity": rng.beta(109, 13, n),
        "specificity": rng.beta(239, 43, n),
        "c_recurrence": 14_000 * rng.lognormal(0, 1500 / 14_000, n),
    }


draws = _draws()
