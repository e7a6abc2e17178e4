import pytest

from acro_asktell.auto.reactor import CatalysedReactor


@pytest.fixture
def requests(monkeypatch):
    """What each ask has wanted of the search."""
    heard, propose = [], CatalysedReactor.propose

    def spy(self, id, request):
        heard.append(request)
        return propose(self, id, request)

    monkeypatch.setattr(CatalysedReactor, "propose", spy)
    return heard
