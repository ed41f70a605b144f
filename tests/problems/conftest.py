import pytest

from cstm_teach.problems import notebooks


@pytest.fixture(autouse=True)
def quick_diagrams(request, monkeypatch):
    """Drawing takes far longer than everything else, so only tests that ask for it draw."""
    if "drawn" not in request.fixturenames:
        monkeypatch.setattr(notebooks, "_diagram", lambda states, moves: "")


@pytest.fixture
def drawn():
    """Keeps the real state diagrams."""
