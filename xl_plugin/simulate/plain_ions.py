"""The ions of cross-linked pairs, listed one by one as a pair scorer receives them."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from xl_plugin.chemistry.masses import N_TERMINAL_SERIES, RESIDUES_DA, SERIES_SHIFT_DA, WATER_DA
from xl_plugin.chemistry.modifications import PlacedModification
from xl_plugin.plugins.hooktypes import ION_FORMS, CandidateIons


class LinkedChain(NamedTuple):
    peptide: str
    site: int
    modifications: Sequence[PlacedModification] = ()

    def mass_before_da(self, bond: int) -> float:
        residues_da = sum(RESIDUES_DA[letter] for letter in self.peptide[:bond])
        return residues_da + sum(item.mass_da for item in self.modifications if item.place <= bond)

    @property
    def mass_da(self) -> float:
        return self.mass_before_da(len(self.peptide) + 1) + WATER_DA


def candidate_ions(pairs: Sequence[Sequence[LinkedChain]], link_mass_da: float, series: str = "by") -> CandidateIons:
    def rows() -> Iterator[tuple[float, ...]]:
        for candidate, chains in enumerate(pairs):
            total_da = sum(chain.mass_da for chain in chains) + link_mass_da
            for side, chain in enumerate(chains):
                for bond in range(1, len(chain.peptide)):
                    linked_before = chain.site <= bond
                    before_da = chain.mass_before_da(bond) + linked_before * (total_da - chain.mass_da)
                    for letter in series:
                        n_terminal = letter in N_TERMINAL_SERIES
                        mass_da = (before_da if n_terminal else total_da - before_da) + SERIES_SHIFT_DA[letter]
                        cargo = ION_FORMS.index("linked" if n_terminal == linked_before else "linear")
                        residues = map(ord, chain.peptide[bond - 1 : bond + 1])
                        yield candidate, side, bond, ord(letter), cargo, mass_da, *residues

    columns = zip(CandidateIons._fields[1:], np.array(list(rows())).reshape(-1, 8).T, strict=True)
    arrays = {name: values.astype(float if name == "mass_da" else int) for name, values in columns}
    return CandidateIons(len(pairs), **arrays)
