"""Builds the search space, handing each stage its tuned numbers."""

from dataclasses import replace

import numpy as np

from xl_plugin.advice.check import Trial
from xl_plugin.candidates.method import Method, choose_method
from xl_plugin.candidates.space import SearchSpace, index_space
from xl_plugin.database.peptides import index_peptides
from xl_plugin.database.protein import ProteinDatabase
from xl_plugin.model.tuning import TUNING
from xl_plugin.settings import Settings

_KEPT_FOR_CALIBRATION = ("algorithm_link_types", "algorithm_deisotope", "algorithm_lazy")


def build_space(method: Method, database: ProteinDatabase, threads: int = 1) -> SearchSpace:
    peptides = index_peptides(database, method.rules, method.settings, TUNING.peptides, threads)
    return index_space(method, peptides, TUNING.candidates, threads)


def calibration_space(space: SearchSpace) -> SearchSpace:
    """The same index with the default method, whose score says which matches are sure. It needs no null."""
    return _without_null(replace(space, method=_default_method(space.method.settings)))


def trial_space(space: SearchSpace, trial: Trial) -> SearchSpace:
    """Like that, with other settings, and perhaps with a small index of its own."""
    method = _default_method(trial.settings)
    if trial.families is None:
        return _without_null(replace(space, method=method))
    proteins, families = space.peptides.proteins, space.peptides.origins.families
    kept = np.flatnonzero(np.isin(families, trial.families))
    small = build_space(method, ProteinDatabase(tuple(proteins[place] for place in kept), 1.0, "", True))
    return _without_null(small)


def _default_method(settings: Settings) -> Method:
    defaults = vars(Settings(algorithm_candidates=TUNING.calibration.candidates))
    reset = (name for name in defaults if name.startswith("algorithm_") and name not in _KEPT_FOR_CALIBRATION)
    return choose_method(replace(settings, **{name: defaults[name] for name in reset}))


def _without_null(space: SearchSpace) -> SearchSpace:
    return replace(space, products=space.products._replace(false_shifts_da=np.zeros(1)))
