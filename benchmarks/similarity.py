"""How often the same-code flag accuses an honest class, and how often it finds a copy."""

from benchmarks.made_up_answers import ONE_ODD, THREE_ODD, Bodies, made_up_class
from benchmarks.measuring import report
from cstm_teach.course.catalogue import bundled_plan
from cstm_teach.grading.similarity import Alike, find_alike

CLASSES = {5: 40, 30: 40, 100: 20}  # how many of each size
SEED = 1000  # the constants were chosen on seeds below this
COPIES: dict[str, Bodies | str] = {
    "one long, unusual answer": ONE_ODD,
    "three middling, unusual answers": THREE_ODD,
    "seven ordinary answers": "all",
}


def run() -> None:
    for size, count in CLASSES.items():
        alarms = sum(map(bool, _flags(size, count, "")))
        report(f"Honest classes of {size} with a flag", f"{alarms} of {count}")
        for name, copied in COPIES.items():
            flags = [alike for found in _flags(size, count, copied) for alike in found]
            caught = sum({"0", "1"} <= set(alike.students) for alike in flags)
            report(f"  a copy of {name}", f"found in {caught} of {count}")


def _flags(size: int, count: int, copied: Bodies | str) -> list[list[Alike]]:
    plan = bundled_plan("cohort_trace")
    return [find_alike(made_up_class(size, SEED + i, copied), plan) for i in range(count)]
