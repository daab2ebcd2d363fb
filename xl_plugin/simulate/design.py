"""What to simulate."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from xl_plugin.chemistry.crosslinker import Crosslinker
from xl_plugin.linkers import xl_crosslinkers

USUAL_SHARES = {
    "intra": 0.33,
    "inter": 0.15,
    "self": 0.02,
    "linear": 0.15,
    "mono-link": 0.1,
    "loop-link": 0.05,
    "half-right": 0.08,
    "unexplainable": 0.12,
}


@dataclass(frozen=True, kw_only=True)
class Instrument:
    """Errors are standard deviations, and offsets hold for the whole run."""

    activation: str = "HCD"
    precursor_error_ppm: float = 1.5
    precursor_offset_ppm: float = 0.0
    fragment_error_ppm: float = 3.0
    fragment_error_da: float = 0.0
    fragment_offset_ppm: float = 0.0
    resolved_mz: float = 0.01
    """Peaks closer than this merge into one."""
    isotope_error_shares: tuple[float, ...] = (0.85, 0.11, 0.04)
    """How often the recorded precursor is the first, second, third peak of its envelope."""
    isotope_envelopes: bool = True
    noise_peaks: int = 60
    """The mean for one spectrum. Half have the mass defect of peptides."""
    co_isolated_share: float = 0.2
    """How many spectra also hold fragments of a foreign peptide."""


ION_TRAP = Instrument(activation="CID", fragment_error_da=0.08, resolved_mz=0.4, noise_peaks=150)


@dataclass(frozen=True, kw_only=True)
class Design:
    """A tryptic digest that the default settings cover: up to 2 missed cleavages and 2 oxidised Met a peptide."""

    spectra: int = 200
    proteins: int = 10
    protein_length: int = 400
    """The median."""
    seed: int = 1
    linker: Crosslinker = field(default_factory=lambda: next(iter(xl_crosslinkers())))
    """DSS unless given."""
    shares: Mapping[str, float] = field(default_factory=USUAL_SHARES.copy)
    """Relative numbers of spectra, by the keys of USUAL_SHARES and `non-covalent`.

    `half-right` is a cross-link whose second chain is not in the database. `unexplainable` is noise, or a cross-link
    with neither chain in it. A kind that the linker or the proteins cannot form is left out.
    """
    spectra_per_link: float = 3.0
    """Spectra for each true residue pair, on average. Some pairs are far more abundant than others."""
    links_per_protein_pair: float = 4.0
    carbamidomethyl: bool = True
    """On every Cys that is not linked."""
    oxidised_share: float = 0.1
    mono_link_on_chain_share: float = 0.0
    """How often a cross-linked chain with a free site carries a mono-link there."""
    label: str = ""
    """As `-peptide:label` takes it. Each chain is heavy by its own chance, so light, mixed and heavy pairs arise."""
    heavy_share: float = 0.5
    quality: tuple[float, float] = (0.35, 1.0)
    """Range of the chance that a favoured ion of the better chain is seen."""
    weaker_chain: tuple[float, float] = (0.4, 1.0)
    """Range of the other chain's quality, relative to that."""
    instrument: Instrument = field(default_factory=Instrument)
