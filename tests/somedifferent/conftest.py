import pytest

from crewiis.somedifferent import consistency, reduction
from crewiis.somedifferent.component import Component


@pytest.fixture(params=["every stage", "no matching", "no supposing", "exact test alone"])
def stages(request, monkeypatch):
    """Switch early stages off, since on tiny inputs they leave the later ones nothing to do."""
    if request.param != "every stage":
        monkeypatch.setattr(reduction, "hall_sets", lambda *_: [])
    if request.param in ("no supposing", "exact test alone"):
        monkeypatch.setattr(consistency.Consistency, "_refute_each", lambda *_: None)
    if request.param == "exact test alone":
        for search in ("find_colouring", "explore", "force_each"):
            monkeypatch.setattr(Component, search, lambda *_, **__: None)
