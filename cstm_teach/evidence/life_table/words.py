"""How life tables write ages, numbers, sexes, years and measures of mortality."""

import math
import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

# The first age and the last as written. The last is None for a bare age, and infinite for 110+.
Band = tuple[float, float | None]

_AGE_HEADING = re.compile(
    r"((exact|start|starting|attained|completed|vollendetes) )?"
    r"(x|ages?|age(group|grp|band|start)|alter|leeftijd|edad|eta|alder|idade|dim2|年齢)"
    r"( (x|a|n|groups?|bands?|class|range|interval|in|years?|yrs|from|start|exact|last|birthday))*"
)
_AGE_WORD = re.compile(r"\b(ages?|alter\w*|leeftijd|edad|eta|alder|idade|wiek|vek|ika)\b|年齢|年龄")
_AGE_UNITS = r"age(group|d)?|years?|yrs?|jahre?|jaar|ans?\b|años?|anos?|ann[io]|år|[歳岁세]|年$"
_SEXES = {
    "female": "females? wom[ae]n weiblich frauen femmes vrouwen mujeres femmine kvinnor fmle "
    "feminin donne mulheres kvinner kvinder kobiety fem 女性?",
    "male": "males? m[ae]n mannlich manner hommes mannen hombres maschi mle "
    "masculin uomini homens menn mænd mezczyzni masc 男性?",
    "total": "both totale? totaal persons ^all$ all.sexes insgesamt ensemble ambos btsx",
}
_SEX_CODES = {"f": "female", "w": "female", "m": "male", "t": "total"}
# Male, then female. M is for men in most languages, but for women in Spanish and Portuguese.
_INITIALS = ("mf", "mw", "mv", "mk", "hf", "hm")
_SYMBOLS = {"rate": r"\b[n15]?m ?x\b", "probability": r"\b[n15]?q ?x\b"}
_SURVIVORS = re.compile(
    r"\bsurviv(ors|ants)\b|number.* (surviving|lives$|lives [a-z]$|alive)|^survie\b|uberlebende\b"
    r"|\balive\b|kvarlevande|levenden|supervivientes|sobreviv[ie]+ntes|sopravviventi|生存数"
)
_SURVIVAL = re.compile(r"surv|uberleb|overlev|superviv|sobreviv|sopravviv|生存")
_EXPECTANCY = re.compile(r"expect|lifexp|erwartung|esperan[cz]|speranza|verwachting|平均余命")
_NOT_MORTALITY = re.compile(
    r"\b(n?[ladtp] ?x|se|sd|ci|error|lower|upper|low|high|number|deaths|population|exposures?)\b"
    r"|lived|死亡数|定常人口"
)
# Actuaries call qx the "mortality rate" and demographers mean mx by it, so that says nothing.
_KINDS = {
    "rate": r"(?<!mortality )\brates?\b(?! of mortality)|central|deathrate|hazard|force of",
    "probability": r"\bprob|wahrscheinlichkeit|sterftekans|quotient|\bp (death|die)\b|dodsrisk"
    r"|riesgo de muerte|sannsynlighet|prawdopodob",
}
_YEAR = r"(?<!\d)(?:1[6-9]|2[01])\d\d(?:\s*[-–/]\s*(?:\d{4}|\d\d))?(?!\d)"
_MISSING = {"", ".", "..", "...", "…", ":", "-", "–", "—", "na", "n/a", "#n/a", "nan", "null"}
_MISSING |= {"not applicable", "suppressed", "unreliable"}


@lru_cache(maxsize=4096)
def simplified(text: str) -> str:
    """Lower-case words without accents or punctuation: `Âge (x)` gives `age x`."""
    letters = (c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return " ".join(re.findall(r"[^\W_]+", "".join(letters).casefold()))


def is_age_heading(text: str) -> bool:
    return len(text) < 60 and bool(_AGE_HEADING.fullmatch(simplified(text)))


def mentions_age(text: str) -> bool:
    return bool(_AGE_WORD.search(simplified(text)))


@lru_cache(maxsize=4096)
def parse_age(text: str) -> Band | None:
    """Read `40`, `1-4`, `110+`, `<1 year`, `85 and over` or Eurostat's `Y_GE85`."""
    text = _unprotected(text)[:60].casefold()
    text = re.sub(rf"^y_?(?=\d|lt|ge)|^de\b|{_AGE_UNITS}|[\s_*]", "", text)
    if match := re.fullmatch(r"(\d{1,3})(?:[.,]0+)?", text):
        return float(match[1]), None
    if match := re.fullmatch(r"(\d{1,3})(?:[-‐–—−~〜]|to|bis|[aà])(\d{1,3})", text):
        return float(match[1]), float(match[2])
    if match := re.fullmatch(r"(\d{1,3})(?:bisunter|tounder)(\d{1,3})|\[(\d+),(\d+)\)", text):
        return float(match[1] or match[3]), float(match[2] or match[4]) - 1
    if match := re.fullmatch(r"(?:<|&lt;|lt|under|unter|lessthan|moinsd[e'’])(\d{1,2})", text):
        return 0.0, float(match[1]) - 1
    upwards = r"\+|plus|(?:and|or|&)(?:over|older|above|more|up)|und(?:mehr|älter)|(?:et|ou)plus"
    upwards += r"|[yo]más|(?:e|ou)mais|epiù|eoltre|ofouder|以上|이상|-$"
    if match := re.fullmatch(rf"(\d{{1,3}})(?:{upwards})|(?:>=|≥|ge)(\d{{1,3}})", text):
        return float(match[1] or match[2]), math.inf
    return None


def parse_number(text: str, *, thousands: bool = False) -> float | None:
    """Read `0.5`, `0,5`, `5e-1` or `0.5%`. With `thousands`, `1,234` is over a thousand."""
    text = _unprotected(text)
    text = re.sub(r"(?<=\d)( [a-z]{1,3}|\s*[%*]| \(Unreliable\))$", "", text)  # a flag or footnote
    text = re.sub(r"(?<=\d)[\s'’](?=\d{3}(?!\d))", "", text).replace("−", "-")
    if "," in text and "." in text:
        text = text.replace(min(",.", key=text.index), "")
    elif thousands:
        text = re.sub(r",(?=\d{3}(?!\d))", "", text)
    text = text.replace(",", ".")
    return float(text) if re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", text) else None


def parse_survivors(texts: list[str]) -> list[float | None]:
    """A column that starts at 100,000 or 100.000 marks its thousands so all the way down."""
    grouped = r"\d{1,3}([.,]\d{3})*"
    given = [text for text in texts if not is_missing(text)]
    if given and not given[0].isdigit() and all(re.fullmatch(grouped, text) for text in given):
        texts = [re.sub("[.,]", "", text) for text in texts]
    return [parse_number(text) for text in texts]


def _unprotected(text: str) -> str:
    """Drop what stops a spreadsheet from turning 1-4 into a date: `'1-4` or `="1-4"`."""
    return unicodedata.normalize("NFKC", text).removeprefix("=").strip("'\"")


def is_missing(text: str) -> bool:
    return text.casefold() in _MISSING or text.startswith(": ")


@lru_cache(maxsize=4096)
def sex_in(text: str) -> str | None:
    """The one sex that `text` names, if it names exactly one."""
    words = simplified(text)
    named = [sex for sex, names in _SEXES.items() if re.search(_any_of(names), words)]
    if len(named) == 2 and "total" in named:  # "Total population, males"
        named.remove("total")
    if len(named) == 3 and len(words.split()) == 4 and words.startswith("tot"):
        return "total"  # "Totaal mannen en vrouwen"
    return named[0] if len(named) == 1 else _SEX_CODES.get(words)


def sexes_by_initial(texts: Iterable[str]) -> dict[str, str]:
    """The sex of each text that has a twin differing only in an initial, as qx_m has in qx_f."""
    by_words = {tuple(simplified(text).split()): text for text in texts}
    sexes: dict[str, str] = {}
    for male, female in map(tuple, _INITIALS):
        for parts, text in by_words.items():
            for at in (at for at, part in enumerate(parts) if part == male):
                if parts[at + 1 : at + 2] == ("x",):  # m(x) beside f(x)
                    continue
                if twin := by_words.get((*parts[:at], female, *parts[at + 1 :])):
                    sexes = {text: "male", twin: "female"} | sexes
    return sexes


def _any_of(names: str) -> str:
    return rf"\b({names.replace(' ', '|')})\b"


@lru_cache(maxsize=4096)
def year_in(text: str) -> str | None:
    """The one year or period that `text` names, if it names exactly one."""
    years = {re.sub(r"\s*[-–/]\s*", "-", year) for year in re.findall(_YEAR, text)}
    return years.pop() if len(years) == 1 else None


@lru_cache(maxsize=4096)
def kind_in(text: str, *, title: bool = False) -> str | None:
    """Which of "rate", "probability", "survivors", "expectancy" or "other" `text` names, if any."""
    # "Deaths per 100,000 survivors" is about deaths.
    words = re.sub(r"\b(per|pour) 1[0 ]+ surviv\w+", "", simplified(text))
    if not title and re.search(r"\b(se|sd|ci|error|lower|upper)\b", words):
        return "other"
    if named := [kind for kind, symbol in _SYMBOLS.items() if re.search(symbol, words)]:
        return named[0] if len(named) == 1 else None
    if re.search(r"(?<![^\W_])l[ _]?(\( ?)?[xX](?![^\W_])", text):  # Lx is years lived
        return "survivors"
    named = [kind for kind, name in _KINDS.items() if re.search(name, words)]
    if named and not _SURVIVAL.search(words):
        return named[0] if len(named) == 1 else None
    if title:
        return None
    if named or re.search(r"\bn?[dtp] ?x\b|lived|durchleb", words):
        return "other"
    if re.search(r"\be ?x\b", words) or _EXPECTANCY.search(words):
        return "expectancy"
    if _SURVIVORS.search(words):
        return "survivors"
    return "other" if _SURVIVAL.search(words) or _NOT_MORTALITY.search(words) else None


def has_symbol(text: str) -> bool:
    """Whether a heading holds qx, l(x) or the like, which says more than any word beside it."""
    return bool(re.search(r"\b[n15]?[qmldtpe] ?x\b", simplified(text)))


def is_plain_value(text: str) -> bool:
    """Whether a heading promises mortality figures without saying of which kind."""
    plain = r"(obs |fact)?value(numeric)?|numeric|.*(mortality|死亡率).*"
    return bool(re.fullmatch(plain, simplified(text)))


def is_unit(text: str) -> bool:
    """Whether a heading gives only a unit, such as `(years)` or `per 1,000`."""
    return bool(re.fullmatch(r"(in )?(years?|per [\d ]+|percent)?", simplified(text)))


def scale_in(text: str) -> float | None:
    """1000 for `per 1,000`, 100 for `%`, and so on."""
    text = re.sub(r"(?<=\d)[\s,.'](?=000)", "", text.casefold().replace("_", " "))
    if match := re.search(r"(?:\b(?:per|pour|por|je|pro|x)|[×*/])\s*(100+)(k?)\b", text):
        return float(match[1]) * (1000 if match[2] else 1)
    if re.search(r"‰|per thousand|\b(per|pour|por|pro) ?mil(le)?\b", text):
        return 1000
    # "At 2.5 percent interest" and "95% limits" are amounts, not units.
    text = re.sub(r"(?<!\d)\d{1,3}[ -]?(%|per ?cent)", "", text)
    return 100 if re.search(r"%|\bper ?cent(age)?\b", text) else None


def period_in(text: str) -> str | None:
    """Whether a probability is said to cover one "year", or its whole "band" of ages."""
    words = simplified(text)
    if re.search(r"annual|yearly|\b(one|1|per|a) year\b|\b1q ?x\b", words):
        return "year"
    return "band" if re.search(r"\b[n5]?q ?x\b|between (exact )?ages", words) else None
