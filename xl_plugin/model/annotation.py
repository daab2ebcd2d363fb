"""The ions of a row of the match table, from the kernels that scored it, for drawing its spectrum."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from xl_plugin.chemistry.crosslinker import ANY_RESIDUE, C_TERM, N_TERM, PEPTIDE_C_TERM, PEPTIDE_N_TERM
from xl_plugin.chemistry.masses import WATER_DA
from xl_plugin.chemistry.modifications import modified_residues_da, parse_modifications
from xl_plugin.chemistry.products import Anchor, Product
from xl_plugin.database.digestion import MAX_LENGTH
from xl_plugin.model.ion_model import Observation
from xl_plugin.model.ions import ChainLayout, count_bases, ions_at, list_ions, new_ion_list


def can_fragment(match: Mapping[str, Any], suffix: str) -> bool:
    """Whether a chain fits the kernels and each residue has a mass. Another engine may report one that does not."""
    peptide, placed = match[f"peptide_{suffix}"], parse_modifications(match[f"modifications_{suffix}"])
    return len(peptide) <= MAX_LENGTH and bool(modified_residues_da(peptide, placed).all())


def match_ions(observation: Observation, match: Mapping[str, Any], products: Sequence[Product]) -> list[np.ndarray]:
    """For each chain of a row of the match table, its ION records, matched or not.

    `peak` is a place in `observation.peaks`, or -1. Losses are listed only where they are matched.
    """
    suffixes = "ab" if match["peptide_b"] else "a"
    is_linked = match["type"] not in ("linear", "non-covalent")
    letters = {suffix: np.frombuffer(bytearray(match[f"peptide_{suffix}"], "ascii"), np.uint8) for suffix in suffixes}
    bases = sum(count_bases(residues) for residues in letters.values())
    held = [
        match[f"terminus_{suffix}"] or match[f"peptide_{suffix}"][int(match[f"site_{suffix}"]) - 1]
        for suffix in (suffixes if is_linked else "")
    ]
    anchors, listed, by_chain = stub_anchors(products, match["type"], match["linker"], held), new_ion_list(True), []
    for suffix, anchor in zip(suffixes, anchors, strict=False):
        masses_da = modified_residues_da(
            match[f"peptide_{suffix}"], parse_modifications(match[f"modifications_{suffix}"])
        )
        ends = "ab" if match["type"] == "loop-link" else suffix
        sites = [int(match[f"site_{end}"]) - 1 for end in ends] if is_linked else [0]
        total_da = float(match["calculated_mass_da"] if is_linked else masses_da.sum() + WATER_DA)
        # The chain is written without what the linker displaced, and the anchor's stubs allow for that already.
        stubs_da = np.array(anchor.stub_masses_da, np.float64) + anchor.displaced_da
        first, last, has_partner = min(sites), max(sites), match["type"] == "cross-link"
        chain = ChainLayout(letters[suffix], masses_da.cumsum(), first, last, stubs_da, total_da, bases, has_partner)
        list_ions(observation, chain, listed)
        by_chain.append(ions_at(listed, first, last))
    return by_chain


def stub_anchors(products: Sequence[Product], link_type: str, linker: str, sites: Sequence[str]) -> tuple[Anchor, ...]:
    """The ends of the linker that hold these residues or termini, where they can leave stubs."""

    def binds(anchor: Anchor, site: str) -> bool:
        wider = {N_TERM: PEPTIDE_N_TERM, C_TERM: PEPTIDE_C_TERM}.get(site, site)
        return bool({site, wider, ANY_RESIDUE} & {*anchor.sites, *anchor.side_sites})

    for product in products if link_type in ("cross-link", "mono-link") else ():
        if (product.type, product.linker) == (link_type, linker):
            for anchors in (product.anchors, product.anchors[::-1]):
                if all(map(binds, anchors, sites)):
                    return anchors
    return Anchor(), Anchor()
