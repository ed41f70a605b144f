"""The diseases behind generator 1. All figures are invented, within believable ranges.

Issued assignments depend on every name, number and order here. To change one, add a generator.
"""

from typing import NamedTuple

Span = tuple[int, int]


class Stage(NamedTuple):
    name: str
    meaning: str
    utility: Span  # hundredths
    cost: Span  # a year


class Condition(NamedTuple):
    """Four stages, each worse than the one before. An acute `event` leads into the last."""

    name: str
    event: str
    stages: tuple[Stage, Stage, Stage, Stage]
    reversible: tuple[int, ...]  # the stages from which people can go back one
    death: Span  # from the disease in the last stage, thousandths a year
    admission: Span  # the cost of the event
    sudden: bool = False  # the event can also strike two stages before the last


CONDITIONS = (
    Condition(
        "heart failure",
        "an acute attack",
        (
            Stage("Silent", "a weak heart but no symptoms", (84, 90), (500, 900)),
            Stage("Mild", "breathless on hills and stairs", (74, 81), (1100, 1900)),
            Stage("Moderate", "breathless on a short walk", (62, 70), (2400, 4000)),
            Stage("Advanced", "breathless at rest, after an acute attack", (38, 52), (7000, 13000)),
        ),
        reversible=(2, 3),
        death=(140, 260),
        admission=(4000, 9000),
        sudden=True,
    ),
    Condition(
        "chronic kidney disease",
        "kidney failure",
        (
            Stage("Early", "kidney damage seen only in tests", (84, 90), (400, 900)),
            Stage("Moderate", "about half of kidney function lost", (76, 82), (1100, 2000)),
            Stage("Severe", "most kidney function lost", (65, 73), (3000, 5200)),
            Stage("Dialysis", "on dialysis three times a week", (44, 57), (24000, 36000)),
        ),
        reversible=(1, 2),
        death=(90, 170),
        admission=(5000, 11000),
    ),
    Condition(
        "chronic lung disease",
        "respiratory failure",
        (
            Stage("Mild", "a cough, with little breathlessness", (81, 88), (400, 800)),
            Stage("Moderate", "stops for breath when walking", (72, 79), (1000, 1800)),
            Stage("Severe", "too breathless to go far from home", (59, 68), (2400, 4200)),
            Stage("Oxygen", "needs oxygen at home", (38, 52), (7000, 12000)),
        ),
        reversible=(1, 3),
        death=(110, 210),
        admission=(4500, 10000),
        sudden=True,
    ),
    Condition(
        "fatty liver disease",
        "liver failure",
        (
            Stage("Inflamed", "an inflamed liver with no scarring", (83, 89), (300, 700)),
            Stage("Fibrosis", "some scarring of the liver", (76, 81), (800, 1500)),
            Stage("Cirrhosis", "a badly scarred liver that still copes", (65, 74), (2000, 3800)),
            Stage("Failing", "jaundice, fluid or bleeding", (42, 56), (10000, 17000)),
        ),
        reversible=(1, 3),
        death=(150, 270),
        admission=(6000, 13000),
    ),
    Condition(
        "diabetic foot disease",
        "an amputation",
        (
            Stage("Numb", "loss of feeling in the feet", (77, 83), (600, 1100)),
            Stage("Fragile", "poor circulation and cracked skin", (69, 75), (1300, 2200)),
            Stage("Ulcers", "foot ulcers that keep coming back", (56, 65), (4200, 7000)),
            Stage("Amputee", "lives with an amputation", (36, 50), (7500, 12000)),
        ),
        reversible=(1, 2),
        death=(90, 170),
        admission=(10000, 18000),
        sudden=True,
    ),
    Condition(
        "osteoporosis",
        "a hip fracture",
        (
            Stage("Thinning", "low bone density", (83, 89), (200, 500)),
            Stage("Brittle", "very low bone density", (76, 81), (600, 1100)),
            Stage("Frail", "spinal fractures and frequent falls", (61, 71), (1700, 3200)),
            Stage("Dependent", "needs daily help after a hip fracture", (38, 53), (9000, 16000)),
        ),
        reversible=(3,),
        death=(60, 130),
        admission=(9000, 16000),
        sudden=True,
    ),
    Condition(
        "carotid artery disease",
        "a major stroke",
        (
            Stage("Plaque", "slight narrowing of a neck artery", (84, 90), (300, 600)),
            Stage("Narrowed", "marked narrowing, with no symptoms", (78, 83), (700, 1300)),
            Stage("Transient", "has had brief, stroke-like attacks", (68, 76), (1500, 2800)),
            Stage("Disabled", "disabled by a major stroke", (30, 48), (11000, 19000)),
        ),
        reversible=(1,),
        death=(70, 150),
        admission=(9000, 17000),
        sudden=True,
    ),
    Condition(
        "coronary heart disease",
        "a major heart attack",
        (
            Stage("Silent", "narrowed arteries but no symptoms", (85, 91), (300, 700)),
            Stage("Angina", "chest pain on effort", (75, 82), (900, 1700)),
            Stage("Severe", "chest pain in everyday tasks", (63, 72), (2200, 3800)),
            Stage("Damaged", "a heart weakened by a major attack", (48, 60), (4500, 8500)),
        ),
        reversible=(1, 2),
        death=(60, 130),
        admission=(6000, 12000),
        sudden=True,
    ),
)

PLACES = ("Aldermere", "Brackenvale", "Corravia", "Dunmarrow", "Estermark", "Fennland", "Halvora")
DRUG_STARTS = ("Bre", "Cal", "Dor", "Fen", "Jul", "Kor", "Mav", "Nel", "Quil", "Tor", "Vel", "Zan")
DRUG_ENDS = ("davrin", "melquin", "norvex", "pravane", "sorrin", "tavex", "vorane", "zelkin")

# Smaller models list their costs in more parts, so everyone handles about as many figures.
# By the number of living states: each item and its rough share.
COST_ITEMS = {
    2: {"Medicines": 2, "Tests": 1, "Family doctor": 1, "Hospital": 5, "Home care": 3},
    3: {"Medicines": 1, "Hospital": 3, "Community care": 2},
    4: {"Hospital": 3, "Community care": 2},
}

# Deaths from other causes, in ten-thousandths a year, from each age.
AGE_BANDS = ((55, (55, 105)), (65, (130, 230)), (75, (350, 580)), (85, (1000, 1600)))
