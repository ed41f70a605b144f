"""Lets pip install a stand-in for the course with no network. It logs each install."""

import os
import signal
import zipfile
from pathlib import Path

INFO = "cstm_teach-1.dist-info"


def build_editable(wheel_directory, config_settings=None, metadata_directory=None):
    if Path("offline").exists():
        raise ConnectionError("no network")
    if Path("interrupt").exists():
        os.killpg(0, signal.SIGINT)  # as Ctrl-C does; the test gives us a group of our own
    with Path("installs.log").open("ab") as log:
        log.write(b".")
    name = "cstm_teach-1-py3-none-any.whl"
    with zipfile.ZipFile(Path(wheel_directory, name), "w") as wheel:
        wheel.writestr("_editable_impl_cstm_teach.pth", str(Path.cwd()))
        wheel.writestr(f"{INFO}/METADATA", "Metadata-Version: 2.1\nName: cstm-teach\nVersion: 1\n")
        wheel.writestr(f"{INFO}/WHEEL", "Wheel-Version: 1.0\nRoot-Is-Purelib: true\n")
        wheel.writestr(f"{INFO}/RECORD", "")
    return name
