"""What all spectra of a search are compared with: the peptides, their chains, and what a linker can make of them."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from xl_plugin.candidates.chain_index import ChainIndex, bond_classes, grid_width_da, index_chains, log_prior_total
from xl_plugin.candidates.method import Method
from xl_plugin.compiled.arrays import Bools, Floats, Ints, Tuning
from xl_plugin.database.forms import CARRIES_MONO_LINK, MAX_PENALTY, NONE
from xl_plugin.database.peptides import Peptides
from xl_plugin.database.rules import SearchRules
from xl_plugin.plugins.calls import guarded_call
from xl_plugin.spectra.tolerances import fragment_tolerances


class ProductTable(NamedTuple):
    """By product."""

    anchors: Ints
    """[product, end], or NONE."""
    added_masses_da: Floats
    is_pair: Bools
    is_linked: Bools
    can_cleave: Bools
    log_prior_totals: Floats
    """[product, end]: the sum of the priors of all chains that could stand there."""
    stub_firsts: Ints
    """Anchor i has the stubs `stubs_da[stub_firsts[i] : stub_firsts[i + 1]]`."""
    stubs_da: Floats
    false_shifts_da: Floats
    """Not by product: what is added to a linker's mass. It is 0 for the real one, and then each false one's shift."""


@dataclass(frozen=True, eq=False)
class SearchSpace:
    method: Method
    peptides: Peptides
    chain_index: ChainIndex
    products: ProductTable
    tuning: Tuning
    """[candidates]"""


def index_space(method: Method, peptides: Peptides, tuning: Tuning, threads: int) -> SearchSpace:
    classes = guarded_call(method.additive_scorer, bond_classes, method.additive_scorer.bond_class)
    width_da = grid_width_da(fragment_tolerances(method.settings), tuning)
    chain_index = index_chains(peptides, method.rules.anchors, width_da, classes, threads)
    return SearchSpace(method, peptides, chain_index, _products(method.rules, peptides, chain_index, tuning), tuning)


def _products(rules: SearchRules, peptides: Peptides, chain_index: ChainIndex, tuning: Tuning) -> ProductTable:
    forms = peptides.index.forms
    plain_penalties = forms.penalties[forms.flags & CARRIES_MONO_LINK == 0]
    counts, _ = np.histogram(plain_penalties, MAX_PENALTY + 1, (0, MAX_PENALTY + 1))
    anchors = np.full((len(rules.products), 2), NONE)
    for row, item in zip(anchors, rules.products, strict=True):
        row[: len(item.anchors)] = [rules.anchors.index(anchor) for anchor in item.anchors]
    return ProductTable(
        anchors,
        np.array([item.added_mass_da for item in rules.products]),
        np.array([item.is_pair for item in rules.products]),
        np.array([bool(item.linker) for item in rules.products]),
        np.array(
            [item.type != "loop-link" and any(end.stub_masses_da for end in item.anchors) for item in rules.products]
        ),
        np.array([*(chains.log_prior_total for chains in chain_index.lists), log_prior_total(counts)])[anchors],
        np.cumsum([0, *(len(anchor.stub_masses_da) for anchor in rules.anchors)]),
        np.array([stub_da for anchor in rules.anchors for stub_da in anchor.stub_masses_da], np.float64),
        np.append(0.0, tuning.false_mass_steps * tuning.mass_step_da),
    )
