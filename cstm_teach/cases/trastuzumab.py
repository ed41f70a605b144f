"""A year of trastuzumab added to chemotherapy: a partitioned survival model, made for teaching.

HTA R Workshop 2026 (drpakhare/HTA-R-Workshop-2026 on GitHub), day 3, session 8. Each of 20 years
counts the average of its two rows, discounted from its start.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from cstm_teach.engine import PartitionedSurvival, Reward

__all__ = ["base", "strategies"]

base = {
    "os_scale": 0.045,  # each curve is exp(-scale * years ** shape)
    "os_shape": 1.15,
    "pfs_scale": 0.12,
    "pfs_shape": 1.05,
    "hr_os": 0.7,
    "hr_pfs": 0.5,
    "c_progression_free": 25_000,
    "c_progressed": 180_000,
    "c_drug": 395_000,  # in the first year only, while free of progression
    "u_progression_free": 0.8,
    "u_progressed": 0.55,
    "discount": 0.03,
}


def strategies(p: Mapping) -> dict[str, PartitionedSurvival]:
    """Build "chemotherapy" and "trastuzumab"."""

    def arm(hr_pfs: Any, hr_os: Any, c_drug: Any) -> PartitionedSurvival:
        costs = {
            "Progression-free": lambda t: p["c_progression_free"] + c_drug * (t.cycle == 1),
            "Progressed": p["c_progressed"],
        }
        utilities = {"Progression-free": p["u_progression_free"], "Progressed": p["u_progressed"]}
        return PartitionedSurvival(
            pfs=lambda t: np.exp(-p["pfs_scale"] * hr_pfs * t.cycle ** p["pfs_shape"]),
            os=lambda t: np.exp(-p["os_scale"] * hr_os * t.cycle ** p["os_shape"]),
            cap_pfs=True,
            cycles=20,
            counting="average_start",
            rewards={
                "cost": Reward(per_year=costs, discount=p["discount"]),
                "qaly": Reward(per_year=utilities, discount=p["discount"]),
            },
        )

    return {"chemotherapy": arm(1, 1, 0), "trastuzumab": arm(p["hr_pfs"], p["hr_os"], p["c_drug"])}
