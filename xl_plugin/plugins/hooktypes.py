"""What scorers and matchers are given and what they return. All arrays are NumPy arrays, to be read only."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from xl_plugin.chemistry.masses import Tolerance, mass_window_da
from xl_plugin.compiled.arrays import Floats, Ints
from xl_plugin.settings import Settings

ION_FORMS = ("linear", "linked", "stub")
"""A fragment without the link site; with it and all that hangs on it; with it and a piece of the cleaved linker."""

WHOLE_CHAIN = "M"
"""The series of an unbroken chain that carries a stub."""


@dataclass(frozen=True, eq=False)
class PreparedSpectrum:
    """One spectrum at one precursor charge. Peaks are sorted by m/z and recalibrated."""

    mz: Floats
    intensity: Floats
    mono_mz: Floats
    """The peaks after deisotoping, without the unfragmented precursor."""
    mono_intensity: Floats
    mono_charge: Ints
    """0 where the isotopes do not tell."""
    charge: int
    precursor_mass_da: float
    """Neutral, before isotope correction."""
    precursor_error_da: float
    """How far the precursor mass may be off. Linked ions are placed from it, so widen their windows by this."""
    tolerance: Tolerance
    linked_tolerance: Tolerance
    series: str
    """The ion series to use, such as `by` or `cz`."""
    cleavable: bool
    """Whether a linker of this search leaves stubs."""
    calibration: Any = None
    """What the search has learned about this file. Its layout may change between releases."""


class IonWeights(NamedTuple):
    """What an ion is worth: `weights[i]` from `edges_mz[i]` up to `edges_mz[i + 1]`, and 0 outside the edges.

    It holds for every combination of `series` (letters of `abcxyz`, or `M` for a whole chain with a stub),
    `charges` and `forms`. Where several IonWeights cover one ion, they add up.
    """

    edges_mz: Floats
    weights: Floats
    series: str
    charges: Sequence[int]
    forms: Sequence[str] = ("linear", "linked")
    bond_class: int | None = None
    """Limits it to bonds of one class; None is all bonds."""


@dataclass(frozen=True)
class AdditiveScorer:
    """Scores a chain as the sum of what its ions are worth, and a pair as the sum of its chains."""

    name: str
    weigh: Callable[[PreparedSpectrum, Settings], Sequence[IonWeights]]
    description: str = ""
    bond_class: Callable[[str, str], int] | None = None
    """The class, from 0 to 7, of the bond between two residues."""
    prior_weight: float = 0.0
    """What one unit of natural log prior is worth: 1 for a log-likelihood, 0 to treat all forms and sites alike."""


class CandidateIons(NamedTuple):
    """The backbone ions of a batch of candidates, one entry an ion, in the order candidate, chain, bond.

    A candidate is a pair with its two sites, or a single peptide: linear, mono-linked or loop-linked.
    """

    candidates: int
    candidate: Ints
    chain: Ints
    """0 or 1."""
    bond: Ints
    """Residues before the broken bond, from 1."""
    series: Ints
    """`ord` of the letter."""
    form: Ints
    """Place in ION_FORMS."""
    mass_da: Floats
    """Neutral. At charge z the ion lies at `mass_da / z + 1.007276`."""
    residue_before: Ints
    """`ord` of the letter."""
    residue_after: Ints


@dataclass(frozen=True)
class PairScores:
    """One finite value for each candidate; higher is better. Features go to the model and the pin."""

    scores: Floats
    features: Mapping[str, Floats] = field(default_factory=dict)


@dataclass(frozen=True)
class PairScorer:
    """Scores whole candidates, in any way."""

    name: str
    score: Callable[[PreparedSpectrum, CandidateIons, Settings], PairScores]
    description: str = ""


class BlockBounds(NamedTuple):
    """A chain list cut into blocks of `size` chains, with a score that no chain of a block exceeds."""

    size: int
    best_scores: Ints
    lowest_masses_da: Floats
    highest_masses_da: Floats


@dataclass(frozen=True, eq=False)
class Pairing:
    """The search for the `count` best pairs (a, b) of one precursor mass.

    A pair fits if `mass_da - tolerance_da <= masses_a[a] + masses_b[b] <= mass_da + tolerance_da`. Where
    `same_list` is true, only pairs with `a <= b` count. Ties go to the lower a, then the lower b.
    """

    masses_a: Floats
    """Ascending, in Da."""
    masses_b: Floats
    same_list: bool
    mass_da: float
    tolerance_da: float
    count: int
    scores_a: Callable[[Ints], Ints]
    """The scores of the given chains, each at its best site. Chains are scored when asked for, and each time."""
    scores_b: Callable[[Ints], Ints]
    pair_scores: Callable[[Ints, Ints], Floats]
    """The scores of the given pairs: by the pair scorer for a matcher with `drives_pair_scorers`, else the sums."""
    bounds_a: BlockBounds | None = None
    """None under lazy evaluation."""
    bounds_b: BlockBounds | None = None

    @property
    def window_da(self) -> tuple[float, float]:
        """The lowest and the highest sum of two masses that fits."""
        return mass_window_da(self.mass_da, self.tolerance_da)


class Pairs(NamedTuple):
    """Places in the two chain lists and the score of each pair, best first."""

    a: Ints
    b: Ints
    scores: Floats


@dataclass(frozen=True)
class Matcher:
    """Finds the best pairs of chains."""

    name: str
    match: Callable[[Pairing, Settings], Pairs]
    description: str = ""
    drives_pair_scorers: bool = False
    """It asks `pair_scores` for every pair that fits, so it needs no additive score, and takes quadratic time."""
    uses_bounds: bool = False
    """It reads `bounds_a` and `bounds_b`, which cost one pass over all chains for each 64 spectra."""
    finds_best_sums: bool = False
    """Its pairs are exactly the best sums. The search then calls it only where its own bounds save no work."""
