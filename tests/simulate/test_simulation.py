import re
from dataclasses import replace

import numpy as np
import pyopenms
import pytest

from xl_plugin.plugins import registry
from xl_plugin.simulate import ION_TRAP, Design, Instrument, simulate, simulate_pairs

LINKERS = registry().crosslinkers
CLEAN = Instrument(fragment_error_ppm=0, isotope_envelopes=False, noise_peaks=0, co_isolated_share=0, resolved_mz=1e-4)


def test_the_seed_decides(tmp_path):
    texts = [[path.read_text() for path in simulate(Design(spectra=20, seed=n)).write(tmp_path)] for n in (1, 1, 2)]
    assert texts[0] == texts[1]
    assert all(one != other for one, other in zip(texts[0], texts[2], strict=True))


@pytest.mark.parametrize("name", ["DSS", "DSSO", "EDC", "Disulfide", "SDA"])
def test_truth_agrees_with_the_proteins_the_linker_and_openms_masses(name):
    linker = LINKERS[name]
    simulation = simulate(Design(spectra=150, linker=linker, oxidised_share=0, carbamidomethyl=False))
    proteins = {protein.accession: protein.sequence for protein in simulation.proteins}
    assert {"intra", "inter", "self", "linear", "loop-link", "half-right"} <= set(simulation.truth["fdr_class"])
    for row, spectrum in zip(simulation.truth.to_dict("records"), simulation.spectra, strict=True):
        peptides = [row[column] for column in ("peptide_a", "peptide_b") if row[column]]
        assert all(len(re.findall("[KR](?=[^P])", peptide)) <= 2 for peptide in peptides)
        if peptides:
            mass_da = (
                sum(pyopenms.AASequence.fromString(item).getMonoWeight() for item in peptides) + row["link_mass_da"]
            )
            recorded_da = (spectrum.precursor_mz - 1.007276) * row["charge"] - 1.003355 * row["isotope_error"]
            assert recorded_da == pytest.approx(mass_da, rel=8e-6)
        if row["type"] == "half-right":
            assert sum(peptide in "|".join(proteins.values()) for peptide in peptides) == 1
        if row["type"] == "cross-link":
            sites = []
            for side in "ab":
                protein, peptide, site = proteins[row[f"protein_{side}"]], row[f"peptide_{side}"], row[f"site_{side}"]
                assert protein[row[f"position_{side}"] - site :].startswith(peptide)
                sites.append({row[f"terminus_{side}"] or peptide[site - 1], "any"})
            assert any(a & set(linker.end_a.sites) and b & set(linker.end_b.sites) for a, b in (sites, sites[::-1]))


@pytest.mark.parametrize(("activation", "series"), [("HCD", ("BIon", "YIon")), ("ETD", ("CIon", "ZIon"))])
def test_every_peak_is_an_ion_by_openms_arithmetic(activation, series):
    radical_da = pyopenms.EmpiricalFormula("H").getMonoWeight() * (activation == "ETD")
    a, b, linker = "AGKDFVSTLR", "WEYKNHAR", LINKERS["DSSO"]
    design = Design(linker=linker, instrument=replace(CLEAN, activation=activation))
    chains = [pyopenms.AASequence.fromString(peptide) for peptide in (a, b)]
    total_da = sum(chain.getMonoWeight() for chain in chains) + linker.mass_da
    n_side, c_side = (getattr(pyopenms.Residue.ResidueType, name) for name in series)
    masses = [total_da]
    for chain, site in zip(chains, (3, 4), strict=True):
        loads = np.array([total_da - chain.getMonoWeight(), *linker.end_a.stub_masses_da])
        masses += list(chain.getMonoWeight() + loads)
        for bond in range(1, chain.size()):
            masses += list(chain.getPrefix(bond).getMonoWeight(n_side, 0) + loads * (bond >= site))
            masses += list(
                chain.getSuffix(chain.size() - bond).getMonoWeight(c_side, 0) + radical_da + loads * (bond < site)
            )
    ions = np.array(
        [(m - loss) / z + 1.007276 for m in masses for loss in (0, 18.010565, 17.026549) for z in range(1, 6)]
    )
    mz = np.concatenate([spectrum.mz for spectrum in simulate_pairs([(a, 3, b, 4)] * 10, design).spectra])
    assert len(mz) > 200
    assert np.abs(mz[:, None] - ions).min(axis=1).max() < 2e-4


def test_links_recur_and_protein_pairs_are_few():
    simulation = simulate(Design(spectra=600, proteins=60, shares={"inter": 1}))
    assert len(simulation.protein_pairs) <= 50 < len(simulation.residue_pairs) <= 200
    assert len(simulation.residue_pairs) <= len(simulation.peptide_pairs)


def test_marking_needs_the_type_and_both_peptides():
    simulation = simulate(Design(spectra=4, shares={"inter": 1}))
    matches = simulation.truth.rename(columns={"peptide_a": "peptide_b", "peptide_b": "peptide_a"}).iloc[::-1].copy()
    matches.loc[0, "peptide_b"], matches.loc[1, "type"] = "PEPTIDEK", "non-covalent"
    assert simulation.correct(matches).tolist() == [True, True, False, False]


@pytest.mark.parametrize(("ending", "reader"), [(".mgf", pyopenms.MascotGenericFile), (".mzML", pyopenms.MzMLFile)])
def test_openms_reads_the_files(tmp_path, ending, reader):
    simulation, run = simulate(Design(spectra=5, instrument=ION_TRAP)), pyopenms.MSExperiment()
    reader().load(str(simulation.write(tmp_path, ending=ending)[0]), run)
    for read, spectrum in zip(run, simulation.spectra, strict=True):
        assert read.get_peaks()[0] == pytest.approx(spectrum.mz)
        assert read.getPrecursors()[0].getMZ() == pytest.approx(spectrum.precursor_mz)
