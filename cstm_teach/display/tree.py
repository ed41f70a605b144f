"""The decision tree, drawn from left to right: a square for the choice, a circle for each chance
node, and a triangle for each leaf, or an M where a cohort model takes over."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path

from cstm_teach.display.style import BLUE, GREEN, GREY, INK, ORANGE, axes_or_new, wrapped
from cstm_teach.engine import Model, Tree
from cstm_teach.engine.tree import Node
from cstm_teach.errors import UserError

_MOST_LEAVES = 60
_WIDEST_INCHES = 12
# Lengths are in points, like the type.
_TYPE, _LINE, _FORK, _GAP = 10.5, 13, 14, 9


@dataclass
class Limb:
    """A branch as it is drawn: its name above the line, and its numbers below."""

    above: str
    below: str
    beside: str  # to the right of a leaf
    is_model: bool
    limbs: list["Limb"]
    y: float = 0

    def walk(self, depth: int = 0) -> Iterator[tuple[int, "Limb"]]:
        yield depth, self
        for limb in self.limbs:
            yield from limb.walk(depth + 1)


def plot_tree(trees: Any, *, values: bool = False, ax: Axes | None = None) -> Axes:
    """Draw a Tree, or the choice between strategies in {name: Tree or Model}.

    Each branch shows its probability and its own payoffs. `values=True` adds what the tree rolls
    back to: what one person can expect on taking a branch, its own payoffs included.
    """
    is_choice = isinstance(trees, Mapping)
    named = dict(trees) if is_choice else {"": trees}
    if not named or not all(isinstance(tree, Tree | Model) for tree in named.values()):
        raise UserError("plot_tree needs a Tree, or one for each strategy, as in strategies(base).")
    named = {name: x if isinstance(x, Tree) else Tree(x) for name, x in named.items()}
    leaves = sum(1 for tree in named.values() for _ in tree._root.paths())
    if leaves > _MOST_LEAVES:
        raise UserError(
            f"A drawing holds up to {_MOST_LEAVES} leaves, and this has {leaves:,}. "
            "Draw one strategy at a time, or list the paths with tree.run().paths."
        )
    limbs = [
        _limb(tree._root, list(tree._lower_is_better) if values else [], str(name))
        for name, tree in named.items()
    ]
    root = Limb("", "", "", False, limbs) if is_choice else limbs[0]
    ax = _draw(root, is_choice, ax)
    if any(tree.draws for tree in named.values()):
        ax.set_title("In the first draw", color=GREY, fontsize=11)
    return ax


def _limb(node: Node, rolled_back: list[str], strategy: str | None = None) -> Limb:
    payoffs = [f"{reward} {_figure(amount)}" for reward, amount in node.payoffs.items()]
    expected = [
        f"expected {reward} {_figure(node.value(reward))}"
        for reward in (rolled_back if node.branches or node.model else ())
    ]
    above = wrapped(node.name if strategy is None else strategy, 20)
    below = [f"p = {_figure(node.probability)}"] if strategy is None else []
    limbs = [_limb(branch, rolled_back) for branch in node.branches]
    if limbs:
        return Limb(above, "\n".join(below + payoffs + expected), "", False, limbs)
    return Limb(above, "\n".join(below), "\n".join(payoffs + expected), node.model is not None, [])


def _figure(values: Any) -> str:
    value = float(np.ravel(values)[0])
    if abs(value) >= 999.95:
        return f"{value:,.0f}"
    return np.format_float_positional(value + 0.0, precision=4, fractional=False, trim="-")


def _width(text: str) -> float:
    font = FontProperties(size=_TYPE)
    lines = (line for line in text.splitlines() if line.strip())
    measure = text_to_path.get_text_width_height_descent
    return 1.05 * max((measure(line, font, ismath=False)[0] for line in lines), default=0)


def _height(text: str) -> float:
    return _LINE * len(text.splitlines())


def _place(limb: Limb, top: float) -> float:
    """Give a limb and all that follow it a band of their own, from `top` down. Return its end."""
    half = max(_height(limb.beside) / 2, 6)  # a marker needs room too
    over, under = max(_height(limb.above), half) + 5, max(_height(limb.below), half) + 5
    end = top
    for later in limb.limbs:
        end = _place(later, end)
    limb.y = (limb.limbs[0].y + limb.limbs[-1].y) / 2 if limb.limbs else top
    shift = max(top + over - limb.y, 0)
    for _, part in limb.walk():
        part.y += shift
    return max(end + shift, limb.y + under)


def _draw(root: Limb, is_choice: bool, ax: Axes | None) -> Axes:
    height, parts = _place(root, 0), list(root.walk())
    widths = np.zeros(1 + max(depth for depth, _ in parts))
    for depth, limb in parts:
        text = max(_width(limb.above), _width(limb.below))
        widths[depth] = max(widths[depth], text + _FORK * bool(depth) + 2 * _GAP)
    ends = widths.cumsum()
    width = max(ends[depth] + 2 * _GAP + _width(limb.beside) for depth, limb in parts)

    inches = np.array([width, height]) / 72 * min(1, _WIDEST_INCHES * 72 / width)
    is_own_figure = ax is None
    ax = axes_or_new(ax, (inches[0] + 0.1, inches[1] + 0.35))
    room = inches * 72 if is_own_figure else np.array(ax.bbox.size) * 72 / ax.figure.dpi
    scale = min(1, room[0] / width, room[1] / height)
    ax.set(xlim=(0, width), ylim=(height, 0))
    ax.set_axis_off()

    def write(x: float, y: float, text: str, **look: Any) -> None:
        ax.text(x, y, text, size=_TYPE * scale, parse_math=False, in_layout=False, **look)

    for depth, limb in parts:
        x = ends[depth]
        left = x - widths[depth] + _FORK * bool(depth) + _GAP / 2
        write(left, limb.y - 2, limb.above, va="bottom", color=INK)
        write(left, limb.y + 3, limb.below, va="top", color=GREY)
        write(x + 1.4 * _GAP, limb.y, limb.beside, va="center", color=GREY)
        for later in limb.limbs:
            route = [x, x + _FORK, ends[depth + 1]], [limb.y, later.y, later.y]
            ax.plot(*route, color=GREY, linewidth=1.2 * scale)
        marker, fill, size = ("o", GREEN, 11) if limb.limbs else ("<", ORANGE, 10)
        if limb is root and is_choice:
            marker, fill, size = "s", BLUE, 12
        elif limb is root:
            ax.plot([0, x], [limb.y] * 2, color=GREY, linewidth=1.2 * scale)
        if limb.is_model:
            marker, fill, size = "o", "white", 17
            write(x, limb.y + 0.8, "M", ha="center", va="center", color=INK, zorder=4)
        ax.plot(x, limb.y, marker, mfc=fill, mec=INK, mew=scale, ms=size * scale, zorder=3)
    return ax
