"""Describing, validating and running a cohort state-transition model.

To see how it works, read model.py, then solver.py (the trace and the dynamics array)
and rewards.py (the totals).
"""

from cstm_teach.engine.faults import ModelError, ModelWarning
from cstm_teach.engine.inputs import REST
from cstm_teach.engine.model import Model, Run
from cstm_teach.engine.rewards import Reward

__all__ = ["REST", "Model", "ModelError", "ModelWarning", "Reward", "Run"]
