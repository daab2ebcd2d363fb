"""Simulated pairs of every chemistry and fragmentation are found, and their rows say what was simulated."""

from dataclasses import replace

import pyopenms
import pytest

from tests.searches import CLEAN, clear_design, searched
from xl_plugin.plugins import registry
from xl_plugin.simulate import ION_TRAP, random_proteins, simulate, simulate_pairs

LINKERS = registry().crosslinkers
PROTEINS = random_proteins(3, 5, 150)


def pair_for(linker):
    """Two peptides with a site of each end."""
    a, b = (next((site for site in "KCE" if site in end.sites), "V") for end in (linker.end_a, linker.end_b))
    return f"GLFAS{a}NLTYAQR", 6, f"TAW{b}GNFLR", 4


def links(matches):
    return list(zip(matches["peptide_a"], matches["site_a"], matches["peptide_b"], matches["site_b"], strict=True))


def assert_rows_are_sound(result):
    """Masses are those of the sequences as OpenMS reads them, and positions point at the linked residues."""
    for match in result.matches.to_dict("records"):
        sequences = [
            pyopenms.AASequence.fromString(match[f"sequence_{end}"]) for end in "ab" if match[f"peptide_{end}"]
        ]
        mass_da = sum(sequence.getMonoWeight() for sequence in sequences) + match["link_mass_da"]
        assert match["calculated_mass_da"] == pytest.approx(mass_da, abs=2e-4)
        for end in "ab":
            chain = "a" if match["type"] == "loop-link" else end
            if not (peptide := match[f"peptide_{chain}"]):
                continue
            proteins = [result.proteins[name] for name in match[f"proteins_{chain}"].split(";")]
            starts = [int(start) for start in match[f"starts_{chain}"].split(";")]
            for protein, start in zip(proteins, starts, strict=True):
                assert protein.sequence[start - 1 :].replace("I", "L").startswith(peptide.replace("I", "L"))
                assert (protein.decoy_of is not None) == match[f"decoy_{chain}"]
            if match["linker"]:
                assert match[f"positions_{end}"] == ";".join(str(at + match[f"site_{end}"] - 1) for at in starts)


@pytest.mark.parametrize("name", LINKERS)
def test_every_linker_finds_its_pair_and_sites(name):
    pair = pair_for(LINKERS[name])
    simulation = simulate_pairs([pair], clear_design(linker=LINKERS[name]))
    result = searched(simulation, cross_linker_name=(name,), algorithm_calibrate=False)
    assert links(result.matches) == [pair]
    assert result.matches[["type", "linker"]].to_numpy().tolist() == [["cross-link", name]]
    assert result.matches["calculated_mass_da"][0] == pytest.approx(simulation.truth["calculated_mass_da"][0], abs=1e-5)
    assert_rows_are_sound(result)


@pytest.mark.parametrize("names", [("DSS", "DSS-d12"), ("ADH", "DMTMM"), ("DSSO", "DSBU", "Disulfide")])
def test_a_search_with_several_linkers_names_the_right_one(names):
    for name in names:
        pair = pair_for(LINKERS[name])
        matches = searched(simulate_pairs([pair], clear_design(linker=LINKERS[name])), cross_linker_name=names).matches
        assert (links(matches), matches["linker"][0]) == ([pair], name)


def test_a_side_site_is_found_only_with_side_reactions():
    pair = ("GLFASANLVVAQR", 5, "VAWKGNFLR", 4)
    simulation = simulate_pairs([pair], clear_design())
    assert links(searched(simulation, cross_linker_side_reactions=True).matches) == [pair]
    assert pair not in links(searched(simulation).matches)


@pytest.mark.parametrize("name", ["DSS", "DSSO", "EDC", "SDA", "Disulfide", "SMCC"])
def test_a_mixed_sample_gets_its_types_peptides_and_positions(name):
    shares = dict.fromkeys(["intra", "inter", "self", "linear", "mono-link", "loop-link"], 1)
    # An end that binds any residue leaves most sites unsure, so it takes more spectra to get as many sure ones.
    count = 100 if name == "SDA" else 40
    design = clear_design(spectra=count, linker=LINKERS[name], shares=shares, mono_link_on_chain_share=0.3)
    simulation = simulate(replace(design, spectra_per_link=1), PROTEINS)
    result = searched(simulation, cross_linker_name=(name,))
    assert_rows_are_sound(result)
    right = result.matches[simulation.correct(result.matches)]
    assert len(right) >= 0.9 * count
    truth = simulation.truth.loc[right["index"]].reset_index()
    assert set(right["type"]) == set(simulation.truth["type"])
    assert right["calculated_mass_da"].to_numpy() == pytest.approx(truth["calculated_mass_da"].to_numpy(), abs=1e-5)
    sure = [
        (
            {match.positions_a, match.positions_b} - {""},
            {str(at) for at in (true.position_a, true.position_b)} - {"<NA>"},
        )
        for match, true in zip(right.itertuples(), truth.itertuples(), strict=True)
        if match.linker and match.site_probability > 0.95
    ]
    assert len(sure) > 10
    assert sum(found != true for found, true in sure) <= 1


def test_rows_are_sound_with_terminal_and_plain_mass_modifications():
    result = searched(
        simulate(clear_design(spectra=60), PROTEINS),
        modifications_fixed=("+57.5 (C)", "-0.984 (Protein C-term)"),
        modifications_variable=("Acetyl (Protein N-term)", "+14.01565 (DE)", "Gln->pyro-Glu (N-term Q)", "+3 (C-term)"),
        precursor_mass_tolerance=500,
        algorithm_number_top_hits=5,
        peptide_second_enzyme="Asp-N",
    )
    written = " ".join([*result.matches["sequence_a"], *result.matches["sequence_b"]])
    assert all(tag in written for tag in ("[+57.5", "[+14.01565", ".[+3.0", "pyro-Glu"))
    assert_rows_are_sound(result)


PAIRS = [("GLFASKNLTYAQR", 6, "TAWKGNFLR", 4), ("EVDKLLHSGMAR", 4, "YNQKTFDR", 4), ("AHKVEFGSDWR", 3, "LSKEQMGR", 3)]


@pytest.mark.parametrize("activation", ["CID", "ETD", "EThcD"])
def test_each_spectrum_is_read_by_its_own_activation(activation):
    simulation = simulate_pairs(PAIRS, clear_design(instrument=replace(CLEAN, activation=activation)))
    by_record = searched(simulation, ".mzML").matches
    assert links(by_record) == PAIRS
    assert by_record["score"].tolist() == searched(simulation, fragment_activation=activation).matches["score"].tolist()
    if activation != "CID":
        as_collision = searched(simulation, ".mzML", fragment_activation="HCD").matches
        assert (by_record["feature_evidence"].to_numpy() > as_collision["feature_evidence"].to_numpy() + 5).all()


@pytest.mark.parametrize("scorer", [*registry().additive_scorers, *registry().pair_scorers])
@pytest.mark.parametrize(("instrument", "tolerance"), [(CLEAN, (20, "ppm")), (ION_TRAP, (0.4, "Da"))])
def test_every_scorer_finds_every_link_type_on_either_analyser(scorer, instrument, tolerance):
    shares = dict.fromkeys(["intra", "inter", "linear", "mono-link", "loop-link"], 1)
    simulation = simulate(clear_design(spectra=30, shares=shares, instrument=instrument), PROTEINS)
    values = {"fragment_mass_tolerance": tolerance[0], "fragment_mass_tolerance_unit": tolerance[1]}
    matches = searched(simulation, algorithm_scorer=scorer, algorithm_rank_by="score", **values).matches
    right = matches[simulation.correct(matches)]
    assert len(right) >= 26
    assert set(right["type"]) == {"linear", "mono-link", "loop-link", "cross-link"}


def test_peptides_that_flew_together_are_found_only_on_request():
    simulation = simulate(clear_design(spectra=10, shares={"non-covalent": 1}), PROTEINS)
    assert "non-covalent" not in set(searched(simulation).matches["type"])
    result = searched(simulation, algorithm_link_types=("linear", "mono-link", "cross-link", "non-covalent"))
    right = result.matches[simulation.correct(result.matches)]
    assert len(right) >= 9
    assert right["site_a"].isna().all() and right["site_b"].isna().all()
    assert_rows_are_sound(result)
