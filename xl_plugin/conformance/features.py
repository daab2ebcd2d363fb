"""The check of features."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from xl_plugin.chemistry.modifications import PlacedModification
from xl_plugin.compiled.arrays import Columns
from xl_plugin.conformance.trials import WRONG_A, A, B, require, spectra_of_a_pair, usual
from xl_plugin.plugins.calls import checked_columns, guarded_call
from xl_plugin.plugins.features import Features, Match
from xl_plugin.plugins.hooktypes import Chain
from xl_plugin.plugins.loading import checked_name
from xl_plugin.settings import Settings

_OXIDISED = Chain("MKUKSR", (PlacedModification(1, "Oxidation", 15.994915),), (2,))
_A, _B, _WRONG = (Chain(one.peptide, (), (one.site,)) for one in (A, B, WRONG_A))
_KINDS: tuple[tuple[str, str, tuple[Chain, ...]], ...] = (
    ("cross-link", "DSS", (_A, _B)),
    ("cross-link", "DSS", (_WRONG, _OXIDISED)),
    ("loop-link", "DSS", (_OXIDISED._replace(sites=(2, 4)),)),
    ("mono-link", "DSS", (_B,)),
    ("linear", "", (_A._replace(sites=()),)),
    ("non-covalent", "", (_A._replace(sites=()), _B._replace(sites=()))),
)


def check_features(features: Features, settings: Settings | None = None) -> None:
    """Computes features for every type of match, also without a retention time or peaks, and in a run with no sure one.

    They must be finite, keep their names, and depend on neither the batch nor earlier calls.
    """
    checked_name(features)
    settings, case, matches = usual(settings), f"The features {features.name}", _matches()

    def computed(batch: Sequence[Match]) -> Columns:
        return guarded_call(features, lambda: checked_columns(features.compute(batch, settings), len(batch)))

    def adjusted(rows: slice, sure_count: int) -> Columns:
        values, sure = ({name: one[own].copy() for name, one in whole.items()} for own in (rows, slice(sure_count)))
        adjust, count = features.adjust or (lambda *_: values), len(matches[rows])
        return guarded_call(features, lambda: checked_columns(adjust(values, sure, settings), count))

    whole = computed(matches)
    require(whole, case, "have no column")
    require(_same(whole, computed(matches)), case, "gave other values when called again")
    for row, match in enumerate(matches):
        own = {name: values[row : row + 1] for name, values in whole.items()}
        require(_same(own, computed([match])), case, "gave columns that depend on the other matches of the batch")
    names = adjusted(slice(None), len(matches)).keys()
    for sure_count in (0, 1, len(matches)):
        final = adjusted(slice(None), sure_count)
        require(final.keys() == names, case, f"have other columns in a run with {sure_count} sure matches")
        require(_same(final, adjusted(slice(None), sure_count)), case, "were adjusted otherwise when called again")


def _matches() -> list[Match]:
    matches = []
    for number, spectrum in enumerate(spectra_of_a_pair()):
        timed = replace(spectrum, rt_seconds=100.0 * number if number % 5 else math.nan)
        matches += [
            Match(kind, linker, chains, timed.charge, timed.rt_seconds, timed) for kind, linker, chains in _KINDS
        ]
    return matches


def _same(one: Columns, other: Columns) -> bool:
    return one.keys() == other.keys() and all(np.allclose(values, other[name]) for name, values in one.items())
