"""From an analyte to the spectrum that an instrument would record."""

from typing import NamedTuple

import numpy as np

from xl_plugin.chemistry.crosslinker import LinkerEnd
from xl_plugin.chemistry.labels import HEAVY, heavy_labels
from xl_plugin.chemistry.masses import AMMONIA_DA, ISOTOPE_STEP_DA, PROTON_DA, RESIDUES_DA, WATER_DA, formula_mass_da
from xl_plugin.compiled.arrays import Floats, Ints
from xl_plugin.simulate.design import Design
from xl_plugin.simulate.sample import Analyte, SimulatedChain

_CARBAMIDOMETHYL_DA = formula_mass_da("C2H3NO")
_OXIDATION_DA = formula_mass_da("O")
_SCAN_RANGE_MZ = (120.0, 2000.0)
DA_PER_HEAVY_ATOM = 1850.0
_PEPTIDE_DA_PER_NUCLEON = 1.000495
_DETECTION_LIMIT = 0.08
_RESIDUE_MASSES_DA = np.array(list(RESIDUES_DA.values()))

# For each activation and series: whether it holds the N-terminus, what it adds to its residues, how often it is seen.
_COLLISION = ((True, 0.0, 0.55), (False, WATER_DA, 1.0))
_ELECTRON = ((True, AMMONIA_DA, 0.8), (False, WATER_DA - formula_mass_da("NH2"), 0.9))
_SERIES = {"HCD": _COLLISION, "CID": _COLLISION, "ETD": _ELECTRON, "EThcD": _COLLISION + _ELECTRON}


class Recording(NamedTuple):
    mass_da: float
    charge: int
    isotope_error: int
    precursor_mz: float
    mz: Floats
    intensity: Floats


class _Ions(NamedTuple):
    mass_da: Floats
    chance: Floats
    """How likely each is to be seen. It also scales the intensity."""


class Spectrometer:
    def __init__(self, design: Design) -> None:
        self._design = design
        self._instrument = design.instrument
        self._random = np.random.default_rng([design.seed, 1])

    def record(self, analyte: Analyte) -> Recording:
        random, instrument = self._random, self._instrument
        ends = (self._design.linker.end_a, self._design.linker.end_b)
        crossed = len(analyte.chains) == 2 and analyte.kind != "non-covalent"
        residues = [self._residues_da(chain, end, crossed) for chain, end in zip(analyte.chains, ends, strict=False)]
        mass_da = sum(float(chain.sum()) + WATER_DA for chain in residues) + analyte.link_mass_da
        if not residues:
            mass_da = random.integers(1500, 4500) * _PEPTIDE_DA_PER_NUCLEON + random.normal(0, 0.05)
        charge = min(max(round(mass_da / 900 + 0.6 + random.normal(0, 0.5)), 3 if crossed else 2), 7)

        qualities = random.uniform(*self._design.quality) * np.array([1, random.uniform(*self._design.weaker_chain)])
        ions = [_Ions(np.array([mass_da]), np.array([0.3]))]
        for chain, masses, end, quality in zip(
            analyte.chains, residues, ends, random.permutation(qualities), strict=False
        ):
            load_da = mass_da - masses.sum() - WATER_DA
            stubs_da = end.stub_masses_da if crossed else ()
            ions += self._fragments(chain, masses, load_da, stubs_da, quality if len(residues) == 2 else qualities[0])
        if random.random() < instrument.co_isolated_share:
            foreign = random.choice(_RESIDUE_MASSES_DA, 12)
            ions += self._fragments(SimulatedChain("", "A" * len(foreign), 1), foreign, 0.0, (), 0.4)
        all_ions = _Ions(*map(np.concatenate, zip(*ions, strict=True)))
        mz, intensity = self._detected(*self._peaks(all_ions, mass_da, charge))

        shares = np.cumsum(instrument.isotope_error_shares)
        isotope_error = int(np.searchsorted(shares, random.random() * shares[-1]))
        error_ppm = random.normal(instrument.precursor_offset_ppm, instrument.precursor_error_ppm)
        precursor_mz = ((mass_da + isotope_error * ISOTOPE_STEP_DA) / charge + PROTON_DA) * (1 + error_ppm * 1e-6)
        return Recording(float(mass_da), charge, isotope_error, float(precursor_mz), mz, intensity)

    def _residues_da(self, chain: SimulatedChain, end: LinkerEnd, crossed: bool) -> Floats:
        design, random = self._design, self._random
        taken = {site.position - chain.start for site in chain.sites if not site.terminus}
        shifts_da = {label.residues: label.mass_da for label in heavy_labels(design.label) if chain.label == HEAVY}
        masses = [RESIDUES_DA[letter] + shifts_da.get(letter, 0.0) for letter in chain.peptide]
        oxidations_left = 2
        mono_link = crossed and end.mono_link_masses_da and random.random() < design.mono_link_on_chain_share
        for place, letter in enumerate(chain.peptide):
            if place in taken:
                continue
            if mono_link and letter in end.sites and place < len(masses) - 1:
                masses[place] += end.mono_link_masses_da[0]
                mono_link = False
            elif letter == "C" and design.carbamidomethyl:
                masses[place] += _CARBAMIDOMETHYL_DA
            elif letter == "M" and oxidations_left and random.random() < design.oxidised_share:
                masses[place] += _OXIDATION_DA
                oxidations_left -= 1
        return np.array(masses)

    def _fragments(
        self, chain: SimulatedChain, residues_da: Floats, load_da: float, stubs_da: tuple[float, ...], quality: float
    ) -> list[_Ions]:
        """`load_da` is all that hangs on the chain's sites. A bond between the sites of a loop gives no fragment."""
        sites = [site.position - chain.start + 1 for site in chain.sites]
        bonds = np.arange(1, len(residues_da))
        n_side_da = np.cumsum(residues_da[:-1])
        c_side_da = residues_da.sum() - n_side_da
        n_loaded, c_loaded = (bonds >= min(sites), bonds < max(sites)) if sites else (bonds < 0, bonds < 0)
        opens = quality * ~(n_loaded & c_loaded)
        before_proline = np.array([letter == "P" for letter in chain.peptide[1:]])
        after_acid = np.array([letter in "DE" for letter in chain.peptide[:-1]])
        ions = []
        for series in _SERIES[self._instrument.activation]:
            n_terminal, gain_da, chance = series
            ease = ~before_proline if series in _ELECTRON else 0.85 + 0.8 * before_proline + 0.3 * after_acid
            bare_da, loaded = (n_side_da + gain_da, n_loaded) if n_terminal else (c_side_da + gain_da, c_loaded)
            chances = chance * ease * opens
            ions.append(_Ions(bare_da + loaded * load_da, chances * np.where(loaded, 0.4 if stubs_da else 0.75, 1)))
            ions += [_Ions(bare_da[loaded] + stub_da, chances[loaded] * 0.6 / len(stubs_da)) for stub_da in stubs_da]
        if stubs_da:
            whole_da = residues_da.sum() + WATER_DA + np.array(stubs_da)
            ions.append(_Ions(whole_da, np.full(len(stubs_da), 1.2 * quality)))
        return ions

    def _peaks(self, ions: _Ions, mass_da: float, charge: int) -> tuple[Floats, Floats]:
        random = self._random
        seen = random.random(len(ions.chance)) < ions.chance
        masses = ions.mass_da[seen]
        heights = (0.3 + ions.chance[seen]) * random.lognormal(0, 0.9, len(masses))
        charges = self._charges(masses, mass_da, charge)

        # Weaker echoes: the same ion with one proton more or less, or less water or ammonia.
        echo = random.random(len(masses))
        recharged, lost = (echo < 0.25) & (masses > 700), echo > 0.82
        other_charges = np.where(charges[recharged] > 1, charges[recharged] - 1, 2)
        losses_da = np.where(echo[lost] > 0.89, WATER_DA, AMMONIA_DA)
        masses = np.concatenate([masses, masses[recharged], masses[lost] - losses_da])
        charges = np.concatenate([charges, other_charges, charges[lost]])
        heights = np.concatenate([heights, heights[recharged] * 0.5, heights[lost] * 0.3])
        if not self._instrument.isotope_envelopes:
            return masses / charges + PROTON_DA, heights

        steps = np.arange(5)
        envelopes = (masses[:, None] / DA_PER_HEAVY_ATOM) ** steps / np.array([1, 1, 2, 6, 24])
        envelopes *= (heights / envelopes.max(axis=1))[:, None] * random.lognormal(0, 0.15, envelopes.shape)
        mz = (masses[:, None] + steps * ISOTOPE_STEP_DA) / charges[:, None] + PROTON_DA
        above = envelopes > _DETECTION_LIMIT
        return mz[above], envelopes[above]

    def _charges(self, masses_da: Floats, precursor_da: float, charge: int) -> Ints:
        """A fragment keeps about its share of the protons."""
        shares = charge * masses_da / precursor_da + self._random.normal(0, 0.35, len(masses_da))
        highest = charge - 1 if self._instrument.activation == "ETD" else charge
        return np.clip(np.rint(shares), 1, highest).astype(int)

    def _detected(self, mz: Floats, heights: Floats) -> tuple[Floats, Floats]:
        random, instrument = self._random, self._instrument
        noise_mz = random.triangular(_SCAN_RANGE_MZ[0], 400, 1700, random.poisson(instrument.noise_peaks))
        half = len(noise_mz) // 2
        noise_mz[:half] = np.rint(noise_mz[:half]) * _PEPTIDE_DA_PER_NUCLEON + random.normal(0.03, 0.03, half)
        mz = np.concatenate([mz, noise_mz])
        heights = np.concatenate([heights, _DETECTION_LIMIT + random.lognormal(-2.5, 1.0, len(noise_mz))])
        order = np.argsort(mz)
        order = order[(mz[order] >= _SCAN_RANGE_MZ[0]) & (mz[order] <= _SCAN_RANGE_MZ[1])]
        mz, heights = mz[order], heights[order]

        group = np.cumsum(np.diff(mz, prepend=-np.inf) > instrument.resolved_mz) - 1
        merged = np.bincount(group, heights)
        mz = np.bincount(group, mz * heights) / merged
        spread_mz = np.hypot(mz * instrument.fragment_error_ppm * 1e-6, instrument.fragment_error_da)
        mz = mz * (1 + instrument.fragment_offset_ppm * 1e-6) + spread_mz * random.standard_normal(len(mz))
        order = np.argsort(mz)
        return mz[order].round(4), np.rint(merged[order] * 1e4).astype(np.float32)
