"""Keep a virtual environment that holds the packages and a link to the course's folder."""

import json
import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from . import places
from .installer import Installer
from .messages import SetupError, say
from .wheels import LINK, Project, link_text, read_project, wheel

RECORD = "cstm-installed.json"  # empty while an install is under way

# A first import compiles each module and lists the fonts, so it is done here, on two cores.
# Grading needs that done for it: its sandbox may write nothing.
_FIRST_IMPORTS = (
    "import cstm_teach.cli as c; c.skip_slow_import(); import cstm_teach.study.launch, nbformat, "
    "ipykernel.kernelapp, ipywidgets, cloudpickle, openpyxl",
    "import matplotlib.pyplot, matplotlib.backends.backend_agg, scipy.stats, cstm_teach.display",
)


def ready_environment(root: Path, *, for_tests: bool) -> "Environment":
    """Install what is missing. When nothing is, this is quick and uses no network."""
    folder = places.chosen_by_user() or _still_working(root) or places.usual_folder(root)
    environment = Environment(root, folder)
    environment.prepare(for_tests=for_tests)
    return environment


def _still_working(root: Path) -> Path | None:
    """An environment in the course's folder stays there until it needs rebuilding."""
    for folder in places.beside_the_course(root):
        environment = Environment(root, folder)
        with locked(folder / places.LOCK):
            if environment.read_record() and environment.site_packages():
                return folder
            say(f"Removing {folder}, which no longer works. Your notebooks are not in it.")
        shutil.rmtree(folder, ignore_errors=True)
    return None


class Environment:
    """The virtual environment in `folder`, for the copy of the course at `root`."""

    def __init__(self, root: Path, folder: Path) -> None:
        self.root, self.folder = root, folder
        self._installer = Installer(folder)
        self.python = self._installer.python

    def prepare(self, *, for_tests: bool) -> None:
        project = read_project(self.root)
        wanted = project.requirements + (project.test_requirements if for_tests else [])
        self.folder.mkdir(parents=True, exist_ok=True)
        with locked(self.folder / places.LOCK):
            record = self.read_record()
            site = self.site_packages() if record else None
            # The course runs from a moved environment, but the scripts that tests call do not.
            if not site or (for_tests and record.get("folder") != str(self.folder.parent)):
                self._create(project, wanted)
                return
            if not set(record["installed"]) >= set(wanted):
                say("Installing the packages that are new to this computer ...")
                self._update(record, wanted)
            if not _holds(site / LINK, link_text(self.root, project)):
                self._link(project)

    def read_record(self) -> dict[str, Any]:
        with suppress(OSError, ValueError):
            record = json.loads((self.folder / RECORD).read_bytes())
            if isinstance(record, dict) and record.get("format") == 1:
                return record
        return {}

    def _write_record(self, record: dict[str, Any]) -> None:
        (self.folder / RECORD).write_text(json.dumps(record), encoding="utf-8")

    def site_packages(self) -> Path | None:
        """None if, say, the Python that made the environment has since been upgraded."""
        probe = "import json, pip; print(json.dumps(pip.__path__[0]))"
        with suppress(OSError, ValueError):
            answer = subprocess.run([self.python, "-Ic", probe], capture_output=True).stdout
            return Path(json.loads(answer)).parent
        return None

    def _create(self, project: Project, wanted: list[str]) -> None:
        say(f"Setting up the course, once. This needs the internet. Packages go in {self.folder}")
        say("  1/3  Making a Python environment ...")
        self._empty()
        # Not sys.executable, which may be this very environment's Python, just deleted.
        self._installer.create(getattr(sys, "_base_executable", sys.executable))
        say("  2/3  Installing packages ...")
        self._installer.fetch_uv()
        self._installer.install(wanted)
        say("  3/3  Getting them ready ...")
        self._link(project)
        self._installer.run(*([str(self.python), "-Ic", code] for code in _FIRST_IMPORTS))
        self._write_record({"format": 1, "folder": str(self.folder.parent), "installed": wanted})

    def _empty(self) -> None:
        self._write_record({})
        for path in self.folder.iterdir():
            if path.is_dir() and not path.is_symlink():
                shutil.rmtree(path)
            elif path.name not in (places.LOCK, places.OWNER):
                path.unlink()

    def _update(self, record: dict[str, Any], wanted: list[str]) -> None:
        self._write_record({})  # if we are interrupted, the next start begins afresh
        try:
            self._installer.install(wanted)
        except SetupError:
            self._write_record(record)  # the installer gave up cleanly, so what worked still works
            raise
        self._write_record(record | {"installed": wanted})

    def _link(self, project: Project) -> None:
        """Give the environment `import cstm_teach` and the `cstm` command. It needs no network."""
        with tempfile.TemporaryDirectory() as scratch:
            path = Path(scratch, project.wheel_name)
            path.write_bytes(wheel(project, {LINK: link_text(self.root, project)}))
            offline = ["--isolated", "--no-index", "--no-deps", "--force-reinstall"]
            if not self._installer.pip(*offline, str(path)):
                raise self._installer.failure(
                    "The course could not be added to its environment.",
                    "Close JupyterLab and start again.",
                )


def _holds(path: Path, data: bytes) -> bool:
    return path.is_file() and path.read_bytes() == data


@contextmanager
def locked(path: Path) -> Iterator[None]:
    """Keep a second start out of an install. The system unlocks the file if we are killed."""
    with path.open("ab") as file:
        try:
            if sys.platform == "win32":
                import msvcrt

                msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
            else:
                import fcntl

                fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except (BlockingIOError, PermissionError):
            raise SetupError("Another window is installing the course. Let it finish.") from None
        except OSError:
            pass  # some network drives have no locks
        with suppress(OSError):
            os.utime(path)  # its date says when the environment was last used
        yield
