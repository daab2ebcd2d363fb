"""What scorers and matchers are given and what they return. All arrays are NumPy arrays, to be read only."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from xl_plugin.chemistry.masses import Tolerance, mass_window_da
from xl_plugin.chemistry.modifications import PlacedModification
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
    """Of all peaks."""
    intensity: Floats
    """Of those peaks."""
    mono_mz: Floats
    """The peaks after deisotoping, without the unfragmented precursor."""
    mono_intensity: Floats
    """Of those peaks, each with its isotopes."""
    mono_charge: Ints
    """Of those peaks; 0 where the isotopes do not tell."""
    charge: int
    """Of the precursor."""
    precursor_mass_da: float
    """Neutral, before isotope correction."""
    precursor_error_da: float
    """How far the precursor mass may be off. Linked ions are placed from it, so widen their windows by this."""
    tolerance: Tolerance
    """Of a fragment's m/z."""
    linked_tolerance: Tolerance
    """The same for fragments that carry the linker."""
    series: str
    """The ion series to use, such as `by` or `cz`."""
    cleavable: bool
    """Whether a linker of this search leaves stubs."""
    calibration: Any = None
    """An Observation: what the search has learned about this file, and how rare each deisotoped peak is."""
    scan: int = 0
    """The scan number."""
    rt_seconds: float = math.nan
    """Retention time; NaN where the file has none."""


class IonWeights(NamedTuple):
    """What an ion is worth: `weights[i]` from `edges_mz[i]` up to `edges_mz[i + 1]`, and 0 outside the edges.

    It holds for every combination of `series`, `charges` and `forms`. Where several cover one ion, they add up.
    """

    edges_mz: Floats
    """Ascending."""
    weights: Floats
    """One fewer than the edges."""
    series: str
    """Letters of `abcxyz`, or `M` for a whole chain with a stub."""
    charges: Sequence[int]
    """Of the ions, from 1."""
    forms: Sequence[str] = ("linear", "linked")
    """From ION_FORMS."""
    bond_class: int | None = None
    """Limits it to bonds of one class; None is all bonds."""


@dataclass(frozen=True)
class AdditiveScorer:
    """Scores a chain as the sum of what its ions are worth, and a pair as the sum of its chains."""

    name: str
    """For `-algorithm:scorer`."""
    weigh: Callable[[PreparedSpectrum, Settings], Sequence[IonWeights]]
    """What each kind of ion is worth in a spectrum."""
    description: str = ""
    """One line."""
    bond_class: Callable[[str, str], int] | None = None
    """The class, from 0 to 7, of the bond between two residues."""
    prior_weight: float = 0.0
    """What one unit of natural log prior is worth: 1 for a log-likelihood, 0 to treat all forms and sites alike."""


class CandidateIons(NamedTuple):
    """The backbone ions of a batch of candidates, one entry an ion, in the order candidate, chain, bond.

    A candidate is a pair with its two sites, or a single peptide: linear, mono-linked or loop-linked.
    """

    candidates: int
    """How many there are."""
    candidate: Ints
    """Which of them the ion belongs to, from 0."""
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
    """`ord` of the letter before the bond."""
    residue_after: Ints
    """`ord` of the letter after it."""


class Chain(NamedTuple):
    """One peptide of a candidate or a match."""

    peptide: str
    """Plain residues."""
    modifications: tuple[PlacedModification, ...]
    """Fixed and variable ones, and labels, without the link itself."""
    sites: tuple[int, ...]
    """The linked residues, from 1: none, one, or two in a loop-link."""


class CandidateBatch(CandidateIons):
    """What a pair scorer is given: all that CandidateIons has, and the peptides behind the ions."""

    chains: Sequence[tuple[Chain, ...]]
    """The one or two chains of each candidate. They are spelled out when read, which takes time."""
    whole_chains: CandidateIons
    """The unbroken chains with each stub of a cleavable linker. Their series is `M`, and bond and residues are 0."""

    @classmethod
    def _of(
        cls, ions: CandidateIons, chains: Sequence[tuple[Chain, ...]], stubbed: tuple[Ints, Ints, Floats]
    ) -> "CandidateBatch":
        """`stubbed` are the candidate, chain and mass of each whole chain with a stub."""
        # As attributes, the additions leave the tuple as released plugins know it.
        batch, (candidate, chain, masses_da) = cls(*ions), stubbed
        zeros = np.zeros(len(candidate), np.int32)
        labels = (zeros, zeros + ord(WHOLE_CHAIN), zeros + ION_FORMS.index("stub"))
        batch.chains = chains
        batch.whole_chains = CandidateIons(ions.candidates, candidate, chain, *labels, masses_da, zeros, zeros)
        return batch


@dataclass(frozen=True)
class PairScores:
    """What a pair scorer returns."""

    scores: Floats
    """One finite value for each candidate; higher is better."""
    features: Mapping[str, Floats] = field(default_factory=dict)
    """Further such values by name, for the pin and, under `-algorithm:rank_by model`, the learned model."""


@dataclass(frozen=True)
class PairScorer:
    """Scores whole candidates, in any way."""

    name: str
    """For `-algorithm:scorer`."""
    score: Callable[[PreparedSpectrum, CandidateBatch, Settings], PairScores]
    """Scores some candidates of one spectrum. No score may depend on the other candidates."""
    description: str = ""
    """One line."""


class BlockBounds(NamedTuple):
    """A chain list cut into blocks of `size` chains, with a score that no chain of a block exceeds."""

    size: int
    """Chains in a block."""
    best_scores: Ints
    """An upper bound for each block. It may lie above the score of every chain in it."""
    lowest_masses_da: Floats
    """Of each block's first chain."""
    highest_masses_da: Floats
    """Of its last."""


@dataclass(frozen=True, eq=False)
class Pairing:
    """The search for the `count` best pairs (a, b) of one precursor mass.

    A pair fits if `mass_da - tolerance_da <= masses_a[a] + masses_b[b] <= mass_da + tolerance_da`. Where
    `same_list` is true, only pairs with `a <= b` count. Ties go to the lower a, then the lower b.
    """

    masses_a: Floats
    """The chains that the linker's first end can bind: ascending, in Da."""
    masses_b: Floats
    """The same for the second end."""
    same_list: bool
    """Whether both ends bind the same chains."""
    mass_da: float
    """The precursor's mass less the linker's."""
    tolerance_da: float
    """To either side."""
    count: int
    """The most pairs to return."""
    scores_a: Callable[[Ints], Ints]
    """The scores of the given chains, each at its best site. Chains are scored when asked for, and each time."""
    scores_b: Callable[[Ints], Ints]
    """The same for the second list."""
    pair_scores: Callable[[Ints, Ints], Floats]
    """The scores of the given pairs: by the pair scorer for a matcher with `drives_pair_scorers`, else the sums."""
    bounds_a: BlockBounds | None = None
    """For a matcher with `uses_bounds`, but None under `-algorithm:lazy`."""
    bounds_b: BlockBounds | None = None
    """The same for the second list."""

    @property
    def window_da(self) -> tuple[float, float]:
        """The lowest and the highest sum of two masses that fits."""
        return mass_window_da(self.mass_da, self.tolerance_da)


class Pairs(NamedTuple):
    """What a matcher returns: pairs, best first."""

    a: Ints
    """Places in `masses_a`."""
    b: Ints
    """Places in `masses_b`."""
    scores: Floats
    """As `pair_scores` gives them."""


@dataclass(frozen=True)
class Matcher:
    """Finds the best pairs of chains."""

    name: str
    """For `-algorithm:matcher`."""
    match: Callable[[Pairing, Settings], Pairs]
    """Finds the pairs of one precursor mass."""
    description: str = ""
    """One line."""
    drives_pair_scorers: bool = False
    """It asks `pair_scores` for every pair that fits, so it needs no additive score, and takes quadratic time."""
    uses_bounds: bool = False
    """It reads `bounds_a` and `bounds_b`, which cost one pass over all chains for each 64 spectra."""
    finds_best_sums: bool = False
    """Its pairs are exactly the best sums. The search then finds those itself, by its bounds, and calls the matcher
    only where the bounds save no work, or under `-algorithm:lazy`. Leave it false to be called for every spectrum."""
