"""Everything that a generated problem says, as plain data. States are known by position."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

from cstm_teach.problems.topics import Topics

Arm = Literal["usual", "new"]
Outcome = Literal["cost", "qaly"]
ARMS: tuple[Arm, Arm] = ("usual", "new")
OUTCOMES: tuple[Outcome, Outcome] = ("cost", "qaly")


@dataclass(frozen=True)
class Risk:
    """One way to leave a state. `value` is for a year: a rate if the problem uses rates."""

    kind: Literal["worsen", "event", "recover", "die"]
    origin: int
    target: int
    value: float
    treated: bool = False  # the new treatment multiplies it
    counted: tuple[int, int] | None = None  # stated as events among people, or person-years
    period: tuple[float, int] | None = None  # stated as a probability over several years
    by_year: tuple[float, ...] = ()  # in the first years in the state; `value` holds after them


@dataclass(frozen=True)
class OneOff:
    """An amount for each move into `target`: from `origin`, or from any other state."""

    outcome: Outcome
    origin: int | None
    target: int
    amount: float


@dataclass(frozen=True)
class Rival:
    """Another option, known only by what it adds to usual care."""

    name: str
    cost: float
    qaly: float


@dataclass(frozen=True)
class Method:
    """How the cohort is moved. The defaults are right; each other setting is a known mistake."""

    conversion: Literal["competing", "separate", "none", "divided", "yearly"] = "competing"
    effect_on_probability: bool = False
    survivors_only: bool = False
    share_multiplied: bool = True
    stay_error: tuple[float, ...] = ()  # added to the diagonal
    stays: bool = True
    layout: Literal["rows", "columns"] = "rows"
    first_row: int = 0
    age_shift: float = 0  # in cycles
    model_time_for_state_time: bool = False


@dataclass(frozen=True)
class Accounting:
    """How the totals are added up. Again, only the defaults are right."""

    scaled_by_cycle: bool = True
    discount_shift: int = 0
    discount_per_cycle: bool = False
    one_offs: Literal["moves", "occupants", "weighted", "undiscounted"] = "moves"


@dataclass(frozen=True)
class Story:
    place: str
    disease: str
    event: str
    drug: str
    meanings: tuple[str, ...]
    cost_items: tuple[str, ...]


class Written(NamedTuple):
    """An instructor's question, answered in a few sentences and marked by a person."""

    question: str
    points: float


class Form(NamedTuple):
    """Enough to check the shape of the answers, and nothing that gives them away."""

    topics: Topics
    states: tuple[str, ...]
    cycles: int
    drug: str
    written: tuple[Written, ...] = ()

    @property
    def written_by_name(self) -> dict[str, Written]:
        return {f"written_{number}": each for number, each in enumerate(self.written, start=1)}


@dataclass(frozen=True)
class Problem:
    topics: Topics
    story: Story
    states: tuple[str, ...]  # the living, best to worst; then one or two kinds of death
    start: tuple[float, ...]
    age: int
    cycles: int
    cycles_a_year: int
    uses_rates: bool
    risks: tuple[Risk, ...]
    other_deaths: tuple[tuple[int, float], ...]  # (from this age, yearly probability or rate)
    fatal_share: float
    effect: float
    price: float
    priced_states: tuple[int, ...]
    costs: tuple[tuple[float, ...], ...]  # [living state][item], a year
    utilities: tuple[float, ...]
    one_offs: tuple[OneOff, ...]
    counting: str
    cost_discount: float
    qaly_discount: float
    threshold: int
    draws: tuple[tuple[float, float], ...] = ()  # (effect, utility of the worst living state)
    rivals: tuple[Rival, ...] = ()
    method: Method = Method()
    accounting: Accounting = Accounting()

    @property
    def form(self) -> Form:
        return Form(self.topics, self.states, self.cycles, self.story.drug)

    @property
    def living(self) -> int:
        return len(self.utilities)

    @property
    def worst(self) -> int:
        """The last living state. The next one takes deaths from the disease."""
        return self.living - 1

    @property
    def treated_risk(self) -> Risk:
        return next(risk for risk in self.risks if risk.treated)

    @property
    def early_years(self) -> int:
        """For how many years after reaching the worst state the risks there are different."""
        return max(len(risk.by_year) for risk in self.risks)
