"""Follow the values through a student's code, to see which of its steps do any work.

An edit can make code right by turning a step to nothing: `a * share` where `share` is now always
1, or `(a + b) / 2` where `b` is now `a`. Then that step is the slip, and the edited line is sound.
"""

import ast
from collections import defaultdict
from collections.abc import Callable, Iterable
from itertools import count
from typing import Any

import numpy as np

from cstm_teach.checks.slips.kinds import NUMERIC, kinds_of
from cstm_teach.checks.slips.source import Source
from cstm_teach.checks.slips.syntax import Splice, called, names_in, spliced

Runs = Callable[[str, dict[str, Any]], Iterable[Any]]  # runs code once for each input

_LOOKS = 12  # at one expression, on one input
_GATHERING = ("sum", "mean", "prod", "cumsum", "cumprod")  # pointless on a single number
_NEUTRAL = ({"0"}, {"1"})


def step_undone(source: Source, splices: list[Splice], runs: Runs) -> Any:
    """The last step that does work in the code as it is, and none once it is edited."""
    edited = Source(spliced(source.text, splices) or "", source.name, source.known, source.labels)
    places = {node: _place_before(splices, _place(edited, node)) for node in edited.values()}
    after = _Values(edited, [node for node in places if places[node] is not None], runs)
    undone = {places[step] for step in after.steps if after.is_pointless(step)}
    if not undone:
        return None
    before = _Values(source, source.values(), runs)
    steps = (step for step in before.steps if _place(source, step) in undone)
    return max((s for s in steps if not before.is_pointless(s)), key=source.span, default=None)


def _place(source: Source, node: Any) -> int:
    """Of its operator, or else its last character. Both survive an edit to what it works on."""
    if not isinstance(node, ast.BinOp):
        return source.span(node)[1] - 1
    return len(source.text) - len(source.text[source.outer_span(node.left)[1] :].lstrip())


def _place_before(splices: list[Splice], place: int) -> int | None:
    """Where a character of the edited text came from. None if the edit wrote it."""
    for start, end, _, text in sorted(splices):
        if place < start:
            break
        if place < start + len(text):
            return None
        place += end - start - len(text)
    return place


class _Values:
    """What each of these expressions held on each input, and when it first did."""

    def __init__(self, source: Source, nodes: list[Any], runs: Runs) -> None:
        self._source = source
        self._held: dict[ast.AST, dict[tuple[int, str], int]] = defaultdict(dict)
        looks: dict[int, int] = defaultdict(int)
        run, clock = 0, count()

        def note(i: int, value: Any) -> Any:
            looks[i] += 1
            if looks[i] <= _LOOKS:
                self._held[nodes[i]].setdefault((run, _digest(value)), next(clock))
            return value

        for _ in runs(source.noting(nodes), {"_note": note}):
            run += 1
            looks.clear()
        self.steps = [node for node in nodes if self._is_a_step(node)]

    def _is_a_step(self, node: ast.AST) -> bool:
        """Arithmetic, seen on several inputs. A remainder often has nothing to do, and rightly."""
        if isinstance(getattr(node, "op", None), ast.Mod):
            return False
        runs = {run for run, digest in self._held[node] if digest}
        return isinstance(node, ast.BinOp | ast.Call) and len(runs) > 1 and not self._settles(node)

    def _settles(self, step: Any) -> bool:
        """Whether it reads what a loop has left, such as two ends that a search has closed."""
        loops = (n for n in self._source.all(ast.For | ast.While) if n.end_lineno < step.lineno)
        return any(set(names_in(step)) & set(names_in(loop, ast.Store)) for loop in loops)

    def is_pointless(self, step: ast.AST) -> bool:
        """Whether it always gives 0, or always 1, or only gives back what went into it."""
        held = self._held[step]
        if {digest for _, digest in held if digest} in _NEUTRAL:
            return True
        return (isinstance(step, ast.BinOp) or called(step) in _GATHERING) and any(
            all(self._held[part].get(value, when) < when for value, when in held.items())
            for part in self._made_from(step)
            if not isinstance(part, ast.Constant)
        )

    def _made_from(self, step: ast.AST) -> set[ast.AST]:
        """The expressions whose values go into it, through variables too."""
        found, waiting, followed = set[ast.AST](), [step], set[str]()
        while waiting:
            node = waiting.pop()
            found.update(ast.walk(node))
            names = set(names_in(node)) - followed
            followed |= names
            waiting += [
                each.value
                for each in self._source.all(ast.Assign)
                if names & set(names_in(each, ast.Store))
            ]
        return found - {step}


def _digest(value: Any) -> str:
    """Equal for values that differ only by rounding. Empty for anything but numbers."""
    numbers = np.asarray(value if kinds_of(value) & NUMERIC else [])
    if numbers.dtype.kind not in "if" or not numbers.size:
        return ""
    numbers = numbers.ravel().astype(float).round(12) + 0.0
    if np.allclose(numbers, numbers[0], rtol=1e-10, atol=0):
        return f"{numbers[0]:.9g}"
    return f"{numbers.size} {numbers @ np.sqrt(np.arange(2, numbers.size + 2)):.9g}"
