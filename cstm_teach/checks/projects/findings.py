"""Go through a project's experiments, and find which stage each disagreement belongs to.

Each experiment switches on a little more than those before it. A known slip is carried forward
exactly, so later stages are judged as if it were right. An unknown one spoils the experiments
that use the same inputs, and those are judged against the student's own results instead.
"""

from collections.abc import Callable
from dataclasses import dataclass, field

from cstm_teach.checks.projects.accounts import Account, close
from cstm_teach.checks.projects.design import Experiment, Inputs, Project, Slip, Totals

# The student's totals for a strategy: empty if there are none, and None if the run raised.
Lookup = Callable[[Inputs, str], Totals | None]

_IN_STEP = 1e-3  # a twin moves almost, but not exactly, in step


@dataclass(frozen=True)
class Finding:
    """An experiment that went wrong. `expected` allows for the slips that were found before."""

    stage: str
    experiment: Experiment
    p: Inputs
    strategy: str
    got: Totals | None
    expected: Totals
    control: Experiment | None = None  # the most similar experiment that agreed
    slip: Slip | None = None
    by_twin: bool = False


@dataclass
class Examination:
    project: Project
    seed: int
    theirs: Lookup
    findings: list[Finding] = field(default_factory=list)
    confirmed: list[Experiment] = field(default_factory=list)  # directly, or through a twin
    _agreed: list[tuple[Experiment, Inputs, str, Totals]] = field(default_factory=list)
    _spoilers: list[Experiment] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.account = Account.plainest(self.project)

    def carry_out(self, experiment: Experiment) -> None:
        p = self.project.inputs_of(experiment, self.seed)
        strategy = experiment.strategy or self.project.strategies[0]
        got = self.theirs(p, strategy)
        if got is not None:
            got = {measure: got[measure] for measure in experiment.measures if measure in got}
            if not got:
                return
        run = experiment, p, strategy, got or {}
        expected = self.account.totals(p, strategy)
        spoiled = all(self._is_spoiled(experiment, m) for m in got or experiment.measures)

        def find(stage: str, slip: Slip | None = None, by_twin: bool = False) -> None:
            control = None if by_twin else self._control(experiment, strategy)
            found = Finding(stage, experiment, p, strategy, got, expected, control, slip, by_twin)
            self.findings.append(found)

        def fits(account: Account) -> bool:
            return all(_agrees(account, *each) for each in [run, *reversed(self._agreed)])

        agrees = _agrees(self.account, *run)
        in_doubt = got and not agrees and any(s.stage != experiment.stage for s in self._spoilers)
        in_step = self._is_in_step(*run) if in_doubt else None
        # A slip that was made in one place need not have been made in every other.
        mended = not agrees and any(_agrees(a, *run) for a in self.account.with_fewer_slips())
        if in_step or mended:
            self.confirmed.append(experiment)
        elif spoiled and not agrees:
            if in_step is not None:
                find(experiment.stage, by_twin=True)
                self._spoilers.append(experiment)
        elif got and (account := self._explained(fits, *run)):
            new = account.slips[len(self.account.slips) :]
            charged = {f.slip.name for f in self.findings if f.slip and f.slip.name}
            for slip in (slip for slip in new if slip.name not in charged):
                find(max(slip.stage, experiment.stage, key=self.project.stages.index), slip)
            self.account = account
            self._agreed.append(run)
            self.confirmed.append(experiment)
        else:
            find(experiment.stage)
            self._spoilers.append(experiment)

    def _explained(
        self,
        fits: Callable[[Account], bool],
        experiment: Experiment,
        p: Inputs,
        strategy: str,
        got: Totals,
    ) -> Account | None:
        if _agrees(self.account, experiment, p, strategy, got):
            return self.account
        return self.account.revised(fits, p, strategy, list(got))

    def _is_spoiled(self, experiment: Experiment, measure: str) -> bool:
        return any(
            measure in spoiler.measures
            and experiment.on.issuperset(spoiler.tests)
            and (spoiler.tests or spoiler.strategy in (None, experiment.strategy))
            for spoiler in self._spoilers
        )

    def _is_in_step(
        self, experiment: Experiment, p: Inputs, strategy: str, got: Totals
    ) -> bool | None:
        """Whether the result stands to its twin as it should. None if that cannot be told."""
        if experiment.twin is None:
            return None
        if callable(experiment.twin):
            twin = self.project.twin_inputs(experiment, self.seed), self.project.strategies[0]
            pairs = [(measure, measure) for measure in got]
        else:
            twin = p, strategy
            other = "qaly" if experiment.looks_at == "cost" else "cost"
            alone = [
                s for s in self._spoilers if s.looks_at == other and s.stage != experiment.stage
            ]
            if any(experiment.on.issuperset(spoiler.tests) for spoiler in alone):
                return None
            pairs = [(experiment.looks_at, other)]
        theirs = self.theirs(*twin) or {}
        pairs = [(first, second) for first, second in pairs if abs(theirs.get(second, 0)) > 1e-6]
        if not pairs:
            return None
        for account in self.account.other_readings(p, strategy, pairs[0][0], most_changes=2):
            ours, our_twin = account.totals(p, strategy), account.totals(*twin)
            if any(close(got[a] * our_twin[b] / theirs[b], ours[a], _IN_STEP) for a, b in pairs):
                return True
        return False

    def _control(self, experiment: Experiment, strategy: str) -> Experiment | None:
        controls = [
            earlier
            for earlier, p, name, got in reversed(self._agreed)
            if earlier.on <= experiment.on
            and earlier.words != experiment.words
            and name in (strategy, self.project.strategies[0])
            and (experiment.varied or not earlier.varied)
            and _is_comparable(earlier, experiment)
            and not any(finding.experiment is earlier for finding in self.findings)
            and _agrees(self.account, earlier, p, name, _only(got, experiment.measures))
        ]
        return max(controls, key=lambda earlier: len(earlier.on), default=None)


def _is_comparable(earlier: Experiment, later: Experiment) -> bool:
    return earlier.stage == later.stage or earlier.looks_at == later.looks_at or bool(later.without)


def _only(totals: Totals, measures: tuple[str, ...]) -> Totals:
    return {measure: total for measure, total in totals.items() if measure in measures}


def _agrees(account: Account, _: Experiment, p: Inputs, strategy: str, got: Totals) -> bool:
    expected = account.totals(p, strategy)
    return any(close(total, expected[measure]) for measure, total in got.items())
