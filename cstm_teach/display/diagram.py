"""The state diagram: a box for each state and an arrow for each move."""

from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.font_manager import FontProperties
from matplotlib.patches import FancyBboxPatch, Polygon
from matplotlib.text import Text
from matplotlib.textpath import text_to_path

from cstm_teach.display.diagram_arrows import CORNER, Box, Drawing, arrange
from cstm_teach.display.diagram_states import Array, place_states
from cstm_teach.display.style import BLUE, GREY, INK, axes_or_new, number_text, wrapped
from cstm_teach.errors import UserError

Labels = dict[tuple[Any, Any], str]

_MOST_STATES, _MOST_MOVES = 20, 100
_STATE_POINTS, _LABEL_POINTS = 13, 11
_LARGEST_INCHES = 10
_ARROW = "#444444"


def plot_diagram(
    model: Any,
    *,
    probabilities: bool = False,
    cycle: int = 1,
    names: Mapping[str, str] | None = None,
    positions: Mapping[str, tuple[float, float]] | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw the states and the moves between them. States that nobody leaves are grey.

    `model` is a Model, a list of (from, to) pairs, or a mapping of such pairs to labels.
    `probabilities=True` writes a Model's probabilities in `cycle` on its arrows.
    `names` gives longer names for the boxes, such as {"H": "Healthy"}.
    `positions` places the states yourself: an (x, y) each, with neighbours about 1 apart.
    """
    states, labels = _states_and_labels(model, probabilities, cycle)
    titles = [wrapped((names or {}).get(state, state), 14) for state in states]
    numbered = {(states.index(a), states.index(b)): text for (a, b), text in labels.items()}
    moves = tuple(sorted(numbered))
    half = np.max([_half_size(title, _STATE_POINTS) + (11, 8) for title in titles], axis=0)
    drawing = arrange(
        place_states(len(states), moves) if positions is None else _places(states, positions),
        np.maximum(half, (28, 19)),
        moves,
        {move: _half_size(text, _LABEL_POINTS) + 2 for move, text in numbered.items() if text},
    )
    ax = _blank_axes(ax, drawing)
    for number, (box, title) in enumerate(zip(drawing.states, titles, strict=True)):
        _draw_state(ax, box, title, absorbing=all(a != number or a == b for a, b in moves))
    for path in drawing.arrows.values():
        _draw_arrow(ax, path)
    for move, box in drawing.labels.items():
        background = {"facecolor": "white", "edgecolor": "none", "boxstyle": "round,pad=0.15"}
        _write(ax, box, numbered[move], _LABEL_POINTS, bbox=background)
    if probabilities and (caveats := _caveats(model, cycle)):
        ax.set_title(f"Probabilities {', '.join(caveats)}", color=GREY, fontsize=_LABEL_POINTS)
    return ax


def _states_and_labels(model: Any, probabilities: bool, cycle: int) -> tuple[list[Any], Labels]:
    if hasattr(model, "moves"):
        states, labels = list(model.states), dict.fromkeys(model.moves, "")
        if probabilities:
            matrix = model.matrix(cycle=cycle)
            labels = {move: _probability_text(matrix.loc[move]) for move in labels}
    elif probabilities:
        raise UserError("probabilities=True needs a Model. Label pairs with a mapping instead.")
    else:
        labels = _labels_of_pairs(model)
        # States that people leave come first, as they do in a transition matrix.
        leaving = [a for a, b in labels if a != b]
        states = list(dict.fromkeys([*leaving, *(state for move in labels for state in move)]))
    if not states:
        raise UserError("There is nothing to draw: give at least one (from, to) pair.")
    if len(states) > _MOST_STATES or len(labels) > _MOST_MOVES:
        raise UserError(
            f"A diagram holds up to {_MOST_STATES} states and {_MOST_MOVES} moves, and this has "
            f"{len(states)} and {len(labels)}. Draw a part of it from a list of (from, to) pairs."
        )
    return states, labels


def _labels_of_pairs(pairs: Any) -> Labels:
    expected = 'A diagram needs a Model, or (from, to) pairs such as [("H", "S"), ("S", "D")]'
    if not np.iterable(pairs):
        raise UserError(f"{expected}, not a {type(pairs).__name__}.")
    labels = {}
    for pair in pairs:
        is_pair = isinstance(pair, tuple | list) and len(pair) == 2
        if not is_pair or not all(isinstance(state, Hashable) for state in pair):
            raise UserError(f"{expected}, but {pair!r} is not a pair of states.")
        label = pairs[pair] if isinstance(pairs, Mapping) else None
        if isinstance(label, float):
            label = _probability_text(label)
        labels[pair[0], pair[1]] = "" if label is None else wrapped(label, 16)
    return labels


def _probability_text(p: float) -> str:
    """Round a probability, but never to 1: that would say that nobody leaves."""
    return f"{1 - float(f'{1 - p:.1g}'):.12g}" if 0.999 < p < 1 else number_text(p)


def _caveats(model: Any, cycle: int) -> list[str]:
    """Say when the probabilities shown are only one set of many."""
    shown = model.matrix(cycle=cycle)
    varies = any(not model.matrix(cycle=t).equals(shown) for t in range(1, model.cycles + 1))
    caveats = {
        f"in cycle {cycle}": varies,
        "for new arrivals in a tunnel": model.tunnels,
        "in the first draw": model.draws,
    }
    return [words for words, applies in caveats.items() if applies]


def _places(states: list[Any], positions: Mapping[str, tuple[float, float]]) -> Array:
    for state in states:
        if np.shape(positions.get(state, ())) != (2,) or not np.isfinite(positions[state]).all():
            raise UserError(f"positions needs an (x, y) for every state, and {state!r} has none.")
    places = np.array([positions[state] for state in states], dtype=float)
    gaps = np.abs(places[:, None] - places).max(axis=2)[np.triu_indices(len(states), 1)]
    if (gaps == 0).any():
        raise UserError("positions puts two states in the same place.")
    return places / (gaps.min() if gaps.size else 1)


def _half_size(text: str, points: float) -> Array:
    font, lines = FontProperties(size=points), text.split("\n")
    width = max(text_to_path.get_text_width_height_descent(s, font, False)[0] for s in lines)
    return np.array([width, 1.2 * points * len(lines)]) / 2


def _blank_axes(ax: Axes | None, drawing: Drawing) -> Axes:
    boxes = [*drawing.states, *drawing.labels.values()]
    points = np.concatenate([*(box.corners for box in boxes), *drawing.arrows.values()])
    low, high = points.min(axis=0) - 8, points.max(axis=0) + 8
    inches = (high - low) / 72 + 0.1
    ax = axes_or_new(ax, tuple(inches * min(1.2, _LARGEST_INCHES / inches.max())))
    ax.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), aspect="equal", xticks=[], yticks=[])
    ax.set_axis_off()
    return ax


def _draw_state(ax: Axes, box: Box, title: str, absorbing: bool) -> None:
    fill, edge = ("#ECECEC", GREY) if absorbing else ("#E3F0F9", BLUE)
    width, height = 2 * box.half
    shape = f"round,pad=0,rounding_size={1.17 * CORNER}"  # as round as a true arc
    outline = FancyBboxPatch(tuple(box.corners[0]), width, height, boxstyle=shape)
    outline.set(facecolor=fill, edgecolor=edge, linewidth=1.6, zorder=3)
    ax.add_patch(outline)
    _write(ax, box, title, _STATE_POINTS)


def _draw_arrow(ax: Axes, path: Array) -> None:
    tip = path[-1]
    shaft = path[: np.flatnonzero(np.hypot(*(path - tip).T) > 7).max(initial=0) + 1]
    along = (tip - shaft[-1]) / np.hypot(*(tip - shaft[-1]))
    base, wing = tip - 9.5 * along, 3.6 * np.array([-along[1], along[0]])
    ax.plot(*np.vstack([shaft, tip - 5 * along]).T, color=_ARROW, linewidth=1.3, linestyle="-")
    ax.add_patch(Polygon([tip, base + wing, base - wing], facecolor=_ARROW, linewidth=0, zorder=2))


def _write(ax: Axes, box: Box, words: str, points: float, **look: Any) -> None:
    x, y = box.centre
    text = _ScaledText(x, y, words, ha="center", va="center", color=INK, zorder=4, **look)
    text.set(parse_math=False, fontsize=points, in_layout=False)
    text.height_in_data = points
    ax.add_artist(text)


class _ScaledText(Text):
    """Text that grows and shrinks with its diagram, so it fits in an Axes of any size."""

    height_in_data: float

    def draw(self, renderer: Any) -> None:
        pixels = np.ptp(self.get_transform().transform([(0, 0), (0, self.height_in_data)])[:, 1])
        self.get_fontproperties().set_size(pixels / renderer.points_to_pixels(1))
        super().draw(renderer)
