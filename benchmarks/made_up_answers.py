"""Right answers to lesson 01, as independent students might write them.

In each template, `<a|b|c>` is a choice in which each option is half as likely as the one before.
A student also has a habit, arrays or loops, so two who match once tend to match again.
"""

import ast
import random
import re

Bodies = dict[str, str]  # of functions, by their first lines

ANSWERS = {
    "transition_matrix(p_HS, p_HD, p_SH, p_SD)": [
        "return np.array([[<1 - p_HS - p_HD|1 - (p_HS + p_HD)|1 - p_HD - p_HS>, p_HS, p_HD],"
        " [p_SH, <1 - p_SH - p_SD|1 - (p_SH + p_SD)>, p_SD], <[0, 0, 1]|[0.0, 0.0, 1.0]>])",
        "a = <1 - p_HS - p_HD|1 - (p_HS + p_HD)>\nb = <1 - p_SH - p_SD|1 - (p_SH + p_SD)>\n"
        "<return|out => np.array([[a, p_HS, p_HD], [p_SH, b, p_SD], [0, 0, 1]])",
        "out = np.zeros(<(3, 3)|[3, 3]>)\nout[<0|0, :>] = [1 - p_HS - p_HD, p_HS, p_HD]\n"
        "out[1] = [p_SH, 1 - p_SH - p_SD, p_SD]\n<out[2] = [0, 0, 1]|out[2, 2] = 1>",
    ],
    "is_valid_matrix(P)": [
        "return <(P ≥ 0).all()|np.all(P ≥ 0)|P.min() ≥ 0> and "
        "np.allclose(<P.sum(axis=1)|np.sum(P, axis=1)>, <1|1.0>)",
        "a = <(P ≥ 0).all()|np.all(P ≥ 0)>\nb = np.allclose(<P.sum(axis=1)|np.sum(P, axis=1)>, 1)\n"
        "return <a and b|bool(a and b)>",
        "for a in P:\n  if not <min(a) ≥ 0|(a ≥ 0).all()>:\n    return False\n"
        "  if not np.isclose(<a.sum()|sum(a)|np.sum(a)>, 1):\n    return False\nreturn True",
    ],
    "next_state(m, P)": [
        "return <m @ P|np.dot(m, P)|m.dot(P)>",
        "out = <m @ P|np.dot(m, P)>",
        "out = np.zeros(len(m))\nfor i in range(len(m)):\n  for j in range(len(m)):\n"
        "    out[j] += <m[i] * P[i, j]|m[i] * P[i][j]|P[i, j] * m[i]>",
    ],
    "cohort_trace(m0, P, n_cycles)": [
        "out = np.zeros((n_cycles + 1, <len(m0)|len(P)|P.shape[0]>))\nout[<0|0, :>] = m0\n"
        "for i in range(n_cycles):\n  out[i + 1] = <out[i] @ P|next_state(out[i], P)>",
        "out = np.zeros((n_cycles + 1, <len(m0)|len(P)|P.shape[0]>))\nout[<0|0, :>] = m0\n"
        "for i in range(1, n_cycles + 1):\n  out[i] = <out[i - 1] @ P|next_state(out[i - 1], P)>",
        "a = [<m0|np.array(m0)>]\nfor i in range(n_cycles):\n"
        "  a.append(<next_state(a[-1], P)|a[-1] @ P|a[i] @ P>)\nreturn <np.array|np.vstack>(a)",
    ],
    "rewards_by_cycle(trace, rewards)": [
        "return <trace @ rewards|np.dot(trace, rewards)>",
        "<return|out => (trace * rewards).sum(axis=1)",
        "a = []\nfor b in trace:\n  a.append(<b @ rewards|sum(b * rewards)>)\nreturn np.array(a)",
    ],
    "total_reward(trace, rewards)": [
        "return <rewards_by_cycle(trace, rewards)|(trace @ rewards)>.sum()",
        "<return|out => <np.sum|sum>(<rewards_by_cycle(trace, rewards)|trace @ rewards>)",
        "out = 0\nfor i in range(len(trace)):\n  <out +=|out = out +> trace[i] @ rewards",
    ],
    "state_at(m0, P, t)": [
        "return m0 @ np.linalg.matrix_power(P, t)",
        "return cohort_trace(m0, P, t)[<-1|t>]",
        "out = <m0|np.array(m0)>\nfor i in range(t):\n  out = <out @ P|next_state(out, P)>",
    ],
}
NAMES = ["x", "y", "k", "n", "row", "tmp", "res", "val", "idx", "acc", "item", "result"]

# What nobody would write twice by chance: one long answer, and three of middling length.
ONE_ODD = {
    "cohort_trace(m0, P, n_cycles)": "a = [list(m0)]\nwhile len(a) - 1 < n_cycles:\n"
    "  b = [0.0] * len(m0)\n  for i in range(len(m0)):\n    for j in range(len(m0)):\n"
    "      b[j] = b[j] + a[-1][i] * P[i][j]\n  a.append(b)\nreturn np.array(a)"
}
THREE_ODD = {
    "is_valid_matrix(P)": "a = [abs(sum(b) - 1) < 1e-9 for b in P]\n"
    "return all(a) and len(P[P < 0]) == 0",
    "total_reward(trace, rewards)": "out = 0\nfor i, a in enumerate(rewards):\n"
    "  out += trace[:, i].sum() * a",
    "state_at(m0, P, t)": "if t == 0:\n  return np.array(m0)\nreturn state_at(m0 @ P, P, t - 1)",
}


def honest(rng: random.Random) -> Bodies:
    """The body of each function."""
    habit = rng.choices(range(3), [5, 3, 2])[0]

    def choose(found: re.Match[str]) -> str:
        options = found[1].split("|")
        return rng.choices(options, [0.5**i for i in range(len(options))])[0]

    ways = {
        head: ways[habit] if rng.random() < 0.6 else rng.choice(ways)
        for head, ways in ANSWERS.items()
    }
    return {head: re.sub("<(.*?)>", choose, way).replace("≥", ">=") for head, way in ways.items()}


def written_out(bodies: Bodies, rng: random.Random) -> list[str]:
    """As code cells, with names, comments and layout of the student's own."""
    cells = []
    for head, body in bodies.items():
        if "return" not in body:
            body += "\nreturn out"
        for old, new in zip(["a", "b", "i", "j", "out"], rng.sample(NAMES, 5), strict=True):
            body = re.sub(rf"\b{old}\b", new, body)
        cell = f"def {head}:\n  " + body.replace("\n", "\n  ")
        if rng.random() < 0.5:
            cell = ast.unparse(ast.parse(cell))
        cells.append(cell.replace(":\n", f":  # note {rng.randrange(999)}\n", 1))
    return cells


def made_up_class(size: int, seed: int, copied: Bodies | str = "") -> dict[str, list[str]]:
    """Each student's cells. Students "0" and "1" share the `copied` bodies or, with "all", all."""
    rng = random.Random(seed)
    bodies = [honest(rng) for _ in range(size)]
    for student in bodies[:2] if copied else ():
        student |= bodies[0] if isinstance(copied, str) else copied
    return {str(number): written_out(own, rng) for number, own in enumerate(bodies)}
