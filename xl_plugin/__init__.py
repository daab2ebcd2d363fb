"""Exhaustive, linear-time search for cross-linked peptides."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from xl_plugin.version import __version__

if TYPE_CHECKING:
    from xl_plugin.api import Result, load, run, search, write_example
    from xl_plugin.chemistry.crosslinker import Crosslinker, LinkerEnd
    from xl_plugin.chemistry.masses import PROTON_DA, Tolerance
    from xl_plugin.chemistry.modifications import PlacedModification
    from xl_plugin.confidence.fdr import estimate_fdr
    from xl_plugin.errors import InputCorruptError, XLPluginError
    from xl_plugin.files.text import open_text
    from xl_plugin.model.ion_model import IonModel, Observation
    from xl_plugin.parameters import Parameter
    from xl_plugin.plugins.features import Features, Match
    from xl_plugin.plugins.formats import ResultWriter, Spectrum, SpectrumCollector, SpectrumReader
    from xl_plugin.plugins.hookspecs import hookimpl
    from xl_plugin.plugins.hooktypes import (
        ION_FORMS,
        AdditiveScorer,
        BlockBounds,
        CandidateBatch,
        CandidateIons,
        Chain,
        IonWeights,
        Matcher,
        Pairing,
        Pairs,
        PairScorer,
        PairScores,
        PreparedSpectrum,
    )
    from xl_plugin.settings import Settings
    from xl_plugin.spectra.peaks import Peaks

# Names load on first use, so that a tool can catch Ctrl-C from its start, and `--help` loads no numba or pandas.
# Each comes from the first of these modules that has it, and the heavy ones stand last.
_MODULES = (
    "errors", "parameters", "settings", "chemistry.crosslinker", "chemistry.masses", "plugins.hooktypes",
    "plugins.hookspecs", "plugins.features", "plugins.formats", "files.text", "confidence.fdr", "model.ion_model",
    "spectra.peaks", "api",
)  # fmt: skip

__all__ = [
    "ION_FORMS",
    "PROTON_DA",
    "AdditiveScorer",
    "BlockBounds",
    "CandidateBatch",
    "CandidateIons",
    "Chain",
    "Crosslinker",
    "Features",
    "InputCorruptError",
    "IonModel",
    "IonWeights",
    "LinkerEnd",
    "Match",
    "Matcher",
    "Observation",
    "PairScorer",
    "PairScores",
    "Pairing",
    "Pairs",
    "Parameter",
    "Peaks",
    "PlacedModification",
    "PreparedSpectrum",
    "Result",
    "ResultWriter",
    "Settings",
    "Spectrum",
    "SpectrumCollector",
    "SpectrumReader",
    "Tolerance",
    "XLPluginError",
    "__version__",
    "estimate_fdr",
    "hookimpl",
    "load",
    "open_text",
    "run",
    "search",
    "write_example",
]


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    modules = (import_module(f"{__name__}.{module}") for module in _MODULES)
    globals()[name] = next(getattr(module, name) for module in modules if hasattr(module, name))
    return globals()[name]


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
