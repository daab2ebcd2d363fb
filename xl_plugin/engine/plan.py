"""Everything that all spectra of a search share: the method, the chemistry and the index."""

from dataclasses import dataclass, replace

import numpy as np

from xl_plugin.candidates.chain_index import ChainIndex, bond_classes, index_chains, log_prior_total
from xl_plugin.candidates.singles import NONE
from xl_plugin.chemistry.crosslinker import Crosslinker
from xl_plugin.chemistry.linker_choice import chosen_linkers
from xl_plugin.database.forms import CARRIES_MONO_LINK, MAX_PENALTY
from xl_plugin.database.peptides import Peptides, index_peptides
from xl_plugin.database.protein import ProteinDatabase
from xl_plugin.database.rules import SearchRules, search_rules
from xl_plugin.errors import SettingsError
from xl_plugin.model.calibration import grid_width_da
from xl_plugin.model.evidence import Products
from xl_plugin.plugins import registry
from xl_plugin.plugins.calls import blamed
from xl_plugin.plugins.hooktypes import AdditiveScorer, Matcher, PairScorer
from xl_plugin.settings import Settings

_USUAL = Settings()
_CALIBRATION_CANDIDATES = 4


@dataclass(frozen=True, eq=False)
class Method:
    """The settings with every name looked up."""

    settings: Settings
    linkers: tuple[Crosslinker, ...]
    rules: SearchRules
    additive_scorer: AdditiveScorer
    pair_scorer: PairScorer | None
    matcher: Matcher

    @property
    def cleavable(self) -> bool:
        return self.rules.cleavable


def choose_method(settings: Settings) -> Method:
    """Quick, and raises every SettingsError that does not depend on the database."""
    plugins = registry()
    settings = plugins.completed(settings)
    linkers = chosen_linkers(settings, plugins.crosslinkers)
    rules = search_rules(settings, linkers)
    if settings.algorithm_rank_by == "evalue" and not any(item.is_pair for item in rules.products):
        raise SettingsError("E-values are fitted to pairs. Add cross-link to -algorithm:link_types, or rank otherwise.")
    scorer, matcher = plugins.scorer(settings.algorithm_scorer), plugins.matcher(settings.algorithm_matcher)
    if isinstance(scorer, AdditiveScorer):
        return Method(settings, linkers, rules, scorer, None, matcher)
    return Method(settings, linkers, rules, plugins.additive_scorers[_USUAL.algorithm_scorer], scorer, matcher)


@dataclass(frozen=True, eq=False)
class Plan:
    method: Method
    peptides: Peptides
    chain_index: ChainIndex
    products: Products

    def for_calibration(self) -> "Plan":
        """The same search by the default method, whose score says which matches are sure."""
        usual = {name: getattr(_USUAL, name) for name in vars(_USUAL) if name.startswith("algorithm_")}
        kept = ("algorithm_link_types", "algorithm_deisotope", "algorithm_lazy")
        usual["algorithm_candidates"] = _CALIBRATION_CANDIDATES
        settings = replace(self.method.settings, **{name: usual[name] for name in usual if name not in kept})
        return replace(self, method=choose_method(settings))


def make_plan(method: Method, database: ProteinDatabase, threads: int = 1) -> Plan:
    peptides = index_peptides(database, method.rules, method.settings)
    classes = blamed(method.additive_scorer, bond_classes, method.additive_scorer.bond_class)
    chain_index = index_chains(peptides, method.rules.anchors, grid_width_da(method.settings), classes, threads)
    return Plan(method, peptides, chain_index, _products(method.rules, peptides, chain_index))


def _products(rules: SearchRules, peptides: Peptides, chain_index: ChainIndex) -> Products:
    forms = peptides.index.forms
    plain_penalties = forms.penalties[forms.flags & CARRIES_MONO_LINK == 0]
    counts, _ = np.histogram(plain_penalties, MAX_PENALTY + 1, (0, MAX_PENALTY + 1))
    anchors = np.full((len(rules.products), 2), NONE)
    for row, item in zip(anchors, rules.products, strict=True):
        row[: len(item.anchors)] = [rules.anchors.index(anchor) for anchor in item.anchors]
    return Products(
        anchors,
        np.array([item.added_mass_da for item in rules.products]),
        np.array([item.is_pair for item in rules.products]),
        np.array([bool(item.linker) for item in rules.products]),
        np.array([item.log_prior for item in rules.products]),
        np.array([*(chains.log_prior_total for chains in chain_index.lists), log_prior_total(counts)])[anchors],
        np.cumsum([0, *(len(anchor.stub_masses_da) for anchor in rules.anchors)]),
        np.array([stub_da for anchor in rules.anchors for stub_da in anchor.stub_masses_da], np.float64),
    )
