"""Draw an explorer's figures quickly, by keeping what does not change from one to the next.

Most of matplotlib's time goes on margins, ticks and words, and little on the data. So a figure
takes the margins of the one before, unless its labels then need others, and an axis that reads
the same borrows its ticks.
"""

import struct
import zlib
from collections import defaultdict
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axis import Axis, XAxis, YAxis
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.transforms import Bbox
from PIL import Image

from cstm_teach.display.explorer_renderer import Renderer

# How far labels may move before the margins follow, in points. matplotlib leaves 3 spare.
_MAY_GROW, _MAY_SHRINK = 2.5, 15


class Painter:
    """Turns one explorer's figures into a PNG, time after time."""

    def __init__(self) -> None:
        self._easels: defaultdict[int, _Easel] = defaultdict(_Easel)

    def png(self, figures: list[Figure]) -> bytes:
        """Return the figures, one above another."""
        if not figures:
            return b""
        images = [self._easels[n].paint(figure) for n, figure in enumerate(figures)]
        size = max(image.width for image in images), sum(image.height for image in images)
        page, top = Image.new("RGB", size, "white"), 0
        for image in images:
            page.paste(image, (0, top), image)
            top += image.height
        return _as_png(page)


@dataclass(frozen=True)
class _Layout:
    grid: list[Any]  # the figure's size, and where each Axes stood before it was laid out
    positions: list[Bbox]
    reach: np.ndarray


class _Easel:
    """Draws the figure that has one place in the picture."""

    def __init__(self) -> None:
        self._renderer = Renderer(1, 1, 1)
        self._layout: _Layout | None = None
        self._axes: list[tuple[Any, Axis]] = []  # each axis as last drawn, after how it read

    def paint(self, figure: Figure) -> Image.Image:
        size = FigureCanvasAgg(figure).get_width_height(physical=True)
        if (self._renderer.width, self._renderer.height, self._renderer.dpi) != (*size, figure.dpi):
            self._renderer = Renderer(*size, figure.dpi)
        grid = [size, figure.dpi, *(position.bounds for position in _positions(figure))]
        if not _has_plain_layout(figure):
            self._renderer.paint(figure)
        elif not self._paint_as_before(figure, grid):
            self._renderer.paint(figure)
            self._layout, self._axes = _Layout(grid, _positions(figure), self._reach(figure)), []
        return Image.frombytes("RGBA", size, bytes(self._renderer.buffer_rgba()))

    def _paint_as_before(self, figure: Figure, grid: list[Any]) -> bool:
        if self._layout is None or self._layout.grid != grid:
            return False
        engine = figure.get_layout_engine()
        figure.set_layout_engine("none")
        unmoved = _positions(figure)
        _move(figure, self._layout.positions)
        self._paint_with_borrowed_ticks(figure)
        figure.set_layout_engine(engine)
        growth = (self._reach(figure) - self._layout.reach) * 72 / figure.dpi
        if growth.max() <= _MAY_GROW and growth.min() >= -_MAY_SHRINK:
            return True
        _move(figure, unmoved)
        return False

    def _paint_with_borrowed_ticks(self, figure: Figure) -> None:
        axes: list[Axis] = [axis for ax in figure.axes for axis in (ax.xaxis, ax.yaxis)]
        drawn = [(_reading(axis), axis) for axis in axes]
        for n, (reading, earlier) in enumerate(self._axes):
            if reading is not None and reading == drawn[n][0]:
                vars(axes[n])["draw"] = partial(_draw_again, earlier)
                drawn[n] = reading, earlier
        try:
            self._renderer.paint(figure)
        finally:
            for axis in axes:
                vars(axis).pop("draw", None)
        self._axes = drawn

    def _reach(self, figure: Figure) -> np.ndarray:
        """How far each Axes and its nearest texts extend, in pixels: left, down, right, up."""
        outwards = np.array([-1, -1, 1, 1])
        frames = np.array([ax.bbox.extents for ax in figure.axes])
        reach = frames * outwards
        for box in np.array(self._renderer.text_boxes):
            gaps = np.maximum(frames[:, :2] - box[2:], box[:2] - frames[:, 2:]).clip(0)
            nearest = gaps.sum(axis=1).argmin()
            reach[nearest] = np.maximum(reach[nearest], box * outwards)
        return reach


def _positions(figure: Figure) -> list[Bbox]:
    return [ax.get_position(original=True) for ax in figure.axes]


def _move(figure: Figure, positions: list[Bbox]) -> None:
    for ax, position in zip(figure.axes, positions, strict=True):
        ax.set_position(position)
        ax.set_in_layout(True)  # set_position takes it out
        ax.apply_aspect()


def _has_plain_layout(figure: Figure) -> bool:
    """A grid of Axes, with no titles or legends of the figure's own, which a layout also moves."""
    return (
        isinstance(figure.get_layout_engine(), ConstrainedLayoutEngine)
        and bool(figure.axes)
        and not (figure.texts or figure.legends or figure.subfigs)
        and all(ax.get_subplotspec() and ax.get_in_layout() for ax in figure.axes)
    )


def _reading(axis: Axis) -> Any:
    """All that decides how an ordinary axis looks. None if it is not one."""
    ax, label = axis.axes, axis.label
    if (
        type(axis) not in (XAxis, YAxis)
        or len(axis.majorTicks) > 1  # the function has had them made, and may have altered one
        or len(axis.get_minorticklocs())
        or not (axis.get_visible() and ax.get_visible() and ax.axison)
        or axis.get_scale() != "linear"
        or any(spine.get_position() != ("outward", 0) for spine in _edges(ax))
    ):
        return None
    places, formatter = list(axis.get_majorticklocs()), axis.get_major_formatter()
    ticks = [places, formatter.format_ticks(places), formatter.get_offset(), axis.get_tick_params()]
    words = [label.get_text(), hash(label.get_fontproperties()), label.get_color()]
    stand = [label.get_visible(), label.get_rotation(), label.get_position(), axis.labelpad]
    frame = [ax.bbox.bounds, list(axis.get_view_interval()), axis.get_label_position()]
    return repr([ticks, words, stand, frame])


def _edges(ax: Any) -> list[Any]:
    return [ax.spines[side] for side in ("left", "right", "top", "bottom") if side in ax.spines]


def _draw_again(axis: Axis, renderer: Renderer) -> None:
    """Draw an axis as it last was, without working out its ticks and its label's place."""
    low, high = sorted(axis.get_view_interval())
    slack = 1e-10 * (high - low)
    for tick in axis.get_major_ticks():
        if low - slack <= tick.get_loc() <= high + slack:
            tick.draw(renderer)
    axis.label.draw(renderer)
    axis.offsetText.draw(renderer)


def _as_png(page: Image.Image) -> bytes:
    """Pillow would take three times as long, trying several filters on every row."""
    rows = np.asarray(page).reshape(page.height, -1)
    chunks = {
        b"IHDR": struct.pack(">2I5B", *page.size, 8, 2, 0, 0, 0),  # 8 bits each of red, green, blue
        b"IDAT": zlib.compress(np.pad(rows, [(0, 0), (1, 0)]).data, 1),  # each row led by filter 0
        b"IEND": b"",
    }
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))
        for kind, data in chunks.items()
    )
