"""An installed wheel keeps its notebooks elsewhere and has no pyproject.toml."""

import zipfile

from cstm_teach.grading.platforms.gradescope.export import export_gradescope
from tests.authoring.example import run_module
from tests.study.test_packaging import copy_of_checkout


def test_a_wheel_exports_what_its_checkout_does(tmp_path):
    checkout, site = copy_of_checkout(tmp_path / "checkout"), tmp_path / "site"
    export_gradescope(tmp_path / "checkout.zip")
    run_module("build", "--no-isolation", "--wheel", cwd=checkout)
    with zipfile.ZipFile(next(checkout.glob("dist/*.whl"))) as wheel:
        wheel.extractall(site)
    (site / "cstm_teach" / "from_the_wheel.py").touch()

    run_module("cstm_teach", "export", "gradescope", cwd=site)
    with (
        zipfile.ZipFile(site / "autograder.zip") as ours,
        zipfile.ZipFile(tmp_path / "checkout.zip") as theirs,
    ):
        assert set(ours.namelist()) ^ set(theirs.namelist()) == {"cstm_teach/from_the_wheel.py"}
        for name in ("setup.sh", "run_autograder"):
            assert ours.read(name) == theirs.read(name)
        listed = [z.read("requirements.txt").replace(b"_", b"-").split() for z in (ours, theirs)]
        assert set(listed[0]) == set(listed[1])

    run_module("cstm_teach", "export", "nbgrader", "--only", "cohort_trace", cwd=site)
    assert (site / "nbgrader_course/source/01_cohort_trace/01_cohort_trace.ipynb").is_file()
