"""What a cross-linker is: plain data."""

from dataclasses import dataclass

N_TERM = "N-term"
C_TERM = "C-term"
PEPTIDE_N_TERM = "peptide-N-term"
PEPTIDE_C_TERM = "peptide-C-term"
ANY_RESIDUE = "any"

TERMINAL_SITES = {
    N_TERM: "Protein N-term",
    C_TERM: "Protein C-term",
    PEPTIDE_N_TERM: "N-term",
    PEPTIDE_C_TERM: "C-term",
}
"""Each terminal site as a modification's terminus. Unimod's plain `N-term` is the peptide's, a linker's is not."""


@dataclass(frozen=True)
class LinkerEnd:
    """One reactive group.

    A site is a residue letter, `N-term` or `C-term` (of the protein), `peptide-N-term`, `peptide-C-term` or `any`.
    """

    sites: tuple[str, ...]
    side_sites: tuple[str, ...] = ()
    """Slower sites, searched only with `-cross_linker:side_reactions`."""
    mono_link_masses_da: tuple[float, ...] = ()
    """What the linker adds when only this end is bound."""
    stub_masses_da: tuple[float, ...] = ()
    """What stays on this end when the instrument cleaves the linker."""


@dataclass(frozen=True)
class Crosslinker:
    """A reagent. A linked pair weighs its two peptides plus `mass_da`, which may be zero or negative."""

    name: str
    mass_da: float
    end_a: LinkerEnd
    end_b: LinkerEnd
    label_shift_da: float = 0.0
    """How much heavier this is than its unlabelled form. It is already part of the masses."""
    max_distance_angstrom: float | None = None
    """The usual limit between the two Cα atoms: for display, never a filter."""
    accession: str = ""
    """The XLMOD term, such as `XLMOD:02001`."""
