"""Runs a pair scorer over candidates, each at its best sites."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from xl_plugin.candidates.backbone_ions import list_linkages, write_ions
from xl_plugin.candidates.space import SearchSpace
from xl_plugin.chemistry.fragments import series_mask
from xl_plugin.compiled.arrays import Floats, Ints
from xl_plugin.database.forms import NONE
from xl_plugin.database.spelling import chain_text
from xl_plugin.plugins.calls import checked_scores, guarded_call
from xl_plugin.plugins.hooktypes import CandidateBatch, CandidateIons, Chain, PairScorer, PairScores, PreparedSpectrum

_ENTRIES_AT_ONCE = 1000


def score_entries(space: SearchSpace, scorer: PairScorer, spectrum: PreparedSpectrum, entries: Ints) -> PairScores:
    """Scores and features of the entries (product, form, form)."""
    starts = range(0, len(entries), _ENTRIES_AT_ONCE)
    parts = [_score_part(space, scorer, spectrum, entries[start : start + _ENTRIES_AT_ONCE]) for start in starts]
    if not parts:
        return PairScores(np.empty(0))
    features = {name: np.concatenate([part.features[name] for part in parts]) for name in parts[0].features}
    return PairScores(np.concatenate([part.scores for part in parts]), features)


def score_found(
    space: SearchSpace, found: np.ndarray, readings: Ints, prepared: Callable[[int], PreparedSpectrum]
) -> dict[str, Floats]:
    """Give FOUND records the pair scorer's scores, if there is one, and return its features. `readings` ascend."""
    features: dict[str, Floats] = {}
    if scorer := space.method.pair_scorer:
        entries = np.column_stack([found["product"], found["forms"]])
        for reading in np.unique(readings).tolist():
            own = slice(*readings.searchsorted([reading, reading + 1]))
            scored = score_entries(space, scorer, prepared(reading), entries[own])
            found["scorer_score"][own] = scored.scores
            for name, values in scored.features.items():
                features.setdefault(name, np.zeros(len(found)))[own] = values
    return features


def _score_part(space: SearchSpace, scorer: PairScorer, spectrum: PreparedSpectrum, entries: Ints) -> PairScores:
    entries, index = np.ascontiguousarray(entries, np.int64), space.peptides.index
    linkages = list_linkages(index, space.products, entries)
    arguments = (index, space.products, entries, linkages, series_mask(spectrum.series))
    count = write_ions(*arguments, np.empty((7, 0), np.int32), np.empty(0))
    labels, masses_da = np.empty((7, count), np.int32), np.empty(count)
    write_ions(*arguments, labels, masses_da)
    candidate, chain, bond, series, cargo, before, after = labels
    ions = CandidateIons(len(linkages), candidate, chain, bond, series, cargo, masses_da, before, after)
    owners = linkages[:, 0]
    linked, sites = entries[owners], linkages[:, 1:]
    batch = CandidateBatch._of(ions, _SpelledChains(space, linked, sites), _stubbed_chains(space, linked))
    result = guarded_call(scorer, checked_scores, scorer, spectrum, batch, space.method.settings)
    best = np.lexsort((-result.scores, owners))[owners.searchsorted(np.arange(len(entries)))]
    return PairScores(result.scores[best], {name: values[best] for name, values in result.features.items()})


def _stubbed_chains(space: SearchSpace, entries: Ints) -> tuple[Ints, Ints, Floats]:
    """The entry, chain and mass of each whole chain with each stub of the end that holds it."""
    products = space.products
    anchors = products.anchors[entries[:, 0]]
    entry, chain = np.nonzero(products.can_cleave[entries[:, :1]] & (anchors != NONE))
    firsts, counts = products.stub_firsts[anchors[entry, chain]], np.diff(products.stub_firsts)[anchors[entry, chain]]
    stubs = np.arange(counts.sum()) + np.repeat(firsts + counts - counts.cumsum(), counts)
    entry, chain = entry.repeat(counts), chain.repeat(counts)
    return entry, chain, space.peptides.index.forms.masses_da[entries[entry, 1 + chain]] + products.stubs_da[stubs]


class _SpelledChains(Sequence[tuple[Chain, ...]]):
    """Spells a candidate only when it is read, since most scorers read none."""

    def __init__(self, space: SearchSpace, entries: Ints, sites: Ints) -> None:
        self._space, self._entries, self._sites = space, entries, sites

    def __len__(self) -> int:
        return len(self._entries)

    def __getitem__(self, place: Any) -> Any:
        if isinstance(place, slice):
            return [self[one] for one in range(len(self))[place]]
        (number, *forms), rules = self._entries[place].tolist(), self._space.method.rules
        product = rules.products[number]
        ends = [(site + 1, anchor) for site, anchor in zip(self._sites[place].tolist(), product.anchors, strict=False)]
        chains = []
        for form, own in zip(forms, ([[end] for end in ends] or [[], []]) if product.is_pair else [ends], strict=False):
            links = own if product.linker else []
            text = chain_text(rules, self._space.peptides, form, links)
            chains.append(Chain(text.peptide, tuple(text.modifications), tuple(sorted(site for site, _ in links))))
        return tuple(chains)
