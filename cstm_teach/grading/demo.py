"""`cstm demo`: a made-up class to try the grader on, as Canvas would deliver it."""

import io
import json
import re
import textwrap
import zipfile
from collections.abc import Iterator, Mapping
from pathlib import Path

from cstm_teach.authoring.stubs import student_code
from cstm_teach.errors import UserError
from cstm_teach.files.locations import solutions_folder
from cstm_teach.grading.results_folder import Cell, csv_bytes
from cstm_teach.terminal import command, say

_LESSON = "01_cohort_trace.ipynb"
_SOLUTION = re.compile(r"( *)### BEGIN SOLUTION\n(.*?)\n *### END SOLUTION", re.DOTALL)
_DEFINED = re.compile(r"^(?:def )?(\w+)(?:\(| =)", re.MULTILINE)

Answers = Mapping[str, str | None]  # the code in place of a solution; None leaves the stub

_LOOP = "trace = np.zeros(({rows}, len(m0)))\ntrace[0] = m0\n{loop}\nreturn trace"
_STEP = "    trace[t + 1] = trace[t] @ P"
_FLIPPED = {"next_state": "return P @ m"}
_NO_CYCLE_0 = {"total_reward": "return (trace[1:] @ rewards).sum()"}
_TYPED_IN = {"total_reward": "return 15000"}
_POWER = {"state_at": "return m0 @ P**t"}
_EXACT = {"is_valid_matrix": "return (P >= 0).all() and (P.sum(axis=1) == 1).all()"}
_NET_CHANGE = {"what_a_trace_hides": 'what_a_trace_hides = "c"'}
_BRACKET = {"rewards_by_cycle": "return (trace @ rewards"}
_SHORT = {
    "cohort_trace": _LOOP.format(rows="n_cycles", loop=f"for t in range(n_cycles - 1):\n{_STEP}")
}
_ENDLESS = {
    "cohort_trace": _LOOP.format(rows="n_cycles + 1", loop=f"t = 0\nwhile t < n_cycles:\n{_STEP}")
}
_GAVE_UP = dict.fromkeys(["programme_model", "what_a_trace_hides", "state_at"])

# Each student's attempts, oldest first. The accidents of students 11 to 15 are in `_uploads`.
_CLASS: dict[int, list[Answers]] = {
    1: [{}],
    2: [_FLIPPED | _POWER | _NO_CYCLE_0],
    3: [_NO_CYCLE_0 | _EXACT],
    4: [_SHORT | _NO_CYCLE_0 | _POWER | _NET_CHANGE],
    5: [{**_FLIPPED, **_SHORT, **_EXACT, **_GAVE_UP}],
    6: [_FLIPPED | _SHORT | _POWER, _POWER],
    7: [_BRACKET | _POWER],
    8: [_ENDLESS | _NET_CHANGE],
    9: [_TYPED_IN | _EXACT | _POWER],
    10: [{}],
    11: [_NO_CYCLE_0],
    12: [_POWER | _NET_CHANGE],
    13: [{}],
    14: [{}],
    15: [],
}


def write_demo(folder: Path) -> None:
    """Write submissions.zip and roster.csv into `folder`, overwriting nothing."""
    files = {folder / "submissions.zip": _download(), folder / "roster.csv": csv_bytes(_roster())}
    for path, data in files.items():
        if path.exists() and path.read_bytes() != data:
            raise UserError(f"{path} already exists. Give `cstm demo` a new folder.")
    folder.mkdir(parents=True, exist_ok=True)
    for path, data in files.items():
        path.write_bytes(data)
    options = ["--roster", folder / "roster.csv", "--out", folder / "results", "--timeout", 5]
    grade = command("grade", folder / "submissions.zip", *options)
    say(f"Wrote a made-up class of {len(_CLASS)} to {folder}. To grade it, run:\n  {grade}")


def _download() -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for upload, (student, name, data) in enumerate(_uploads(), start=70001):
            late = "_LATE" if student == 11 else ""
            entry = zipfile.ZipInfo(f"student{student:02d}{late}_{4800 + student}_{upload}_{name}")
            archive.writestr(entry, data, zipfile.ZIP_DEFLATED)
    return buffer.getvalue()


def _uploads() -> Iterator[tuple[int, str, bytes]]:
    for student, attempts in _CLASS.items():
        for answers in attempts:
            text = _notebook(student, answers)
            accidents = {
                12: ("my homework FINAL.ipynb", text.encode("utf-16")),
                13: (_LESSON, text[: len(text) // 2].encode()),
                14: ("01_cohort_trace.pdf", b"%PDF-1.4\n% A stand-in for a printed notebook.\n"),
            }
            yield student, *accidents.get(student, (_LESSON, text.encode()))


def _notebook(student: int, answers: Answers) -> str:
    notebook = json.loads((solutions_folder() / _LESSON).read_bytes())
    notebook["cells"][0]["source"] = f"Student {student:02d}\n\n" + "".join(
        notebook["cells"][0]["source"]
    )
    for cell in notebook["cells"]:
        if cell["cell_type"] == "code":
            source = _answered("".join(cell["source"]), answers)
            cell.update(source=source, outputs=[], execution_count=None)
    return json.dumps(notebook, indent=1)


def _answered(source: str, answers: Answers) -> str:
    block, defined = _SOLUTION.search(source), _DEFINED.search(source)
    if not block or not defined:
        return source
    answer = answers.get(defined[1], textwrap.dedent(block[2]))
    if answer is None:
        return student_code(source)
    return source.replace(block[0], textwrap.indent(answer, block[1]))


def _roster() -> Iterator[list[Cell]]:
    yield ["Student", "ID", "SIS User ID", "SIS Login ID", "Section", "Cohort trace (5512)"]
    yield ["    Points Possible", "", "", "", "", "20.00"]
    for student in _CLASS:
        yield [f"Student {student:02d}", str(4800 + student), "", f"s{student:02d}", "Demo", ""]
