"""The numbers of hits that the learned score and the pin are given. None knows what is a decoy."""

from collections.abc import Mapping

import numpy as np

from xl_plugin.columns import FEATURE_PREFIX
from xl_plugin.compiled.arrays import Columns, Floats
from xl_plugin.database.forms import NONE


def feature_columns(hits: np.ndarray, scorer_features: Mapping[str, Floats], with_scorer: bool = False) -> Columns:
    """`scorer_features` go by FOUND record. `with_scorer` adds the scorer's own score."""
    has_chain = hits["forms"] != NONE

    def least(by_chain: np.ndarray) -> Floats:
        return np.where(has_chain, by_chain, np.inf).min(axis=1)

    features = {
        "odds": hits["odds"],
        "lead": hits["lead"],
        "odds_against_unknown": hits["odds_against_unknown"],
        "evidence": hits["evidence"],
        "weaker_evidence": least(hits["added_evidence"]),
        "stronger_evidence": -least(-hits["own_evidence"]),
        "doublet_evidence": hits["doublets"],
        "fewer_bonds": least(hits["bonds"]),
        "fewer_unshared_ions": least(hits["unshared_ions"]),
        "linked_ions": np.log1p(hits["linked_ions"].sum(axis=1)),
        "lower_coverage": least(hits["bonds"] / np.maximum(hits["lengths"] - 1, 1)),
        "explained_intensity": hits["explained"],
        "shorter_length": least(hits["lengths"]),
        "rarity": hits["penalty"].sum(axis=1),
        "precursor_error": abs(hits["precursor_da"] / hits["mass_da"] - 1) * 1e6,
        "fragment_error": abs(hits["fragment_error_ppm"]),
        "precursor_log_prior": hits["precursor_log_prior"],
        "charge": hits["charge"],
        **({"scorer": hits["scorer_score"]} if with_scorer else {}),
        **{f"scorer_{name}": values[hits["found"]] for name, values in scorer_features.items()},
    }
    return {FEATURE_PREFIX + name: values.astype(np.float64) for name, values in features.items()}
