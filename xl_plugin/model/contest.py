"""The candidates of one spectrum, weighed on exact masses and ranked."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from xl_plugin.candidates.pair_scoring import score_entries
from xl_plugin.candidates.singles import NONE
from xl_plugin.compiled.arrays import Floats, Ints
from xl_plugin.database.digestion import MAX_LENGTH
from xl_plugin.database.forms import find_sites
from xl_plugin.database.peptides import Peptides
from xl_plugin.engine.plan import Plan
from xl_plugin.model import odds as posterior
from xl_plugin.model.annotation import fragmentation
from xl_plugin.model.evalues import Tail
from xl_plugin.model.evidence import CANDIDATE, weigh_candidates
from xl_plugin.model.match_rows import Hit
from xl_plugin.model.uncut import uncut_peptide
from xl_plugin.spectra.prepare import Precursor, Preparer
from xl_plugin.spectra.spectrum import Spectrum

_UNCUT_PEPTIDE = -2
"""The number of a peptide that is not in the index."""


class _Weighed(NamedTuple):
    """Candidates of one charge, whose forms are those of `peptides`."""

    peptides: Peptides
    candidates: np.ndarray
    site_shares: Floats
    features: dict[str, Floats]
    """A pair scorer's."""


def ranked_hits(
    plan: Plan,
    preparer: Preparer,
    spectrum: Spectrum,
    found: Sequence[tuple[Precursor, np.ndarray]],
    tail: Tail | None,
) -> Iterator[Hit]:
    """`found` has the CANDIDATE records of each precursor. With a `tail`, scores become E-values."""
    by_charge: dict[int, list[tuple[Precursor, np.ndarray]]] = {}
    for precursor, candidates in found:
        if len(candidates):
            by_charge.setdefault(precursor.spectrum.charge, []).append((precursor, candidates))
    groups = [
        _weighed(plan, preparer, items[0][0], plan.peptides, _joined([candidates for _, candidates in items]))
        for items in by_charge.values()
    ]
    if not groups:
        return
    settings = plan.method.settings
    by_scorer = settings.algorithm_rank_by != "model"
    if not by_scorer:
        groups += _uncut_rival(plan, preparer, [precursor for precursor, _ in found], groups)
    candidates, peptides, site_shares = _pooled(plan, groups)
    hits = posterior.best_hits(candidates, by_scorer, plan.products, peptides, settings.algorithm_number_top_hits + 1)
    ranked = [(int(place), *odds) for place, *odds in hits.tolist()]
    scores = [float(candidates[place]["scorer_score"]) if by_scorer else odds for place, odds, *_ in ranked]
    scores = [*(map(tail.significance, scores) if tail else scores), np.nan]
    for rank, (place, *odds) in enumerate(ranked[: settings.algorithm_number_top_hits], 1):
        shares = posterior.pooled_site_shares(candidates, site_shares, place, peptides)
        for group in groups:
            if place < len(group.candidates):
                break
            place -= len(group.candidates)
        features = {name: values[place] for name, values in group.features.items()}
        score, next_score = scores[rank - 1 : rank + 1]
        yield Hit(spectrum, rank, group.peptides, group.candidates[place], score, next_score, odds, shares, features)


def _joined(parts: Sequence[np.ndarray]) -> np.ndarray:
    # As bytes, since NumPy would compare every field of the records.
    return np.concatenate([part.view(np.uint8) for part in parts]).view(CANDIDATE)


def _weighed(
    plan: Plan, preparer: Preparer, precursor: Precursor, peptides: Peptides, candidates: np.ndarray
) -> _Weighed:
    index, forms = peptides.index, candidates["forms"]
    site_shares = np.zeros((len(candidates), 2, int(index.forms.lengths[forms[forms != NONE]].max())))
    weigh_candidates(fragmentation(precursor.spectrum, preparer), index, plan.products, candidates, site_shares)
    spread, tolerance_da = float(preparer.calibration.precursor_spread), precursor.tolerance_da
    posterior.set_log_joints(candidates, plan.products, peptides.origins, index.forms.peptides, spread, tolerance_da)
    if not (scorer := plan.method.pair_scorer):
        return _Weighed(peptides, candidates, site_shares, {})
    scored = score_entries(plan, index, scorer, precursor.spectrum, np.column_stack([candidates["product"], forms]))
    candidates["scorer_score"] = scored.scores
    return _Weighed(peptides, candidates, site_shares, dict(scored.features))


def _uncut_rival(
    plan: Plan, preparer: Preparer, precursors: Sequence[Precursor], groups: Sequence[_Weighed]
) -> list[_Weighed]:
    """If the best candidate is two peptides that touch in a protein: the uncut peptide, where it weighs the same."""
    candidates = max((group.candidates for group in groups), key=lambda items: items["log_joint"].max())
    best = candidates[candidates["log_joint"].argmax()]
    uncut = uncut_peptide(plan.peptides, *best["forms"].tolist()) if best["same_protein"] else None
    if not uncut:
        return []
    singles = candidates["forms"][candidates["forms"][:, 1] == NONE, 0]
    if any(plan.peptides.residues(form) == uncut.residues(0) for form in singles.tolist()):
        return []
    precursor = next(item for item in precursors if item.mass_da == best["precursor_da"])
    lacking_da, room = precursor.sought_da - uncut.index.forms.masses_da[0], np.empty(MAX_LENGTH, np.uint8)
    products = [
        number
        for number, (product, anchors) in enumerate(zip(plan.method.rules.products, plan.products.anchors, strict=True))
        if len(product.anchors) < 2
        and abs(product.added_mass_da - lacking_da) <= precursor.tolerance_da
        and (not product.anchors or find_sites(uncut.index, 0, int(anchors[0]), room, room.copy()))
    ]
    rivals = np.zeros(len(products), CANDIDATE)
    for name in ("precursor_da", "precursor_log_prior", "charge", "isotope", "scorer_score"):
        rivals[name] = best[name]
    rivals["product"], rivals["forms"] = products, (0, NONE)
    return [_weighed(plan, preparer, precursor, uncut, rivals)] if products else []


def _pooled(plan: Plan, groups: Sequence[_Weighed]) -> tuple[np.ndarray, Ints, Floats]:
    """All candidates with their forms numbered anew, the peptide of each such form, and all site probabilities."""
    if len(groups) == 1:
        return groups[0].candidates, plan.peptides.index.forms.peptides, groups[0].site_shares
    candidates = _joined([group.candidates for group in groups])
    forms, longest = candidates["forms"], max(group.site_shares.shape[2] for group in groups)
    is_uncut = np.concatenate([[group.peptides is not plan.peptides] * len(group.candidates) for group in groups])
    peptides = plan.peptides.index.forms.peptides[forms]
    peptides[is_uncut] = _UNCUT_PEPTIDE
    candidates["forms"] = np.where(forms == NONE, NONE, np.arange(forms.size).reshape(forms.shape))
    shares = [
        np.pad(group.site_shares, ((0, 0), (0, 0), (0, longest - group.site_shares.shape[2]))) for group in groups
    ]
    return candidates, peptides.ravel(), np.concatenate(shares)
