"""What a student's process is given, and its limits. Both sides of the fence import this."""

import os
import sys
from importlib.util import find_spec
from pathlib import Path

from cstm_teach.files.locations import PACKAGE, solutions_folder

GRACE = 1.0  # seconds for code to stop when asked, before it is killed
MAX_REPLY = 32 * 2**20
MAX_FILES = 256 * 2**20
MAX_PROCESSES = 32
OUT_OF_MEMORY = b"out of memory\n"  # a last reply, which takes no memory to make

SECRET_PACKAGES = ("cstm_teach.lessons", "cstm_teach.problems")

# Once one submission has needed one of these, it is imported ahead for the rest.
SLOW_IMPORTS = (
    "IPython",
    "cstm_teach.cases",
    "cstm_teach.checks.slips.workbench",
    "cstm_teach.display",
    "ipywidgets",
    "matplotlib.pyplot",
    "scipy.interpolate",
    "scipy.linalg",
    "scipy.optimize",
    "scipy.special",
    "scipy.stats",
)

_THREAD_COUNTS = ("OMP_NUM", "OPENBLAS_NUM", "MKL_NUM", "NUMEXPR_NUM", "VECLIB_MAXIMUM")
_NEEDED_TO_START = (
    "SYSTEMROOT",
    "WINDIR",
    "COMSPEC",
    "LD_LIBRARY_PATH",
    "DYLD_LIBRARY_PATH",
    "PYTHONHOME",
)
_FOLDERS = ("HOME", "USERPROFILE", "TMPDIR", "TEMP", "TMP", "MPLCONFIGDIR")

# The libraries come first on the path, and may hold another copy of the package than this one.
IMPORT_THIS_PACKAGE = (
    "from importlib import machinery, util; "
    f"spec = machinery.PathFinder.find_spec('cstm_teach', [{str(PACKAGE.parent)!a}]); "
    "spec.loader.exec_module(sys.modules.setdefault(spec.name, util.module_from_spec(spec)))"
)


def too_slow(seconds: float) -> str:
    return f"was still running after {seconds:g} s and was stopped"


def secret_folders() -> list[Path]:
    """Where the package keeps right answers."""
    packages = [PACKAGE.parent.joinpath(*name.split(".")) for name in SECRET_PACKAGES]
    return [folder.resolve() for folder in (*packages, solutions_folder())]


def library_folders() -> list[str]:
    """The import path, less the instructor's own folders, such as the current one.

    Links are followed to compare: Homebrew's Python gives its prefix by one, and its path not.
    """
    prefixes = [sys.prefix, sys.base_prefix, sys.base_exec_prefix]
    homes = [Path(prefix).resolve() for prefix in prefixes]
    specs = map(find_spec, ("importlib", "numpy", "pandas", "cloudpickle"))
    holders = {Path(spec.origin).parents[1].resolve() for spec in specs if spec and spec.origin}
    return [
        str(path)
        for path in map(Path, sys.path)
        if path.is_absolute()
        if path.resolve() in holders
        or path.name in ("site-packages", "dist-packages", "lib-dynload")
        or any(home in path.resolve().parents for home in homes)
    ]


def python_command(code: str, *arguments: str) -> list[str]:
    path = [*library_folders(), str(PACKAGE.parent)]
    start = f"import sys; sys.path[:] = {path!a}; {code}"
    return [sys.executable, "-B", "-s", "-P", "-c", start, *arguments]


def variables(scratch: str) -> dict[str, str]:
    """A clean environment, with none of the instructor's tokens and nothing left to chance."""
    programs = os.environ.get("PATH", "") if os.name == "nt" else os.defpath  # it finds DLLs too
    return {
        "PATH": os.pathsep.join([os.path.dirname(sys.executable), programs]),
        **{name: os.environ[name] for name in _NEEDED_TO_START if name in os.environ},
        **{f"{name}_THREADS": "1" for name in _THREAD_COUNTS},
        **dict.fromkeys(_FOLDERS, scratch),
        "PYTHONHASHSEED": "0",
        "PYTHONUTF8": "1",
        "PYTHONBREAKPOINT": "0",
        "MPLBACKEND": "Agg",
        "MPL_IGNORE_SYSTEM_FONTS": "1",
        "PIP_NO_INDEX": "1",  # for pip started from Python code, which is not a magic
        "PIP_DRY_RUN": "1",
    }
