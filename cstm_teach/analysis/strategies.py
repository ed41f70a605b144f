"""Calling a modeller's `strategies(p)`, so that any error can name the strategy at fault."""

import reprlib
from collections.abc import Callable, Mapping
from typing import Any

from cstm_teach.engine.faults import ModelError, earliest, faults_postponed
from cstm_teach.engine.model import Model

Strategies = Callable[[Any], Mapping[str, Model]]


def checked_models(strategies: Strategies, parameters: Any) -> dict[str, Model]:
    """The models at these parameter values. An impossible one is refused under its name."""
    models = unchecked_models(strategies, parameters)
    for name, model in models.items():
        if model._faults:
            raise earliest(model._faults).error(strategy=name)
    return models


def unchecked_models(strategies: Strategies, parameters: Any) -> dict[str, Model]:
    """The models, each with any faults recorded on it instead of raised."""
    if not callable(strategies):
        raise ModelError(
            "strategies must be the function that builds the models. "
            "Pass `strategies` itself, not `strategies(base)`."
        )
    with faults_postponed():
        models = strategies(parameters)
    is_mapping = isinstance(models, Mapping) and len(models) > 0
    if not is_mapping or not all(isinstance(model, Model) for model in models.values()):
        raise ModelError(
            'strategies(p) must return models by name, like {"usual": Model(...)}, '
            f"without running them. It returned {reprlib.repr(models)}."
        )
    return dict(models)
