"""Choose which statements to run. Plots and demonstrations are most of a notebook's time.

The first choice is narrow: only what plainly leads to an answer. Python can change a value in
ways that reading the code does not reveal, so when an answer is not right and something that was
left out could have touched it, the notebook runs again with everything but the drawing.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Set

from cstm_teach.grading.sandbox.code.statements import Statement
from cstm_teach.grading.sandbox.code.syntax import ANY_NAME, OUTSIDE


class NeededStatements:
    def __init__(self, statements: list[Statement]) -> None:
        self._statements = statements
        self._read_on_call: dict[str, set[str]] = defaultdict(set)
        self._changeable = {OUTSIDE}
        first: dict[str, int] = {}  # where each name is first given, or last defined as a function
        for i, statement in enumerate(statements):
            first |= dict.fromkeys(statement.binds - first.keys(), i)
            if statement.is_function:
                first |= dict.fromkeys(statement.binds, i)
            if statement.is_definition:
                for name in statement.binds:
                    self._read_on_call[name] |= statement.reads | statement.binds
            sets_globals = statement.is_function and len(statement.binds) > 1
            if sets_globals or not statement.is_fixed or OUTSIDE in statement.reads:
                self._changeable |= statement.binds
        self._reads = [self._through_calls(statement.reads) for statement in statements]
        self._read_early = [
            {name for name in names if first.get(name, 0) > i}
            for i, names in enumerate(self._reads)
        ]

    def narrow(self, exercises: Set[str]) -> list[int]:
        """The positions of the statements that plainly lead to these exercises."""
        return self._leading_to(exercises, set())[0]

    def wide(self, exercises: Set[str]) -> list[int]:
        """Everything but drawing, as far as the last statement that these exercises need."""
        chosen, names = self._leading_to(exercises, set())
        return self._leading_to(exercises, set(self._acting(chosen, names)))[0]

    def for_editing(self, exercises: Set[str], last_value: int) -> list[int]:
        """What leads to these exercises, and what an edit of one might use in its place.

        That is any constant or function, and the data made above the position `last_value`.
        """
        roots = {
            i
            for i, statement in enumerate(self._statements)
            if not (statement.calls or statement.is_import or statement.is_guarded)
            if statement.is_fixed or (i < last_value and statement.binds | statement.alters)
        }
        return self._leading_to(exercises, roots)[0]

    def could_differ(self, exercise: str, ran: list[int]) -> bool:
        """Whether a statement that was left out had hold of data that this exercise uses."""
        chosen, names = self._leading_to({exercise}, set())
        data = names & self._changeable
        left_out = set(self._acting(chosen, names)).difference(ran)
        return any(ANY_NAME in data or self._reads[i] & data for i in left_out)

    def _acting(self, chosen: list[int], names: set[str]) -> Iterator[int]:
        """The statements above the last chosen one that could change something.

        Imports, definitions and constants matter only if something else uses them. A call that
        looks like drawing is trusted unless the name turns out to be the notebook's own.
        """
        own = names & self._changeable | self._read_on_call.keys()
        for i, statement in enumerate(self._statements[: max(chosen, default=0)]):
            harmless = statement.only_shows and not statement.calls & own
            if not (harmless or statement.is_fixed or statement.checks):
                yield i

    def _leading_to(self, exercises: Set[str], roots: Set[int]) -> tuple[list[int], set[str]]:
        """The statements that lead to the exercises or to the roots, and the names involved."""
        at_the_end = self._through_calls(exercises) | {ANY_NAME}
        while True:
            chosen, needed = self._walk_back(exercises, roots, set(at_the_end))
            misplaced = {name for i in chosen for name in self._read_early[i]}
            if misplaced <= at_the_end:
                return chosen, needed
            at_the_end |= misplaced  # defined below where they are used

    def _walk_back(
        self, exercises: Set[str], roots: Set[int], needed: set[str]
    ) -> tuple[list[int], set[str]]:
        """From the end, take each statement that changes a name which is needed later."""
        chosen = []
        for i in reversed(range(len(self._statements))):
            statement = self._statements[i]
            changes = statement.binds | statement.alters
            if i in roots or statement.checks in exercises or changes & needed:
                chosen.append(i)
                needed |= self._reads[i]
                if ANY_NAME in statement.binds and not statement.is_fixed:
                    roots = set(range(i))  # `exec` and `eval` can read anything, too
        return chosen[::-1], needed

    def _through_calls(self, names: Iterable[str]) -> set[str]:
        """These names, and those that the functions among them use."""
        found, waiting = set(), list(names)
        while waiting:
            if (name := waiting.pop()) not in found:
                found.add(name)
                waiting += self._read_on_call.get(name, ())
        return found
