"""Sliders that rerun a function and show what it draws or says.

The result goes into an Image and an HTML widget that are updated in place, so nothing flickers.
"""

import base64
import html
import inspect
import math
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from numbers import Integral, Real
from typing import Any

import ipywidgets as widgets
from IPython import get_ipython
from IPython.display import display

from cstm_teach.display.explorer_output import Frame, capture
from cstm_teach.display.explorer_pacing import Pacer
from cstm_teach.display.explorer_pictures import Painter
from cstm_teach.display.pictures import shrink
from cstm_teach.errors import UserError

_NEEDS_KERNEL = "Sliders are not saved with a notebook. Run this cell in JupyterLab to get them."
# The note above is saved with the notebook. Only a live widget carries the rule that hides it.
_CSS = """<style>
.jp-OutputArea:has(.cstm-explorer) .jp-OutputArea-child:has(.cstm-needs-kernel) {display: none}
.cstm-explorer pre {margin: 4px 0; line-height: 1.4; white-space: pre-wrap;
  font-family: var(--jp-code-font-family, monospace); font-size: 14px}
.cstm-explorer td, .cstm-explorer th {padding: 0 10px; text-align: right}
.cstm-explorer thead {border-bottom: 1px solid #888}
.cstm-explorer .cstm-problem {border-left: 4px solid #E69F00; padding: 4px 10px;
  line-height: 1.5; white-space: pre-wrap; max-width: 720px}
.cstm-explorer .cstm-stale {opacity: 0.25}
.cstm-explorer .widget-label {white-space: normal; line-height: 1.2; height: auto;
  align-self: center}
.cstm-explorer select {height: 28px}
</style>"""


@dataclass(frozen=True)
class Slider:
    """A number from `low` to `high` in steps of `step`, starting at `value`.

    It gives integers if all four are integers.
    """

    label: str
    low: float
    high: float
    step: float
    value: float

    def __post_init__(self) -> None:
        numbers = (self.low, self.high, self.step, self.value)
        if not all(isinstance(n, Real) and math.isfinite(n) for n in numbers):
            raise UserError(f"Slider {self.label!r} needs four finite numbers, not {numbers}.")
        if not 0 < self.step <= (self.high - self.low) * (1 + 1e-9):
            raise UserError(
                f"Slider {self.label!r} cannot go from {self.low} to {self.high} in steps of "
                f"{self.step}. The order is Slider(label, low, high, step, value)."
            )
        if not self.low <= self.value <= self.high:
            raise UserError(
                f"Slider {self.label!r} runs from {self.low} to {self.high}, "
                f"so it cannot be at {self.value}."
            )


def explore(function: Callable[..., Any], /, **sliders: Slider | Sequence[Any]) -> "Explorer":
    """Show a control for each keyword, and call `function` with their values as they change.

    A control is a Slider or a list of choices. The function may draw with matplotlib, print,
    and return text or a table.
    """
    try:
        inspect.signature(function).bind(**sliders)
    except TypeError as error:
        raise UserError(f"The sliders must match the function's arguments: {error}.") from None
    explorer = Explorer(function, sliders)
    if get_ipython() is not None:
        display(explorer)  # here, so that it also shows from inside an `if`
    return explorer


class Explorer:
    """What `explore` returns. Move it with `set`; read `values`, `text`, `png` and `problem`."""

    def __init__(self, function: Callable[..., Any], sliders: dict[str, Any]) -> None:
        self._function, self._sliders = function, sliders
        self._controls = {name: _control(name, slider) for name, slider in sliders.items()}
        self._start = self.values
        self._frame, self._painter = Frame(), Painter()
        self._paused = False
        self._shown_in_cell: int | None = None
        self._image = widgets.Image(format="png", layout={"align_self": "flex-start"})
        self._words, self._notice = widgets.HTML(), widgets.HTML()
        reset = widgets.Button(description="Reset", icon="undo", layout={"width": "90px"})
        reset.on_click(lambda _: self.reset())
        style = widgets.HTML(_CSS, layout={"display": "none"})
        rows = [style, *self._controls.values(), reset, self._notice, self._image, self._words]
        self._widget = widgets.VBox(rows)
        self._widget.add_class("cstm-explorer")
        pacer = Pacer(self._redraw)
        for control in self._controls.values():
            control.observe(lambda _: None if self._paused else pacer.moved(), names="value")
        self._redraw()

    @property
    def values(self) -> dict[str, Any]:
        """Where each control stands."""
        # A browser's slider sends 0.30000000000000004 for 0.3.
        return {
            name: float(f"{c.value:.15g}") if isinstance(c, widgets.FloatSlider) else c.value
            for name, c in self._controls.items()
        }

    @property
    def text(self) -> str:
        """What the function printed and returned for these values."""
        return self._frame.text

    @property
    def png(self) -> bytes:
        """What it drew; empty if nothing."""
        return self._frame.png

    @property
    def problem(self) -> str:
        """The message shown if it raised an error; otherwise empty."""
        return self._frame.problem

    def set(self, /, **values: Any) -> None:
        """Move controls as a reader would, and redraw once."""
        for name, value in values.items():
            self._check(name, value)
        self._paused = True
        try:
            for name, value in values.items():
                self._controls[name].value = value
        finally:
            self._paused = False
        self._redraw()

    def reset(self) -> None:
        """Put every control back where it started."""
        self._painter = Painter()  # the margins too
        self.set(**self._start)

    def _check(self, name: str, value: Any) -> None:
        if name not in self._sliders:
            raise UserError(f"There is no slider {name!r}. There are {list(self._sliders)}.")
        slider = self._sliders[name]
        if isinstance(slider, Slider):
            Slider(slider.label, slider.low, slider.high, slider.step, value)
            if _is_whole(slider) and value != int(value):
                raise UserError(f"Slider {slider.label!r} takes whole numbers, not {value}.")
        elif value not in slider:
            raise UserError(f"{name} is one of {list(slider)}, not {value!r}.")

    def _redraw(self) -> None:
        self._frame = frame = capture(self._function, self.values, self._painter)
        # After an error the last result stays, faded, so that the page does not jump.
        for part in (self._image, self._words):
            (part.add_class if frame.problem else part.remove_class)("cstm-stale")
        if frame.problem:
            self._notice.value = f'<div class="cstm-problem">{html.escape(frame.problem)}</div>'
        else:
            self._notice.value = ""
            self._image.value = frame.png
            self._words.value = frame.html
        self._image.layout.display = None if self._image.value else "none"
        self._notice.layout.display = None if frame.problem else "none"

    def __repr__(self) -> str:
        settings = ", ".join(f"{name}={value!r}" for name, value in self.values.items())
        return f"Explorer({settings})\n{self.problem or self.text}".rstrip()

    def _ipython_display_(self) -> None:
        cell = get_ipython().execution_count
        if cell == self._shown_in_cell:  # explore() has shown it, and it also ends the cell
            return
        self._shown_in_cell = cell
        # Written out, since ipywidgets 7, which Colab has, offers no method for it.
        view = {"model_id": self._widget.model_id, "version_major": 2, "version_minor": 0}
        bundle = {"application/vnd.jupyter.widget-view+json": view, "text/plain": repr(self)}
        if self.png:  # for viewers without widgets, such as GitHub's
            bundle["image/png"] = base64.b64encode(shrink(self.png)).decode("ascii")
        display(bundle, raw=True)
        if "google.colab" in sys.modules:  # it shows each output apart, so no rule could hide this
            return
        note = f'<p class="cstm-needs-kernel"><em>{_NEEDS_KERNEL}</em></p>'
        display({"text/plain": _NEEDS_KERNEL, "text/html": note}, raw=True)


def _control(name: str, slider: Any) -> widgets.ValueWidget:
    look: dict[str, Any] = {
        "style": {"description_width": "260px"},
        "layout": {"width": "640px", "max_width": "98%", "height": "auto", "min_height": "28px"},
    }
    if hasattr(widgets.Dropdown, "description_allow_html"):  # ipywidgets 7 always allows it
        look["description_allow_html"] = True
    if isinstance(slider, Slider):
        kind = widgets.IntSlider if _is_whole(slider) else widgets.FloatSlider
        control = kind(slider.value, min=slider.low, max=slider.high, step=slider.step, **look)
        control.description = _as_text(slider.label)
        control.readout_format = f",.{_decimal_places(slider)}f"
    elif isinstance(slider, list | range) and len(slider):
        control = widgets.Dropdown(options=[(str(choice), choice) for choice in slider], **look)
        control.description = _as_text(name[:1].upper() + name[1:].replace("_", " "))
    else:
        raise UserError(
            f"{name} must be Slider(label, low, high, step, value) or a list of choices, "
            f"not {slider!r}."
        )
    return control


def _as_text(words: str) -> str:
    """Escape for HTML. JupyterLab reads "$5 to $6" as mathematics unless each $ stands alone."""
    return html.escape(str(words)).replace("$", "<span>&#36;</span>")


def _is_whole(slider: Slider) -> bool:
    return all(
        isinstance(n, Integral) for n in (slider.low, slider.high, slider.step, slider.value)
    )


def _decimal_places(slider: Slider) -> int:
    numbers = (Decimal(f"{n:.4g}") for n in (slider.low, slider.step, slider.value))
    return max(0, *(-int(number.as_tuple().exponent) for number in numbers))
