"""Lesson 12, answered in other ways."""

import numpy as np
import pandas as pd

from cstm_teach import REST, Branch, Tree


def expected_value(probabilities, payoffs):
    return np.average(payoffs, weights=probabilities)


def cost_of_no_relief(p_emergency, p_admission, c_emergency, c_admission):
    goes_home = p_emergency * (1 - p_admission) * c_emergency
    return goes_home + p_emergency * p_admission * (c_emergency + c_admission)


def path_probabilities(p_relief, p_no_recurrence, p_emergency, p_admission):
    first = np.array([p_relief] * 2 + [1 - p_relief] * 3)
    second = [p_no_recurrence, 1 - p_no_recurrence, 1 - p_emergency, p_emergency, p_emergency]
    return first * second * [1, 1, 1, 1 - p_admission, p_admission]


def expected_qalys(paths, utilities, days):
    return sum(p * u * days / 365.25 for p, u in zip(paths, utilities, strict=True))


def no_relief_totals(p_emergency, p_admission):
    paths = {
        "c": Branch(p_emergency * p_admission, utility=-0.3, cost=63.16 + 1093),
        "b": Branch(p_emergency * (1 - p_admission), utility=0.1, cost=63.16),
        "a": Branch(REST, utility=-0.3),
    }
    return Tree(paths).run().totals


def four_groups(prevalence, sensitivity, specificity):
    tp, tn = prevalence * sensitivity, (1 - prevalence) * specificity
    return pd.Series({"TP": tp, "FN": prevalence - tp, "FP": 1 - prevalence - tn, "TN": tn})


def predictive_value(groups):
    tp, fn, _, tn = groups
    return tp / (1 - fn - tn)


def starting_cohort(groups, p_cure):
    return groups @ [[p_cure, 1 - p_cure, 0, 0], [0, 1, 0, 0], [1, 0, 0, 0], [1, 0, 0, 0]]


def upfront_cost(groups, c_test, c_treatment):
    return groups @ [c_test + c_treatment, c_test, c_test + c_treatment, c_test]


def two_tests(sens_1, spec_1, sens_2, spec_2):
    return sens_1 - sens_1 * (1 - sens_2), spec_1 + (1 - spec_1) * spec_2
