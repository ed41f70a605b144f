"""Lines written as another language would have them."""

import pytest

from cstm_teach.checks.slips.syntax_advice import syntax_advice


def advice_on(line):
    with pytest.raises(SyntaxError) as caught:
        compile(f"{line}\n    pass" if line.endswith(":") else line, "<cell>", "exec")
    return " ".join(syntax_advice(line, caught.value.msg))


@pytest.mark.parametrize(
    ("line", "told"),
    [
        ("total = people x costs", "multiplies with `*`"),
        ("total = people .* costs", "multiplies with `*`"),
        ("risk = events \\ years", "divides with `/`"),
        ("if time => t:", "`>=`"),
        ("if state <> 3:", "`!=`"),
        ("if state = 3:", "`==` compares"),
        ("Next i", "indentation"),
        ("qalys = utility * years.", "full stop"),
        ("n = counts.sum[axis=1]", "round brackets"),
        ('costs = {"H": 1,000, "S": 3}', "no comma"),
        ("total = = price * 2", "Excel"),
        ("m0 = np.array([#, 0, 0])", "comment"),
        ("lambda = threshold", "another name"),
        ("non-fatal = strokes - fatal", "hyphen"),
        ("Else:", "small letters"),
        ("z = |mean| / sd", "absolute value"),
        ("p = first if year = 1 else later", "`==` compares"),
        ("for x in range(1, n + 1)", "ends with a colon"),
        ("if np.sum(P, axis=1).all()", "ends with a colon"),
        ("m = m %*% P", "R's"),
    ],
)
def test_the_habit_is_named(line, told):
    assert told in advice_on(line)


def test_a_wrong_target_is_not_told_to_compare():
    assert "==" not in advice_on("total cost(3) + 1 = 5")
