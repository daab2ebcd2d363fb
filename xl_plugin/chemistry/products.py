"""What the linkers can make of peptides: every kind of product that competes for a spectrum."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations_with_replacement, product

from xl_plugin.chemistry.crosslinker import ANY_RESIDUE, Crosslinker, LinkerEnd
from xl_plugin.settings import LINK_TYPES


@dataclass(frozen=True)
class Anchor:
    """Sites of one linker end that can share a chain list. No sites at all stands for a peptide that is not linked."""

    sites: tuple[str, ...] = ()
    side_sites: tuple[str, ...] = ()
    stub_masses_da: tuple[float, ...] = ()
    displaced_da: float = 0.0
    """The fixed modification that a residue lacks once it is linked, such as carbamidomethyl on a cysteine."""


@dataclass(frozen=True)
class Product:
    type: str
    linker: str
    link_mass_da: float
    anchors: tuple[Anchor, ...]

    @property
    def is_pair(self) -> bool:
        return self.type in ("cross-link", "non-covalent")

    @property
    def added_mass_da(self) -> float:
        """What it weighs beyond its peptides with all their fixed modifications."""
        return self.link_mass_da - sum(anchor.displaced_da for anchor in self.anchors)


def list_products(linkers: Sequence[Crosslinker], types: Sequence[str], fixed_da: Mapping[str, float]) -> list[Product]:
    """The products of the given types, the simplest first. `fixed_da` has the fixed modification of each residue."""
    found = [Product("linear", "", 0.0, ()), Product("non-covalent", "", 0.0, (Anchor(), Anchor()))]
    for linker in linkers:
        anchors_a, anchors_b = _anchors(linker.end_a, fixed_da), _anchors(linker.end_b, fixed_da)
        for end, anchors in ((linker.end_a, anchors_a), (linker.end_b, anchors_b)):
            for mass_da, anchor in product(end.mono_link_masses_da, anchors):
                found.append(Product("mono-link", linker.name, mass_da, (anchor,)))
        like_ends = anchors_a == anchors_b
        for pair in combinations_with_replacement(anchors_a, 2) if like_ends else product(anchors_a, anchors_b):
            found += [Product(kind, linker.name, linker.mass_da, pair) for kind in ("loop-link", "cross-link")]
    return [item for kind in LINK_TYPES if kind in types for item in dict.fromkeys(found) if item.type == kind]


def _anchors(end: LinkerEnd, fixed_da: Mapping[str, float]) -> list[Anchor]:
    if ANY_RESIDUE in end.sites:
        # It binds modified residues too, so nothing is displaced.
        return [Anchor(end.sites, (), end.stub_masses_da)]
    return [
        Anchor(
            tuple(site for site in end.sites if fixed_da.get(site, 0.0) == displaced_da),
            tuple(site for site in end.side_sites if fixed_da.get(site, 0.0) == displaced_da),
            tuple(stub_da - displaced_da for stub_da in end.stub_masses_da),
            displaced_da,
        )
        for displaced_da in sorted({fixed_da.get(site, 0.0) for site in (*end.sites, *end.side_sites)})
    ]
