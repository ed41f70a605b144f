"""How life tables write ages, numbers, sexes, years and measures of mortality."""

import math
import re
import unicodedata
from functools import lru_cache

# The first age and the last as written. The last is None for a bare age, and infinite for 110+.
Band = tuple[float, float | None]

_AGE_HEADING = re.compile(
    r"((exact|start|starting|attained|completed|vollendetes) )?"
    r"(x|ages?|age(group|grp|band|start)|alter|leeftijd|edad|eta|alder|idade|dim2)"
    r"( (x|a|n|groups?|bands?|class|range|interval|in|years?|yrs|from|start|exact|last|birthday))*"
)
_SEXES = {
    "female": "females? wom[ae]n weiblich frauen femmes vrouwen mujeres femmine kvinnor fmle",
    "male": "males? m[ae]n mannlich manner hommes mannen hombres maschi mle",
    "total": "both totale? totaal persons ^all$ all.sexes insgesamt ensemble ambos btsx",
}
_SEX_CODES = {"f": "female", "w": "female", "m": "male", "t": "total"}
_SYMBOLS = {"rate": r"\b[n15]?m ?x\b", "probability": r"\b[n15]?q ?x\b"}
_NOT_MORTALITY = re.compile(
    r"\b(n?[ladtep] ?x|se|sd|ci|error|lower|upper|low|high|number|deaths|population|exposures?)\b"
    r"|expect|lifexp|lived"
)
# Actuaries call qx the "mortality rate" and demographers mean mx by it, so that says nothing.
_KINDS = {
    "rate": r"(?<!mortality )\brates?\b(?! of mortality)|central|deathrate|hazard|force of",
    "probability": r"\bprob|wahrscheinlichkeit|sterftekans|quotient",
}
_YEAR = r"(?<!\d)(?:1[6-9]|2[01])\d\d(?:\s*[-–/]\s*(?:\d{4}|\d\d))?(?!\d)"
_MISSING = {"", ".", "..", "...", "…", ":", "-", "–", "—", "na", "n/a", "#n/a", "nan", "null"}


@lru_cache(maxsize=4096)
def simplified(text: str) -> str:
    """Lower-case words without accents or punctuation: `Âge (x)` gives `age x`."""
    letters = (c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return " ".join(re.findall(r"[^\W_]+", "".join(letters).casefold()))


def is_age_heading(text: str) -> bool:
    return len(text) < 60 and bool(_AGE_HEADING.fullmatch(simplified(text)))


@lru_cache(maxsize=4096)
def parse_age(text: str) -> Band | None:
    """Read `40`, `1-4`, `110+`, `<1 year`, `85 and over` or Eurostat's `Y_GE85`."""
    text = _unprotected(text)[:60].casefold()
    text = re.sub(r"^y_?(?=\d|lt|ge)|age(group|d)?|years?|yrs?|jahre?|jaar|ans\b|[\s_*]", "", text)
    if match := re.fullmatch(r"(\d{1,3})(?:[.,]0+)?", text):
        return float(match[1]), None
    if match := re.fullmatch(r"(\d{1,3})(?:[-‐–—−]|to)(\d{1,3})", text):
        return float(match[1]), float(match[2])
    if match := re.fullmatch(r"(?:<|&lt;|lt|under|lessthan)(\d{1,2})", text):
        return 0.0, float(match[1]) - 1
    upwards = r"\+|plus|(?:and|or|&)(?:over|older|above|more|up)|und(?:mehr|älter)|(?:et|ou)plus"
    if match := re.fullmatch(rf"(\d{{1,3}})(?:{upwards})|(?:>=|≥|ge)(\d{{1,3}})", text):
        return float(match[1] or match[2]), math.inf
    return None


def parse_number(text: str, *, thousands: bool = False) -> float | None:
    """Read `0.5`, `0,5`, `5e-1` or `0.5%`. With `thousands`, `1,234` is over a thousand."""
    text = _unprotected(text)
    text = re.sub(r"(?<=\d)( [a-z]{1,3}|\s*[%*])$", "", text)  # a flag or footnote
    text = re.sub(r"(?<=\d)[\s'’](?=\d{3}(?!\d))", "", text).replace("−", "-")
    if "," in text and "." in text:
        text = text.replace(min(",.", key=text.index), "")
    elif thousands:
        text = re.sub(r",(?=\d{3}(?!\d))", "", text)
    text = text.replace(",", ".")
    return float(text) if re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", text) else None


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
    return named[0] if len(named) == 1 else _SEX_CODES.get(words)


def _any_of(names: str) -> str:
    return rf"\b({names.replace(' ', '|')})\b"


@lru_cache(maxsize=4096)
def year_in(text: str) -> str | None:
    """The one year or period that `text` names, if it names exactly one."""
    years = {re.sub(r"\s*[-–/]\s*", "-", year) for year in re.findall(_YEAR, text)}
    return years.pop() if len(years) == 1 else None


@lru_cache(maxsize=4096)
def kind_in(text: str, *, title: bool = False) -> str | None:
    """Which of "rate", "probability" or "other" (such as lx) `text` names, if any."""
    words = simplified(text)
    if not title and re.search(r"\b(se|sd|ci|error|lower|upper)\b", words):
        return "other"
    named = [kind for kind, symbol in _SYMBOLS.items() if re.search(symbol, words)]
    if not named:
        named = [kind for kind, name in _KINDS.items() if re.search(name, words)]
        if "surv" in words or (not named and _NOT_MORTALITY.search(words)):
            return None if title else "other"
    return named[0] if len(named) == 1 else None


def is_plain_value(text: str) -> bool:
    """Whether a heading promises mortality figures without saying of which kind."""
    return bool(
        re.fullmatch(r"(obs |fact)?value(numeric)?|numeric|.*mortality.*", simplified(text))
    )


def is_unit(text: str) -> bool:
    """Whether a heading gives only a unit, such as `(years)` or `per 1,000`."""
    return bool(re.fullmatch(r"(in )?(years?|per [\d ]+|percent)?", simplified(text)))


def scale_in(text: str) -> float | None:
    """1000 for `per 1,000`, 100 for `%`, and so on."""
    text = re.sub(r"(?<=\d)[\s,.'](?=000)", "", text.casefold().replace("_", " "))
    if match := re.search(r"(?:\b(?:per|pour|por|je|pro|x)|[×*/])\s*(100+)(k?)\b", text):
        return float(match[1]) * (1000 if match[2] else 1)
    if re.search(r"‰|per (thousand|mille)", text):
        return 1000
    return 100 if re.search(r"(?<!\d)(?<!\d )%|\bper ?cent(age)?\b", text) else None


def period_in(text: str) -> str | None:
    """Whether a probability is said to cover one "year", or its whole "band" of ages."""
    words = simplified(text)
    if re.search(r"annual|yearly|\b(one|1|per|a) year\b|\b1q ?x\b", words):
        return "year"
    return "band" if re.search(r"\b[n5]?q ?x\b|between (exact )?ages", words) else None
