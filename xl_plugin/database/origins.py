"""Which proteins a peptide comes from. A family is a protein together with its decoys."""

from typing import NamedTuple

import numpy as np

from xl_plugin.compiled.arrays import Floats, Ints
from xl_plugin.compiled.jit import kernel, leaf
from xl_plugin.compiled.vectors import prefetch


class Origins(NamedTuple):
    firsts: Ints
    """Peptide i lies in `proteins[firsts[i] : firsts[i + 1]]`."""
    proteins: Ints
    families: Ints
    """By protein."""
    family_shares: Floats
    """Each family's share of all residues."""


@leaf
def shared_family_share(origins: Origins, peptide_a: int, peptide_b: int) -> float:
    """The share of the smallest family that holds both peptides, or infinity if none does."""
    share = np.inf
    for a in range(origins.firsts[peptide_a], origins.firsts[peptide_a + 1]):
        family = origins.families[origins.proteins[a]]
        for b in range(origins.firsts[peptide_b], origins.firsts[peptide_b + 1]):
            if origins.families[origins.proteins[b]] == family:
                share = min(share, origins.family_shares[family])
    return share


@kernel
def chains_by_family(origins: Origins, peptides: Ints) -> tuple[Ints, Ints]:
    """For chains with the given peptides: where each family starts, and the chains of all families, ascending."""
    firsts = np.zeros(len(origins.family_shares) + 2, np.int64)
    chains = np.empty(0, np.int32)
    for filling in range(2):
        for chain, peptide in enumerate(peptides):
            if chain + 32 < len(peptides):
                prefetch(origins.firsts, peptides[chain + 32])
                prefetch(origins.proteins, origins.firsts[peptides[chain + 16]])
            for occurrence in range(origins.firsts[peptide], origins.firsts[peptide + 1]):
                family = origins.families[origins.proteins[occurrence]]
                if filling:
                    chains[firsts[family + 1]] = chain
                firsts[family + 2 - filling] += 1
        if not filling:
            firsts = np.cumsum(firsts)
            chains = np.empty(firsts[-1], np.int32)
    return firsts[:-1], chains
