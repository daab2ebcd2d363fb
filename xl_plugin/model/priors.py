"""How likely a candidate is before its fragments are looked at."""

import math
from typing import NamedTuple

import numpy as np

from xl_plugin.candidates.space import SearchSpace
from xl_plugin.compiled.arrays import Bools, Floats, Ints, Tuning
from xl_plugin.compiled.jit import leaf, small
from xl_plugin.database.forms import NONE
from xl_plugin.database.origins import Origins, shared_family_share
from xl_plugin.model.ion_model import error_density
from xl_plugin.model.tuning import TUNING
from xl_plugin.settings import LINK_TYPES


class Priors(NamedTuple):
    by_product: Floats
    """Log priors."""
    chain_totals: Floats
    """[product, end]: the log of the summed priors of all chains that could stand there."""
    tuning: Tuning
    """[priors]"""


def priors_of(space: SearchSpace) -> Priors:
    """The products of one type share that type's prior."""
    by_type = dict(zip(LINK_TYPES, TUNING.priors.types.tolist(), strict=True))
    types = [product.type for product in space.method.rules.products]
    by_product = np.array([math.log(by_type[name] / types.count(name)) for name in types])
    return Priors(by_product, space.products.log_prior_totals, TUNING.priors)


@small
def chain_log_prior(priors: Priors, candidate: np.record, number: int) -> float:
    return -candidate.penalty[number] - priors.chain_totals[candidate.product, number]


@small
def _partner_prior(priors: Priors, candidate: np.record, is_linked: bool, family_share: float, is_copy: bool) -> float:
    """The chance of chain b, given chain a. `family_share` is infinite unless they share a protein."""
    tuning = priors.tuning
    lift = tuning.any_protein_partner + tuning.same_protein_partner / family_share if is_linked else 1.0
    prior = lift * np.exp(chain_log_prior(priors, candidate, 1))
    if is_copy:
        prior += tuning.own_copy_partner * np.exp(-abs(candidate.penalty[1] - candidate.penalty[0]))
    return prior


@leaf
def set_log_joints(
    candidates: np.ndarray,
    priors: Priors,
    is_linked: Bools,
    origins: Origins,
    peptides: Ints,
    spread_da: float,
    tolerance_da: float,
) -> None:
    """Add its prior and its precursor's fit to each candidate's evidence. `is_linked` is by product."""
    for place in range(len(candidates)):
        candidate = candidates[place]
        prior = priors.by_product[candidate.product] + candidate.precursor_log_prior
        prior += chain_log_prior(priors, candidate, 0)
        if candidate.forms[1] != NONE:
            a, b = peptides[candidate.forms[0]], peptides[candidate.forms[1]]
            family_share = shared_family_share(origins, a, b)
            candidate.same_protein = family_share < np.inf
            prior += np.log(_partner_prior(priors, candidate, is_linked[candidate.product], family_share, a == b))
        prior += min(candidate.cut_ends, 0.0)
        error_da = candidate.precursor_da - candidate.mass_da
        fit = error_density(error_da, spread_da, tolerance_da, priors.tuning.precursor_outlier_share)
        candidate.log_joint = candidate.evidence + candidate.doublets + prior + np.log(fit)
