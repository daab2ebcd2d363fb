"""How a search is made: its settings, with the linkers, scorer and matcher that they name."""

from dataclasses import dataclass

from xl_plugin.chemistry.crosslinker import Crosslinker
from xl_plugin.chemistry.linker_choice import chosen_linkers
from xl_plugin.database.rules import SearchRules, search_rules
from xl_plugin.errors import SettingsError
from xl_plugin.plugins import registry
from xl_plugin.plugins.hooktypes import AdditiveScorer, Matcher, PairScorer
from xl_plugin.settings import Settings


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
    return Method(settings, linkers, rules, plugins.additive_scorers[Settings.algorithm_scorer], scorer, matcher)
