"""Classes to grade: copies of lesson 02, no two alike.

In the usual class, six students in ten have one slip. In the struggling class, a third of all
answers are wrong.
"""

import random
from pathlib import Path

import nbformat

from cstm_teach.files.locations import solutions_folder

LESSON = "02_transition_rewards.ipynb"

# What the solution says, and what a student might say instead. The first four are also right.
CHANGES = [
    ("return np.diag(m) @ P", "return m[:, None] * P"),
    ("return A.sum(axis=1)", "return np.array([moves.sum(axis=0) for moves in A])"),
    ("return Y.sum(axis=(1, 2))", "return [moves.sum() for moves in Y]"),
    ("= A[2, 1, 0]", "= A[2][1][0]"),
    ("return np.diag(m) @ P", "return P @ np.diag(m)"),
    ("= A[2, 1, 0]", "= A[2, 0, 1]"),
    ("[c_H, c_S, 0],\n", "[c_H, c_S, ic_D],\n"),
    ("Y = A * R", "Y = A @ R"),
    ('why_above_one = "b"', 'why_above_one = "a"'),
    ("no_way_out[1] = [0, 1, 0]", "no_way_out[1, 0] = 0"),
]

WRONG_EACH = 4  # of the lesson's twelve answers

# Slips for each exercise but `dynamics_array`, without which nbclient would stop at a later cell.
SLIPS = [
    [("return np.diag(m) @ P", f"return {wrong}") for wrong in ("np.diag(m) * P", "m * P")],
    [("= A[2, 1, 0]", f"= A[{wrong}]") for wrong in ("3, 1, 0", "2, 1, 1", "2, 0, 1")],
    [("return A.sum(axis=1)", f"return A.{wrong}") for wrong in ("sum(axis=0)", "mean(axis=1)")],
    [
        ("[c_H, c_S, 0],\n", "[c_H, c_S, ic_D],\n"),
        ("[\n            [c_H, c_S, ic_D],", "[\n            [c_H, c_H, ic_D],"),
    ],
    [("u_S - du_HS", wrong) for wrong in ("u_S + du_HS", "u_H - du_HS", "u_S * (1 - du_HS)")],
    [("Y = A * R", "Y = A + R"), ("Y.sum(axis=(1, 2))", "A.sum(axis=(1, 2))")],
    [
        ("p_HH = 1 - p_HS - p_HD", "p_HH = 1 - p_HS + p_HD"),
        ("[p_HH, p_HS, 0, p_HD, 0]", "[p_HH, 0, p_HS, 0, p_HD]"),
    ],
    [('needs_more_states = "c"', 'needs_more_states = "a"')],
    [('why_above_one = "b"', 'why_above_one = "a"')],
    [
        ("(A[1:, 0, 2] + A[1:, 1, 2])", "A[1:, 0, 2] + A[1:, 1, 2]"),
        ("return A[1:, 1, 2] /", "return A[1:, 2, 1] /"),
    ],
    [("[-1, 1]", "[-1, 2]"), ("no_way_out, n_cycles)", "P, n_cycles)")],
]


def write_class(folder: Path, size: int, *, struggling: bool = False) -> list[Path]:
    """Each copy keeps the solution's outputs, so it is as large as a real submission."""
    folder.mkdir()
    rng = random.Random(0)
    paths = [folder / f"student_{number:03d}.ipynb" for number in range(size)]
    for number, path in enumerate(paths):
        notebook = nbformat.read(solutions_folder() / LESSON, as_version=4)
        code = [cell for cell in notebook.cells if cell.cell_type == "code"]
        answers = [cell for cell in code if "BEGIN SOLUTION" in cell.source or _is_value(cell)]
        changes = [CHANGES[number % len(CHANGES)]]
        if struggling:
            changes = [rng.choice(slips) for slips in rng.sample(SLIPS, WRONG_EACH)]
        for old, new in changes:
            (changed,) = (cell for cell in answers if old in cell.source)
            changed.source = changed.source.replace(old, new)
        for cell in answers:  # no two students' answers are the same text
            cell.source += f"\n# try {rng.getrandbits(32)}"
        nbformat.write(notebook, path)
    return paths


def _is_value(cell: nbformat.NotebookNode) -> bool:
    return any(
        f"{name} = " in cell.source
        for name in ("recovered_in_cycle_2", "needs_more_states", "why_above_one")
    )
