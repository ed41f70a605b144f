"""A project's exercises: stages that all try one `strategies(p)`, and a recommendation."""

import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache
from typing import Any

from cstm_teach.checks.diagnosis import Diagnosis, diagnose_error, is_from_unfinished
from cstm_teach.checks.exercises import Exercise
from cstm_teach.checks.observations import Observation
from cstm_teach.checks.plain_data import decode, is_unfinished
from cstm_teach.checks.plan import LessonPlan
from cstm_teach.checks.projects import totals
from cstm_teach.checks.projects.accounts import close
from cstm_teach.checks.projects.design import NIL, Inputs, Project
from cstm_teach.checks.projects.findings import Examination, Finding
from cstm_teach.checks.projects.runs import Runs, key_of, moved_measures
from cstm_teach.checks.verdicts import Verdict

FUNCTION = "strategies"

_NO_EFFECT = "input has no effect"
_MEASURES = {"cost": "cost", "qaly": "QALYs"}


def add_stages(plan: LessonPlan, project: Project, hints: Mapping[str, Sequence[str]]) -> None:
    """One point for a function that runs, and two for each stage."""
    plan.add(Outline(project, FUNCTION, hints[FUNCTION], points=1))
    for stage in project.stages:
        plan.add(Stage(project, stage, hints[stage], points=2))


class _ProjectExercise(Exercise):
    """Calls the student's function on plain inputs. The right totals never go with them."""

    kind = "stage"
    variable = FUNCTION
    seconds = 30  # it builds over a hundred models

    def __init__(self, project: Project, name: str, hints: Sequence[str], points: float) -> None:
        super().__init__(name, hints, points)
        self.project = project
        self._distinct_inputs = cache(self._inputs)

    def _own_inputs(self, seed: int) -> Iterator[Inputs]:
        raise NotImplementedError

    def _inputs(self, seed: int) -> dict[str, Inputs]:
        groups = [[], *self.project.markers, list(self.project.inputs)]
        shared = [self.project.nudged(names, seed) for names in groups]
        return {key_of(p): p for p in [*shared, *self._own_inputs(seed)]}

    def request(self, seed: int) -> list[tuple[Inputs]]:
        return [(p,) for p in self._distinct_inputs(seed).values()]

    def judge(self, observation: Observation | None, seed: int) -> Verdict:
        if observation is None:
            return self.verdict("unanswered", f"there is no function called `{FUNCTION}`.")
        verdict = super().judge(observation, seed)
        if not verdict.timed_out:
            return verdict
        advice = (
            f"This check calls `{FUNCTION}` {len(self.request(seed))} times, so keep plots and "
            "analyses out of it. In a function of `t`, `np.where` is much quicker than `if`."
        )
        return replace(verdict, details=(*verdict.details, advice))

    def _judge(self, observation: Observation, seed: int) -> Verdict:
        calls, inputs = observation.get("calls", []), self._distinct_inputs(seed)
        if len(calls) != len(inputs):
            return self._unusable(
                "this check needs the function itself, not a result.\n"
                f"Give it `{FUNCTION}`, with no brackets after the name."
            )
        error = calls[0].get("error")
        if is_from_unfinished(error) if error else is_unfinished(decode(calls[0]["value"])):
            return self.unfinished()
        if error:
            return self._unusable(diagnose_error(error, FUNCTION).message)
        if calls[0]["value"] is None:
            return self._unusable("your function returns nothing.\nEnd it with `return`.")
        runs = Runs(self.project, seed, dict(zip(inputs, calls, strict=True)))
        try:
            changed = runs.as_returned(*self.project.inputs)
            if changed == runs.as_returned():
                return self._unusable(
                    "your function gives the same results whatever it is given.\n"
                    "Read every number from its argument `p`, and none from `base`."
                )
            return self._conclude(runs, seed)
        except totals.NoTotals as fault:
            return self._unusable(str(fault))

    def _unusable(self, message: str) -> Verdict:
        raise NotImplementedError

    def _conclude(self, runs: Runs, seed: int) -> Verdict:
        raise NotImplementedError


class Outline(_ProjectExercise):
    """The function runs, and gives both totals for every strategy."""

    def _own_inputs(self, seed: int) -> Iterator[Inputs]:
        yield self.project.base

    def _unusable(self, message: str) -> Verdict:
        return self.verdict("wrong", message)

    def _conclude(self, runs: Runs, seed: int) -> Verdict:
        if error := runs.error(self.project.base):
            return self.wrong(diagnose_error(error, FUNCTION))
        if lacking := _lacking(runs, [(s, m) for s in self.project.strategies for m in _MEASURES]):
            return self.verdict("wrong", f"it runs, but {lacking}\nThe stages below still count.")
        for ours, theirs in runs.names.items():
            if any(totals.same_name(theirs, name) for name in set(runs.names) - {ours}):
                message = f"the model that you call {theirs!r} behaves as {ours} should."
                return self.wrong(Diagnosis("strategies mislabelled", message))
        notes = [
            f"Your {theirs!r} is taken to be {ours}."
            for ours, theirs in runs.names.items()
            if not totals.same_name(ours, theirs)
        ]
        if not close(runs.people, 1):
            notes.append(f"Your totals are taken to be for {runs.people:,.0f} people.")
        headline = "it runs, and gives a cost and QALYs for every strategy."
        return self.verdict("right", "\n".join([headline, *notes]))


class Stage(_ProjectExercise):
    """One part of the model is right, whatever may be wrong with the others."""

    @property
    def _changed_one_by_one(self) -> list[str]:
        inputs = self.project.inputs
        return [name for name in inputs if inputs[name].stage == self.name and inputs[name].between]

    def _own_inputs(self, seed: int) -> Iterator[Inputs]:
        for name in self._changed_one_by_one:
            yield self.project.nudged([name], seed)
        for experiment in self.project.up_to(self.name):
            yield self.project.inputs_of(experiment, seed)
            yield self.project.twin_inputs(experiment, seed)

    def unfinished(self) -> Verdict:
        return self.verdict("unanswered", f"waiting for `{FUNCTION}`.")

    def _unusable(self, message: str) -> Verdict:
        return self.verdict("wrong", f"this cannot be tried until `{FUNCTION}` runs and reads `p`.")

    def _conclude(self, runs: Runs, seed: int) -> Verdict:
        project = self.project
        own = [experiment for experiment in project.experiments if experiment.stage == self.name]
        if lacking := _lacking(
            runs, [(e.strategy or project.strategies[0], e.looks_at) for e in own]
        ):
            return self.verdict("unanswered", f"not yet: {lacking}")
        examination = Examination(project, seed, runs.totals)
        for experiment in project.up_to(self.name):
            examination.carry_out(experiment)
        findings = [finding for finding in examination.findings if finding.stage == self.name]
        faults = list(self._misread_inputs(runs))
        named = [finding for finding in findings if finding.slip and finding.slip.message]
        misused = any(fault.name != _NO_EFFECT for fault in faults)
        if named and not misused and (slip := named[0].slip):
            return self.wrong(Diagnosis(slip.name, slip.message), *self._evidence(named[0], runs))
        if faults:
            return self.wrong(faults[0], *(_sentence(fault.message) for fault in faults[1:]))
        if findings:
            return self.wrong(self._located(findings[0], runs), *self._evidence(findings[0], runs))
        return self._no_fault(examination, own)

    def _misread_inputs(self, runs: Runs) -> Iterator[Diagnosis]:
        unread = []
        for name in self._changed_one_by_one:
            moved = any(runs.moved_by(theirs, name) for theirs in runs.names.values())
            if (why := self.project.inputs[name].unneeded) and moved:
                message = f"`{name}` changes your results, and it should not.\n{why}"
                yield Diagnosis(f"{name} used", message)
            elif not moved and runs.as_returned(name) and self._should_show(name, runs):
                unread.append(f"`{name}`")
        if unread:
            advice = "Is each one left out, or typed in as a number? Read it from `p`."
            yield Diagnosis(
                _NO_EFFECT,
                f"changing {' or '.join(unread)} makes no difference to your results.\n"
                + (advice if unread[1:] else advice.replace("each one", "it")),
            )

    def _should_show(self, name: str, runs: Runs) -> bool:
        """Whether this input would move any of the totals that the student has so far."""
        return any(
            moved_measures(self.project, ours, [name]) & runs.as_returned()[theirs].keys()
            for ours, theirs in runs.names.items()
        )

    def _located(self, finding: Finding, runs: Runs) -> Diagnosis:
        words = finding.experiment.words
        if error := runs.error(finding.p):
            return Diagnosis(None, f"{words}, it {diagnose_error(error, FUNCTION).message}")
        if finding.by_twin:
            message = f"{words}, it is further out than the slip in an earlier stage explains."
        elif finding.control:
            message = f"your model is right {finding.experiment.without or finding.control.words}, "
            message += f"but not {words}."
        else:
            message = f"your model goes wrong {words}."
        return Diagnosis(f"disagrees {words}", message)

    def _evidence(self, finding: Finding, runs: Runs) -> list[str]:
        base = self.project.base
        changes = {name: _shown(value) for name, value in finding.p.items() if value != base[name]}
        lines = [
            f"{_sentence(_MEASURES[measure])} per person under {finding.strategy}: you have "
            f"{got}, where {expected} is expected."
            for measure, total in (finding.got or {}).items()
            for got, expected in [_told_apart(total, finding.expected[measure])]
            if not finding.by_twin
        ]
        return [*lines, f"Tried with `{FUNCTION}(base | {json.dumps(changes)})`."]

    def _no_fault(self, examination: Examination, own: Sequence[object]) -> Verdict:
        confirmed = sum(experiment in own for experiment in examination.confirmed)
        elsewhere = " and ".join(dict.fromkeys(f"`{f.stage}`" for f in examination.findings))
        if not confirmed:
            return self.verdict("wrong", f"this cannot be told until you mend {elsewhere}.")
        if confirmed < len(own):
            return self.verdict(
                "right",
                f"right in {confirmed} of {len(own)} experiments. "
                f"The rest cannot be told until you mend {elsewhere}.",
            )
        lines = [f"right in all {confirmed} experiments."]
        if elsewhere:
            lines.append(f"This allows for what is still wrong in {elsewhere}.")
        elif self.name == self.project.stages[-1]:
            reading = examination.account.reading
            choices = [words[reading[key]] for key, words in self.project.readings.items()]
            lines += ["The brief left you some choices. Report them. Your model:"]
            lines += [f"• {choice}" for choice in choices]
        return self.verdict("right", "\n".join(lines))


def _lacking(runs: Runs, needed: Sequence[tuple[str, str]]) -> str:
    for strategy, measure in needed:
        if strategy not in runs.names:
            return f"there is no model for the strategy {strategy!r}."
        theirs = runs.names[strategy]
        if measure != "either" and measure not in runs.as_returned()[theirs]:
            return f'{theirs!r} needs one reward called `"{measure}"`.'
    return ""


def _sentence(text: str) -> str:
    return text[0].upper() + text[1:]


def _shown(value: Any) -> Any:
    if isinstance(value, list):
        return list(map(_shown, value))
    return {NIL: 0, 1 - NIL: 1, 1 / NIL: round(1 / NIL)}.get(value, value)


def _told_apart(got: float, expected: float) -> tuple[str, str]:
    pairs = [(f"{got:,.{places}f}", f"{expected:,.{places}f}") for places in (2, 4, 6)]
    return next((pair for pair in pairs[abs(expected) < 100 :] if len(set(pair)) == 2), pairs[-1])


def add_recommendation(plan: LessonPlan, question: str, model_answer: str) -> None:
    hints = [
        "Put the decision in the first sentence. A reader who stops there should know what to do.",
        "Then give the extra cost, the extra QALYs and the ICER; what would change the advice; "
        "and what the model leaves out, with the direction in which that biases it.",
    ]
    paragraphs = [" ".join(text.split()) for text in model_answer.split("\n\n")]
    answer = "\n\n".join(paragraphs)
    plan.written("recommendation", question, model_answer=answer, hints=hints, points=5)
