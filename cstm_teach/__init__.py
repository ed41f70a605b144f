"""Cohort state-transition models for health economics, and a course that teaches them.

The public interface is the names listed here, `cstm_teach.cases`, `cstm_teach.display` and the
`cstm` command. Every other module is private: read it freely, but it may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from cstm_teach.analysis.epidemiology import (
    entries_by_origin,
    incidence,
    life_expectancy,
    lifetime_risk,
    prevalence,
    survival,
)
from cstm_teach.analysis.icer import compare, icer_table
from cstm_teach.analysis.net_benefit import (
    acceptability,
    acceptability_frontier,
    expected_loss,
    net_benefit,
)
from cstm_teach.analysis.probabilistic import psa
from cstm_teach.analysis.sensitivity import one_way, switching_value, two_way
from cstm_teach.analysis.value_of_information import discounted_population, evpi, evppi
from cstm_teach.engine import (
    REST,
    Branch,
    Model,
    ModelError,
    ModelWarning,
    PartitionedSurvival,
    Reward,
    Run,
    Tree,
)
from cstm_teach.evidence.age_bands import AgeBands
from cstm_teach.evidence.calibration import calibrate
from cstm_teach.evidence.distributions import Beta, Gamma, LogNormal, Normal, Uniform
from cstm_teach.evidence.joint_distributions import Correlated, Dirichlet
from cstm_teach.evidence.life_table import read_life_table
from cstm_teach.evidence.rate_matrices import change_cycle_length, rates_to_matrix
from cstm_teach.evidence.rates import (
    apply_hazard_ratio,
    apply_odds_ratio,
    apply_relative_risk,
    competing_risks,
    odds_to_probability,
    probability_to_odds,
    probability_to_rate,
    rate_to_probability,
    weibull_probability,
)
from cstm_teach.evidence.sampling import sample
from cstm_teach.evidence.survival import fit_survival, kaplan_meier

if TYPE_CHECKING:
    from cstm_teach.checks.plan import LessonPlan
    from cstm_teach.course.session import open_lesson
    from cstm_teach.problems.session import open_problem
    from cstm_teach.study.in_notebook import practice, progress, study_buttons

__all__ = [
    # Models
    "REST", "Branch", "Model", "ModelError", "ModelWarning", "PartitionedSurvival", "Reward", "Run",
    "Tree",
    # From evidence to inputs
    "AgeBands", "apply_hazard_ratio", "apply_odds_ratio", "apply_relative_risk", "calibrate",
    "change_cycle_length", "competing_risks", "odds_to_probability", "probability_to_odds",
    "probability_to_rate", "rate_to_probability", "rates_to_matrix", "read_life_table",
    "weibull_probability", "fit_survival", "kaplan_meier",
    # Epidemiology
    "entries_by_origin", "incidence", "life_expectancy", "lifetime_risk", "prevalence", "survival",
    # Decisions
    "compare", "icer_table", "net_benefit", "one_way", "switching_value", "two_way",
    # Uncertainty
    "Beta", "Correlated", "Dirichlet", "Gamma", "LogNormal", "Normal", "Uniform", "acceptability",
    "acceptability_frontier", "discounted_population", "evpi", "evppi", "expected_loss", "psa",
    "sample",
    # The course
    "LessonPlan", "open_lesson", "open_problem", "practice", "progress", "study_buttons",
]  # fmt: skip

# Loaded on first use, so that a model needs none of the course.
_COURSE = {
    "LessonPlan": "checks.plan",
    "open_lesson": "course.session",
    "open_problem": "problems.session",
    **dict.fromkeys(("practice", "progress", "study_buttons"), "study.in_notebook"),
}


def __getattr__(name: str) -> Any:
    if name not in _COURSE:
        raise AttributeError(f"module 'cstm_teach' has no attribute {name!r}")
    return getattr(import_module(f"cstm_teach.{_COURSE[name]}"), name)
