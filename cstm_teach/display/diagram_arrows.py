"""The geometry of a diagram: arrows that miss every state, and labels that miss each other.

Lengths are in points. A box is a centre and a half-size; a path is an array of (x, y) rows.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from cstm_teach.display.diagram_states import Array, Move

_ALONG = np.linspace(0, 1, 161)[:, None]
_BENDS = (0, 0.1, 0.18, 0.26, 0.36, 0.48, 0.62, 0.8)
_CLEARANCE = 7
_LOOP_REACH = 25
CORNER = 12  # the radius of a state's corners


@dataclass(frozen=True)
class Box:
    centre: Array
    half: Array

    def distance(self, points: Array, corner: float = 0) -> Array:
        """Return how far each point lies outside the box, whose corners may be rounded."""
        beyond = np.maximum(np.abs(points - self.centre) - self.half + corner, 0)
        return np.hypot(beyond[..., 0], beyond[..., 1]) - corner

    def overlaps(self, other: "Box", gap: float = 2) -> bool:
        return bool((np.abs(self.centre - other.centre) < self.half + other.half + gap).all())

    @property
    def corners(self) -> Array:
        return np.array([self.centre - self.half, self.centre + self.half])


@dataclass(frozen=True)
class Drawing:
    states: list[Box]
    arrows: dict[Move, Array]
    labels: dict[Move, Box]
    faults: float  # 0 when nothing is in anything else's way


def arrange(
    places: Array, half: Array, moves: tuple[Move, ...], label_halves: Mapping[Move, Array]
) -> Drawing:
    """Lay out states of half-size `half` at `places`, spreading them until everything fits."""
    widest = max((size[0] for size in label_halves.values()), default=0)
    step = 2 * half + (max(62, 2 * widest + 42), 62 if label_halves else 52)
    tries = []
    for spread in (1, 1.15, 1.3, 1.5, 1.75, 2):
        states = [Box(place * step * spread, half) for place in places]
        tries.append((_draw(states, moves, label_halves), spread))
        if tries[-1][0].faults == 0:
            break
    # A wider picture is shown smaller, so it has to earn its size.
    return min(tries, key=lambda found: found[0].faults + 2 * found[1])[0]


def _draw(states: list[Box], moves: tuple[Move, ...], halves: Mapping[Move, Array]) -> Drawing:
    arrows: dict[Move, Array] = {}
    faults = 0.0
    # Short arrows choose first and loops last, since they have the most freedom.
    for move in sorted(moves, key=lambda move: (move[0] == move[1], _span(states, move))):
        if move[0] == move[1]:
            options = _loops(states, move[0], arrows, halves.get(move))
        else:
            options = _curves(states, move, arrows, two_way=move[::-1] in moves)
        fault, _, arrows[move] = min(options, key=lambda option: option[:2])
        faults += fault
    labels: dict[Move, Box] = {}
    for move in sorted(halves, key=lambda move: (move[0] != move[1], _span(states, move))):
        spots = _label_spots(move, halves[move], arrows, [*states, *labels.values()])
        fault, _, labels[move] = min(spots, key=lambda spot: spot[:2])
        faults += fault
    return Drawing(states, arrows, labels, faults)


def _span(states: list[Box], move: Move) -> float:
    return float(np.hypot(*(states[move[1]].centre - states[move[0]].centre)))


def _curves(
    states: list[Box], move: Move, arrows: dict[Move, Array], two_way: bool
) -> Iterator[tuple[float, float, Array]]:
    """Yield (faults, ugliness, path) for ever more bent arrows, until one is faultless."""
    start, end = states[move[0]], states[move[1]]
    chord = end.centre - start.centre
    left = np.array([-chord[1], chord[0]])
    others = [box for number, box in enumerate(states) if number not in move]
    drawn = np.concatenate([np.empty((0, 2)), *(path[::2] for path in arrows.values())])
    heads = np.array([path[-1] for path in arrows.values()]).reshape(-1, 2)
    least = 26 / np.hypot(*chord) if two_way else 0  # opposite arrows each keep to their left
    for bend in _BENDS:
        found = False
        for signed in dict.fromkeys((least + bend, -least - bend)):
            control = (start.centre + end.centre) / 2 + signed * left
            path = _bezier(start.centre, control, end.centre)
            path = path[(start.distance(path, CORNER) > 0.3) & (end.distance(path, CORNER) > 1.5)]
            if len(path) < 8:  # the two states touch
                yield 100, bend, np.linspace(start.centre, end.centre, 8)
                continue
            hits = sum(box.distance(path, CORNER).min() < _CLEARANCE for box in others)
            gaps = _nearest(path[::4], drawn)
            shadowed = max((gaps < 5).mean() - 0.3, 0)
            crowded = (_nearest(path[[0, -1]], heads) < 8).any()
            fault = 20 * hits + 10 * shadowed + 0.25 * crowded
            found |= fault == 0
            yield fault, bend + (gaps < 5).mean(), path
        if found:
            return


def _bezier(start: Array, control: Array, end: Array) -> Array:
    return (1 - _ALONG) ** 2 * start + 2 * _ALONG * (1 - _ALONG) * control + _ALONG**2 * end


def _nearest(points: Array, others: Array) -> Array:
    """Return the distance from each of `points` to the nearest of `others`."""
    across, up = (points[:, None, k] - others[None, :, k] for k in (0, 1))
    return np.sqrt((across**2 + up**2).min(axis=1, initial=np.inf))


def _loops(
    states: list[Box], state: int, arrows: dict[Move, Array], label_half: Array | None
) -> Iterator[tuple[float, float, Array]]:
    """Yield (faults, ugliness, path) for a loop on each side and corner of a state."""
    box = states[state]
    drawn = np.concatenate([np.empty((0, 2)), *(path[::2] for path in arrows.values())])
    others = [other for other in states if other is not box]
    turn = 2 * np.pi * _ALONG
    sides = [(0, 1), (0, -1), (-1, 0), (1, 0), (-1, 1), (1, 1), (-1, -1), (1, -1)]
    for rank, side in enumerate(np.array(sides)):
        out = side / np.hypot(*side)
        edge = box.centre + side * (box.half - CORNER) + out * CORNER
        across, radius = np.array([-out[1], out[0]]), 0.58 * _LOOP_REACH
        path = edge + out * (_LOOP_REACH - radius)
        path = path + radius * (np.sin(turn) * across - np.cos(turn) * out)
        path = path[box.distance(path, CORNER) > 1]
        room = min(_nearest(path[::6], drawn).min(), 14)
        fault = 20.0 * sum(other.distance(path).min() < _CLEARANCE for other in others)
        fault += max(5 - room, 0) / 2
        if label_half is not None:
            label = _beside_loop(path, label_half)
            fault += (label.distance(drawn) < 2).any() + sum(map(label.overlaps, others))
        yield fault, rank - room, path


def _beside_loop(path: Array, half: Array) -> Box:
    tip = path[len(path) // 2]
    out = tip - (path[0] + path[-1]) / 2
    out = np.round(out / np.hypot(*out))
    return Box(tip + out * (half + (2 if 0 in out else -1)), half)


def _label_spots(
    move: Move, half: Array, arrows: dict[Move, Array], taken: list[Box]
) -> Iterator[tuple[float, float, Box]]:
    """Yield (faults, ugliness, box) for a label on its own arrow, so its owner is plain."""
    path = arrows[move]
    rest = np.concatenate([np.empty((0, 2)), *(p for m, p in arrows.items() if m != move)])
    heads = np.array([p[-1] for p in arrows.values()])
    shares = np.linspace(0.1, 0.86, 20)
    spots = [(abs(float(s) - 0.46), Box(path[int(s * len(path))], half)) for s in shares]
    if move[0] == move[1]:
        spots = [(0, _beside_loop(path, half))]
    for off_centre, box in spots:
        room = min(box.distance(rest).min(initial=np.inf), 8)
        hidden_heads = (box.distance(heads) < 9).sum()
        fault = 20 * sum(map(box.overlaps, taken)) + 3 * hidden_heads + (room == 0)
        yield float(fault), off_centre - room / 20, box
