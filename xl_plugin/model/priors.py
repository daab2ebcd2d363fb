"""How likely a candidate is before its fragments are looked at."""

import math
from typing import NamedTuple

import numpy as np

from xl_plugin.candidates.favoured import Families
from xl_plugin.candidates.records import ANY_MASS
from xl_plugin.candidates.space import ProductTable, SearchSpace
from xl_plugin.compiled.arrays import Floats, Tuning
from xl_plugin.compiled.jit import leaf, small
from xl_plugin.database.forms import NONE
from xl_plugin.database.origins import shared_family_share
from xl_plugin.model.ion_model import error_density
from xl_plugin.model.tuning import TUNING
from xl_plugin.settings import LINK_TYPES


class Priors(NamedTuple):
    by_product: Floats
    """Log priors."""
    chain_totals: Floats
    """[product, end]: the log of the summed priors of all chains that could stand there."""
    linker_cleaves: float
    tuning: Tuning
    """[priors]"""


def priors_of(space: SearchSpace, linker_cleaves: float) -> Priors:
    """The products of one type share that type's prior."""
    by_type = dict(zip(LINK_TYPES, TUNING.priors.types.tolist(), strict=True))
    types = [product.type for product in space.method.rules.products]
    by_product = np.array([math.log(by_type[name] / types.count(name)) for name in types])
    return Priors(by_product, space.products.log_prior_totals, linker_cleaves, TUNING.priors)


@small
def chain_log_prior(priors: Priors, candidate: np.record, number: int) -> float:
    return -candidate.penalty[number] - priors.chain_totals[candidate.product, number]


@small
def _partner_prior(priors: Priors, candidate: np.record, family_share: float, is_copy: bool) -> float:
    """The chance of chain b, given chain a. `family_share` is infinite unless they share a protein."""
    tuning = priors.tuning
    lift = tuning.any_protein_partner + tuning.same_protein_partner / family_share
    prior = lift * np.exp(chain_log_prior(priors, candidate, 1))
    if is_copy:
        prior += tuning.own_copy_partner * np.exp(-abs(candidate.penalty[1] - candidate.penalty[0]))
    return prior


@small
def _log_mass_fit(candidate: np.record, priors: Priors) -> float:
    """The prior of its type, times the density of the precursor's mass."""
    tuning, error_da = priors.tuning, candidate.precursor_da - candidate.mass_da
    if candidate.false_mass == ANY_MASS:
        return np.log(tuning.both_known / tuning.unknown_mass_range_da)
    spread_da, tolerance_da = candidate.precursor_spread_da, candidate.precursor_tolerance_da
    return priors.by_product[candidate.product] + np.log(
        error_density(error_da, spread_da, tolerance_da, tuning.precursor_outlier_share)
    )


@leaf
def set_log_joint(candidate: np.record, priors: Priors, products: ProductTable, families: Families) -> None:
    """Add its prior and its precursor's fit to a candidate's evidence."""
    prior = candidate.precursor_log_prior + chain_log_prior(priors, candidate, 0)
    if products.can_cleave[candidate.product]:
        prior += np.log(priors.linker_cleaves if candidate.is_cleaved else 1 - priors.linker_cleaves)
    if candidate.forms[1] != NONE:
        a, b = families.form_peptides[candidate.forms[0]], families.form_peptides[candidate.forms[1]]
        family_share = shared_family_share(families.origins, a, b)
        candidate.same_protein = family_share < np.inf
        prior += np.log(_partner_prior(priors, candidate, family_share, a == b))
    candidate.log_joint = candidate.evidence + candidate.doublets + prior + _log_mass_fit(candidate, priors)
