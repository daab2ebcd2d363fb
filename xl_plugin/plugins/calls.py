"""Calls into plugins, with a check of what comes back."""

from collections.abc import Callable, Mapping
from typing import Any, TypeVar

import numpy as np

from xl_plugin.compiled.arrays import Columns
from xl_plugin.errors import PluginError, XLPluginError
from xl_plugin.plugins import registry
from xl_plugin.plugins.features import Features
from xl_plugin.plugins.formats import ResultWriter, SpectrumReader
from xl_plugin.plugins.hooktypes import (
    AdditiveScorer,
    CandidateBatch,
    Matcher,
    Pairing,
    Pairs,
    PairScorer,
    PairScores,
    PreparedSpectrum,
)
from xl_plugin.plugins.loading import OWN_PACKAGE
from xl_plugin.settings import Settings

_Result = TypeVar("_Result")
_Part = AdditiveScorer | PairScorer | Matcher | Features | SpectrumReader | ResultWriter

_WAYS_OUT = {
    "scorer": "choose another -algorithm:scorer",
    "matcher": "choose another -algorithm:matcher",
    "features": "take them out of -algorithm:features",
    "reader": "convert the file to mzML",
    "writer": "leave out that output",
}


def is_built_in(part: _Part) -> bool:
    return registry().origin(part).package == OWN_PACKAGE


def guarded_call(part: _Part, call: Callable[..., _Result], *arguments: Any) -> _Result:
    """The result of the call; a fault in it becomes a PluginError that names `part` and its package."""
    try:
        return call(*arguments)
    except (XLPluginError, MemoryError):
        raise
    except Exception as fault:
        if isinstance(part, ResultWriter) and isinstance(fault, OSError) and fault.errno:
            raise  # A full disk is not the writer's fault.
        origin = registry().origin(part)
        kind, package = origin.kind.split()[-1], f" of {origin.package} {origin.version}" * bool(origin.package)
        file = f" on {arguments[0]}" if isinstance(part, SpectrumReader) else ""
        raise PluginError(
            f"The {kind} {part.name!r}{package} failed{file}: {type(fault).__name__}: {str(fault).rstrip('.')}. "
            f"Update that package, or {_WAYS_OUT[kind]}."
        ) from fault


def checked_pairs(matcher: Matcher, pairing: Pairing, settings: Settings) -> Pairs:
    a, b, scores = matcher.match(pairing, settings)
    a, b, scores = np.asarray(a), np.asarray(b), np.asarray(scores, np.float64)
    if not (a.ndim == 1 and a.shape == b.shape == scores.shape and len(a) <= pairing.count):
        raise ValueError(f"it must return three flat arrays of one length, at most {pairing.count}")
    for places, masses_da in ((a, pairing.masses_a), (b, pairing.masses_b)) if len(a) else ():
        listed = places.tolist()
        if places.dtype.kind not in "iu" or min(listed) < 0 or max(listed) >= len(masses_da):
            raise ValueError("a and b must be whole numbers that are places in the two chain lists")
    if not np.isfinite(scores).all():
        raise ValueError("its scores must be finite")
    return Pairs(a.astype(np.int64, copy=False), b.astype(np.int64, copy=False), scores)


def checked_scores(
    scorer: PairScorer, spectrum: PreparedSpectrum, ions: CandidateBatch, settings: Settings
) -> PairScores:
    result = scorer.score(spectrum, ions, settings)
    scores = checked_columns({"scores": result.scores}, ions.candidates)["scores"]
    return PairScores(scores, checked_columns(result.features, ions.candidates))


def checked_columns(returned: Mapping[str, Any], count: int) -> Columns:
    columns = {name: np.asarray(values, np.float64) for name, values in returned.items()}
    for name, values in columns.items():
        if not name.isidentifier():
            raise ValueError(f"the feature name {name!r} must be letters, digits and '_'")
        if values.shape != (count,):
            raise ValueError(f"{name} must be {count} numbers, but has the shape {values.shape}")
        if not np.isfinite(values).all():
            raise ValueError(f"{name} must be finite, but holds NaN or infinity")
    return columns
