import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cstm_teach import REST, AgeBands, Model
from cstm_teach.errors import UserError

BANDS = AgeBands(edges=[55, 65, 75], values=[0.01, 0.03])


def test_a_band_holds_its_lower_edge_and_not_its_upper():
    assert BANDS([55, 64.99, 65, 74]).tolist() == [0.01, 0.01, 0.03, 0.03]
    assert BANDS(65 - 1e-13) == 0.03
    assert BANDS(pd.Series({"older": 70})).to_dict() == {"older": 0.03}
    assert AgeBands([85, np.inf], [0.2])(130) == 0.2
    assert "65 to under 75" in repr(BANDS)


@given(st.sets(st.integers(0, 110), min_size=2), st.data())
def test_the_lookup_agrees_with_counting_edges(edges, data):
    age = data.draw(st.integers(min(edges), max(edges) - 1))
    assert AgeBands(sorted(edges), range(1, len(edges)))(age) == sum(e <= age for e in edges)


def test_values_over_draws_run_in_a_model():
    bands = AgeBands([55, 56, 57], [0.5, np.array([0.1, 0.2])])
    dying = {"A": REST, "D": lambda t: bands(54 + t.cycle)}
    trace = Model({"A": dying, "D": {"D": 1}}, {"A": 1}, 2).run().trace
    assert trace["A"].xs(2, level="cycle").tolist() == pytest.approx([0.45, 0.4])


@pytest.mark.parametrize("age", [54.9, 75, np.nan, [60, 80]])
def test_an_age_outside_the_table_is_refused(age):
    with pytest.raises(UserError, match="55 to under 75"):
        BANDS(age)


@pytest.mark.parametrize(
    ("edges", "values", "message"),
    [
        ([55, 65], [1, 2], "need 3 edges"),
        ([55, 55, 65], [1, 2], "must rise"),
        ([55, 65], [np.nan], "must be a number"),
        ([55], [], "one value for each band"),
        ([1, 2, 3], [[1, 2], [1, 2, 3]], "different lengths"),
    ],
)
def test_a_bad_table_is_refused(edges, values, message):
    with pytest.raises(UserError, match=message):
        AgeBands(edges, values)
