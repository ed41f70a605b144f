#!/usr/bin/env bash
# Gradescope runs this once, as root, to build its image. It makes /autograder/venv.
set -euo pipefail
export DEBIAN_FRONTEND=noninteractive

source=$(cd "$(dirname "$0")" && pwd)
[ -f "$source/autograder.json" ] || source=/autograder/source
venv="$(dirname "$source")/venv"

make_environment() {
    for python in python3 python3.13 python3.12 python3.11; do
        if "$python" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null &&
            "$python" -m venv --clear "$venv"; then
            return 0
        fi
    done
    return 1
}

with_package() {
    apt-get update && apt-get install -y --no-install-recommends "$1" && make_environment
}

with_deadsnakes() {
    apt-get install -y software-properties-common gpg-agent &&
        add-apt-repository -y ppa:deadsnakes/ppa && with_package python3.12-venv
}

# Newer images need at most the venv module. Ubuntu 22.04 has Python 3.10, and its own 3.11 is a
# release candidate, so that comes last.
make_environment || with_package python3-venv || with_deadsnakes ||
    with_package python3.11-venv || {
    echo "Python 3.11 or later could not be installed. Choose a newer base image." >&2
    exit 1
}

install=("$venv/bin/python" -m pip install --no-cache-dir -r "$source/requirements.txt")
if [ -f "$source/solutions/lessons/requirements.txt" ]; then
    install+=(-r "$source/solutions/lessons/requirements.txt")
fi
# The instructor's own releases if this Python has them, so that marks match `cstm grade`.
"${install[@]}" -c "$source/versions.txt" --only-binary numpy,pandas,scipy || "${install[@]}"

"$venv/bin/python" -m compileall -q "$source/cstm_teach"

# A lesson that cannot load should stop the build, not every student's submission.
PYTHONPATH="$source" "$venv/bin/python" -P -c '
import sys, pathlib
from cstm_teach.grading.platforms.gradescope.autograder import Autograder
Autograder(pathlib.Path(sys.argv[1]))' "$(dirname "$source")"
echo "The autograder is ready."
