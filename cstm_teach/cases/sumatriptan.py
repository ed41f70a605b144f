"""Sumatriptan against caffeine with ergotamine for one migraine attack: a decision tree.

Evans et al., PharmacoEconomics 1997;12(5):565-577. It covers 24 hours, in Canadian dollars.
"""

from collections.abc import Mapping
from typing import Any

from cstm_teach.engine import REST, Branch, Tree

__all__ = ["base", "strategies"]

DAY = 1 / 365.25  # in years

base = {
    "p_relief_caffeine": 0.379,
    "p_relief_sumatriptan": 0.558,
    "p_no_recurrence_caffeine": 0.703,
    "p_no_recurrence_sumatriptan": 0.594,
    "p_emergency": 0.08,  # among those with no relief
    "p_admission": 0.002,  # among those who go to the emergency room
    "c_caffeine": 1.32,  # for one dose
    "c_sumatriptan": 16.10,
    "c_emergency": 63.16,
    "c_admission": 1093,
    "u_relief": 1,
    "u_recurrence": 0.9,
    "u_endures": -0.3,
    "u_emergency": 0.1,
    "u_admission": -0.3,
}


def strategies(p: Mapping) -> dict[str, Tree]:
    """Build "caffeine_ergotamine" and "sumatriptan"."""

    def arm(p_relief: Any, p_no_recurrence: Any, c_dose: Any) -> Tree:
        after_relief = {
            "No recurrence": Branch(p_no_recurrence, qaly=p["u_relief"] * DAY),
            "Recurrence": Branch(REST, cost=c_dose, qaly=p["u_recurrence"] * DAY),
        }
        in_emergency_room = {
            "Relief": Branch(REST, qaly=p["u_emergency"] * DAY),
            "Admission": Branch(
                p["p_admission"], cost=p["c_admission"], qaly=p["u_admission"] * DAY
            ),
        }
        without_relief = {
            "Endures": Branch(REST, qaly=p["u_endures"] * DAY),
            "Emergency room": Branch(p["p_emergency"], in_emergency_room, cost=p["c_emergency"]),
        }
        first = {
            "Relief": Branch(p_relief, after_relief),
            "No relief": Branch(REST, without_relief),
        }
        return Tree(first, cost=c_dose)

    return {
        "caffeine_ergotamine": arm(
            p["p_relief_caffeine"], p["p_no_recurrence_caffeine"], p["c_caffeine"]
        ),
        "sumatriptan": arm(
            p["p_relief_sumatriptan"], p["p_no_recurrence_sumatriptan"], p["c_sumatriptan"]
        ),
    }
