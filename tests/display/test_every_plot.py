"""What all the plots promise."""

import matplotlib.pyplot as plt
import pytest
from matplotlib.text import Text

import cstm_teach as ct
from cstm_teach import display
from cstm_teach.engine import Branch, Tree
from tests.display.examples import draws, one_way_table, two_way_table

# As mathematics this cannot be parsed, and a legend would drop it for its underscore.
ODD = "_$5^^$"
MONEY = {"currency": ODD}
ARGUMENTS = {
    "plot_trace": ([[[1, 0], [0.5, 0.5]]], {"states": [ODD, "b"]}),
    "plot_curves": ([{ODD: [1, 2]}], {"xlabel": ODD, "ylabel": ODD}),
    "plot_diagram": ([{(ODD, "b"): ODD}], {}),
    "plot_plane": ([draws(usual=ODD)], {"threshold": 1, "effect_unit": ODD, **MONEY}),
    "plot_increments": ([], {"cost": {ODD: 1}, "effect": {ODD: 1}, **MONEY}),
    "plot_net_benefit": ([draws(usual=ODD), [0, 1]], MONEY),
    "plot_acceptability": ([ct.acceptability(draws(new=ODD), [0, 1])], MONEY),
    "plot_expected_loss": ([ct.expected_loss(draws(new=ODD), [0, 1])], MONEY),
    "plot_evpi": ([{ODD: ct.evpi(draws(), [0, 1])}], MONEY),
    "plot_evppi": ([{ODD: 1}], MONEY),
    "plot_tornado": ([one_way_table(wide=ODD)], MONEY),
    "plot_tree": ([{ODD: Tree({ODD: Branch(1, **{ODD: 1})})}], {"values": True}),
    "plot_two_way": ([two_way_table([[ODD, "b"]] * 3, across=ODD)], {}),
}


@pytest.mark.parametrize("name", [name for name in display.__all__ if name.startswith("plot_")])
def test_a_plot_draws_on_the_given_axes_and_keeps_labels_as_text(name):
    figure, (ax, neighbour) = plt.subplots(1, 2, figsize=(12, 4))
    arguments, options = ARGUMENTS[name]
    assert getattr(display, name)(*arguments, **options, ax=ax) is ax
    figure.canvas.draw()
    assert any(text.get_text().startswith(ODD) for text in ax.findobj(Text))
    assert plt.get_fignums() == [figure.number]
    assert not neighbour.has_data()


def test_saved_figures_are_opaque_whatever_the_style_was(tmp_path):
    plt.rcParams.update({"figure.facecolor": "none", "savefig.facecolor": "none"})
    display.use_style()
    display.plot_diagram([("a", "b")]).figure.savefig(tmp_path / "plot.png")
    assert plt.imread(tmp_path / "plot.png")[0, 0].tolist() == [1, 1, 1, 1]
