"""The three projects: sound answers pass, a slip costs one stage, and the notebooks hold true."""

import json
import re
from importlib import import_module

import numpy as np
import pytest

from cstm_teach.checks.exercises import GRADER_SEED, NOTEBOOK_SEED
from tests.lessons import timing
from tests.lessons.project_support import (
    HIPS,
    PROJECTS,
    TUMOUR,
    ULCERS,
    by_hand,
    lost,
    marks,
    right_answers,
    solution,
)
from tests.lessons.support import printed_by, solution_cells, verdict_on
from tests.published import ROOT

every_project = pytest.mark.parametrize("plan", PROJECTS, ids=lambda plan: plan.name)


@every_project
@pytest.mark.parametrize(
    ("way", "seed"),
    [("by_hand", GRADER_SEED), ("other_states", NOTEBOOK_SEED)],
)
def test_two_different_solutions_earn_every_stage(plan, way, seed):
    assert lost(marks(plan, getattr(right_answers(plan), way), seed)) == {}


# A project, an edit to its right answer, the stage that it must cost, and what the check says.
SLIPS = [
    (HIPS, 'p["years"] + 1', "26", "ageing", "changing `years` makes no difference"),
    (HIPS, "admitted = survivors", "admitted = broken", "fractures", "women who survived"),
    (HIPS, "lived - survivors", "lived + survivors", "health", "a fracture adds QALYs"),
    (HIPS, 'broken * p["c_h', 'survivors * p["c_h', "costs", "only the survivors'"),
    (HIPS, '"] * 12', '"] * 52', "costs", "goes wrong on the cost in a care home"),
    (HIPS, 'prevented"]', 'prevented_adherent"]', "injection", "never miss a dose"),
    (
        HIPS,
        '/ (1 + p["discount_cost"])',
        '* (1 - p["discount_cost"])',
        "discounting",
        "right with discounting off, but not with discounting on",
    ),
    (ULCERS, "1) / 4\n    bands", "1)\n    bands", "mortality", "a year in every cycle"),
    (ULCERS, "if i < 4", "if True", "recurrence", "never ends"),
    (ULCERS, "if i < 4", "if quarter <= 4", "recurrence", "Which clock"),
    (ULCERS, '"hr_dressing"', '"rr_dressing"', "treatments", "`rr_dressing` changes"),
    (TUMOUR, "(year - 1, year)", "(year, year + 1)", "survival", "curve's second year"),
    (TUMOUR, '-p["qaly_loss"]]', 'p["qaly_loss"]]', "drug", "side effects add QALYs"),
    (TUMOUR, "(has, lacks, 0)", "(1, 0, 0)", "drug", "works in everyone who is treated"),
    (TUMOUR, "lacks - lacks *", "lacks *", "test", "when the test is perfect"),
]


@pytest.mark.parametrize(
    ("plan", "old", "new", "stage", "words"), SLIPS, ids=[s[-1] for s in SLIPS]
)
def test_a_slip_costs_its_own_stage_and_is_explained(plan, old, new, stage, words):
    failed = lost(marks(plan, by_hand(plan, (old, new))))
    assert list(failed) == [f"stage_{stage}"]
    assert words in failed[f"stage_{stage}"]


@every_project
def test_any_mixture_of_sound_readings_is_found(plan):
    """This tries the search, and not the arithmetic, so it can use the project's own model."""
    project = import_module(f"cstm_teach.lessons.{plan.name}").project
    rng = np.random.default_rng(7)
    reading = {key: str(rng.choice(list(sound))) for key, sound in project.readings.items()}

    def strategies(p):
        return {name: project.model(p, name, reading) for name in project.strategies}

    assert lost(marks(plan, strategies)) == {}


def test_two_slips_cost_two_stages():
    slips = ("+ year - 1)", "+ year)"), ('"] * 12', '"]')
    verdicts = marks(HIPS, by_hand(HIPS, *slips))
    assert list(lost(verdicts)) == ["stage_ageing", "stage_costs"]
    assert verdicts["stage_ageing"].mistake == "age at the cycle's end"
    assert "allows for what is still wrong in `stage_ageing`" in verdicts["stage_health"].text()


@every_project
def test_the_notebook_gives_the_inputs_that_are_checked(plan):
    assert solution(plan)["base"] == import_module(f"cstm_teach.lessons.{plan.name}").project.base


@every_project
def test_the_solution_earns_every_point_that_a_check_can_give(plan):
    points = plan.max_points - plan.exercises["recommendation"].points
    assert f"{points:g} of {points:g} points" in printed_by(plan)


@every_project
def test_the_stated_time_allows_for_working_unaided(plan):
    """A lesson's estimate, 10 minutes to mend each stage, 20 to explore and 20 to write."""
    cells = solution_cells(plan)
    stages = sum(exercise.kind == "stage" for exercise in plan.exercises.values())
    assert plan.minutes == timing.minutes(cells) + 10 * stages + 40
    assert f"about {plan.minutes} minutes" in timing.source(cells[0])


@every_project
def test_the_model_answer_is_folded_and_is_the_one_that_the_marker_gets(plan):
    cells = json.loads((ROOT / "notebooks" / f"{plan.name}.ipynb").read_bytes())["cells"]
    text = " ".join(" ".join(map(timing.source, cells)).split())
    answer = " ".join(plan.exercises["recommendation"].model_answer.split())
    assert answer in text
    assert answer[:40] not in re.sub(r"<details>.*?</details>", "", text)


@pytest.mark.parametrize(
    ("plan", "threshold", "best"),
    [(HIPS, 20_000, "Usual care"), (ULCERS, 30_000, "Footwear"), (TUMOUR, 30_000, "Test first")],
)
def test_the_advice_holds_under_every_counting_rule(plan, threshold, best):
    project = import_module(f"cstm_teach.lessons.{plan.name}").project
    rng = np.random.default_rng(1)
    for rule in [*project.readings["counting"]] * 3:
        reading = {key: rng.choice(list(sound)) for key, sound in project.readings.items()}
        reading["counting"] = rule
        totals = {name: project.model(project.base, name, reading) for name in project.strategies}
        assert max(totals, key=lambda s: threshold * totals[s]["qaly"] - totals[s]["cost"]) == best


def test_a_budget_and_draws_made_another_way_pass():
    for name in ["budget_impact", "draws"]:
        assert verdict_on(TUMOUR.exercises[name], getattr(right_answers(TUMOUR), name)).passed
    budget = TUMOUR.exercises["budget_impact"]
    for mistake in budget.mistakes:
        assert verdict_on(budget, mistake.wrong).mistake == mistake.name


@pytest.mark.parametrize(
    ("name", "change", "mistake"),
    [
        ("c_recurrence", lambda x: 14_000 + 12 * (x - 14_000), "impossible draws"),
        ("hr_drug", lambda x: 0.55 * (x / 0.55) ** 2, "wrong spread"),
        ("sensitivity", lambda x: x - 0.05, "draws off centre"),
        ("scale", lambda x: x[::-1], "correlation ignored"),
    ],
)
def test_unsound_draws_are_explained(name, change, mistake):
    draws = right_answers(TUMOUR).draws
    verdict = verdict_on(TUMOUR.exercises["draws"], draws | {name: change(draws[name])})
    assert verdict.mistake == mistake
    assert f"`{name}`" in verdict.headline
