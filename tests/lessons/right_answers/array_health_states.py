"""Right answers written another way than the solution's."""

import numpy as np
import pandas as pd


def whole_state(state):
    return pd.DataFrame([sum(row) for row in state])


def starting_arrays(p_start_W, n_people, n_rows):
    everyone = np.zeros((n_rows, 6, len(p_start_W)))
    for j, share in enumerate(p_start_W):
        everyone[0, :2, j] = n_people * share, n_people - n_people * share
    return np.split(everyone, [1, 2, 4], axis=1)


def next_Y(X_before, Y_before, p_XY, p_YZ):
    new, continuing = Y_before
    return np.array([p_XY * X_before, new + continuing - p_YZ * (new + continuing)])


def fill_by_loops(W, X, Y, Z, p):
    for i in range(len(W) - 1):
        for j in range(W.shape[2]):
            to_X, to_W = W[i, 0, j] * p["p_WX"][j], X[i, 0, j] * p["p_XW"][j]
            Y[i + 1, :, j] = next_Y(X[i, 0, j], Y[i, :, j], p["p_XY"][j], p["p_YZ"][j])
            Z[i + 1, :, j] = sum(Y[i, :, j]) * p["p_YZ"][j], sum(Z[i, :, j])
            W[i + 1, 0, j] = W[i, 0, j] - to_X + to_W
            X[i + 1, 0, j] = X[i, 0, j] + to_X - to_W - Y[i + 1, 0, j]
    return [W, X, Y, Z]


def fill_all_slices(W, X, Y, Z, p):
    for i in range(len(W) - 1):
        net_to_X = W[i] * p["p_WX"] - X[i] * p["p_XW"]
        Y[i + 1] = next_Y(X[i, 0], Y[i], p["p_XY"], p["p_YZ"])
        Z[i + 1] = sum(Y[i]) * p["p_YZ"], sum(Z[i])
        W[i + 1], X[i + 1] = W[i] - net_to_X, X[i] + net_to_X - Y[i + 1, 0]
    return {"Z": Z, "Y": Y, "X": X, "W": W}


def head_count(W, X, Y, Z):
    return sum(state.sum(axis=1, keepdims=True) for state in (W, X, Y, Z))


def row_costs(W, X, Y, Z, p):
    prices = [p["c_W"], p["c_X"], p["c_Y"] + p["ic_Y"], p["c_Y"], p["ic_Z"], 0 * p["ic_Z"]]
    return np.einsum("icj,cj->ij", np.hstack([W, X, Y, Z]), prices)


def slice_totals(amounts, rate, n_people):
    return [np.polyval(column[::-1], 1 / (1 + rate)) / n_people for column in amounts.T]


def treated_inputs(p):
    new = {name: values.copy() for name, values in p.items()}
    new["c_X"] += p["c_treatment"]
    new["p_XY"] -= p["p_XY"] * p["effect"]
    return new


def columns_from_dynamics(A, k):
    return [(np.delete(flows[:, k], k).sum(), flows[k, k]) for flows in A]
