"""How a search is made: its settings, with the linkers, scorer, matcher and features that they name."""

from dataclasses import dataclass, replace

from xl_plugin.chemistry.crosslinker import Crosslinker
from xl_plugin.chemistry.linker_choice import chosen_linkers
from xl_plugin.database.rules import SearchRules, search_rules
from xl_plugin.errors import SettingsError
from xl_plugin.plugins import registry
from xl_plugin.plugins.features import Features
from xl_plugin.plugins.hooktypes import AdditiveScorer, Matcher, PairScorer
from xl_plugin.settings import Settings


@dataclass(frozen=True, eq=False)
class Method:
    """The settings with every name looked up."""

    settings: Settings
    """Its `algorithm_rank_by` is never auto."""
    linkers: tuple[Crosslinker, ...]
    rules: SearchRules
    additive_scorer: AdditiveScorer
    pair_scorer: PairScorer | None
    matcher: Matcher
    features: tuple[Features, ...] = ()

    @property
    def cleavable(self) -> bool:
        return self.rules.cleavable

    @property
    def scorer_is_a_feature(self) -> bool:
        """Whether the model ranks, and is given the score of a scorer other than its own."""
        named = self.pair_scorer or self.additive_scorer
        return self.settings.algorithm_rank_by == "model" and named.name != Settings.algorithm_scorer


def choose_method(settings: Settings, scorer: AdditiveScorer | PairScorer | None = None) -> Method:
    """Quick, and raises every SettingsError that does not depend on the database. `scorer` replaces the named one."""
    plugins = registry()
    settings = plugins.completed(settings)
    linkers = chosen_linkers(settings, plugins.crosslinkers)
    rules = search_rules(settings, linkers)
    if settings.algorithm_rank_by == "evalue" and not any(item.is_pair for item in rules.products):
        raise SettingsError("E-values are fitted to pairs. Add cross-link to -algorithm:link_types, or rank otherwise.")
    scorer, matcher = scorer or plugins.scorer(settings.algorithm_scorer), plugins.matcher(settings.algorithm_matcher)
    features = plugins.chosen_features(settings.algorithm_features)
    if settings.algorithm_rank_by == "auto":
        settings = replace(settings, algorithm_rank_by="model" if scorer.name == Settings.algorithm_scorer else "score")
    settings = replace(settings, algorithm_features=tuple(item.name for item in features))
    if isinstance(scorer, AdditiveScorer):
        return Method(settings, linkers, rules, scorer, None, matcher, features)
    likelihood = plugins.additive_scorers[Settings.algorithm_scorer]
    return Method(settings, linkers, rules, likelihood, scorer, matcher, features)
