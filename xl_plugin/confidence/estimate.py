"""From a search's matches to matches that say how far they can be trusted."""

from dataclasses import replace

import numpy as np
import pandas as pd

from xl_plugin.columns import MATCH_COLUMNS, feature_names
from xl_plugin.confidence.classes import classify
from xl_plugin.confidence.fdr import estimate_fdr
from xl_plugin.confidence.learning import with_learned_scores
from xl_plugin.confidence.levels import peptide_pairs, protein_pairs, residue_pairs
from xl_plugin.confidence.null import filed_with_matches, least_errors
from xl_plugin.null_table import LINK_CLASSES, NULL_COLUMNS
from xl_plugin.search_result import SearchResult

_FEW_DECOYS = "Too few decoys"
_LEVELS = {"peptide pairs": peptide_pairs, "residue pairs": residue_pairs, "protein pairs": protein_pairs}


def add_confidence(result: SearchResult) -> SearchResult:
    """The result with its matches classed and scored, their error rates, and warnings about those."""
    matches = classify(result.matches, result.proteins)
    null = filed_with_matches(result.null.assign(score=result.null["search_score"]), matches)
    null = null[[column.name for column in NULL_COLUMNS] + feature_names(null.columns)]
    result = replace(result, matches=matches.assign(score=matches["search_score"]), null=null)
    match result.settings.algorithm_rank_by:
        case "model":
            result = with_learned_scores(result)
            return with_error_rates(result, result.matches.assign(least_errors=least_errors(result)), result.score_name)
        case "evalue":
            score_name = "-log10 of the E-value"
        case _:
            score_name = f"the {result.settings.algorithm_scorer} scorer's own value"
    return with_error_rates(result, result.matches.assign(least_errors=np.nan), score_name)


def with_error_rates(result: SearchResult, scored: pd.DataFrame, score_name: str) -> SearchResult:
    """The result with these classified and scored matches, and the error rates that follow from their `score`."""
    matches = estimate_fdr(scored, decoy_ratio=result.decoy_ratio)
    matches = matches[[column.name for column in MATCH_COLUMNS] + feature_names(matches.columns)]
    result = replace(result, matches=matches, score_name=score_name)
    warnings = [warning for warning in result.warnings if not warning.startswith(_FEW_DECOYS)]
    return replace(result, warnings=(*warnings, *_few_decoys_warnings(result)))


def _few_decoys_warnings(result: SearchResult) -> list[str]:
    """Names the classes of cross-links, at each level, in which one decoy stands for more errors than are allowed."""
    fdr, levels = result.settings.fdr, []
    for level, table in {
        "spectra": result.matches,
        **{name: gather(result).table for name, gather in _LEVELS.items()},
    }.items():
        accepted = table["fdr_class"][(table["q_value"] <= fdr) & (table["decoys"] == 0)].value_counts()
        few = [
            f"{count} {name}"
            for name in LINK_CLASSES
            if 0 < fdr * result.decoy_ratio * (count := accepted.get(name, 0)) < 1
        ]
        levels += [f"{level}: {', '.join(few)}"] * bool(few)
    if not levels:
        return []
    return [
        f"{_FEW_DECOYS} to vouch for an FDR of {fdr * 100:g}%: one more would exceed it among so few accepted links "
        f"({'; '.join(levels)}). A q-value of 0 there only says that no false match was seen to score as well; the "
        "column pep has the chance that a row is wrong. Look at the weakest spectra, or merge more runs with XLPairFDR."
    ]
