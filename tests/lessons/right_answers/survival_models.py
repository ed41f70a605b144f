"""Lesson 13, answered in other ways."""

import math

import numpy as np
import pandas as pd
from scipy import integrate, stats


def number_at_risk(times, t):
    return len([time for time in times if not time < t])


def survival_steps(at_risk, deaths):
    steps, alive = [], 1
    for n, d in zip(at_risk, deaths, strict=True):
        alive *= (n - d) / n
        steps.append(alive)
    return steps


def log_likelihood(rate, times, events):
    curve = stats.expon(scale=1 / rate)
    return curve.logpdf(times[events == 1]).sum() + curve.logsf(times[events == 0]).sum()


def mean_survival(curve, cycle_years):
    return integrate.trapezoid(curve, dx=cycle_years)


def cycle_hazards(curve, cycle_years):
    return -pd.Series(np.log(curve)).diff().dropna() / cycle_years


def floored_curve(hazards, general, cycle_years):
    curve = [1]
    for fitted, public in zip(hazards, general, strict=True):
        curve.append(curve[-1] * math.exp(-max(fitted, public) * cycle_years))
    return curve


def waning_ratio(years, ratio, start, end):
    slope = (1 - ratio) / (end - start)
    return [ratio if t <= start else min(1, ratio + slope * (t - start)) for t in years]


def partition(pfs, os):
    pfs[pfs > os] = os[pfs > os]
    return pd.DataFrame({"Progression-free": pfs, "Progressed": os - pfs, "Dead": 1 - os})


def rate_after_progression(pfs_years, os_years, died):
    patients = pd.DataFrame({"years": os_years - pfs_years, "died": died}).query("years > 0")
    return patients["died"].mean() / patients["years"].mean()


def cure_curve(cured, cancer, public):
    return tuple(public - (1 - cured) * (1 - cancer) * public)
