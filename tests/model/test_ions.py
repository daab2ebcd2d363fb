"""The ions of a chain against a list made by hand, and their evidence against a sum over all ways to fragment."""

import math
from itertools import combinations, product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from xl_plugin import Settings
from xl_plugin.chemistry.fragments import C_SIDE, FIRST_STUB, LINEAR, LINKED, N_SIDE, SERIES, series_mask
from xl_plugin.chemistry.masses import ISOTOPE_STEP_DA, PROTON_DA, RESIDUES_DA, SERIES_SHIFT_DA, WATER_DA
from xl_plugin.model import ions as kernels
from xl_plugin.model.calibration import Calibration
from xl_plugin.model.chain_evidence import Claims, chain_evidence
from xl_plugin.model.ion_model import Observation
from xl_plugin.model.ions import FIRST_LOSS, HEAVY_ISOTOPE, ChainLayout, ions_at, list_ions, new_ion_list
from xl_plugin.model.observing import ion_model
from xl_plugin.model.tuning import TUNING
from xl_plugin.spectra.peaks import described_peaks

MODEL = ion_model(Calibration(), Settings())
LOAD_DA, CHARGE = 1234.567, 3


def plain_ions(peptide, site, series, stubs_da):
    """m/z by (bond, series, cargo, charge). Bond 0 is the whole chain."""
    residues_da = [RESIDUES_DA[letter] for letter in peptide]
    stubs = list(enumerate(stubs_da, FIRST_STUB))
    masses_da = {(0, "M", cargo): sum(residues_da) + WATER_DA + stub_da for cargo, stub_da in stubs}
    for bond, letter in product(range(1, len(peptide)), series):
        bare_da = sum(residues_da[:bond]) if letter in "abc" else sum(residues_da[bond:]) + WATER_DA
        for cargo, extra_da in [(LINKED, LOAD_DA), *stubs] if (site < bond) == (letter in "abc") else [(LINEAR, 0)]:
            masses_da[bond, letter, cargo] = bare_da + SERIES_SHIFT_DA[letter] + extra_da
    return {(*key, z): mass_da / z + PROTON_DA for key, mass_da in masses_da.items() for z in range(1, CHARGE + 1)}


@st.composite
def cases(draw):
    """A chain that may be linked anywhere, its plain ions at one site, and peaks on and near a third of them."""
    peptide, stubs_da = draw(st.text("GAPDKRW", min_size=1, max_size=7)), draw(st.sampled_from([(), (54.0, 86.0)]))
    site, series = draw(st.integers(0, len(peptide) - 1)), draw(st.sampled_from(["by", "cz", "abcxyz"]))
    expected, random = plain_ions(peptide, site, series, stubs_da), np.random.default_rng(draw(st.integers(0, 999)))
    mz = np.sort([2.0, 4000.0, *(mz * random.normal(1, 12e-6) for mz in expected.values() if random.random() < 0.35)])
    peaks = described_peaks(mz, random.uniform(1, 9, len(mz)), random.integers(0, CHARGE, len(mz)), TUNING.peaks)
    prefixes_da = np.cumsum([RESIDUES_DA[letter] for letter in peptide])
    residues, total_da = (
        np.frombuffer(bytearray(peptide, "ascii"), np.uint8),
        float(prefixes_da[-1] + WATER_DA + LOAD_DA),
    )
    chain = ChainLayout(residues, prefixes_da, 0, len(peptide) - 1, np.array(stubs_da, float), total_da, 9, True)
    return Observation(peaks, MODEL, series_mask(series), draw(st.booleans()), CHARGE), chain, site, expected


@given(cases())
def test_every_ion_is_listed_and_matched_if_a_peak_of_its_charge_is_within_the_tolerance(case):
    (observation, chain, site, expected), found = case, new_ion_list(True)
    list_ions(observation, chain, found)
    listed = {}
    for ion in ions_at(found, site, site):
        fits = (abs(observation.peaks.mz / ion["mz"] - 1) <= 20e-6) & np.isin(
            observation.peaks.charges, (0, ion["charge"])
        )
        assert fits[ion["peak"]] if ion["peak"] >= 0 else not fits.any()
        if ion["variant"] < FIRST_LOSS:
            listed[ion["bond"], SERIES[ion["series"]], ion["cargo"], ion["charge"]] = (
                ion["mz"] - (ion["variant"] == HEAVY_ISOTOPE) * ISOTOPE_STEP_DA / ion["charge"]
            )
    assert listed == pytest.approx(expected, abs=1e-9)


def plain_evidence(found, length, sites, taken):
    """Each bond is cleaved or not, and repeats the bond before it with a fixed chance."""
    sides = [N_SIDE if bond <= sites[0] else C_SIDE for bond in range(length)]
    ratios, used = [found.missing[side, bond] for bond, side in enumerate(sides)], set(taken)
    for ion in ions_at(found, *sites):
        ratios[ion["bond"]] *= (1 if ion["peak"] in used else ion["ratio"]) / ion["missing"]
        used.add(ion["peak"])
    open_bonds = [bond for bond in range(1, length) if not sites[0] < bond <= sites[1]]
    site_fit = sum(
        math.log(1 - TUNING.ions.cleaved_share + TUNING.ions.cleaved_share * ratios[bond]) for bond in open_bonds
    )
    for bond in range(1, length):
        coincidence = found.coincidences[sides[bond], bond]
        ratios[bond] = 1 / (coincidence + (1 - coincidence) / ratios[bond]) if bond in open_bonds else 1
    total = 0.0
    for quality, share in zip(TUNING.ions.qualities, TUNING.ions.quality_shares, strict=True):
        for cleaved in product((True, False), repeat=length):
            chances = [quality if is_cleaved else 1 - quality for is_cleaved in cleaved]
            for bond in range(1, length):
                repeats = cleaved[bond] == cleaved[bond - 1]
                chances[bond] += TUNING.ions.stickiness * (repeats - chances[bond])
                chances[bond] *= ratios[bond] if cleaved[bond] else 1
            total += share * math.prod(chances)
    return math.log(total), site_fit, used - set(taken)


@given(cases(), st.integers(0, 3), st.sets(st.integers(0, 30)))
def test_the_evidence_is_a_sum_over_all_patterns_of_cleavage_with_each_peak_used_once(case, loop, taken):
    (observation, chain, site, _), found = case, new_ion_list(False)
    list_ions(observation, chain, found)
    length, peaks = len(chain.residues), np.arange(len(observation.peaks.mz))
    sites, own, others = (site, min(site + loop, length - 1)), 0 * peaks, 5 * np.isin(peaks, list(taken))
    evidence, _, site_fit = chain_evidence(found, length, sites, Claims(own, 7, others, 5), TUNING.ions)
    expected, expected_fit, claimed = plain_evidence(found, length, sites, taken)
    assert (evidence, site_fit) == pytest.approx((expected, expected_fit), abs=1e-9)
    assert set(np.flatnonzero(own == 7)) - taken == claimed


@pytest.mark.parametrize("site", [0, 3, 12])
def test_the_pieces_with_two_bonds_broken_are_claimed_unless_they_hold_the_link(site):
    residues_da = np.array([RESIDUES_DA[letter] for letter in "GWASHYVDFMEPR"])
    pieces = {residues_da[a:b].sum() + PROTON_DA: range(a, b) for a, b in combinations(range(14), 2)}
    mz, claims = np.sort([*pieces]), np.zeros(len(pieces), np.int64)
    peaks = described_peaks(mz, np.ones(len(mz)), 0 * claims, TUNING.peaks)
    observation = Observation(peaks, MODEL, series_mask("by"), True, CHARGE)
    kernels.claim_internal_ions(observation, residues_da.cumsum(), site, claims, 1)
    short = {key: piece for key, piece in pieces.items() if 2 <= len(piece) <= TUNING.ions.longest_internal}
    assert set(mz[claims == 1]) == {key for key, piece in short.items() if not {0, site, 12} & set(piece)}
