"""A Linux sandbox with no network, in which only Python and one scratch folder exist."""

import os
import shutil
import subprocess
import sys
from functools import cache
from pathlib import Path

from cstm_teach.grading.sandbox.process import environment

SCRATCH = "/scratch"

_SYSTEM = ["/usr/bin", "/usr/lib", "/usr/lib64", "/usr/local/lib", "/bin", "/lib", "/lib64"]
_LINKER = ["/etc/ld.so.cache", "/etc/alternatives"]
_PROBE = "import importlib.util as u, ctypes; assert u.find_spec('pandas')"


@cache
def command() -> list[str] | None:
    """What to put before a command to run it in the sandbox, or None where that does not work."""
    program = shutil.which("bwrap") if sys.platform == "linux" else None
    if program is None:
        return None
    newer = ["--disable-userns", "--size", str(environment.MAX_FILES)]  # since bubblewrap 0.8
    for extras in (newer, []):
        prefix = [
            program,
            *("--unshare-all", "--unshare-user", "--cap-drop", "ALL"),
            *("--new-session", "--as-pid-1"),
            *_mounts(),
            *(*extras, "--tmpfs", SCRATCH, "--chdir", SCRATCH),
            *("--dev", "/dev", "--remount-ro", "/dev", "--remount-ro", "/"),
        ]
        if _works(prefix):
            return prefix
    return None


def _mounts() -> list[str]:
    # Not a whole prefix: a virtual environment may have been made among the instructor's files.
    prefixes = {
        Path(sys.prefix),
        Path(sys.base_prefix),
        *(p.parents[1] for p in _links_to_python()),
    }
    prefixes |= {prefix.resolve() for prefix in prefixes}
    python = [p / part for p in sorted(prefixes) for part in ("bin", "lib", "lib64", "pyvenv.cfg")]
    wanted: list[str | Path] = [
        *_SYSTEM,
        *_LINKER,
        *python,
        *environment.library_folders(),
        environment.PACKAGE,
    ]
    shown: list[Path] = []
    for path in sorted(set(map(Path, wanted))):
        if path.exists() and not any(map(path.is_relative_to, shown)):
            shown.append(path)
    options = [word for path in shown for word in ("--ro-bind", str(path), str(path))]
    for secret in filter(Path.is_dir, environment.secret_folders()):
        for path in shown:  # through links such as lib64, one folder can appear in two places
            if secret.is_relative_to(path.resolve()):
                place = str(path / secret.relative_to(path.resolve()))
                options += ["--tmpfs", place, "--remount-ro", place]
    return options


def _links_to_python() -> list[Path]:
    """Each step to the real program: Homebrew and uv reach it through links that must exist too."""
    steps = [Path(sys.executable)]
    while steps[-1].is_symlink():
        steps.append(Path(os.path.normpath(steps[-1].parent.resolve() / steps[-1].readlink())))
    return steps


def _works(prefix: list[str]) -> bool:
    try:
        probe = subprocess.run(
            [*prefix, *environment.python_command(_PROBE)],
            env=environment.variables(SCRATCH),
            stdin=subprocess.DEVNULL,
            capture_output=True,
            timeout=60,
        )
    except (OSError, subprocess.TimeoutExpired):
        return False
    return probe.returncode == 0
