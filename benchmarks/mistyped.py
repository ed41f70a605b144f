"""How often an assignment's feedback finds a mistyped figure, and how often it blames a sound one.

Each trial changes one number in the code of a worked solution, runs that code and marks its
answers. The slips are made here, in the text, without the marker's own list of figures or slips.
"""

import random
import re
import time
from collections import Counter
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.measuring import report
from cstm_teach.checks.observations import observe
from cstm_teach.problems.generators.versions import practice_problem
from cstm_teach.problems.marking.conclusions import mark
from cstm_teach.problems.questions import QuestionPlan
from cstm_teach.problems.topics import choose_topics
from cstm_teach.problems.worked_solution import workings

TOPICS = ("1", "1-4", "1-4", "1-6", "2,7", "3,9", "1-10")
_NUMBER = re.compile(r"(?<![\w.])(\d+\.\d+|\d\d+)(?![\w.])")
_DECIMALS = {"P": 4, "trace": 4, "cost": 0, "qaly": 3, "net": 0}


def _mistype(text: str, others: list[str], rng: random.Random) -> str:
    places = [at for at, c in enumerate(text) if c != "." and (at or c != "0")]
    at = rng.choice(places)
    alike = [each for each in others if len(each) == len(text) and ("." in each) == ("." in text)]
    return rng.choice(
        [
            text[:at] + text[at + 1 : at + 2] + text[at] + text[at + 2 :],
            text[:at] + str(rng.randrange(10)) + text[at + 1 :],
            text[:at] + text[at] * rng.choice([0, 2]) + text[at + 1 :],
            f"{float(text) * rng.choice([0.1, 10]):.10g}",
            f"{float(text) * 100:.10g}" if float(text) < 1 else text,
            rng.choice(alike),
        ]
    )


def _answers(code: str, rounded: bool) -> dict[str, Any]:
    names: dict[str, Any] = {"np": np, "pd": pd}
    with np.errstate(all="ignore"):
        exec(code, names)
    for name in names:
        if rounded and re.fullmatch(r"(P|trace|cost|qaly)_(usual|new)|net_benefits", name):
            names[name] = np.round(names[name], _DECIMALS[name.partition("_")[0]])
    return names


def trial(
    seed: int, *, shown: bool, rounded: bool, slips: int = 1, topics: tuple[str, ...] = TOPICS
) -> tuple[str, str] | None:
    """The outcome and the feedback, or None if the slip changed no mark or stopped the code.

    With `slips` of 0, the totals are wrong for no reason that a figure can explain.
    """
    rng = random.Random(seed)
    problem = practice_problem(seed, choose_topics([rng.choice(topics)]))
    code = "\n".join(working.code for working in workings(problem).values())
    found, made = list(_NUMBER.finditer(code)), []
    for match in sorted(rng.sample(found, slips), key=lambda match: -match.start()):
        typed = _mistype(match[0], [each[0] for each in found], rng)
        code = code[: match.start()] + typed + code[match.end() :]
        made.append((match[0], typed))
    if not slips:
        error = rng.uniform(0.85, 1.15)
        code += "".join(f"\n{o}_{a} *= {error}" for o in ("cost", "qaly") for a in ("usual", "new"))
    try:
        names = _answers(code, rounded)
    except Exception:
        return None
    plan = QuestionPlan(problem.form, lambda given: mark(problem, given, [code] * shown), "")
    verdicts = plan.judge({name: observe(names[name], None) for name in plan.exercises})
    wrong = [verdict for verdict in verdicts if not verdict.passed]
    if not wrong:
        return None
    said = f"{made}\n" + "\n".join(verdict.text() for verdict in wrong)
    claims = [verdict.text() for verdict in wrong if verdict.mistake == "figure mistyped"]
    if any(not any(_tells_of(claim, *slip) for slip in made) for claim in claims):
        return "misled", said
    return "found" if claims else "not found", said


def _tells_of(claim: str, right: str, typed: str) -> bool:
    """Whether it gives both numbers, or the sum of a row of costs that is out by as much."""
    prose = re.sub(r"`.*`|(?<=\d),(?=\d{3})", "", claim)
    numbers = [float(text) for text in re.findall(r"\d+(?:\.\d+)?(?:e-\d+)?", prose)]
    gaps = [b - a for a in numbers for b in numbers if "adds up to" in claim or a == float(right)]
    return bool(np.isclose(gaps, float(typed) - float(right), rtol=1e-9, atol=0).any())


def run(trials: int = 50, first_seed: int = 10_000) -> None:
    settings: dict[str, dict[str, Any]] = {
        "One slip": {"shown": True, "rounded": False, "trials": 3 * trials},
        "One slip, code not seen": {"shown": False, "rounded": False},
        "One slip, answers rounded": {"shown": True, "rounded": True},
        "Two slips (at least one found)": {"shown": True, "rounded": False, "slips": 2},
        "No slip, totals wrong and rounded": {"shown": True, "rounded": True, "slips": 0},
    }
    for label, setting in settings.items():
        began, seed, counts = time.process_time(), first_seed, Counter[str]()
        total = setting.pop("trials", trials)
        while counts.total() < total:
            if result := trial(seed := seed + 1, **setting):
                counts[result[0]] += 1
        each = (time.process_time() - began) / total
        report(
            label,
            f"{counts['found']} found, {counts['misled']} misled of {total}; {each:.2f} s each",
        )
