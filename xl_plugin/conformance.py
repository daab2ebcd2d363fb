"""Checks for a plugin's own tests. Each returns nothing, or raises a PluginError that says what is wrong.

`settings` defaults to the search's defaults, with those of the installed plugins' parameters.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np

from xl_plugin.chemistry.masses import PROTON_DA, RESIDUES_DA, Tolerance
from xl_plugin.compiled.arrays import Floats, Ints
from xl_plugin.errors import PluginError
from xl_plugin.plugins import registry
from xl_plugin.plugins.hooktypes import (
    ION_FORMS,
    WHOLE_CHAIN,
    AdditiveScorer,
    BlockBounds,
    CandidateIons,
    IonWeights,
    Matcher,
    Pairing,
    PairScorer,
    PairScores,
    PreparedSpectrum,
)
from xl_plugin.settings import Settings
from xl_plugin.simulate import Design, Instrument, simulate_pairs
from xl_plugin.simulate.plain_ions import LinkedChain, candidate_ions

__all__ = ["check_matcher", "check_scorer"]

_PAIRINGS = 200
_BLOCK_SIZE = 4
_BOND_CLASSES = 8
_A, _B = LinkedChain("AGDFVKSTLEPR", 6), LinkedChain("WEYKNHAQR", 4)
_WRONG_A, _WRONG_B = LinkedChain("PELTSKVFDGAR", 6), LinkedChain("QAHNKYEWR", 5)


def check_matcher(matcher: Matcher, settings: Settings | None = None, *, exact: bool = True) -> None:
    """Compares a matcher with brute force, on empty lists, ties and the tolerance's edge too.

    A matcher that is not `exact` may miss pairs; those that it returns must still fit, in order, with their scores.
    """
    settings = settings or registry().completed(Settings())
    for seed in range(_PAIRINGS):
        pairing = _random_pairing(matcher, np.random.default_rng(seed))
        case = f"The matcher {matcher.name}, on lists of {len(pairing.masses_a)} and {len(pairing.masses_b)} chains,"
        a, b, scores = map(np.asarray, matcher.match(pairing, settings))
        _require(a.ndim == 1 and a.shape == b.shape == scores.shape, case, "returned arrays of unlike shapes")
        _require(a.dtype.kind in "iu" and b.dtype.kind in "iu", case, "returned places that are not integers")
        found, ranked = list(zip(-scores, a, b, strict=True)), _ranked_pairs(pairing)
        _require(set(found) <= set(ranked), case, "returned a pair that does not fit, or with a wrong score")
        _require(found == sorted(set(found)), case, "did not return each pair once, by score, then a, then b")
        _require(len(found) <= pairing.count, case, f"returned more than {pairing.count} pairs")
        _require(not exact or found == ranked[: pairing.count], case, "missed one of the best pairs")


def check_scorer(scorer: AdditiveScorer | PairScorer, settings: Settings | None = None) -> None:
    """Runs a scorer on simulated spectra, sparse ones too. It must keep no state, and prefer the true pair."""
    settings = settings or registry().completed(Settings())
    case = f"The scorer {scorer.name}"
    pairs = [(_A, _B), (_A, _WRONG_B), (_WRONG_A, _B), (_WRONG_A, _WRONG_B)]

    def scores_of(spectrum: PreparedSpectrum, batch: list[tuple[LinkedChain, LinkedChain]]) -> Floats:
        ions = candidate_ions(batch, Design().linker.mass_da, spectrum.series)
        for values in ions[1:]:
            _read_only(values)
        if isinstance(scorer, PairScorer):
            return _checked_scores(scorer.score(spectrum, ions, settings), len(batch), case)
        return _summed_weights(scorer, list(scorer.weigh(spectrum, settings)), ions, case)

    for spectrum in _spectra():
        scores = scores_of(spectrum, pairs)
        _require(np.array_equal(scores, scores_of(spectrum, pairs)), case, "gave other scores when called again")
        one_by_one = np.concatenate([scores_of(spectrum, [pair]) for pair in pairs])
        _require(np.allclose(scores, one_by_one), case, "gave scores that depend on the other candidates of the batch")
        is_clear = len(spectrum.mz) > 2
        _require(not is_clear or scores[0] > scores[1:].max(), case, "did not rank the true pair of a spectrum first")


def _require(holds: Any, case: str, fault: str) -> None:
    if not holds:
        raise PluginError(f"{case} {fault}.")


def _read_only(values: Any) -> Any:
    values.flags.writeable = False
    return values


def _random_pairing(matcher: Matcher, random: np.random.Generator) -> Pairing:
    def chain_list() -> tuple[Floats, Ints]:
        length = random.choice([0, 1, 2, 20, 70])
        # Eighths are exact in binary, so sums land on the tolerance's edge.
        return _read_only(np.sort(500 + random.integers(0, 80, length) / 8)), random.integers(-6, 7, length)

    def bounds(masses_da: Floats, scores: Ints) -> BlockBounds:
        firsts = np.arange(0, len(scores), _BLOCK_SIZE)
        best_scores = np.maximum.reduceat(scores, firsts).astype(np.int32)
        return BlockBounds(_BLOCK_SIZE, best_scores, masses_da[firsts], np.maximum.reduceat(masses_da, firsts))

    def pair_scores(a: Ints, b: Ints) -> Floats:
        not_additive = (scores_a[a] * scores_b[b]) % 5 if matcher.drives_pair_scorers else 0
        return (scores_a[a] + scores_b[b] + not_additive).astype(float)

    same_list, bounded = random.random() < 0.5, matcher.uses_bounds and random.random() < 0.5
    masses_a, scores_a = chain_list()
    masses_b, scores_b = (masses_a, scores_a) if same_list else chain_list()
    return Pairing(
        masses_a,
        masses_b,
        same_list,
        mass_da=1000 + int(random.integers(0, 160)) / 8,
        tolerance_da=int(random.integers(0, 10)) / 8,
        count=int(random.choice([1, 3, 15])),
        scores_a=scores_a.__getitem__,
        scores_b=scores_b.__getitem__,
        pair_scores=pair_scores,
        bounds_a=bounds(masses_a, scores_a) if bounded else None,
        bounds_b=bounds(masses_b, scores_b) if bounded else None,
    )


def _ranked_pairs(pairing: Pairing) -> list[tuple[float, int, int]]:
    fits = np.abs(pairing.masses_a[:, None] + pairing.masses_b - pairing.mass_da) <= pairing.tolerance_da
    a, b = np.nonzero(np.triu(fits) if pairing.same_list else fits)
    return sorted(zip(-pairing.pair_scores(a, b), a, b, strict=True))


def _spectra() -> Iterator[PreparedSpectrum]:
    tolerances = Tolerance(20, "ppm"), Tolerance(0.3, "Da")
    for (activation, series), tolerance in product((("HCD", "by"), ("ETD", "cz")), tolerances):
        instrument = Instrument(activation=activation, isotope_envelopes=False, co_isolated_share=0)
        design = Design(quality=(1, 1), weaker_chain=(1, 1), instrument=instrument)
        spectrum = simulate_pairs([(*_A[:2], *_B[:2])], design).spectra[0]
        mass_da = _A.mass_da + _B.mass_da + design.linker.mass_da
        for peaks in (slice(None), slice(1), slice(0)):
            mz, intensity = _read_only(spectrum.mz[peaks]), _read_only(spectrum.intensity[peaks])
            prepared = PreparedSpectrum(
                mz=mz,
                intensity=intensity,
                mono_mz=mz,
                mono_intensity=intensity,
                mono_charge=_read_only(np.zeros(len(mz), int)),
                charge=spectrum.charges[0],
                precursor_mass_da=mass_da,
                precursor_error_da=0.01,
                tolerance=tolerance,
                linked_tolerance=tolerance,
                series=series,
                cleavable=False,
            )
            yield from (prepared, replace(prepared, cleavable=True))


def _checked_scores(result: PairScores, candidates: int, case: str) -> Floats:
    _require(isinstance(result, PairScores), case, "did not return PairScores")
    for name, values in {**result.features, "scores": result.scores}.items():
        _require(np.shape(values) == (candidates,), case, f"did not return one of its {name} for each candidate")
        _require(np.isfinite(values).all(), case, f"returned {name} that are not finite")
    return np.asarray(result.scores, float)


def _summed_weights(scorer: AdditiveScorer, functions: list[IonWeights], ions: CandidateIons, case: str) -> Floats:
    class_of = scorer.bond_class or (lambda before, after: 0)
    classes = {class_of(before, after) for before in RESIDUES_DA for after in RESIDUES_DA}
    _require(classes <= set(range(_BOND_CLASSES)), case, f"has bond classes outside 0 to {_BOND_CLASSES - 1}")
    bond_classes = np.array(list(map(class_of, map(chr, ions.residue_before), map(chr, ions.residue_after))))
    worth = np.zeros(len(ions.mass_da))
    for function in functions:
        _require(isinstance(function, IonWeights), case, "did not return a list of IonWeights")
        edges_mz, weights = np.asarray(function.edges_mz), np.asarray(function.weights)
        _require(edges_mz.ndim == 1 and weights.shape == edges_mz[1:].shape, case, "needs one edge more than weights")
        _require((np.diff(edges_mz) >= 0).all(), case, "returned edges that do not ascend")
        _require(np.isfinite(weights).all(), case, "returned weights that are not finite")
        _require(set(function.series) <= {*"abcxyz", WHOLE_CHAIN}, case, f"returned the series {function.series!r}")
        _require(set(function.forms) <= set(ION_FORMS), case, f"returned the forms {function.forms!r}")
        _require(all(charge >= 1 for charge in function.charges), case, "returned a charge below 1")
        covered = np.isin(ions.series, list(map(ord, function.series)))
        covered &= np.isin(ions.form, list(map(ION_FORMS.index, function.forms)))
        if function.bond_class is not None:
            covered &= bond_classes == function.bond_class
        for charge in function.charges:
            worth += covered * np.pad(weights, 1)[edges_mz.searchsorted(ions.mass_da / charge + PROTON_DA, "right")]
    return np.bincount(ions.candidate, worth, ions.candidates).astype(float)
