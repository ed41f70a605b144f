from itertools import combinations

import pytest

from cstm_teach import display
from cstm_teach.cases import drug, sumatriptan
from cstm_teach.engine import Branch, Tree
from cstm_teach.errors import UserError

TREES = sumatriptan.strategies(sumatriptan.base)


def words(ax):
    return "\n".join(text.get_text() for text in ax.texts)


def test_rolled_back_values_appear_only_on_request():
    assert "expected cost 22.06" in words(display.plot_tree(TREES, values=True))
    plain = words(display.plot_tree(TREES["sumatriptan"]))
    assert "p = 0.442" in plain and "expected" not in plain


def test_labels_neither_overlap_nor_leave_the_figure():
    ax = display.plot_tree(TREES | drug.strategies(drug.base), values=True)
    ax.figure.canvas.draw()
    boxes = [text.get_window_extent() for text in ax.texts if text.get_text()]
    assert not any(a.overlaps(b) for a, b in combinations(boxes, 2))
    assert all(ax.figure.bbox.contains(*corner) for box in boxes for corner in box.corners())


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({"A": Branch(1)}, "needs a Tree"),
        (Tree({k: Branch(0.01) for k in range(100)}), "60 leaves"),
    ],
)
def test_what_cannot_be_drawn_is_refused(given, cause):
    with pytest.raises(UserError, match=cause):
        display.plot_tree(given)
