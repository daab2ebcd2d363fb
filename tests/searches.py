"""Whole searches of simulated spectra."""

import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np

from xl_plugin import Settings
from xl_plugin.candidates.method import choose_method
from xl_plugin.candidates.sweep import Workspace
from xl_plugin.chemistry.masses import PROTON_DA, RESIDUES_DA, WATER_DA
from xl_plugin.engine.batch import search_batch
from xl_plugin.engine.indexing import build_space
from xl_plugin.engine.search import run_search
from xl_plugin.model.calibration import Calibration
from xl_plugin.model.match_rows import RowWriter
from xl_plugin.null_table import NULL_PREFIX
from xl_plugin.plugins.formats import Spectrum
from xl_plugin.simulate import Design, Instrument

CLEAN = Instrument(isotope_error_shares=(1.0,), co_isolated_share=0.0, noise_peaks=20)


def clear_design(**changes):
    """Spectra good enough that every one should be found."""
    return replace(Design(quality=(1.0, 1.0), weaker_chain=(1.0, 1.0), instrument=CLEAN), **changes)


def searched(simulation, ending=".mgf", **values):
    with tempfile.TemporaryDirectory() as folder:
        spectra, fasta, _ = simulation.write(Path(folder), ending=ending)
        return run_search([spectra], [fasta], Settings(**{"algorithm_check_settings": False} | values))


def rows_of(spectra, database, **values):
    """The rows for spectra in memory, without calibration or error rates."""
    method = choose_method(Settings(**values))
    space = build_space(method, database)
    columns = RowWriter(space).columns(*search_batch(space, Workspace(space), Calibration(), spectra))
    columns = {name: values for name, values in columns.items() if not name.startswith(NULL_PREFIX)}
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def peptide_da(peptide):
    return sum(RESIDUES_DA[letter] for letter in peptide) + WATER_DA


def ladder_da(peptide, loads_da, bonds=None):
    """The b and y fragments of a peptide with the given masses on its residues, which count from 1."""
    residues_da = [RESIDUES_DA[letter] + loads_da.get(site, 0.0) for site, letter in enumerate(peptide, 1)]
    bonds = range(1, len(peptide)) if bonds is None else bonds
    return [mass_da for bond in bonds for mass_da in (sum(residues_da[:bond]), sum(residues_da[bond:]) + WATER_DA)]


def ideal_spectrum(mass_da, fragments_da, charge=3):
    """One exact peak for each fragment, with its share of the charge."""
    masses_da = np.array(fragments_da)
    mz = np.unique((masses_da / np.maximum(np.rint(charge * masses_da / mass_da - 0.2), 1) + PROTON_DA).round(5))
    intensity = np.random.default_rng(1).uniform(50, 100, len(mz)).astype(np.float32)
    return Spectrum(0, 1, "ideal", 1.0, mass_da / charge + PROTON_DA, (charge,), mz, intensity)
