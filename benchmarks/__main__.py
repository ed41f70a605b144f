"""Run the benchmarks from the root of a checkout: `python -m benchmarks [name ...]`."""

import argparse
import os
import platform
import subprocess
import sys
from importlib.metadata import version
from importlib.util import find_spec
from pathlib import Path

NAMES = [
    path.stem
    for path in sorted(Path(__file__).parent.glob("*.py"))
    if "\ndef run(" in path.read_text(encoding="utf-8")
]
NEED_THE_PEER = {"psa", "large_model"}
THREAD_SETTINGS = ("OPENBLAS", "OMP", "MKL")


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("names", nargs="*", help=f"any of {', '.join(NAMES)}; all by default")
    names = parser.parse_args().names or NAMES
    for name in set(names) - set(NAMES):
        parser.error(f"there is no benchmark {name!r}; choose from {', '.join(NAMES)}")
    if NEED_THE_PEER & set(names) and not find_spec("heormodel"):
        parser.error("install the peer first: pip install -r benchmarks/requirements.txt")

    libraries = ", ".join(f"{name} {version(name)}" for name in ("numpy", "pandas"))
    print(f"Python {platform.python_version()}, {libraries}; {platform.system()}", end=" ")
    print(f"{platform.machine()}, {os.cpu_count()} cores", flush=True)
    failures = [name for name in names if not _succeeds(name)]
    if failures:
        print(f"\nFailed: {', '.join(failures)}")
    return len(failures)


def _succeeds(name: str) -> bool:
    """Each benchmark has a process of its own, so that none warms or fragments another's memory.

    Linear algebra gets one thread on every side, since idle threads spin and inflate CPU time.
    """
    print(f"\n== {name} ==", flush=True)
    one_thread = {f"{library}_NUM_THREADS": "1" for library in THREAD_SETTINGS}
    environment = os.environ | one_thread | {"VECLIB_MAXIMUM_THREADS": "1"}
    command = [sys.executable, "-c", f"from benchmarks.{name} import run; run()"]
    return subprocess.run(command, env=environment).returncode == 0


if __name__ == "__main__":
    sys.exit(main())
