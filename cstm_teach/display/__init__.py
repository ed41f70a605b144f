"""Plots, state diagrams and slider explorers. Every plot takes `ax=` and returns the Axes."""

from cstm_teach.display.curves import plot_curves, plot_trace
from cstm_teach.display.diagram import plot_diagram
from cstm_teach.display.explorer import Slider, explore
from cstm_teach.display.plane import plot_increments, plot_plane
from cstm_teach.display.sensitivity import plot_evppi, plot_tornado
from cstm_teach.display.style import use_style
from cstm_teach.display.thresholds import (
    plot_acceptability,
    plot_evpi,
    plot_expected_loss,
    plot_net_benefit,
)
from cstm_teach.display.tree import plot_tree
from cstm_teach.display.two_way import plot_two_way

__all__ = [
    "Slider",
    "explore",
    "plot_acceptability",
    "plot_curves",
    "plot_diagram",
    "plot_evpi",
    "plot_evppi",
    "plot_expected_loss",
    "plot_increments",
    "plot_net_benefit",
    "plot_plane",
    "plot_tornado",
    "plot_trace",
    "plot_tree",
    "plot_two_way",
    "use_style",
]
