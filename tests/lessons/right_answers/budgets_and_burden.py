"""Right answers written another way than the solution's: patient groups, loops and closed forms."""

import numpy as np

steady_stable = round(sum(1500 * 0.89**years_ago for years_ago in range(500)))
net_dalys_averted = 1400 - 26_000_000 / 5000


def next_year(m, P, new):
    return [new[j] + sum(m[i] * P[i][j] for i in range(len(m))) for j in range(len(m))]


def open_trace(m0, P, new, n_years):
    powers = [np.linalg.matrix_power(P, t) for t in range(n_years + 1)]
    return [m0 @ powers[t] + sum(new @ power for power in powers[:t]) for t in range(n_years + 1)]


def blended_matrix(P_usual, P_drug, share):
    return (P_usual + share * (P_drug - P_usual)).tolist()


def trace_with_uptake(m0, P_usual, P_drug, new, uptake):
    rows = [m0]
    for share in uptake:
        treated = share * rows[-1]
        rows.append(treated @ P_drug + (rows[-1] - treated) @ P_usual + new)
    return rows[:-1]


def spending(trace, costs, c_drug, uptake):
    return [
        row @ (costs + [share * c_drug, 0, 0]) for row, share in zip(trace, uptake, strict=True)
    ]


def years_with_disability(trace, weights):
    return trace.sum(axis=0) @ weights


def years_of_life_lost(trace, life_left):
    alive = trace[:, :-1].sum(axis=1)
    return sum((alive[t - 1] - alive[t]) * life_left[t] for t in range(1, len(trace)))


def cost_per_daly_averted(cost_usual, cost_drug, dalys_usual, dalys_drug):
    return (cost_usual - cost_drug) / (dalys_drug - dalys_usual)


def affordable_price(treated, savings, cap):
    return 1 / max(n / (cap + saved) for n, saved in zip(treated, savings, strict=True))
