"""Project 1 from its brief, in two ways that share nothing with the checks or the solution."""

import math

from cstm_teach import REST, Model, Reward


def p_death_at(p, age):
    bands = zip(p["age_edges"], p["p_death"], strict=False)
    return [risk for edge, risk in bands if edge <= age][-1]


def by_hand(p):
    """No engine: three running totals. Rates are converted, and death is settled first."""

    def follow(left, c_drug):
        well, home, care, cost, qaly = 1, 0, 0, 0, 0
        risk = 1 - math.exp(-left * p["n_fractures"] / p["person_years"])
        for year in range(1, p["years"] + 1):
            dies = p_death_at(p, p["start_age"] + year - 1)
            broken = well * (1 - dies) * risk
            survivors = broken * (100 - p["percent_fatal"]) / 100
            admitted = survivors * p["n_to_care_home"] / p["n_survivors"]
            well = well * (1 - dies) - broken
            home = home * (1 - dies) + survivors - admitted
            care = care * (1 - dies * p["rr_death_care_home"]) + admitted
            spent = well * (p["c_check_up"] + c_drug) + home * p["c_home_help"]
            spent += care * p["c_care_home_month"] * 12 + broken * p["c_hospital"]
            lived = well * p["u_well"] + home * p["u_home"] + care * p["u_care_home"]
            cost += spent / (1 + p["discount_cost"]) ** year
            qaly += (lived - survivors * p["qaly_loss"]) / (1 + p["discount_qaly"]) ** year
        return {"cost": cost, "qaly": qaly}

    treated = follow(1 - p["percent_prevented"] / 100, p["doses_per_year"] * p["c_dose"])
    return {"Usual care": follow(1, 0), "Injection": treated}


def other_states(p):
    """1,000 women, with states for the year of a fracture, one death, and names of its own."""

    def arm(treated):
        risk = p["n_fractures"] / p["person_years"] * (1 - treated * p["percent_prevented"] / 100)
        fatal, share = p["percent_fatal"] / 100, p["n_to_care_home"] / p["n_survivors"]

        def dies(ratio):
            return lambda t: ratio * p_death_at(p, p["start_age"] + t.cycle - 1)

        at_home = {"flat": REST, "gone": dies(1)}
        in_care = {"nursed": REST, "gone": dies(p["rr_death_care_home"])}
        ok = {"ok": REST, "gone": dies(1), "dying": risk * fatal}
        ok |= {"new flat": risk * (1 - fatal) * (1 - share), "new bed": risk * (1 - fatal) * share}
        costs = {"flat": p["c_home_help"], "nursed": 12 * p["c_care_home_month"]}
        costs |= {
            "new flat": costs["flat"] + p["c_hospital"],
            "new bed": costs["nursed"] + p["c_hospital"],
            "ok": p["c_check_up"] + treated * p["c_dose"] * p["doses_per_year"],
        }
        utilities = {"ok": p["u_well"], "flat": p["u_home"], "nursed": p["u_care_home"]}
        utilities["new flat"] = p["u_home"] - p["qaly_loss"]
        utilities["new bed"] = p["u_care_home"] - p["qaly_loss"]
        return Model(
            transitions={
                "gone": {"gone": 1},
                "dying": {"gone": 1},
                **dict.fromkeys(["nursed", "new bed"], in_care),
                **dict.fromkeys(["flat", "new flat"], at_home),
                "ok": ok,
            },
            start={"ok": 1000},
            cycles=p["years"],
            counting="average_middle",
            rewards={
                "QALYs": Reward(per_year=utilities, discount=p["discount_qaly"]),
                "Costs": Reward(
                    per_year=costs, on_entry={"dying": p["c_hospital"]}, discount=p["discount_cost"]
                ),
            },
        )

    return {"jab": arm(True), "nothing": arm(False)}
