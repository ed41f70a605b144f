"""What takes the place of a solution block."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cstm_teach.authoring.stubs import student_code, student_text
from cstm_teach.errors import UserError

BEGIN, END = "### BEGIN SOLUTION", "### END SOLUTION"


def in_function(block):
    return "\n    ".join(["def f(a):", *block.split("\n")])


@pytest.mark.parametrize(
    ("solution", "stub"),
    [
        ("b = a + 1\nreturn b", "return ..."),
        ("return (\n    a\n)  # why", "return ..."),
        ("if a:\n    return 1\nelse:\n    return 2", "return ..."),
        ("if a:\n    return 1", "..."),
        ("b = 1\ntotal = b + a", "total = ..."),
        ("total: float = 1", "total = ..."),
        ("low, (middle, *high) = a", "low = ...\nmiddle = ...\nhigh = ..."),
        ("def g():\n    return 1", "g = ..."),
        ("a[0] = 1", "..."),
        ("a.b = 1", "..."),
        ("a += 1", "..."),
        ("for b in a:\n    c = b", "..."),
        ("%time print(a)", "..."),
    ],
)
def test_the_stub_follows_the_last_statement(solution, stub):
    code = student_code(in_function(f"{BEGIN}\n{solution}\n{END}"))
    assert code == in_function(f"# Your code here\n{stub}")


def test_code_between_two_blocks_is_kept():
    code = student_code(f"{BEGIN}\na = 1\n{END}\nprint(a)\n{BEGIN}\nif a:\n    b = 2\n{END}")
    assert code == "# Your code here\na = ...\nprint(a)\n# Your code here\n..."


@pytest.mark.parametrize("begin", ["## BEGIN SOLUTION", "#begin solution", "# BEGIN_SOLUTION ###"])
def test_a_loosely_typed_marker_still_hides_the_solution(begin):
    assert student_code(f"{begin}\nx = 42\n# End solution") == "# Your code here\nx = ..."


def test_nbval_markers_are_removed():
    code = student_code("# NBVAL_IGNORE_OUTPUT\n\n# Why.\nf()  # NBVAL_CHECK_OUTPUT")
    assert code == "# Why.\nf()"


def test_a_written_answer_is_hidden_but_a_mention_of_the_marker_is_not():
    text = student_text(f"Use `{BEGIN}`. Why?\n{BEGIN}\nBecause.\n{END}")
    assert text == f"Use `{BEGIN}`. Why?\n*Your answer here.*"


@pytest.mark.parametrize(
    ("code", "message"),
    [
        (f"{BEGIN}\nx = 1", "has no ### END"),
        (f"x = 1\n{END}", "has no ### BEGIN"),
        (f"{BEGIN}\n{BEGIN}\nx = 1\n{END}", "comes twice"),
        (f"x = 1  {BEGIN}\n{END}", "line of its own"),
        (f"{BEGIN}\n# nothing\n{END}", "no code between"),
        (f"x = {{\n    {BEGIN}\n    'a': 1,\n    {END}\n}}", "whole statements"),
        (f"x = [\n    {BEGIN}\n    1,\n    {END}\n    2,\n]", "whole statements"),
    ],
)
def test_a_faulty_block_is_refused(code, message):
    with pytest.raises(UserError, match=message):
        student_code(code)


STATEMENTS = ["x = SECRET", "x, y = SECRET", "SECRET()", "return SECRET", "if a:\n    a = SECRET"]


@given(st.lists(st.lists(st.sampled_from(STATEMENTS), min_size=1), min_size=1, max_size=4))
def test_any_stub_runs_and_holds_none_of_the_solution(blocks):
    body = "\n".join(line for block in blocks for line in (BEGIN, *block, END))
    code = student_code(in_function(body))
    assert "SECRET" not in code
    names = {}
    exec(code, names)
    assert names["f"](1) in (None, ...)
