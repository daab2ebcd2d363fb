"""The candidates of one spectrum, scored on exact masses and ranked."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np

from xl_plugin.candidates.pair_scoring import score_entries
from xl_plugin.candidates.records import FOUND
from xl_plugin.candidates.space import SearchSpace
from xl_plugin.compiled.arrays import Floats, Ints
from xl_plugin.database.digestion import MAX_LENGTH
from xl_plugin.database.forms import NONE
from xl_plugin.database.peptides import Peptides
from xl_plugin.database.sites import find_sites
from xl_plugin.model.evalues import Tail
from xl_plugin.model.evidence import add_evidence
from xl_plugin.model.ion_model import Observation
from xl_plugin.model.odds import best_hits, pooled_site_shares
from xl_plugin.model.priors import Priors, set_log_joints
from xl_plugin.model.records import CANDIDATE, Hit, new_candidates
from xl_plugin.model.tuning import TUNING
from xl_plugin.model.uncut import uncut_peptide
from xl_plugin.spectra.prepare import Precursor
from xl_plugin.spectra.spectrum import Spectrum

_UNCUT_PEPTIDE = -2
"""The number of a peptide that is not in the index."""

Found = Sequence[tuple[Precursor, np.ndarray]]
"""Precursors of one spectrum, each with its FOUND records."""


class _Group(NamedTuple):
    """Scored candidates of one charge, whose forms are those of `peptides`."""

    peptides: Peptides
    observation: Observation
    candidates: np.ndarray
    site_shares: Floats
    scorer_features: dict[str, Floats]


def ranked_hits(
    space: SearchSpace, priors: Priors, spectrum: Spectrum, found: Found, tail: Tail | None
) -> Iterator[Hit]:
    """With a `tail`, scores become E-values."""
    by_charge = groupby((item for item in found if len(item[1])), lambda item: item[0].spectrum.charge)
    groups = [scored_group(space, priors, space.peptides, list(items)) for _, items in by_charge]
    if not groups:
        return
    wanted, by_scorer = (
        space.method.settings.algorithm_number_top_hits,
        space.method.settings.algorithm_rank_by != "model",
    )
    if not by_scorer:
        groups += _uncut_rival(space, priors, [precursor for precursor, _ in found], groups)
    candidates, peptides, site_shares = _pooled(space, groups)
    hits = best_hits(candidates, by_scorer, priors, peptides, wanted + 1, TUNING.odds)
    ranked = [(int(place), *odds) for place, *odds in hits.tolist()]
    scores = [float(candidates[place]["scorer_score"]) if by_scorer else odds for place, odds, *_ in ranked]
    scores = [*(map(tail.significance, scores) if tail else scores), np.nan]
    for rank, (place, *odds) in enumerate(ranked[:wanted], 1):
        shares = pooled_site_shares(candidates, site_shares, place, peptides)
        for group in groups:
            if place < len(group.candidates):
                break
            place -= len(group.candidates)
        features = {name: values[place] for name, values in group.scorer_features.items()}
        candidate, (score, next_score) = group.candidates[place], scores[rank - 1 : rank + 1]
        yield Hit(
            spectrum, rank, group.peptides, group.observation, candidate, score, next_score, odds, shares, features
        )


def scored_group(space: SearchSpace, priors: Priors, peptides: Peptides, found: Found) -> _Group:
    """All precursors of `found` have one charge."""
    candidates, precursor, index = new_candidates(found), found[0][0], peptides.index
    forms, observation = candidates["forms"], precursor.spectrum.calibration
    site_shares = np.zeros((len(candidates), 2, int(index.forms.lengths[forms[forms != NONE]].max())))
    add_evidence(observation, index, space.products, candidates, site_shares)
    errors_da = (precursor.spread_da, precursor.tolerance_da)
    set_log_joints(candidates, priors, space.products.is_linked, peptides.origins, index.forms.peptides, *errors_da)
    if not (scorer := space.method.pair_scorer):
        return _Group(peptides, observation, candidates, site_shares, {})
    scored = score_entries(space, index, scorer, precursor.spectrum, np.column_stack([candidates["product"], forms]))
    candidates["scorer_score"] = scored.scores
    return _Group(peptides, observation, candidates, site_shares, dict(scored.features))


def _uncut_rival(
    space: SearchSpace, priors: Priors, precursors: Sequence[Precursor], groups: Sequence[_Group]
) -> list[_Group]:
    """If the best candidate is two peptides that touch in a protein: the uncut peptide, where it has the same mass."""
    candidates = max((group.candidates for group in groups), key=lambda items: items["log_joint"].max())
    best = candidates[candidates["log_joint"].argmax()]
    uncut = uncut_peptide(space.peptides, *best["forms"].tolist()) if best["same_protein"] else None
    if not uncut:
        return []
    singles = candidates["forms"][candidates["forms"][:, 1] == NONE, 0]
    if any(space.peptides.residues(form) == uncut.residues(0) for form in singles.tolist()):
        return []
    precursor, rivals = next(item for item in precursors if item.mass_da == best["precursor_da"]), []
    for number, product in enumerate(space.method.rules.products):
        (low_da, high_da), room = precursor.window_da(product.added_mass_da), np.empty(MAX_LENGTH, np.uint8)
        fits = len(product.anchors) < 2 and low_da <= uncut.index.forms.masses_da[0] <= high_da
        anchor = int(space.products.anchors[number, 0])
        if fits and (anchor == NONE or find_sites(uncut.index, 0, anchor, room, room.copy())):
            rivals.append((best["scorer_score"], number, (0, NONE)))
    return [scored_group(space, priors, uncut, [(precursor, np.array(rivals, FOUND))])] if rivals else []


def _pooled(space: SearchSpace, groups: Sequence[_Group]) -> tuple[np.ndarray, Ints, Floats]:
    """All candidates with their forms numbered anew, the peptide of each such form, and all site probabilities."""
    if len(groups) == 1:
        return groups[0].candidates, space.peptides.index.forms.peptides, groups[0].site_shares
    # As bytes, since NumPy would compare every field of the records.
    candidates = np.concatenate([group.candidates.view(np.uint8) for group in groups]).view(CANDIDATE)
    forms, longest = candidates["forms"], max(group.site_shares.shape[2] for group in groups)
    is_uncut = np.concatenate([[group.peptides is not space.peptides] * len(group.candidates) for group in groups])
    peptides = space.peptides.index.forms.peptides[forms]
    peptides[is_uncut] = _UNCUT_PEPTIDE
    candidates["forms"] = np.where(forms == NONE, NONE, np.arange(forms.size).reshape(forms.shape))
    shares = [
        np.pad(group.site_shares, ((0, 0), (0, 0), (0, longest - group.site_shares.shape[2]))) for group in groups
    ]
    return candidates, peptides.ravel(), np.concatenate(shares)
