"""The student's totals for each set of inputs, per person and under the brief's names."""

import json
from collections.abc import Sequence
from functools import cache, cached_property

from cstm_teach.checks.observations import Observation
from cstm_teach.checks.plain_data import decode
from cstm_teach.checks.projects import totals
from cstm_teach.checks.projects.accounts import Account, close
from cstm_teach.checks.projects.design import Inputs, Project, Totals


class Runs:
    def __init__(self, project: Project, seed: int, calls: dict[str, Observation]) -> None:
        self._project, self._seed, self._calls = project, seed, calls
        self.results = cache(self._results)

    def error(self, p: Inputs) -> dict[str, str] | None:
        return self._calls[key_of(p)].get("error")

    def _results(self, key: str) -> totals.Results:
        call = self._calls[key]
        return {} if "error" in call else totals.read_results(decode(call["value"]))

    def as_returned(self, *changed: str) -> totals.Results:
        return self.results(key_of(self._project.nudged(changed, self._seed)))

    def moved_by(self, name: str, *changed: str) -> bool:
        before, after = self.as_returned()[name], self.as_returned(*changed).get(name, {})
        return not all(close(before[m], after[m], 1e-11) for m in before.keys() & after.keys())

    @cached_property
    def names(self) -> dict[str, str]:
        project = self._project
        theirs = {
            name: [self.moved_by(name, *group) for group in project.markers]
            for name in self.as_returned()
        }
        ours = {
            name: [bool(moved_measures(project, name, group)) for group in project.markers]
            for name in project.strategies
        }
        return totals.match_strategies(theirs, ours)

    @cached_property
    def people(self) -> float:
        p = self._project.nudged([], self._seed)
        ours, theirs = next(iter(self.names.items()))
        measure, total = max(self.as_returned()[theirs].items())  # QALYs, if it has them
        ratio = total / Account.plainest(self._project).totals(p, ours)[measure]
        return totals.cohort_size(decode(self._calls[key_of(p)]["value"]), ratio)

    def totals(self, p: Inputs, strategy: str) -> Totals | None:
        if self.error(p):
            return None
        found = self.results(key_of(p)).get(self.names.get(strategy, ""), {})
        return {measure: total / self.people for measure, total in found.items()}


def moved_measures(project: Project, strategy: str, names: Sequence[str]) -> set[str]:
    """The totals of a right model that these inputs change."""
    right = Account.plainest(project)
    before, after = (right.totals(project.nudged(some, 0), strategy) for some in ([], names))
    return {measure for measure in before if not close(before[measure], after[measure], 1e-11)}


def key_of(p: Inputs) -> str:
    return json.dumps(p)
