"""Where the states of a diagram go.

States sit on a small grid. Starting from a few random arrangements, we keep making the one
move or swap that most improves the picture: few crossings, no state in an arrow's way, short
arrows, and progress from left to right and downwards.
"""

import random
from functools import cache, lru_cache

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Cells = NDArray[np.intp]
Move = tuple[int, int]

_MOST_ON_A_GRID = 12
_FRESH_STARTS = 24


@lru_cache(maxsize=128)
def place_states(count: int, moves: tuple[Move, ...]) -> Array:
    """Return an (x, y) for each state, with neighbours about 1 apart."""
    if count > _MOST_ON_A_GRID:
        return _wheel(count, moves)
    grid = _grid(7, 3) if count <= 5 else _grid(7, 4) if count <= 8 else _grid(9, 4)
    chance = random.Random(0)  # seeded, so a model always gets the same picture
    tries = [
        _improve(grid, np.array(chance.sample(range(len(grid.points)), count)), moves)
        for _ in range(_FRESH_STARTS)
    ]
    _, cells = min(tries, key=lambda found: found[0])
    return grid.points[cells]


def _wheel(count: int, moves: tuple[Move, ...]) -> Array:
    """Put the state with most arrows, usually death, in the middle and the rest around it."""
    hub = np.bincount(np.ravel(moves), minlength=count).argmax()
    angles = np.pi - 2 * np.pi * np.arange(count - 1) / (count - 1)
    rim = np.column_stack([np.cos(angles), np.sin(angles)]) * count / 7
    return np.insert(rim, hub, (0, 0), axis=0)


class _Grid:
    """Cells half a step apart in rows, with tables of what each straight arrow would meet."""

    def __init__(self, columns: int, rows: int) -> None:
        self.points = np.array([(x / 2, -y) for y in range(rows) for x in range(columns)])
        step = self.points[None] - self.points[:, None]  # [a, b]: from a to b
        self.length = np.hypot(step[..., 0], step[..., 1])
        # [a, b, c]: how far c lies to the left of the line from a to b, and how far along it
        side = step[:, :, None, 0] * step[:, None, :, 1] - step[:, :, None, 1] * step[:, None, :, 0]
        along = np.einsum("abk,ack->abc", step, step)
        between = (along > 0) & (along < self.length[..., None] ** 2 - 1e-9)
        self.blocked = between & (np.abs(side) < 0.4 * self.length[..., None])
        sign = np.sign(side).astype(np.int8)
        splits = sign[:, :, :, None] * sign[:, :, None, :] < 0
        self.crosses = splits & splits.transpose(2, 3, 0, 1)
        self.backwards = 0.5 * (step[..., 0] < 0) * (step[..., 1] >= 0) + (step[..., 1] > 0)


_grid = cache(_Grid)


def _improve(grid: _Grid, cells: Cells, moves: tuple[Move, ...]) -> tuple[float, Cells]:
    best = np.inf
    while True:
        options = _one_change_away(cells, len(grid.points))
        costs = _untidiness(grid, options, moves)
        if costs.min() >= best:
            return best, cells
        best, cells = costs.min(), options[costs.argmin()]


def _one_change_away(cells: Cells, cell_count: int) -> Cells:
    """List the arrangements in which one state takes another cell, swapping if it is taken."""
    state, target = np.divmod(np.arange(len(cells) * cell_count), cell_count)
    options = np.where(cells == target[:, None], cells[state, None], cells)
    options[np.arange(len(options)), state] = target
    return options


def _untidiness(grid: _Grid, options: Cells, moves: tuple[Move, ...]) -> Array:
    """Score each arrangement. The weights are a matter of taste; lower is better."""
    links = np.array(sorted({(min(m), max(m)) for m in moves if m[0] != m[1]}), int).reshape(-1, 2)
    # Of two opposite moves, the one to the later state counts as the way forward.
    onward = [(a, b) for a, b in moves if a < b or (b, a) not in moves]
    start, end = (options[:, states] for states in np.array(onward, int).reshape(-1, 2).T)
    a, b = options[:, links[:, 0]], options[:, links[:, 1]]
    one, other = np.triu_indices(len(links), 1)
    first, second = np.triu_indices(options.shape[1], 1)
    x, y = grid.points[options, 0], grid.points[options, 1]
    dead_ends = sorted(set(range(options.shape[1])) - {a for a, b in moves if a != b})
    cost = (
        100 * (grid.length[options[:, first], options[:, second]] < 0.9).sum(axis=1)
        + 7 * grid.blocked[a[..., None], b[..., None], options[:, None]].sum(axis=(1, 2))
        + 3 * grid.crosses[a[:, one], b[:, one], a[:, other], b[:, other]].sum(axis=1)
        + 0.5 * (grid.length[a, b] ** 2).sum(axis=1)
        + grid.backwards[start, end].sum(axis=1)
        + 0.4 * (y[:, dead_ends] - y.min(axis=1, keepdims=True)).sum(axis=1)
        + 0.5 * (x[:, 0] - x.min(axis=1) + y.max(axis=1) - y[:, 0])
        + 0.25 * (y.max(axis=1, keepdims=True) - y).sum(axis=1)
        + 0.3 * np.ptp(y, axis=1)
        + 0.1 * np.ptp(x, axis=1)
    )
    return cost.round(6)  # so that rounding error cannot break ties differently elsewhere
