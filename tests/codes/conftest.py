import pytest

from duckqid._codes import loops


@pytest.fixture(params=["in loops", "in NumPy"])
def either_way(request, monkeypatch):
    """Both ways of grouping. Where nothing is compiled, the first runs the loops as Python."""
    monkeypatch.setattr(loops, "are_compiled", lambda: request.param == "in loops")
