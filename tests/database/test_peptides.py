"""The peptide index, and with it the digestion, forms and origins kernels, against a plain digest."""

import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.plain_digest import PlainDigest, database_of, form_keys
from xl_plugin import Settings
from xl_plugin.candidates.method import choose_method
from xl_plugin.database import parallel
from xl_plugin.database.digestion import DECOY, MAX_LENGTH
from xl_plugin.database.forms import PENALTY_NATS, write_residue_masses
from xl_plugin.database.origins import shared_family_share
from xl_plugin.database.peptides import hash_order, index_peptides
from xl_plugin.database.sites import NO_SITE, find_sites
from xl_plugin.engine.indexing import build_space
from xl_plugin.model.tuning import TUNING
from xl_plugin.simulate import random_proteins

# Few and short pieces, so that peptides recur: in targets and decoys, at termini and inside, with I and with L.
sequences = st.lists(st.sampled_from([*"MKKRPCDESILQX", "AK", "MK", "GIK", "GLK"]), min_size=1, max_size=9).map("".join)
databases = st.builds(database_of, st.lists(sequences, min_size=1, max_size=3))
ENZYMES = ["Trypsin", "Trypsin", "Lys-C", "Lys-N", "Asp-N", "glutamyl endopeptidase", "no cleavage"]
FIXED = [(), ("Carbamidomethyl (C)",), ("+28.0313 (K)", "+28.0313 (N-term)"), ("-0.984 (Protein C-term)", "+9.5 (C)")]
VARIABLE = [
    "Oxidation (M)",
    "Acetyl (Protein N-term)",
    "Gln->pyro-Glu (N-term Q)",
    "+14.01565 (DE)",
    "+42.0106 (K)",
    "-33.9877 (C)",
    "+21.98 (C-term)",
]
LINKERS = [("DSS",), ("EDC",), ("SDA",), ("Disulfide",), ("SMCC",), ("ADH", "DMTMM"), ("DSS", "DSS-d12")]
searches = st.builds(
    Settings,
    peptide_enzyme=st.sampled_from(ENZYMES),
    peptide_second_enzyme=st.sampled_from(["", "", *ENZYMES]),
    peptide_specificity=st.sampled_from(["full", "full", "semi"]),
    peptide_missed_cleavages=st.integers(0, 5),
    peptide_min_size=st.integers(1, 4),
    peptide_min_mass=st.sampled_from([0.0, 300.0]),
    peptide_max_mass=st.sampled_from([5000.0, 900.0, 600.0]),
    modifications_fixed=st.sampled_from(FIXED),
    modifications_variable=st.lists(st.sampled_from(VARIABLE), max_size=3, unique=True).map(tuple),
    modifications_variable_max_per_peptide=st.integers(0, 2),
    cross_linker_name=st.sampled_from(LINKERS),
    cross_linker_side_reactions=st.booleans(),
    cross_linker_mono_links_on_chains=st.booleans(),
)


def indexed(database, search):
    method = choose_method(search)
    return index_peptides(database, method.rules, method.settings, TUNING.peptides), PlainDigest(database, method)


def sites_of(index, form, anchor):
    penalties, places = np.empty(MAX_LENGTH, np.uint8), np.empty(MAX_LENGTH, np.uint8)
    count = find_sites(index, form, anchor, penalties, places)
    sites = {at: int(penalties[at]) for at in range(index.forms.lengths[form]) if penalties[at] != NO_SITE}
    assert count == len(sites)
    return sites


def assert_equals_plain_digest(database, search):
    peptides, plain = indexed(database, search)
    index, origins, residues_da = peptides.index, peptides.origins, np.empty(MAX_LENGTH)
    assert sorted(form_keys(index)) == sorted(plain.forms)
    assert (np.diff(index.forms.masses_da) >= 0).all()
    for number, form in enumerate(plain.in_order_of(index)):
        assert abs(index.forms.masses_da[number] - form.mass_da) < 1e-6
        assert abs(residues_da[: write_residue_masses(index, number, residues_da)] - form.residues_da).max() < 1e-9
        assert index.forms.penalties[number] == form.penalty
        assert bool(index.forms.flags[number] & DECOY) == form.peptide.is_decoy
        own = slice(*origins.firsts[index.forms.peptides[number] :][:2])
        starts = peptides.occurrence_starts[own] - index.proteome.protein_starts[origins.proteins[own]]
        assert list(zip(origins.proteins[own], starts, strict=True)) == form.peptide.occurrences
        for place, anchor in enumerate(plain.method.rules.anchors):
            assert sites_of(index, number, place) == form.sites(anchor)


@settings(max_examples=150)
@given(databases, searches)
def test_the_index_equals_a_plain_digest(database, search):
    assert_equals_plain_digest(database, search)


K4, K6, K8 = (f"Label:{isotopes} (K)" for isotopes in ("2H(4)", "13C(6)", "13C(6)15N(2)"))
LABELS = [("15N", (), ()), ("K8R10", (), ()), ("R6", (K4,), (K8,)), ("", (K8,), ()), ("", (), (K6, K8))]
OWN_SITES = [None, ("K", "peptide-N-term"), ("N-term", "peptide-C-term"), ("X",)]


@settings(max_examples=120)
@given(databases, searches, st.sampled_from(LABELS), st.sampled_from(OWN_SITES), st.sampled_from([(), ("Asp-N",)]))
def test_so_it_does_with_labels_and_a_chemistry_of_the_users(database, search, labels, sites, more_enzymes):
    search = replace(
        search,
        peptide_label=labels[0],
        modifications_fixed=search.modifications_fixed + labels[1],
        modifications_variable=search.modifications_variable + labels[2],
        peptide_custom_residues=("X=251.09463",),
        cross_linker_residue1=sites,
        peptide_more_enzymes=more_enzymes,
    )
    assert_equals_plain_digest(database, search)


@pytest.mark.parametrize("threads", [1, 2, 5])
def test_the_index_is_the_same_however_the_work_is_split(threads, monkeypatch):
    database = database_of([protein.sequence for protein in random_proteins(8, 3, 120)])
    method = choose_method(Settings(peptide_label="K8R10"))

    def arrays(threads):
        peptides = index_peptides(database, method.rules, method.settings, TUNING.peptides, threads)
        return [array.tolist() for array in (*peptides.index.forms, *peptides.origins, peptides.occurrence_starts)]

    whole = arrays(1)
    monkeypatch.setattr(parallel, "_PART_SIZE", 37)
    assert arrays(threads) == whole
    # With no sample to go by, every part outgrows its room.
    monkeypatch.setattr("xl_plugin.database.peptides._TRIAL_PEPTIDES", 0)
    assert arrays(threads) == whole


@given(st.lists(st.tuples(st.sampled_from([0, 1, 2**34 - 1]), st.sampled_from([0, 1, 5, 2**30 - 1]))))
def test_hashes_that_differ_only_in_their_low_bits_are_ordered_too(halves):
    hashes = np.array([high << 30 | low for high, low in halves], np.uint64)
    assert hash_order(hashes, 1).tolist() == np.argsort(hashes, kind="stable").tolist()


def test_an_unspecific_enzyme_gives_every_stretch():
    assert_equals_plain_digest(database_of(["MAKDEKCSR"]), Settings(peptide_enzyme="unspecific cleavage"))


def test_a_modification_that_replaces_a_heavier_one_brings_a_peptide_within_the_mass_range():
    search = Settings(modifications_fixed=("+500 (C)",), modifications_variable=("+1 (C)",), peptide_max_mass=600)
    peptides, _ = indexed(database_of(["AACAR"], []), search)
    assert form_keys(peptides.index) == [("AACAR", ((3, 1.0),))]


def linkable(targets, decoys=(), **values):
    """The positions, from 1, at which each unmodified peptide can be linked."""
    index = indexed(database_of(targets, decoys), Settings(**values))[0].index
    keys = enumerate(form_keys(index))
    return {key: [at + 1 for at in sites_of(index, form, 0)] for form, (key, shifts) in keys if not shifts}


def test_sites_are_uncut_lysines_and_the_protein_n_terminus_with_and_without_methionine():
    assert linkable(["MAAAAAKGGGGGRDDDDK"], peptide_missed_cleavages=1) == {
        "MAAAAAK": [1],
        "AAAAAK": [1],
        "MAAAAAKGGGGGR": [1, 7],
        "AAAAAKGGGGGR": [1, 6],
        "GGGGGR": [],
        "GGGGGRDDDDK": [11],
        "DDDDK": [5],
    }


def test_a_decoy_peptide_that_is_a_target_but_for_isoleucine_is_that_target():
    peptides, _ = indexed(database_of(["SAMPLER"], ["SAMPIER"]), Settings(modifications_variable=()))
    assert (peptides.index.forms.flags & DECOY).tolist() == [0]
    assert peptides.origins.proteins.tolist() == [0]


def test_no_peptide_is_longer_than_the_kernels_have_room_for():
    search = {"peptide_enzyme": "no cleavage", "peptide_max_mass": 14000, "modifications_fixed": ("-50 (G)",)}
    assert linkable(["G" * (MAX_LENGTH - 1) + "K", "G" * MAX_LENGTH + "K"], **search) == {
        "G" * (MAX_LENGTH - 1) + "K": [1, MAX_LENGTH]
    }


def test_the_order_of_forms_is_blind_to_which_protein_is_the_decoy():
    one, other = "ADEFKAEDFKFEDAK", "AFEDKDEAFKEFDAK"
    swapped = (indexed(database_of([a], [b]), Settings())[0].index for a, b in ((one, other), (other, one)))
    assert form_keys(next(swapped)) == form_keys(next(swapped))


@settings(max_examples=20)
@given(databases)
def test_chain_lists_and_families_hold_the_forms_with_a_site(database):
    method = choose_method(Settings(cross_linker_name=("EDC",), peptide_min_size=2, peptide_min_mass=0))
    space = build_space(method, database)
    forms, targets = PlainDigest(database, method).in_order_of(space.peptides.index), len(database.proteins) // 2
    families = [{protein % targets for protein, _ in form.peptide.occurrences} for form in forms]
    for anchor, listed in zip(method.rules.anchors, space.chain_index.lists, strict=True):
        chains, penalties = listed.chains, [penalty for form in forms for penalty in form.sites(anchor).values()]
        assert chains.forms.tolist() == [number for number, form in enumerate(forms) if form.sites(anchor)]
        assert listed.site_count == len(penalties)
        prior_total = sum(math.exp(-PENALTY_NATS * penalty) for penalty in penalties)
        assert listed.log_prior_total == pytest.approx(math.log(max(prior_total, 1)))
        for family in range(targets):
            members = chains.family_chains[chains.family_firsts[family] : chains.family_firsts[family + 1]].tolist()
            assert members == sorted(members)
            assert set(members) == {chain for chain, form in enumerate(chains.forms) if family in families[form]}
    lengths, peptides = (
        [len(item.sequence) for item in database.proteins[:targets]],
        space.peptides.index.forms.peptides,
    )
    for a, b in zip(range(len(forms)), reversed(range(len(forms))), strict=True):
        share = min((lengths[family] / sum(lengths) for family in families[a] & families[b]), default=math.inf)
        assert shared_family_share(space.peptides.origins, peptides[a], peptides[b]) == pytest.approx(share)
