"""What a spectrum gets: look-alikes, sites, further hits, precursor readings, and the rows that say so."""

from dataclasses import replace

import numpy as np
import pytest

from tests.plain_digest import database_of
from tests.searches import clear_design, ideal_spectrum, ladder_da, peptide_da, rows_of, searched
from xl_plugin.candidates.method import choose_method
from xl_plugin.candidates.sweep import Workspace
from xl_plugin.chemistry.masses import ISOTOPE_STEP_DA, PROTON_DA, WATER_DA
from xl_plugin.engine.batch import search_batch
from xl_plugin.engine.indexing import build_space
from xl_plugin.model.calibration import Calibration
from xl_plugin.model.observing import calibrated_preparer
from xl_plugin.model.tuning import TUNING
from xl_plugin.plugins import registry
from xl_plugin.settings import LINK_TYPES, Settings
from xl_plugin.simulate import random_proteins, simulate, simulate_pairs

DSS_DA = registry().crosslinkers["DSS"].mass_da
PARTNER = "TAWKGNFLR"


def cross_link(a, site_a, b=PARTNER, site_b=4, bonds_a=None, bonds_b=None, loads_a=None):
    loads_a = loads_a or {}
    a_da, b_da = peptide_da(a) + sum(loads_a.values()), peptide_da(b)
    fragments_da = ladder_da(a, loads_a | {site_a: b_da + DSS_DA}, bonds_a)
    return ideal_spectrum(a_da + b_da + DSS_DA, fragments_da + ladder_da(b, {site_b: a_da + DSS_DA}, bonds_b))


def best(spectrum, *proteins, **values):
    (row,) = rows_of([spectrum], database_of(proteins), **values)
    return row


def fields(row, names):
    return tuple(row[name] for name in names.split())


def test_touching_peptides_need_ions_from_their_cut_ends_to_beat_the_mono_link():
    first, second = "GLFASKNLTYAQR", PARTNER
    protein, load_da = f"MSSR{first}{second}EEEK", DSS_DA + WATER_DA
    # Before the first site and after the second, both readings give the same ions.
    shared = cross_link(first, 6, second, 4, range(1, 6), range(4, len(second)))
    assert fields(best(shared, protein, peptide_missed_cleavages=3), "type peptide_a") == ("mono-link", first + second)
    mono_link = ideal_spectrum(peptide_da(first + second) + load_da, ladder_da(first + second, {6: load_da}))
    assert fields(best(mono_link, protein, peptide_missed_cleavages=3), "type site_a") == ("mono-link", 6)
    row = best(cross_link(first, 6), protein, peptide_missed_cleavages=3)
    assert fields(row, "type peptide_a peptide_b positions_a positions_b") == ("cross-link", first, second, "10", "21")


def test_touching_peptides_without_such_ions_are_the_mono_link_even_if_it_misses_too_many_cleavages():
    first, shared = "GLFASKNLTYAQR", {"bonds_a": range(1, 6), "bonds_b": range(4, len(PARTNER))}
    touching, apart = ("AARGIFASKNLTYAQRSS", f"MSSR{first}{PARTNER}EEEK"), (f"SSR{first}", f"GGR{PARTNER}")
    assert best(cross_link(first, 6, **shared), *touching[1:])["type"] == "mono-link"
    assert best(cross_link(first, 6, **shared), *touching)["type"] == "mono-link"
    assert best(cross_link(first, 6, **shared), *apart)["type"] == "cross-link"
    assert best(cross_link(first, 6), *touching)["type"] == "cross-link"


@pytest.mark.parametrize("site", [4, 8])
def test_ions_between_two_sites_decide_between_them(site):
    row = best(cross_link("GLFKASNKTYAQR", site), "SSRGLFKASNKTYAQR", f"GGR{PARTNER}")
    assert fields(row, "site_a site_b other_sites_a other_sites_b") == (site, 4, "", "")
    assert row["site_probability"] > 0.99


def test_without_such_ions_the_other_site_is_named():
    row = best(cross_link("GLFKKNTYAQR", 4, bonds_a=[1, 2, 3, 5, 6, 7, 8, 9, 10]), "SSRGLFKKNTYAQR", f"GGR{PARTNER}")
    assert {int(row["site_a"]), int(row["other_sites_a"])} == {4, 5}
    assert 0.5 <= row["site_probability"] < 0.8


def test_a_mono_link_on_a_chain_is_written_as_a_modification():
    spectrum = cross_link("GLFKASNKTYAQR", 8, loads_a={4: DSS_DA + WATER_DA})
    row = best(spectrum, "SSRGLFKASNKTYAQR", f"GGR{PARTNER}")
    assert fields(row, "sequence_a site_a") == ("GLFK[+156.078644]ASNKTYAQR", 8)


def test_a_loop_link_has_both_sites_in_its_one_peptide():
    peptide = "GLFKASNKTYAQR"
    spectrum = ideal_spectrum(
        peptide_da(peptide) + DSS_DA, ladder_da(peptide, {4: DSS_DA}, [1, 2, 3, *range(8, 13)]), 2
    )
    row = best(spectrum, f"SSR{peptide}")
    assert fields(row, "type peptide_b site_a site_b positions_a positions_b") == ("loop-link", "", 4, 8, "7", "11")


def test_a_peptide_linked_to_its_own_copy():
    row = best(cross_link(PARTNER, 4), f"GGR{PARTNER}")
    assert fields(row, "type peptide_a peptide_b decoy_a decoy_b") == ("cross-link", PARTNER, PARTNER, False, False)


@pytest.mark.parametrize("sites", [(4, 4), (4, 8), (8, 8)])
def test_two_copies_get_their_own_sites(sites):
    peptide = "GLFKASNKTYAQR"
    row = best(cross_link(peptide, sites[0], peptide, sites[1]), f"SSR{peptide}")
    assert fields(row, "site_a site_b") == sites
    assert row["site_probability"] > 0.9


def test_a_pair_with_no_ion_of_one_peptide_does_not_win():
    protein, first = f"SSRGLFASKNLTYAQREEEK{PARTNER}", "GLFASKNLTYAQR"
    assert best(cross_link(first, 6, bonds_b=[5]), protein)["peptide_b"] == PARTNER
    for targets, decoys in (([protein], []), (["SSSSK"], [protein])):
        rows = rows_of([cross_link(first, 6, bonds_b=[])], database_of(targets, decoys))
        assert PARTNER not in [row["peptide_b"] for row in rows]


def test_a_partner_cannot_live_on_the_ions_of_a_better_one_that_does_not_fit():
    """The real partner carries a mass that is not searched, which makes it as heavy as a peptide that ends alike."""
    first, impostor = "GLFASKNLTYAQR", "DEYKHNFLR"
    a_da, b_da = peptide_da(first), peptide_da(impostor)
    fragments_da = ladder_da(first, {6: b_da + DSS_DA}) + ladder_da(
        PARTNER, {4: a_da + DSS_DA + b_da - peptide_da(PARTNER)}
    )
    spectrum, protein = ideal_spectrum(a_da + b_da + DSS_DA, fragments_da), f"SSR{first}EEEK{impostor}"
    unchallenged, challenged = (best(spectrum, protein + end) for end in ("", PARTNER))
    assert unchallenged["peptide_b"] == challenged["peptide_b"] == impostor
    assert unchallenged["search_score"] > 4 > 0 > challenged["search_score"]


@pytest.mark.parametrize(("charge", "recorded"), [(2, 4), (3, 6)])
def test_a_free_peptide_whose_charge_is_doubled_is_no_link_to_its_own_copy(charge, recorded):
    peptide = "VYACEVTHQGLSSPVTK"
    spectrum = replace(ideal_spectrum(peptide_da(peptide), ladder_da(peptide, {}), charge), charges=(recorded,))
    values = {"cross_linker_name": ("Disulfide",), "modifications_fixed": ()}
    assert fields(best(spectrum, f"SSK{peptide}", **values), "type charge") == ("linear", charge)
    assert best(spectrum, f"SSK{peptide}", precursor_verify=False, **values)["peptide_b"] == peptide


def test_a_mono_linked_peptide_that_flew_with_a_free_one_is_no_link():
    a, b, link_da = "NSDKLIAR", "FDNLTK", registry().crosslinkers["SDA"].mass_da
    mass_da, values = (
        peptide_da(a) + link_da + peptide_da(b),
        {"cross_linker_name": ("SDA",), "algorithm_link_types": LINK_TYPES},
    )
    apart = ideal_spectrum(mass_da, ladder_da(a, {4: link_da}) + ladder_da(b, {}))
    linked = ideal_spectrum(
        mass_da, ladder_da(a, {4: link_da + peptide_da(b)}) + ladder_da(b, {3: link_da + peptide_da(a)})
    )
    assert [best(one, f"SSR{a}EEER{b}", **values)["type"] for one in (apart, linked)] == ["non-covalent", "cross-link"]


def test_a_pair_at_a_false_linker_mass_enters_the_null_unless_both_peptides_are_evident():
    first, shift_da = "GLFASKNLTYAQR", TUNING.candidates.false_mass_steps[2] * TUNING.candidates.mass_step_da
    space = build_space(choose_method(Settings()), database_of([f"SSR{first}EEEK{PARTNER}"], []))

    def null_of(b, bonds_b):
        a_da, b_da, link_da = peptide_da(first), peptide_da(b), DSS_DA + shift_da
        fragments_da = ladder_da(first, {6: b_da + link_da}) + ladder_da(b, {4: a_da + link_da}, bonds_b)
        spectrum = ideal_spectrum(a_da + b_da + link_da, fragments_da)
        false_hits = search_batch(space, Workspace(space), Calibration(), [spectrum]).hits.false_hits
        return [(hit["false_mass"], *map(space.peptides.residues, hit["forms"])) for hit in false_hits]

    assert (3, first, first) in null_of(first, [])
    assert (3, PARTNER, first) not in null_of(PARTNER, None)


def test_a_shared_peptide_names_every_protein_with_its_own_position():
    row = best(cross_link("GLFASKNLTYAQR", 6), "SRGIFASKNLTYAQR", "SSSSRGLFASKNLTYAQR", f"GGR{PARTNER}")
    assert fields(row, "peptide_a proteins_a positions_a") == ("GIFASKNLTYAQR", "T0;T1", "8;11")


def test_a_terminal_link_names_only_the_proteins_that_end_there():
    proteins = ("SSRGLFASNLTYAQR", "MGLFASNLTYAQR", f"GGR{PARTNER}")
    row = best(cross_link("GLFASNLTYAQR", 1), *proteins)
    assert fields(row, "terminus_a site_a proteins_a positions_a") == ("N-term", 1, "T1", "2")
    row = best(cross_link("GLFASNLTYAQK", 12), "SSRGLFASNLTYAQKEE", "SRGLFASNLTYAQK", f"GGR{PARTNER}")
    assert fields(row, "terminus_a site_a proteins_a positions_a") == ("", 12, "T1", "14")


def test_a_modification_of_the_protein_terminus_names_only_the_proteins_that_end_there():
    spectrum, variable = cross_link("GLFASKNLTYAQR", 6, loads_a={1: 42.010565}), ("Acetyl (Protein N-term)",)
    row = best(spectrum, "SSRGLFASKNLTYAQR", "MGLFASKNLTYAQR", f"GGR{PARTNER}", modifications_variable=variable)
    assert fields(row, "sequence_a proteins_a") == (".(Acetyl)GLFASKNLTYAQR", "T1")


def test_a_peptide_that_starts_one_protein_and_ends_another_never_lacks_a_protein():
    peptide = "GLFASNLTYAQK"
    spectrum = ideal_spectrum(peptide_da(peptide) + DSS_DA, [100.0, 200.0, 300.0], 2)
    (row,) = rows_of([spectrum], database_of([f"{peptide}EE", f"SSR{peptide}"], []))
    assert fields(row, "type proteins_a") == ("loop-link", "T0;T1")


def test_peptides_that_flew_together_may_have_a_modified_n_terminus():
    a, b, shift_da = "GLFASNLTYAQR", "TAWGNFLR", 43.0058
    spectrum = ideal_spectrum(peptide_da(a) + shift_da + peptide_da(b), ladder_da(a, {1: shift_da}) + ladder_da(b, {}))
    values = {"algorithm_link_types": ("non-covalent",), "modifications_variable": (f"+{shift_da} (N-term)",)}
    assert fields(best(spectrum, a, b, **values), "sequence_a sequence_b") == (f".[+43.005800]{a}", b)


PAIR = ("GLFASKNLTYAQR", 6, PARTNER, 4)


@pytest.fixture(scope="module")
def recorded():
    (spectrum,) = simulate_pairs([PAIR], clear_design()).spectra
    return spectrum


def reading(spectrum, **values):
    rows = rows_of([spectrum], database_of(PAIR[::2]), **values)
    return [fields(row, "charge isotope_error") for row in rows if fields(row, "peptide_a peptide_b") == PAIR[::2]]


def test_a_missing_or_too_low_charge_is_worked_out(recorded):
    right = [(*recorded.charges, 0)]
    assert reading(recorded) == reading(replace(recorded, charges=())) == right
    too_low = replace(recorded, charges=(recorded.charges[0] - 1,))
    assert reading(too_low) == right
    assert reading(too_low, precursor_verify=False) == []


@pytest.mark.parametrize(("steps", "wrong_charge"), [(4, False), (0, True)])
def test_the_survey_scan_corrects_the_monoisotopic_peak_and_the_charge(recorded, steps, wrong_charge):
    (charge,) = recorded.charges
    envelope_mz = recorded.precursor_mz + np.arange(6) * ISOTOPE_STEP_DA / charge
    heavy_atoms = (recorded.precursor_mz - PROTON_DA) * charge / 1850
    envelope = (heavy_atoms ** np.arange(6) / [1, 1, 2, 6, 24, 120]).astype(np.float32)
    misread = replace(recorded, precursor_mz=envelope_mz[steps], charges=(charge + wrong_charge,))
    surveyed = replace(misread, survey_mz=envelope_mz, survey_intensity=envelope)
    assert reading(surveyed) == [(charge, steps)]
    assert reading(misread) == reading(surveyed, precursor_verify=False) == []


@pytest.mark.parametrize(("true_charge", "tried"), [(4, [4]), (2, [2, 4])])
def test_half_the_charge_is_tried_only_if_every_second_isotope_is_missing(recorded, true_charge, tried):
    heavy_atoms, steps = (1000 - PROTON_DA) * true_charge / 1850, np.arange(9)
    envelope = (heavy_atoms**steps / np.maximum(steps, 1).cumprod()).astype(np.float32)
    survey = {"survey_mz": 1000 + steps * ISOTOPE_STEP_DA / true_charge, "survey_intensity": envelope}
    spectrum = replace(recorded, precursor_mz=1000.0, charges=(4,), **survey)
    batch = calibrated_preparer(Settings(), False, Calibration()).batch([spectrum])
    assert batch.readings.records["charge"].tolist() == tried


@pytest.mark.parametrize("steps", [-1, 1, 2])
def test_isotope_corrections(recorded, steps):
    misread = replace(recorded, precursor_mz=recorded.precursor_mz + steps * ISOTOPE_STEP_DA / recorded.charges[0])
    assert reading(misread, precursor_corrections=(-1, 0, 1, 2)) == [(*recorded.charges, steps)]
    assert reading(misread, precursor_corrections=()) == []


@pytest.fixture(scope="module")
def simulation():
    return simulate(clear_design(spectra=25), random_proteins(4, 2, 300))


def test_further_hits_are_other_peptides_in_falling_order_and_leave_the_best_alone(simulation):
    one, three = (searched(simulation, algorithm_number_top_hits=count).matches for count in (1, 3))
    names = ["index", "sequence_a", "sequence_b", "site_a", "site_b"]
    assert three[three["rank"] == 1][names].reset_index(drop=True).equals(one[names])
    assert three["rank"].max() == 3
    for _, hits in three.groupby("index"):
        assert hits["rank"].tolist() == list(range(1, len(hits) + 1))
        assert len(set(map(frozenset, zip(hits["peptide_a"], hits["peptide_b"], strict=True)))) == len(hits)
        assert hits["search_score"].iloc[0] == hits["search_score"].max()
        assert hits["next_search_score"].tolist()[:-1] == hits["search_score"].tolist()[1:]
        named = [set(text.split(";")) for text in hits["next_peptides"][:-1]]
        assert named == [{a, b} - {""} for a, b in zip(hits["peptide_a"][1:], hits["peptide_b"][1:], strict=True)]
        assert hits["next_is_decoy"].tolist()[:-1] == (hits["decoys"] > 0).tolist()[1:]


def test_a_spectrum_does_not_depend_on_its_neighbours(simulation):
    database, spectra = database_of([protein.sequence for protein in simulation.proteins]), simulation.spectra
    together, apart = rows_of(spectra, database), rows_of(spectra[:0:-1], database) + rows_of(spectra[:1], database)
    assert len(together) >= 20
    np.testing.assert_equal(together, apart[::-1])


def test_swapping_targets_and_decoys_changes_nothing_but_the_labels(simulation):
    ours, theirs = (
        [protein.sequence for protein in item] for item in (simulation.proteins, random_proteins(4, 3, 300))
    )
    usual, swapped = (rows_of(simulation.spectra, database_of(*pair)) for pair in ((ours, theirs), (theirs, ours)))
    assert {row["decoy_a"] for row in usual} == {False, True}
    for one, other in zip(usual, swapped, strict=True):
        assert one["decoy_a"] != other["decoy_a"]
        names = [name for name in one if not name.startswith(("decoy", "proteins", "next_is_decoy"))]
        np.testing.assert_equal([one[name] for name in names], [other[name] for name in names])


@pytest.mark.parametrize("rank_by", ["model", "evalue"])
@pytest.mark.parametrize("protein", ["XXXXXX", "M", "GGRGLFASNLTYAQR"])
def test_a_database_with_no_peptide_or_no_site_gives_no_match(recorded, protein, rank_by):
    assert rows_of([recorded], database_of([protein], []), algorithm_rank_by=rank_by, cross_linker_name=("BMSO",)) == []


@pytest.mark.parametrize("scorer", [*registry().additive_scorers, *registry().pair_scorers])
def test_odd_spectra_are_searched_to_finite_scores(recorded, scorer):
    dense_mz, size = np.linspace(100, 2000, 20_000), len(recorded.mz)
    spectra = [
        replace(recorded, mz=np.array([1e-3, 0.5, 1.5, 500.0, 9e4]), intensity=np.ones(5, np.float32)),
        replace(recorded, mz=np.full(size, 500.0)),
        replace(recorded, intensity=np.full(size, 3e38, np.float32)),
        replace(recorded, mz=dense_mz, intensity=np.ones(len(dense_mz), np.float32)),
        replace(recorded, precursor_mz=1.5),
        replace(recorded, precursor_mz=9e4),
    ]
    rows = rows_of(spectra, database_of(PAIR[::2]), algorithm_scorer=scorer, algorithm_rank_by="score")
    assert len(rows) == 4
    rows += rows_of(spectra, database_of(PAIR[::2]), algorithm_scorer=scorer, algorithm_rank_by="model")
    assert np.isfinite([value for row in rows for name, value in row.items() if name.startswith("feature")]).all()
