"""The code that opens each exported notebook. It is copied there, so it imports for itself.

Wherever the course is installed already, as in the grader, it installs nothing.
"""


def set_up_the_course(url: str, wheel: str, data: dict[str, str]) -> None:
    import base64
    import importlib.util
    import subprocess
    import sys
    import tempfile
    import zlib
    from pathlib import Path

    for name, packed in data.items():
        if packed and not Path(name).exists():
            Path(name).parent.mkdir(parents=True, exist_ok=True)
            Path(name).write_bytes(zlib.decompress(base64.b64decode(packed)))
        elif not Path(name).exists():
            print(f"This notebook needs {name}. Upload it under Files, the folder on the left.")

    if not importlib.util.find_spec("cstm_teach"):
        if not url:
            copies = wheel.removesuffix(".whl") + "*.whl"  # a browser adds " (1)" to a second one
            if not any(Path().glob(copies)) and "google.colab" in sys.modules:
                print(f"Choose {wheel}, which came with this notebook.")
                importlib.import_module("google.colab.files").upload()
            if not (found := sorted(Path().glob(copies), key=lambda path: path.stat().st_mtime)):
                raise RuntimeError(f"{wheel} is not here. Run this cell again, and upload it.")
            url = str(Path(tempfile.mkdtemp(), wheel))
            Path(url).write_bytes(found[-1].read_bytes())
        print("Installing the course ...")
        command = [sys.executable, "-m", "pip", "install", "--quiet", url]
        pip = subprocess.run(command, capture_output=True, text=True, errors="replace")
        if pip.returncode:
            raise RuntimeError(f"The course could not be installed.\n{pip.stderr[-1500:]}")
        importlib.invalidate_caches()
    print("The course is ready.")
