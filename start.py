"""Install what the course needs, the first time only, and run it.

python start.py               open the course in JupyterLab
python start.py --solutions   the same, with any option of `cstm start`
python start.py test          run the tests; further arguments go to pytest
python start.py COMMAND ...   run any other `cstm` command, such as progress or grade
"""

# Even Python 2 must be able to read this file, to be told that it is too old.
import os
import sys

OLDEST_PYTHON = (3, 11)

if __name__ == "__main__":
    if sys.version_info < OLDEST_PYTHON:
        sys.exit(
            "This course needs Python 3.11 or newer, and this is Python "
            + ".".join(map(str, sys.version_info[:2]))
            + ".\nTry `python3 start.py`, or install Python from https://www.python.org/downloads/"
        )
    here = os.path.dirname(os.path.realpath(__file__))
    package = os.path.join(here, "cstm_teach")
    if not os.path.exists(os.path.join(package, "bootstrap", "__init__.py")):
        sys.exit("start.py needs the rest of the course beside it. Unzip the whole folder first.")
    if sys.argv[1:] in (["-h"], ["--help"]):
        sys.stdout.write(__doc__)
    else:
        from pathlib import Path

        sys.path.append(package)  # importing cstm_teach itself would need numpy
        from bootstrap import main

        sys.exit(main(Path(here), sys.argv[1:]))
