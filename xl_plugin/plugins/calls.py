"""Calls into scorers and matchers, with a check of what comes back."""

from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np

from xl_plugin.errors import PluginError, XLPluginError
from xl_plugin.plugins import registry
from xl_plugin.plugins.hooktypes import (
    AdditiveScorer,
    CandidateIons,
    Matcher,
    Pairing,
    Pairs,
    PairScorer,
    PairScores,
    PreparedSpectrum,
)
from xl_plugin.settings import Settings

_Result = TypeVar("_Result")


def guarded_call(part: AdditiveScorer | PairScorer | Matcher, call: Callable[..., _Result], *arguments: Any) -> _Result:
    """The result of the call; a fault in it becomes a PluginError that names `part` and its package."""
    try:
        return call(*arguments)
    except (XLPluginError, MemoryError):
        raise
    except Exception as fault:
        kind = "matcher" if isinstance(part, Matcher) else "scorer"
        origins = [item for item in registry().origins if item.name == part.name and item.kind.endswith(kind)]
        package = "".join(f" of {item.package} {item.version}" for item in origins)
        raise PluginError(
            f"The {kind} {part.name!r}{package} failed: {type(fault).__name__}: {str(fault).rstrip('.')}. "
            f"Update that package, or choose another -algorithm:{kind}."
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
    scorer: PairScorer, spectrum: PreparedSpectrum, ions: CandidateIons, settings: Settings
) -> PairScores:
    result = scorer.score(spectrum, ions, settings)
    scores = np.asarray(result.scores, np.float64)
    features = {name: np.asarray(values, np.float64) for name, values in result.features.items()}
    for name, values in (("scores", scores), *features.items()):
        if not name.isidentifier():
            raise ValueError(f"the feature name {name!r} must be letters, digits and '_'")
        if values.shape != (ions.candidates,) or not np.isfinite(values).all():
            raise ValueError(f"{name} must be {ions.candidates} finite numbers, but has the shape {values.shape}")
    return PairScores(scores, features)
