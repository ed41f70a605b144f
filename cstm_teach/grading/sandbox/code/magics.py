"""Which of IPython's magics and shell lines can matter to an answer. No others are run."""

import ast
import re
from collections.abc import Iterator
from enum import Enum, auto


class Effect(Enum):
    DEFINES = auto()  # gives the notebook names that cannot be read off its code
    RUNS_CODE = auto()  # which can also use the notebook's variables
    PREPARES = auto()  # writes a file or changes folder; quick, so always run
    SHELL = auto()  # another program; run only for an answer that is not right without it


_MAGICS = {
    Effect.DEFINES: "run pylab",
    Effect.RUNS_CODE: "time prun capture timeit",
    Effect.PREPARES: "writefile file cd pushd popd pwd env set_env",
    Effect.SHELL: "! sx system bash sh script python python3 cmd cat cp copy mkdir mv ren rm rmdir",
}
_EFFECTS = {name: effect for effect, names in _MAGICS.items() for name in names.split()}
# These change the computer that grades, or need the network.
_INSTALLS = re.compile(
    r"(?<![\w.-])(pip[\d.x]*|uv|conda|(micro)?mamba|apt(-get)?|brew|winget|choco|npm|sudo|git"
    r"|wget|curl|gdown|jupyter|cstm)(\.exe)?(?![\w.])"
)

# IPython supplies the % of a cell that is only one of these.
AUTOMAGIC = re.compile(r"\A\s*(?=(run|pylab|cd|mkdir|time|matplotlib|pip|conda)\b.*\s*\Z)")


def effect_of(name: str, line: str, body: str = "") -> Effect | None:
    """`name` is "!" for a shell line."""
    effect, options = _EFFECTS.get(name), re.findall(r"(?<!\S)-\w+", line)
    if effect is Effect.SHELL and _INSTALLS.search(f"{line}\n{body}"):
        return None
    if name == "timeit" and not any("o" in option for option in options):
        return None  # it keeps nothing
    if name == "run" and "-i" in options:
        return Effect.RUNS_CODE
    return effect


def in_statement(node: ast.stmt) -> Iterator[tuple[Effect, set[str]]]:
    """The effect of each magic that would run, and the variables in its `$name` or `{name}`."""
    for call in ast.walk(node):
        match call:
            case ast.Call(ast.Attribute(ast.Call(ast.Name("get_ipython")), method), arguments):
                texts = [str(getattr(argument, "value", "")) for argument in arguments]
            case _:
                continue
        if method in ("system", "getoutput"):
            texts.insert(0, "!")
        if len(texts) in (2, 3) and (effect := effect_of(*texts)):
            expanded = " ".join(re.findall(r"\$\w+|\{[^}]*\}", texts[1]))
            yield effect, set(re.findall(r"\w+", expanded))
