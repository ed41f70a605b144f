"""Install packages into a virtual environment: with uv, which is quick, or else with pip."""

import os
import subprocess
from collections.abc import Mapping, Sequence
from pathlib import Path

from .messages import SetupError, say
from .pip_settings import only_for_pip, read_settings, uv_options, uv_variables

UV = "uv>=0.11"
LINES_SHOWN = 6
WIDEST_LINE = 400


class Installer:
    """Runs the steps of an install. Their output goes to a log, whose end is shown on failure."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.python = folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
        self.uv = self.python.with_stem("uv")
        self.log = folder / "install.log"

    def create(self, base_python: str) -> None:
        if not self.run([base_python, "-Im", "venv", str(self.folder)]):
            raise self.failure(
                "Python could not make a virtual environment.",
                "On Debian or Ubuntu, run `sudo apt install python3-venv` and start again.",
            )

    def fetch_uv(self) -> None:
        """pip fetches it, and so from wherever the user's pip is allowed to go."""
        self.pip("--only-binary=:all:", UV)

    def install(self, requirements: Sequence[str]) -> None:
        if not requirements or self._with_uv(requirements):
            return
        say("  Using pip, which may take a few minutes.")
        if not self.pip("--prefer-binary", *requirements):
            raise self.failure(
                "The packages could not be installed.",
                "Check your internet connection and free disk space, then start again.",
            )

    def pip(self, *arguments: str) -> bool:
        """Compiling every module would take longer than the rest of the install, so it is left."""
        options = ["--disable-pip-version-check", "--no-user", "--no-compile", "--no-input"]
        return self.run([*self._pip_command(), "install", *options, *arguments])

    def _pip_command(self) -> list[str]:
        return [str(self.python), "-I", "-Xutf8", "-m", "pip"]

    def _with_uv(self, requirements: Sequence[str]) -> bool:
        if not self.uv.exists():
            return False
        listing = subprocess.run([*self._pip_command(), "config", "list"], capture_output=True)
        settings = read_settings(listing.stdout.decode(errors="replace"))
        if listing.returncode or only_for_pip(settings):
            self._note(f"uv cannot follow pip's settings: {', '.join(only_for_pip(settings))}")
            return False
        command = [str(self.uv), "pip", "install", f"--python={self.python}", *uv_options(settings)]
        return self.run([*command, *requirements], variables=uv_variables(settings, os.environ))

    def run(self, *commands: list[str], variables: Mapping[str, str] | None = None) -> bool:
        """Run commands side by side, and say whether all succeeded."""
        self._note(f"\n== {' and '.join(Path(command[0]).name for command in commands)} ==")
        with self.log.open("ab") as log:
            try:
                running = [
                    subprocess.Popen(
                        command, env=variables, stdin=subprocess.DEVNULL, stdout=log, stderr=log
                    )
                    for command in commands
                ]
            except OSError as error:  # a managed computer may forbid a program that it has not seen
                self._note(str(error))
                return False
            statuses = [process.wait() for process in running]
        return not any(statuses)

    def failure(self, what: str, advice: str) -> SetupError:
        last_step = self.log.read_text(encoding="utf-8", errors="replace").rpartition(" ==")[2]
        lines = [line[:WIDEST_LINE] for line in last_step.splitlines() if line.strip()]
        ending = "".join(f"  {line}\n" for line in lines[-LINES_SHOWN:])
        return SetupError(f"{what}\n{ending}{advice}\nThe whole log is in {self.log}")

    def _note(self, line: str) -> None:
        with self.log.open("a", encoding="utf-8", errors="replace") as log:
            print(line, file=log)
