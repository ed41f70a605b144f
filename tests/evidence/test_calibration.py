import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

import cstm_teach as ct
from cstm_teach.errors import UserError


def new_cases(rate):
    transitions = {"H": {"H": ct.REST, "S": ct.rate_to_probability(rate)}, "S": {"S": 1}}
    return ct.incidence(ct.Model(transitions, {"H": 1}, 5).run(), "S")


def test_one_target_is_met_exactly():
    found = ct.calibrate(lambda rate: new_cases(rate).sum(), 0.4, between=(0, 1))
    assert found == pytest.approx(-math.log(0.6) / 5, rel=1e-9)


def test_labelled_targets_pick_their_cycles():
    found = ct.calibrate(new_cases, {3: 0.8**2 * 0.2, 1: 0.2}, (0, 1))
    assert found == pytest.approx(-math.log(0.8), rel=1e-7)  # a minimum is flat, so half the digits


@given(st.floats(1, 9), st.floats(1, 9), st.floats(0.2, 5))
def test_two_measurements_of_one_thing_give_their_weighted_mean(a, b, error):
    found = ct.calibrate(lambda x: [x, x], [a, b], (0, 10), standard_error=[1, error])
    assert found == pytest.approx((a + b / error**2) / (1 + 1 / error**2), rel=1e-6)


def test_a_target_at_the_end_of_the_range_or_of_tiny_size():
    assert ct.calibrate(lambda x: 2 * x, 2, (0, 1)) == 1
    assert ct.calibrate(math.sqrt, 1e-3, (0, 1)) == pytest.approx(1e-6, rel=1e-9)


@pytest.mark.parametrize(
    ("predict", "target", "message"),
    [
        (lambda x: x, 5, "predictions run from 0 to 1"),
        (lambda x: x * (1 - x), 0.21, "Several values meet the target: 0.3, 0.7"),
        (lambda x: 3, 3, "same for every value"),
        (lambda x: float(x > 0.4), 0.5, "jumps over the target at 0.4"),
        (lambda x: [x, x], [2, 3], "end of the range, 1"),
        (lambda x: [x, x], 0.5, "has 2 values, but the target has 1"),
        (lambda x: {"a": x}, {"b": 1}, "nothing labelled 'b'"),
        (lambda x: math.nan, 1, "trial value 0: .*finite"),
        (lambda x: None, 1, "not None"),
        (0.3, 1, "must be a function"),
    ],
)
def test_no_single_answer_is_an_error(predict, target, message):
    with pytest.raises(UserError, match=message):
        ct.calibrate(predict, target, (0, 1))
