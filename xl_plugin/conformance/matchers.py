"""The check of matchers."""

import numpy as np

from xl_plugin.compiled.arrays import Floats, Ints
from xl_plugin.conformance.trials import read_only, require, usual
from xl_plugin.plugins.hooktypes import BlockBounds, Matcher, Pairing
from xl_plugin.settings import Settings

_PAIRINGS = 200
_BLOCK_SIZE = 4


def check_matcher(matcher: Matcher, settings: Settings | None = None, *, exact: bool = True) -> None:
    """Compares a matcher with brute force, on empty lists, ties and the tolerance's edge too.

    A matcher that is not `exact` may miss pairs; those that it returns must still fit, in order, with their scores.
    """
    settings = usual(settings)
    for seed in range(_PAIRINGS):
        pairing = _random_pairing(matcher, np.random.default_rng(seed))
        case = f"The matcher {matcher.name}, on lists of {len(pairing.masses_a)} and {len(pairing.masses_b)} chains,"
        a, b, scores = map(np.asarray, matcher.match(pairing, settings))
        require(a.ndim == 1 and a.shape == b.shape == scores.shape, case, "returned arrays of unlike shapes")
        require(a.dtype.kind in "iu" and b.dtype.kind in "iu", case, "returned places that are not integers")
        found, ranked = list(zip(-scores, a, b, strict=True)), _ranked_pairs(pairing)
        require(set(found) <= set(ranked), case, "returned a pair that does not fit, or with a wrong score")
        require(found == sorted(set(found)), case, "did not return each pair once, by score, then a, then b")
        require(len(found) <= pairing.count, case, f"returned more than {pairing.count} pairs")
        require(not exact or found == ranked[: pairing.count], case, "missed one of the best pairs")


def _random_pairing(matcher: Matcher, random: np.random.Generator) -> Pairing:
    def chain_list() -> tuple[Floats, Ints]:
        length = random.choice([0, 1, 2, 20, 70])
        # Eighths are exact in binary, so sums land on the tolerance's edge.
        return read_only(np.sort(500 + random.integers(0, 80, length) / 8)), random.integers(-6, 7, length)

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
