import pytest

from cstm_teach.grading.sandbox.notebook_marking import Marker
from tests.grading.sandbox.small_lesson import notebook, plan


@pytest.fixture(scope="session")
def marker():
    with Marker(timeout=60, jobs=2) as shared:
        yield shared


@pytest.fixture
def mark(marker):
    return lambda sources: marker.mark(notebook(sources), plan)
