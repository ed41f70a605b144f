"""Describing, validating and running a cohort state-transition model.

To see how it works, read model.py, then solver.py (the trace and the dynamics array)
and rewards.py (the totals). tree.py and partitioned_survival.py hold two other kinds of model.
"""

from cstm_teach.engine.faults import ModelError, ModelWarning
from cstm_teach.engine.inputs import REST
from cstm_teach.engine.model import Model, Run
from cstm_teach.engine.partitioned_survival import PartitionedSurvival
from cstm_teach.engine.rewards import Reward
from cstm_teach.engine.tree import Branch, Tree

__all__ = [
    "REST", "Branch", "Model", "ModelError", "ModelWarning", "PartitionedSurvival", "Reward", "Run",
    "Tree",
]  # fmt: skip
