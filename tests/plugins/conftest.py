import runpy
from pathlib import Path

import pytest

import xl_plugin as xl
from xl_plugin.plugins.loading import Origin, registry

_FIELDS = {
    xl.AdditiveScorer: "additive_scorers",
    xl.PairScorer: "pair_scorers",
    xl.Features: "features",
    xl.SpectrumReader: "spectrum_readers",
    xl.ResultWriter: "result_writers",
}


@pytest.fixture
def register(monkeypatch):
    """Registers something for one test, as if it were installed, and returns it."""

    def register(part):
        monkeypatch.setitem(getattr(registry(), _FIELDS[type(part)]), part.name, part)
        origin = Origin(registry().origin(part).kind, part.name, "their-package", "1.2")
        monkeypatch.setitem(vars(registry()), "origins", [*registry().origins, origin])
        return part

    return register


@pytest.fixture(scope="session")
def example():
    """All names of the example plugin's modules."""
    modules = (Path(__file__).parents[2] / "docs" / "examples" / "plugin").glob("*.py")
    return {name: value for path in modules for name, value in runpy.run_path(path).items()}
