"""Calling a modeller's `strategies(p)`, and checking that its models can fairly be compared."""

import reprlib
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np

from cstm_teach.engine.faults import ModelError, earliest, faults_postponed, warn
from cstm_teach.engine.model import Model
from cstm_teach.engine.reuse import tables_reused
from cstm_teach.engine.solver import Cohort
from cstm_teach.engine.tree import Tree

AnyModel = Model | Tree
Strategies = Callable[[Any], Mapping[str, AnyModel]]


def checked_models(strategies: Strategies, parameters: Any) -> dict[str, AnyModel]:
    """The models at these parameter values. An impossible one is refused under its name."""
    models = unchecked_models(strategies, parameters)
    for name, model in models.items():
        if model._faults:
            raise earliest(model._faults).error(strategy=name)
    return models


def unchecked_models(strategies: Strategies, parameters: Any) -> dict[str, AnyModel]:
    """The models, each with any faults recorded on it instead of raised."""
    if not callable(strategies):
        raise ModelError(
            "strategies must be the function that builds the models. "
            "Pass `strategies` itself, not `strategies(base)`."
        )
    with faults_postponed(), tables_reused():
        models = strategies(parameters)
    is_mapping = isinstance(models, Mapping) and len(models) > 0
    if not is_mapping or not all(isinstance(model, AnyModel) for model in models.values()):
        raise ModelError(
            'strategies(p) must return models by name, like {"usual": Model(...)}, '
            f"without running them. It returned {reprlib.repr(models)}."
        )
    return dict(models)


def cohort_models(models: Mapping[str, AnyModel]) -> list[Model]:
    """The strategies that are cohort models, and the cohort models at the leaves of the rest."""
    return [x for m in models.values() for x in (m._models if isinstance(m, Tree) else [m])]


def share_traces(models: Mapping[str, AnyModel]) -> None:
    """Let models that differ only in their rewards follow one cohort."""
    distinct: list[Cohort] = []
    for model in cohort_models(models):
        twin = next((cohort for cohort in distinct if cohort.is_like(model._cohort)), None)
        if twin is None:
            distinct.append(model._cohort)
        else:
            model._cohort = twin


def burdens(models: Mapping[str, AnyModel]) -> frozenset[str]:
    """The rewards marked lower_is_better, on which the strategies must agree."""
    marked = {r: name for name, m in models.items() for r, low in m._lower_is_better.items() if low}
    for name, model in models.items():
        for reward in (r for r in marked if not model._lower_is_better.get(r, True)):
            raise ModelError(
                f"Reward {reward!r} has lower_is_better=True in strategy {marked[reward]!r}, "
                f"but not in {name!r}. Mark it in every strategy.",
                strategy=name,
            )
    return frozenset(marked)


def warn_if_unlike(models: Mapping[str, AnyModel]) -> None:
    """Warn where totals would differ between strategies for a reason that is no treatment's."""
    (first, reference), *others = models.items()
    told = set()
    for name, model in others:
        for what, ours, theirs, advice in _differences(reference, model):
            if what not in told:
                told.add(what)
                warn(
                    f"Strategies {first!r} and {name!r} differ in {what} ({ours} and {theirs}), "
                    f"so their totals cannot be compared. {advice}"
                )


def _differences(a: AnyModel, b: AnyModel) -> Iterator[tuple[str, str, str, str]]:
    sizes = [model._people.mean() for model in (a, b)]
    if abs(sizes[0] - sizes[1]) > 1e-3 * max(sizes):
        advice = "Give each the same total in start."
        yield "the size of the cohort", f"{sizes[0]:,.6g}", f"{sizes[1]:,.6g}", advice
    if isinstance(a, Tree) or isinstance(b, Tree):
        return
    years = [model.cycles * model.cycle_years for model in (a, b)]
    if abs(years[0] - years[1]) > 0.01 * max(years):
        advice = "Give each the same cycles * cycle_years."
        yield "the years that they cover", f"{years[0]:g}", f"{years[1]:g}", advice
    if a.cycles == b.cycles:
        for name in (name for name in a._accounts if name in b._accounts):
            ours, theirs = a._accounts[name], b._accounts[name]
            if not np.allclose(ours.counting.weights, theirs.counting.weights) or (
                ours.counting.averages and theirs.counting.averages and a.counting != b.counting
            ):
                rules = (
                    repr(m.counting) if isinstance(m.counting, str) else "weights" for m in (a, b)
                )
                yield "the counting rule", next(rules), next(rules), "Give each the same counting."
    for name in (name for name in a._accounts if name in b._accounts):
        accounts = a._accounts[name], b._accounts[name]
        # What is earned at time 0 alone, or not at all, is the same at any rate.
        if all(x.per_year or x.on_entry or x.on_transition for x in accounts):
            rates = [x.discount.mean() for x in accounts]
            if abs(rates[0] - rates[1]) > 1e-4:
                what = f"the discount rate of {name!r}"
                yield what, f"{rates[0]:.4g}", f"{rates[1]:.4g}", "Give each the same discount."
