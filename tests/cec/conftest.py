import pytest

from acro_asktell.cec.report import plots


@pytest.fixture
def no_plots(monkeypatch):
    """Drawing takes most of a small race's time, and has tests of its own."""
    monkeypatch.setattr(plots, "draw", lambda results, folder: [])
