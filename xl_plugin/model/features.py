"""The numbers of a hit that the learned score and the pin are given. None knows what is a decoy."""

from collections.abc import Mapping
from typing import Any

from xl_plugin.database.forms import NONE
from xl_plugin.model.records import Hit


def features(hit: Hit, found: Mapping[str, Any]) -> dict[str, float]:
    """`found` holds the fields of the hit's candidate."""
    chains = [chain for chain in (0, 1) if found["forms"][chain] != NONE]
    lengths = [int(hit.peptides.index.forms.lengths[found["forms"][chain]]) for chain in chains]
    bonds = [found["bonds"][chain] for chain in chains]
    odds, lead, odds_against_unknown = hit.odds
    return {
        "odds": odds,
        "lead": lead,
        "odds_against_unknown": odds_against_unknown,
        "evidence": found["evidence"],
        "weaker_evidence": min(found["added_evidence"][chain] for chain in chains),
        "stronger_evidence": max(found["own_evidence"][chain] for chain in chains),
        "doublet_evidence": found["doublets"],
        "fewer_bonds": min(bonds),
        "lower_coverage": min(count / max(length - 1, 1) for count, length in zip(bonds, lengths, strict=True)),
        "explained_intensity": found["explained"],
        "shorter_length": min(lengths),
        "rarity": sum(found["penalty"]),
        "precursor_error": abs(found["precursor_da"] / found["mass_da"] - 1) * 1e6,
        "fragment_error": abs(found["fragment_error_ppm"]),
        "precursor_log_prior": found["precursor_log_prior"],
        "charge": found["charge"],
        **{f"scorer_{name}": value for name, value in hit.scorer_features.items()},
    }
