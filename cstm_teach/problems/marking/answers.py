"""Read each answer in any reasonable form. A reader raises `WrongForm` for anything else."""

import re
from typing import Any

import numpy as np
import pandas as pd

from cstm_teach.checks import descriptions
from cstm_teach.checks.answer_forms import WrongForm, conform
from cstm_teach.checks.plain_data import ModelResults
from cstm_teach.problems.problem import Form

DRAWS = 5
_FILLER = {"the", "care", "treatment", "option", "strategy", "arm", "with", "it", "drug"}
_FOR = {"fund", "adopt", "accept", "recommend", "approve", "choose", "keep", "yes"}
_AGAINST = {"reject", "no", "not", "dont"}


def _finite(values: Any) -> np.ndarray:
    array = np.array(values, dtype=float)
    if not np.isfinite(array).all():
        raise WrongForm("not a finite number everywhere (it holds NaN or infinity)", "finite")
    return array


def _table(got: Any, rows: Any, form: Form) -> np.ndarray:
    if isinstance(got, np.ndarray):  # no labels to match, which is much quicker
        return _finite(conform(np.zeros((len(rows), len(form.states))), got))
    return _finite(conform(pd.DataFrame(0.0, index=rows, columns=list(form.states)), got))


def matrix(got: Any, form: Form) -> np.ndarray:
    if isinstance(got, ModelResults):
        raise WrongForm("a whole model", "its matrix, as `model.matrix()` gives it")
    return _table(got, list(form.states), form)


def trace(got: Any, form: Form) -> np.ndarray:
    """Shares, even if head counts were given. A row too few or too many is left to diagnose."""
    got = got.trace if isinstance(got, ModelResults) else got
    if isinstance(got, np.ndarray | pd.DataFrame) and got.shape[:1] == (len(form.states),):
        got = got.T
    errors = []
    for rows in (form.cycles + 1, form.cycles, form.cycles + 2):
        try:
            table = _table(got, range(rows), form)
        except WrongForm as error:
            errors.append(error)
        else:
            return table / table[0].sum() if table[0].sum() > 9 else table
    raise errors[0]


def number(got: Any, form: Form) -> float:
    if isinstance(got, list) and len(got) in (2, 3):
        raise WrongForm(descriptions.kind(got), "one number. Write 1500.25, with no comma")
    return float(_finite(conform(1.0, got)))


def benefits(got: Any, form: Form) -> np.ndarray:
    return _finite(conform(np.zeros(DRAWS), got))


def _words(text: str) -> list[str]:
    return re.findall(r"[^\W_]+", re.sub("['’]", "", text.casefold()))


def _option(words: list[str], form: Form) -> str | None:
    names = {"new": "new", form.drug.casefold(): "new", "usual": "usual"}
    names |= {letter.lower(): letter for letter in "ABC"}
    named = {names.get(word) for word in words if word not in _FILLER}
    return named.pop() if len(named) == 1 else None


def decision(got: Any, form: Form) -> str:
    """Either "new" or "usual", from those words, the drug's name, "reject", True and the like."""
    if isinstance(got, bool):
        return "new" if got else "usual"
    words = _words(conform("", got))
    subject = [word for word in words if word not in _FOR | _AGAINST | _FILLER | {"do"}]
    option = _option(subject, form) if subject else "new"
    if option not in ("new", "usual") or not (subject or set(words) & (_FOR | _AGAINST)):
        raise WrongForm(descriptions.kind(got), '`"new"` or `"usual"`')
    return "new" if (option == "new") != bool(set(words) & _AGAINST) else "usual"


def option_names(got: Any, form: Form) -> frozenset[str]:
    given = got.split(",") if isinstance(got, str) else conform(set(), got)
    names = [_option(_words(str(name)), form) for name in given]
    if not names or None in names:
        wanted = 'a list of names from `"usual"`, `"new"`, `"A"`, `"B"` and `"C"`'
        raise WrongForm(descriptions.kind(got), wanted)
    return frozenset(map(str, names))
