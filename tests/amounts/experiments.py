"""Simulated runs with MS1 scans, in which each spectrum's molecule elutes around it."""

from dataclasses import replace

import numpy as np

from tests.amounts.elution import Eluting, survey_scans
from xl_plugin.chemistry.labels import heavy_labels
from xl_plugin.chemistry.masses import formula_mass_da
from xl_plugin.simulate.files import write_mzml

D12_DA, D4_DA = formula_mass_da("D12H-12"), formula_mass_da("D4H-4")
DSS_DA = formula_mass_da("C8H10O2")
AREA = 2e7


def write_run(
    path, simulation, part=slice(None), *, label="", mixed=False, linker_shift_da=0.0, heavy_to_light=1.0, scale=1.0
):
    """A molecule's light form has `scale` times AREA. `mixed` says which links have mixed forms, each as large."""
    molecules, spectra, apexes = {}, [], {}
    truth = simulation.truth.assign(is_mixed=mixed)
    for spectrum, row in zip(simulation.spectra[part], truth[part].itertuples(), strict=True):
        if label:
            by_letter = {one.residues: one.mass_da for one in heavy_labels(label)}
            a, b = (sum(by_letter.get(letter, 0) for letter in peptide) for peptide in (row.peptide_a, row.peptide_b))
            light_da = row.calculated_mass_da - a * (row.label_a == "heavy") - b * (row.label_b == "heavy")
            others = [(a + b, heavy_to_light), *([(a, 1), (b, 1)] * row.is_mixed)]
        else:
            light_da = row.calculated_mass_da - (row.link_mass_da - DSS_DA) * bool(linker_shift_da)
            others = [(linker_shift_da, heavy_to_light)] * bool(linker_shift_da)
        key = round(light_da, 2)
        apex_seconds = apexes.setdefault(key, 60.0 + 7 * len(apexes))
        molecules[key] = [
            Eluting(light_da + shift_da, row.charge, apex_seconds, AREA * scale * share)
            for shift_da, share in [(0, 1), *others]
        ]
        spectra.append(replace(spectrum, rt_seconds=apex_seconds - 4 + spectrum.scan % 83 / 10))
    times_seconds = np.arange(0.05, max(apexes.values()) + 60, 2.0)
    write_mzml(spectra, path, survey_scans([one for forms in molecules.values() for one in forms], times_seconds))
    return path
