"""Lesson 11: checks that expose the faults in someone else's model."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

import numpy as np

from cstm_teach.cases._audited_models import ARMS, AuditedModel, Fault, Inputs, build_model
from cstm_teach.checks.plan import LessonPlan
from cstm_teach.lessons._auditing import AuditExercise, Check

plan = LessonPlan("model_audit", title="Auditing a model", minutes=130, number=11)

_USUAL, _NEW = ("usual",), ("new",)
_TOTALS = ("cost", "qaly")
_ONE_PERSON = {"n_people": 1}
_FREE_DEATH = {"c_death": 0}
_FREE_LIFE = {"c_mild": 0, "c_severe": 0, "c_drug": 0}
_PER_PERSON = "your check is right only for a cohort of one.\nThe model's totals are per person."
_USUAL_ONLY = (
    "your check misses what goes wrong in the new arm alone.\n"
    "A fault in either arm must fail it. Does it run both, before it can say True?"
)
_NEW_ONLY = (
    "your check misses what goes wrong in the usual arm alone.\n"
    "A fault in either arm must fail it. Does it run both, and keep the result of each?"
)


def _audit(**options: Any) -> Callable[[Check], AuditExercise]:
    return lambda solution: plan.add(AuditExercise(solution, **options))


def _in_both_arms(
    model: AuditedModel, p: Inputs, holds: Callable[[dict[str, Any]], Any], arms: Iterable[str]
) -> bool:
    return all(holds(model(p, arm)) for arm in arms)


def _conserves(
    model: AuditedModel, base: Inputs, arms: Iterable[str] = ARMS, same: Any = np.allclose
) -> bool:
    return _in_both_arms(
        model, base, lambda result: same(result["trace"].sum(axis=1), base["n_people"]), arms
    )


@_audit(
    faults={
        "deaths are taken off Severe twice, so people vanish": Fault("death subtracted twice"),
        "those who die from Mild also stay there, so people appear": Fault("stay ignores death"),
        "people vanish from the new arm alone": Fault("stay ignores the drug"),
        "people vanish from the usual arm alone": Fault("death subtracted twice", arms=_USUAL),
        "the size of the cohort is typed in, so every row is wrong alike": Fault(
            rewire=lambda _: {"n_people": 1000}
        ),
        "the last row of the trace was never filled in": Fault("last row empty"),
        "one cell in the middle of the trace was deleted": Fault("one cell deleted"),
        "one row has too few people, and the next as many too many": Fault("one cell moved down"),
        "row 0 holds shares, not people": Fault("row 0 in shares"),
    },
    sound={"with a cohort of one": _ONE_PERSON},
    false_alarm='Add along each row (`axis=1`), compare with `base["n_people"]`, and allow for '
    "rounding: use `np.allclose`, not `==`.",
    hints=[
        '`model(base, arm)["trace"].sum(axis=1)` gives the number of people in each row.',
        "Follow the worked example: loop over the arms, and return False as soon as "
        '`np.allclose(people, base["n_people"])` does not hold.',
    ],
)
def conserves_people(model: AuditedModel, base: Inputs) -> bool:
    return _conserves(model, base)


conserves_people.mistake("one arm checked", partial(_conserves, arms=["usual"]), _USUAL_ONLY)
conserves_people.mistake("only the new arm checked", partial(_conserves, arms=_NEW), _NEW_ONLY)
conserves_people.mistake(
    "cohort size typed in",
    partial(_conserves, same=lambda people, _: np.allclose(people, 1000)),
    'your check expects 1,000 people.\nOther models have other cohorts: use `base["n_people"]`.',
)
conserves_people.mistake(
    "only losses checked",
    partial(_conserves, same=lambda people, n: people.min() > n - 1e-6),
    "your check notices people vanishing, but not people appearing.\nTest for both.",
)
conserves_people.mistake(
    "only gains checked",
    partial(_conserves, same=lambda people, n: people.max() < n + 1e-6),
    "your check notices people appearing, but not people vanishing.\nTest for both.",
)
conserves_people.mistake(
    "some rows checked",
    partial(_conserves, same=lambda people, n: np.allclose(people[:-1], n)),
    "your check misses a fault in the last row.\nA trace has `n_cycles + 1` rows. Test them all.",
)
conserves_people.mistake(
    "only the last row checked",
    partial(_conserves, same=lambda people, n: np.isclose(people[-1], n)),
    "your check misses a fault in the middle of the trace.\n"
    "Every row must add up, not just the last.",
)
conserves_people.mistake(
    "rows compared with each other",
    partial(_conserves, same=lambda people, _: np.allclose(people, people[0])),
    "your check misses a trace whose rows all agree, but on the wrong number.\n"
    'Each must add up to `base["n_people"]`, which comes from outside the trace.',
)
conserves_people.mistake(
    "rows pooled",
    partial(_conserves, same=lambda people, n: np.isclose(people.mean(), n)),
    "your check misses errors that cancel out between rows.\n"
    "A mean or a grand total can be right when the rows are not. Each must add up by itself.",
)
conserves_people.mistake(
    "row 0 not checked",
    partial(_conserves, same=lambda people, n: np.allclose(people[1:], n)),
    "your check misses a fault in row 0.\n"
    "That row earns no rewards, but it must hold the whole cohort like any other.",
)
conserves_people.right_only_when(
    _ONE_PERSON,
    "shares for people",
    "your check expects each row to add up to 1.\nThese traces count people, not shares.",
)

plan.choice(
    "after_the_patch",
    "d",
    {
        "a": "The people who vanished are now counted as dead, but they should be alive in Severe. "
        "The Mild and Severe columns are exactly as wrong as before.",
        "b": "Compare the two traces: only the Dead column has changed. The stay probability "
        "that loses people is still there.",
        "c": "It can never fail on this model. Whatever is in Mild and Severe, the formula for "
        "Dead makes the row add up.",
        "d": "A total that is forced to add up is no evidence. Work out Dead from the deaths, and "
        "keep the row sum as a check on everything else.",
    },
    hints=[
        "Which columns of the trace did the patch change?",
        "Put any numbers at all in Mild and Severe. What does the patched row sum to?",
    ],
)

_IMMORTAL = {"p_die_mild": 0, "p_die_severe": 0}


def _lives(
    model: AuditedModel, base: Inputs, arms: Iterable[str] = ARMS, years: float | None = None
) -> bool:
    expected = years or base["n_cycles"]
    return _in_both_arms(
        model, {**base, **_IMMORTAL}, lambda r: np.isclose(r["life_years"], expected), arms
    )


@_audit(
    faults={
        "a probability of death is typed into a formula": Fault(typed="p_die_severe"),
        "the new arm alone ignores `p_die_mild`": Fault(typed="p_die_mild", arms=_NEW),
        "the usual arm alone ignores `p_die_mild`": Fault(typed="p_die_mild", arms=_USUAL),
        "life years count row 0 too": Fault("life years count row 0"),
        "years in Severe are not counted as life years": Fault("life years leave out Severe"),
    },
    sound={
        "with a cohort of one": _ONE_PERSON,
        "in which nobody dies from Severe": {"p_die_severe": 0},
        "that runs for 20 cycles": {"n_cycles": 20},
    },
    false_alarm="Have you closed both ways to die, and given the model the changed inputs rather "
    "than `base`? How many rows then earn each person a year?",
    hints=[
        "There are two ways to die. With both closed, how many years does each person live?",
        'Start with `p = base | {"p_die_mild": 0, "p_die_severe": 0}`. In each arm, compare '
        '`model(p, arm)["life_years"]` with `base["n_cycles"]`.',
    ],
)
def nobody_dies(model: AuditedModel, base: Inputs) -> bool:
    return _lives(model, base)


nobody_dies.mistake("one arm checked", partial(_lives, arms=["usual"]), _USUAL_ONLY)
nobody_dies.mistake("only the new arm checked", partial(_lives, arms=_NEW), _NEW_ONLY)
nobody_dies.mistake(
    "horizon typed in",
    partial(_lives, years=20),
    'your check expects 20 years.\nOther models run for longer: use `base["n_cycles"]`.',
)
nobody_dies.mistake(
    "row 0 counted",
    lambda model, base: _lives(model, base, years=base["n_cycles"] + 1),
    "your check expects one year too many.\nRow 0 earns nothing: each cycle gives one year.",
)
nobody_dies.mistake(
    "trace checked for life years",
    lambda model, base: _in_both_arms(
        model, {**base, **_IMMORTAL}, lambda result: not result["trace"][:, 2].any(), ARMS
    ),
    "your check misses the models in which nobody dies, but the years are added up wrongly.\n"
    'Compare `"life_years"` with what it should be, worked out from the inputs.',
)
nobody_dies.right_only_when(_ONE_PERSON, "per cohort", _PER_PERSON)
nobody_dies.right_only_when(
    {"p_die_severe": 0},
    "Severe still dies",
    "your check still lets people die from Severe.\nThere are two ways to die.",
)

_DOOMED = {"p_die_mild": 1, "p_die_severe": 1, "discount_cost": 0}


def _without(changes: Inputs, name: str) -> Inputs:
    return {other: value for other, value in changes.items() if other != name}


def _pays_once(
    model: AuditedModel, base: Inputs, arms: Iterable[str] = ARMS, changes: Inputs = _DOOMED
) -> bool:
    p = {**base, **changes}
    return _in_both_arms(model, p, lambda result: np.isclose(result["cost"], p["c_death"]), arms)


@_audit(
    faults={
        "the dead pay the cost of dying again every year": Fault("the dead pay every year"),
        "the usual arm alone pays a stray cost": Fault("stray cost", arms=_USUAL),
        "a death from Mild costs nothing": Fault("only Severe deaths cost"),
        "the drug is still bought for the dead": Fault("drug bought for the dead"),
    },
    sound={
        "that does not discount costs": {"discount_cost": 0},
        "with a cohort of one": _ONE_PERSON,
        "in which dying costs 5,000": {"c_death": 5000},
        "in which only dying costs anything": _FREE_LIFE,
    },
    false_alarm="Set both probabilities of death to 1, and `discount_cost` to 0. Row 0 earns "
    "nothing, and nobody is alive in row 1. Which cost is left?",
    hints=[
        "If everyone dies in cycle 1, no counted row has anyone alive. Which cost is left?",
        "That cost falls a year from now. Set `discount_cost` to 0 as well, and the total should "
        'be `base["c_death"]` in each arm.',
    ],
)
def everyone_dies(model: AuditedModel, base: Inputs) -> bool:
    return _pays_once(model, base)


everyone_dies.mistake(
    "one arm checked",
    partial(_pays_once, arms=["usual"]),
    "your check misses a drug that is still bought for the dead.\n"
    "Test both arms, and leave the costs as they are.",
)
everyone_dies.mistake("only the new arm checked", partial(_pays_once, arms=_NEW), _NEW_ONLY)
everyone_dies.mistake(
    "discounting left on",
    partial(_pays_once, changes=_without(_DOOMED, "discount_cost")),
    "your check passes a sound model only if it does not discount costs.\n"
    "The cost of dying is discounted too, so the run that you test needs a `discount_cost` of 0.",
)
everyone_dies.mistake(
    "only Mild dies",
    partial(_pays_once, changes=_without(_DOOMED, "p_die_severe")),
    "your check works only if everyone starts in Mild.\nThose who start in Severe must die too.",
)
everyone_dies.mistake(
    "cost of dying typed in",
    lambda model, base: base["c_death"] == 5000 and _pays_once(model, base),
    "your check expects 5,000 pounds.\nOther models have other costs: read it from `base`.",
)
everyone_dies.right_only_when(_ONE_PERSON, "per cohort", _PER_PERSON)
everyone_dies.right_only_when(
    _FREE_LIFE,
    "care expected before dying",
    "your check is right only when care and the drug are free.\n"
    "Nobody pays for either here: row 0 earns nothing, and nobody is alive in row 1.",
)

_FULL_HEALTH = {"u_mild": 1, "u_severe": 1, "du_drug": 0, "discount_qaly": 0}


def _matches_years(
    model: AuditedModel,
    base: Inputs,
    arms: Iterable[str] = ARMS,
    changes: Inputs = _FULL_HEALTH,
    same: Any = np.isclose,
) -> bool:
    return _in_both_arms(
        model, {**base, **changes}, lambda result: same(result["qaly"], result["life_years"]), arms
    )


@_audit(
    faults={
        "the utility of Severe is typed into a formula": Fault(typed="u_severe"),
        "the drug's side effect is typed into a formula": Fault(typed="du_drug"),
        "the dead earn QALYs": Fault("the dead have utility"),
        "the dead earn QALYs in the usual arm alone": Fault("the dead have utility", arms=_USUAL),
        "QALYs count row 0, though life years do not": Fault("QALYs count row 0"),
    },
    sound={
        "whose drug has no side effect": {"du_drug": 0},
        "that does not discount QALYs": {"discount_qaly": 0},
    },
    false_alarm="Four inputs make a QALY differ from a life year: two utilities, a side effect "
    "and a discount rate. Switch off all four.",
    hints=[
        "Go down the table of inputs. Which ones affect QALYs but not life years? There are four.",
        "Set `u_mild` and `u_severe` to 1, and `du_drug` and `discount_qaly` to 0.",
    ],
)
def qalys_match_life_years(model: AuditedModel, base: Inputs) -> bool:
    return _matches_years(model, base)


qalys_match_life_years.mistake(
    "one arm checked", partial(_matches_years, arms=["usual"]), _USUAL_ONLY
)
qalys_match_life_years.mistake(
    "only the new arm checked", partial(_matches_years, arms=_NEW), _NEW_ONLY
)
qalys_match_life_years.mistake(
    "side effect left on",
    partial(_matches_years, changes=_without(_FULL_HEALTH, "du_drug")),
    "your check fails any drug that has a side effect.\nFull health needs `du_drug` to be 0 too.",
)
qalys_match_life_years.mistake(
    "discounting left on",
    partial(_matches_years, changes=_without(_FULL_HEALTH, "discount_qaly")),
    "your check passes a sound model only if it does not discount QALYs.\n"
    "Life years are never discounted, so the run that you test needs a `discount_qaly` of 0.",
)
qalys_match_life_years.mistake(
    "at most, for equal",
    partial(_matches_years, same=lambda qaly, years: qaly <= years),
    "your check accepts too few QALYs.\nIn full health they must equal the life years.",
)

_NO_DISCOUNT = {"discount_cost": 0, "discount_qaly": 0}


def _sums(model: AuditedModel, base: Inputs, totals: Iterable[str] = _TOTALS) -> bool:
    result = model({**base, **_NO_DISCOUNT}, "usual")
    shares = result["trace"] / base["n_people"]
    mild, severe, _ = shares[1:].sum(axis=0)
    plain = {
        "cost": mild * base["c_mild"] + severe * base["c_severe"] + shares[-1, 2] * base["c_death"],
        "qaly": mild * base["u_mild"] + severe * base["u_severe"],
    }
    return all(np.isclose(result[name], plain[name]) for name in totals)


@_audit(
    faults={
        "the discount rate for costs is typed into a formula": Fault(typed="discount_cost"),
        "the discount rate for QALYs is typed into a formula": Fault(typed="discount_qaly"),
        "the cost of dying is always discounted at 3.5%": Fault("deaths have their own rate"),
        "the total cost is higher than its parts": Fault("stray cost"),
        "the dead earn QALYs": Fault("the dead have utility"),
    },
    sound={"in which dying costs nothing": _FREE_DEATH, "with a cohort of one": _ONE_PERSON},
    false_alarm="Are both rates 0, and is the arm the usual one? Do your sums leave out row 0, and "
    "run to the last row, however many there are? Try them on the small table above.",
    hints=[
        'With `shares = result["trace"] / base["n_people"]`, the years that a person spends in '
        "Mild are `shares[1:, 0].sum()`. Do the same for Severe.",
        "QALYs are those years times their utilities. Costs are those years times their costs, "
        'plus `shares[-1, 2] * base["c_death"]`.',
    ],
)
def plain_sums(model: AuditedModel, base: Inputs) -> bool:
    return _sums(model, base)


plain_sums.mistake(
    "costs not checked",
    partial(_sums, totals=["qaly"]),
    "your check misses the faults in costs.\n"
    "Both totals must match your sums, and either one alone must be able to fail the check.",
)
plain_sums.mistake(
    "QALYs not checked",
    partial(_sums, totals=["cost"]),
    "your check misses the faults in QALYs.\nThey have their own rate, and need their own test.",
)
plain_sums.mistake(
    "cost of dying left out",
    lambda model, base: _sums(model, base) and not base["c_death"],
    "your sum has the cost of dying missing, or wrong.\n"
    "Each person who is dead in the last row has paid it once.",
)
plain_sums.right_only_when(_ONE_PERSON, "per cohort", _PER_PERSON)


def _responds(
    model: AuditedModel,
    base: Inputs,
    falls: Any = np.less,
    stays: Any = np.isclose,
    rate: float | None = None,
) -> bool:
    higher = {**base, "discount_cost": rate or base["discount_cost"] + 0.02}
    before, after = model(base, "usual"), model(higher, "usual")
    return bool(falls(after["cost"], before["cost"]) and stays(after["qaly"], before["qaly"]))


@_audit(
    faults={
        "the two discount rates are swapped": Fault(
            rewire=lambda p: {
                "discount_cost": p["discount_qaly"],
                "discount_qaly": p["discount_cost"],
            }
        ),
        "QALYs are discounted at the rate for costs": Fault(
            rewire=lambda p: {"discount_qaly": p["discount_cost"]}
        ),
        "costs are discounted at the rate for QALYs": Fault(
            rewire=lambda p: {"discount_cost": p["discount_qaly"]}
        ),
        "discounting multiplies where it should divide": Fault("discount multiplies"),
    },
    sound={
        "that does not discount costs": {"discount_cost": 0},
        "that discounts costs at 6%": {"discount_cost": 0.06},
    },
    false_alarm="Run one arm twice, changing only `discount_cost` in a copy of `base`. Does a "
    "higher rate make future costs count for more, or less? Should it touch the QALYs?",
    hints=[
        "Run the same arm twice: with `base`, and with a higher `discount_cost`.",
        "Two things must hold: the cost is strictly lower (`<`), and the QALYs are the same.",
    ],
)
def cost_rate_moves_costs(model: AuditedModel, base: Inputs) -> bool:
    return _responds(model, base)


cost_rate_moves_costs.mistake(
    "QALYs not checked",
    partial(_responds, stays=lambda *_: True),
    "your check lets the QALYs move.\nTest what should stay still, as well as what should move.",
)
cost_rate_moves_costs.mistake(
    "no change accepted",
    partial(_responds, falls=np.less_equal),
    "your check accepts a cost that does not move at all.\n"
    "A model that ignores the rate would pass. The cost must be strictly lower.",
)
cost_rate_moves_costs.mistake(
    "direction not checked",
    partial(_responds, falls=np.not_equal),
    "your check accepts a cost that moves the wrong way.\nA higher rate must lower it.",
)
cost_rate_moves_costs.mistake(
    "higher rate typed in",
    partial(_responds, rate=0.055),
    "your higher rate is not higher for every model.\nAdd 0.02 to the rate in `base`.",
)
cost_rate_moves_costs.mistake(
    "rate set, not raised",
    partial(_responds, rate=0.02),
    "your check seems to set the rate to 0.02, which lowers it.\nAdd 0.02 to the rate in `base`.",
)
cost_rate_moves_costs.mistake(
    "cost expected to rise",
    partial(_responds, falls=np.greater),
    "your check expects the run with the higher rate to cost more, and it costs less.\n"
    "Print both rates. Is your new one really the higher, and which way round is your test?",
)

_PLACEBO = {"rr_drug": 1, "c_drug": 0, "du_drug": 0}


def _alike(
    model: AuditedModel, base: Inputs, changes: Inputs = _PLACEBO, totals: Iterable[str] = _TOTALS
) -> bool:
    usual, new = (model({**base, **changes}, arm) for arm in ARMS)
    return all(np.allclose(usual[name], new[name]) for name in totals)


@_audit(
    faults={
        "the new arm has a lower mortality that no input explains": Fault(
            rewire=lambda p: {"p_die_mild": 0.5 * p["p_die_mild"]}, arms=_NEW
        ),
        "the new arm leaves out the cost of dying": Fault(
            rewire=lambda p: {"c_death": 0}, arms=_NEW
        ),
        "the new arm gives Severe the utility of Mild": Fault(
            rewire=lambda p: {"u_severe": p["u_mild"]}, arms=_NEW
        ),
        "the drug's relative risk is typed into a formula": Fault(typed="rr_drug"),
        "the new arm alone pays a stray cost": Fault("stray cost", arms=_NEW),
        "the drug's side effect is typed into a formula": Fault(typed="du_drug"),
    },
    sound={
        "whose drug has no side effect": {"du_drug": 0},
        "whose drug is free": {"c_drug": 0},
        "in which nobody progresses": {"p_progress": 0},
    },
    false_alarm="The drug has three inputs: an effect, a price and a side effect. Switch off all "
    "three. A relative risk of 1, not 0, means no effect.",
    hints=[
        "Which three inputs describe the drug? What value makes each of them do nothing?",
        "Set `rr_drug` to 1, and `c_drug` and `du_drug` to 0. Compare the arms' costs and QALYs.",
    ],
)
def arms_agree(model: AuditedModel, base: Inputs) -> bool:
    return _alike(model, base)


arms_agree.mistake(
    "side effect left on",
    partial(_alike, changes=_without(_PLACEBO, "du_drug")),
    "your check fails any drug that has a side effect.\n"
    "A dummy has none, so the runs that you compare need a `du_drug` of 0.",
)
arms_agree.mistake(
    "price left on",
    partial(_alike, changes=_without(_PLACEBO, "c_drug")),
    "your check fails any drug that has a price.\n"
    "A dummy is free, so the runs that you compare need a `c_drug` of 0.",
)
arms_agree.mistake(
    "costs not checked",
    partial(_alike, totals=["qaly"]),
    "your check misses a difference in costs alone.\nOne arm must match the other in both totals.",
)
arms_agree.mistake(
    "QALYs not checked",
    partial(_alike, totals=["cost"]),
    "your check misses a difference in QALYs alone.\nOne arm must match the other in both totals.",
)
arms_agree.mistake(
    "traces compared, not totals",
    partial(_alike, totals=["trace"]),
    "your check misses the faults that change only one of the two totals.\n"
    "Equal traces can still earn unequal totals. The costs must agree, and so must the QALYs.",
)
arms_agree.mistake(
    "effect left on",
    partial(_alike, changes=_PLACEBO | {"rr_drug": 0}),
    "your check passes a sound model only if nobody progresses, so your dummy still has an "
    "effect.\n"
    "No effect is a relative risk of 1. One of 0 would stop all progression.",
)

plan.choice(
    "fault_in_c",
    "a",
    {
        "a": "It is right for as long as the input stays at 0.5. Every sensitivity analysis "
        "would then report, wrongly, that this utility does not matter.",
        "b": "That would add QALYs, and they would be wrong in the base case too. C has too few "
        "QALYs in full health.",
        "c": "Then the trace would lose people, and C passes `conserves_people`.",
        "d": "The two rates are equal in the base case, so this could hide there. But C passes "
        "`cost_rate_moves_costs`, which would expose it.",
    },
    hints=[
        "Look down C's column of the table. Which options would fail a check that C passes?",
        "Which fault does nothing until an input moves away from its base value?",
    ],
)


def _rebuild(model: AuditedModel, base: Inputs) -> AuditedModel:
    return build_model(Fault(), base, model(base, "usual")["trace"][0, 1] / base["n_people"])


def _icer(model: AuditedModel, base: Inputs) -> float:
    usual, new = (model(base, arm) for arm in ARMS)
    return float((new["cost"] - usual["cost"]) / (new["qaly"] - usual["qaly"]))


def _replicates(
    model: AuditedModel,
    base: Inputs,
    arms: Iterable[str] = ARMS,
    totals: Iterable[str] = _TOTALS,
    read_start: bool = True,
) -> bool:
    rebuilt = _rebuild(model, base) if read_start else build_model(Fault(), base)
    pairs = [(model(base, arm), rebuilt(base, arm)) for arm in arms]
    return all(np.isclose(theirs[name], ours[name]) for theirs, ours in pairs for name in totals)


@_audit(
    faults={
        "every cycle is discounted by a year too little": Fault("discounted a year too little"),
        "both arms pay a cost that is not in the specification": Fault("stray cost"),
        "the usual arm alone is discounted by a year too little": Fault(
            "discounted a year too little", arms=_USUAL
        ),
        "the drug is still bought in Severe": Fault("drug bought in Severe"),
        "the side effect is added to the utility, not taken off": Fault(
            rewire=lambda p: {"du_drug": -p["du_drug"]}
        ),
        "the relative risk is applied twice": Fault(
            rewire=lambda p: {"rr_drug": p["rr_drug"] ** 2}
        ),
        "a year in Severe costs half of what it should": Fault(
            rewire=lambda p: {"c_severe": p["c_severe"] / 2}
        ),
        "a year in Severe earns half of its utility": Fault(
            rewire=lambda p: {"u_severe": p["u_severe"] / 2}
        ),
    },
    sound={
        "with a cohort of one": _ONE_PERSON,
        "in which dying costs nothing": _FREE_DEATH,
        "in which nobody dies from Mild": {"p_die_mild": 0},
        "whose drug has no side effect": {"du_drug": 0},
        "whose drug does not slow progression": {"rr_drug": 1},
    },
    false_alarm="Print your totals. With this lesson's inputs, usual care should cost 25,803 and "
    "give 4.783 QALYs. If not, go through the specification again: which rows earn rewards? If "
    "so, look at the drug's three inputs, and at how you compare.",
    hints=[
        'For each arm, run `theirs = model(base, arm)`. `theirs["trace"][0] / base["n_people"]` '
        "gives the starting shares. Build a `Model` from them, as in lesson 04.",
        "Mild to Severe is `(1 - p_die_mild) * p_progress`, times `rr_drug` in the new arm. There, "
        "Mild also costs `c_drug` more and has `du_drug` less utility.",
        'Use `counting="end"`, `on_entry={"Dead": ...}` and a `discount=` in each `Reward`. Then '
        'compare `run().totals["cost"]` and `["qaly"]` with theirs.',
    ],
)
def matches_rebuild(model: AuditedModel, base: Inputs) -> bool:
    return _replicates(model, base)


matches_rebuild.mistake("one arm checked", partial(_replicates, arms=["usual"]), _USUAL_ONLY)
matches_rebuild.mistake("only the new arm checked", partial(_replicates, arms=_NEW), _NEW_ONLY)
matches_rebuild.mistake(
    "costs not checked",
    partial(_replicates, totals=["qaly"]),
    "your check misses a fault in costs alone.\nCompare both totals.",
)
matches_rebuild.mistake(
    "QALYs not checked",
    partial(_replicates, totals=["cost"]),
    "your check misses a fault in QALYs alone.\nCompare both totals.",
)
matches_rebuild.mistake(
    "ICERs compared, not totals",
    lambda model, base: np.isclose(_icer(model, base), _icer(_rebuild(model, base), base)),
    "your check misses a fault that cancels out of the ICER.\nCompare each arm's totals.",
)
matches_rebuild.mistake(
    "start assumed",
    partial(_replicates, read_start=False),
    "your rebuild matches this lesson's model alone.\n"
    "Take the start from row 0 of their trace, and every other number from `base`. The two "
    "discount rates can differ.",
)
matches_rebuild.right_only_when(
    _ONE_PERSON, "per cohort", f"{_PER_PERSON} Start from shares, not people."
)
matches_rebuild.right_only_when(
    _FREE_DEATH,
    "cost of dying miscounted",
    "your rebuild has the cost of dying missing, or wrong.\nIt is paid once, on entry to Dead.",
)
matches_rebuild.right_only_when(
    {"p_die_mild": 0},
    "progress not among survivors",
    "your rebuild is right only when nobody dies from Mild.\n"
    "`p_progress` applies to those who survive the year, not to everyone in Mild.",
)
matches_rebuild.right_only_when(
    {"du_drug": 0},
    "side effect miscounted",
    "your rebuild has the side effect missing, or wrong.\n"
    "It comes off the utility of Mild, in the new arm alone.",
)
matches_rebuild.right_only_when(
    {"rr_drug": 1},
    "relative risk misapplied",
    "your rebuild has the drug's effect missing, or wrong.\n"
    "`rr_drug` is a relative risk, not a hazard ratio: in the new arm, it multiplies the "
    "probability of progressing.",
)

plan.choice(
    "what_passing_shows",
    "b",
    {
        "a": "The checks take the inputs as given. A relative risk copied wrongly from the trial "
        "would pass every one of them.",
        "b": "That is verification, and it covers only what you tried. Whether the specification "
        "describes real patients is validation, which needs evidence from outside the model.",
        "c": "Only for the inputs that you tried. C and F also match your rebuild in the base "
        "case, and both are faulty.",
        "d": "No check here looked at the world. If real patients can recover from Severe, E and "
        "your rebuild are wrong together.",
    },
    hints=[
        "What did your checks compare the model with: the specification, or the world?",
        "Could two models agree with each other, and both mislead?",
    ],
)


def _all_matter(
    model: AuditedModel,
    base: Inputs,
    arm: str = "new",
    skip: tuple[str, ...] = ("n_people", "n_cycles"),
    combine: Any = all,
) -> bool:
    before = model(base, arm)
    changed = [model({**base, name: 0.9 * base[name]}, arm) for name in base if name not in skip]
    return bool(combine(any(after[t] != before[t] for t in _TOTALS) for after in changed))


@_audit(
    faults={
        f"`{name}` is never read": Fault(typed=name)
        for name in [
            "p_die_mild", "p_die_severe", "p_progress", "rr_drug", "c_mild", "c_severe", "c_drug",
            "c_death", "u_mild", "u_severe", "du_drug", "discount_cost", "discount_qaly",
        ]
    },
    false_alarm="Skip `n_people` and `n_cycles`. Use the new arm, since usual care ignores the "
    "drug. An input matters if it moves the cost or the QALYs: it need not move both.",
    hints=[
        "Run the new arm once with `base`. Then loop `for name in base:`, and run it with "
        "`base | {name: 0.9 * base[name]}`.",
        "Return False as soon as one input leaves both the cost and the QALYs unchanged.",
    ],
)  # fmt: skip
def every_input_matters(model: AuditedModel, base: Inputs) -> bool:
    return _all_matter(model, base)


every_input_matters.mistake(
    "only the first input tried",
    partial(_all_matter, combine=next),
    "your check notices only whether the first input is ignored.\n"
    "It can say True only after the whole loop. And each run must change a fresh copy of `base`, "
    "or the changes pile up.",
)
every_input_matters.mistake(
    "discount rates skipped",
    partial(_all_matter, skip=("n_people", "n_cycles", "discount_cost", "discount_qaly")),
    "your check leaves out the discount rates.\nThey are inputs too, and are often typed in.",
)
