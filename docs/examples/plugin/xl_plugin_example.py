"""An example plugin: a cross-linker, an additive scorer with a parameter, a pair scorer and a matcher."""

import numpy as np

import xl_plugin as xl

EGS_DA = 226.047738  # C10H10O6
WATER_DA = 18.010565
CHAINS_AT_ONCE = 256
MISSING_ION_COST = 0.1


@xl.hookimpl
def xl_crosslinkers() -> list[xl.Crosslinker]:
    end = xl.LinkerEnd(sites=("K", "N-term"), side_sites=("S", "T", "Y"), mono_link_masses_da=(EGS_DA + WATER_DA,))
    return [xl.Crosslinker("EGS", EGS_DA, end, end)]


@xl.hookimpl
def xl_parameters() -> list[xl.Parameter]:
    return [xl.Parameter("example:peaks", int, 100, "How many of the highest peaks peak_rank uses.", minimum=1)]


@xl.hookimpl
def xl_additive_scorers() -> list[xl.AdditiveScorer]:
    return [xl.AdditiveScorer("peak_rank", weigh_by_rank, "An ion is worth more on a higher peak")]


@xl.hookimpl
def xl_pair_scorers() -> list[xl.PairScorer]:
    return [xl.PairScorer("explained", score_explained, "The intensity explained, if both chains are seen")]


@xl.hookimpl
def xl_matchers() -> list[xl.Matcher]:
    return [xl.Matcher("best_first", match_best_first, "Pairs the best chains first, until no other can win")]


def weigh_by_rank(spectrum: xl.PreparedSpectrum, settings: xl.Settings) -> list[xl.IonWeights]:
    """For each fragment charge, a step around every peak that can have that charge. An ion between them costs."""
    count = settings.plugin["example:peaks"]
    ranks = np.argsort(np.argsort(-spectrum.mono_intensity))
    functions = []
    for charge in range(1, spectrum.charge + 1):
        used = (ranks < count) & np.isin(spectrum.mono_charge, (0, charge))
        if not used.any():
            continue
        mz = spectrum.mono_mz[used]
        # Linked ions are placed from the precursor, so they share its error.
        linked_da = spectrum.linked_tolerance.da(mz) + spectrum.precursor_error_da / charge
        for form, reach_da in (("linear", spectrum.tolerance.da(mz)), ("linked", linked_da)):
            # Edges must ascend: where two steps overlap, the second starts late.
            edges_mz = np.maximum.accumulate(np.column_stack([mz - reach_da, mz + reach_da]).ravel())
            weights = np.full(len(edges_mz) - 1, -MISSING_ION_COST / charge)
            weights[::2] = 1 - 0.5 * ranks[used] / count
            functions.append(xl.IonWeights(edges_mz, weights, spectrum.series, [charge], [form]))
    return functions


def score_explained(spectrum: xl.PreparedSpectrum, ions: xl.CandidateIons, settings: xl.Settings) -> xl.PairScores:
    """Each peak counts once however many ions fall on it, which no additive scorer can do."""
    is_seen = np.zeros(len(ions.mass_da), bool)
    explained = np.zeros((ions.candidates, len(spectrum.mono_mz)), bool)
    for charge in range(1, spectrum.charge + 1):
        mz = ions.mass_da / charge + xl.PROTON_DA
        reach_da = spectrum.tolerance.da(mz)
        peak = np.searchsorted(spectrum.mono_mz, mz - reach_da)
        hit = peak < np.searchsorted(spectrum.mono_mz, mz + reach_da)
        hit[hit] = np.isin(spectrum.mono_charge[peak[hit]], (0, charge))
        explained[ions.candidate[hit], peak[hit]] = True
        is_seen |= hit
    heights = np.sqrt(spectrum.mono_intensity, dtype=float)
    shares = (explained * heights / heights.sum()).sum(axis=1)
    # One strong chain must not carry a wrong partner, so the one with the smaller share of its ions seen counts too.
    chain = 2 * ions.candidate + ions.chain
    seen, listed = (np.bincount(chain, weights, 2 * ions.candidates).reshape(-1, 2) for weights in (is_seen, None))
    weaker = np.where(listed, seen / np.maximum(listed, 1), 1).min(axis=1)
    return xl.PairScores(shares * weaker, {"peaks": explained.sum(axis=1, dtype=float)})


def match_best_first(pairing: xl.Pairing, settings: xl.Settings) -> xl.Pairs:
    """Exact. It stops when the next chain could not win even with the best of all partners."""
    masses_a, masses_b = pairing.masses_a, pairing.masses_b
    scores_a, scores_b = pairing.scores_a(np.arange(len(masses_a))), pairing.scores_b(np.arange(len(masses_b)))
    low_da, high_da = pairing.mass_da - pairing.tolerance_da, pairing.mass_da + pairing.tolerance_da
    order, best_partner = np.argsort(-scores_a), scores_b.max(initial=0)
    best_a = best_b = np.empty(0, int)
    best_scores = np.empty(0)
    for first in range(0, len(order), CHAINS_AT_ONCE):
        chains = order[first : first + CHAINS_AT_ONCE]
        if len(best_scores) == pairing.count and scores_a[chains[0]] + best_partner < best_scores[-1]:
            break
        # Subtraction rounds differently from addition, so the windows are a little wide and the sums decide.
        starts = np.searchsorted(masses_b, low_da - masses_a[chains] - 1e-6)
        counts = np.searchsorted(masses_b, high_da - masses_a[chains] + 1e-6) - starts
        a = np.repeat(chains, counts)
        b = np.arange(counts.sum()) + np.repeat(starts + counts - np.cumsum(counts), counts)
        sums_da = masses_a[a] + masses_b[b]
        fits = (low_da <= sums_da) & (sums_da <= high_da) & ((a <= b) | (not pairing.same_list))
        a, b = np.append(best_a, a[fits]), np.append(best_b, b[fits])
        scores = (scores_a[a] + scores_b[b]).astype(float)
        kept = np.lexsort((b, a, -scores))[: pairing.count]
        best_a, best_b, best_scores = a[kept], b[kept], scores[kept]
    return xl.Pairs(best_a, best_b, best_scores)
