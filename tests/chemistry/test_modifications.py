import pyopenms
import pytest

from xl_plugin.chemistry.modifications import (
    Modification,
    PlacedModification,
    format_modifications,
    look_up,
    openms_sequence,
    parse_modifications,
)
from xl_plugin.errors import SettingsError


def added_da(peptide, placed):
    modified, plain = (pyopenms.AASequence.fromString(text) for text in (openms_sequence(peptide, placed), peptide))
    return modified.getMonoWeight() - plain.getMonoWeight()


@pytest.mark.parametrize(
    ("spelling", "name", "mass_da", "residues", "terminus"),
    [
        ("Oxidation (M)", "Oxidation", 15.994915, "M", ""),
        ("Carbamidomethyl (C)", "Carbamidomethyl", 57.021464, "C", ""),
        (" carbamidomethyl(c) ", "Carbamidomethyl", 57.021464, "C", ""),
        ("Phospho (STY)", "Phospho", 79.966331, "STY", ""),
        ("Acetyl (Protein N-term)", "Acetyl", 42.010565, "", "Protein N-term"),
        ("Gln->pyro-Glu (N-term Q)", "Gln->pyro-Glu", -17.026549, "Q", "N-term"),
        ("Label:13C(6)15N(2) (K)", "Label:13C(6)15N(2)", 8.014199, "K", ""),
        ("Glu (E)", "", 129.042613, "E", ""),
        ("+14.01565 (DE)", "", 14.01565, "DE", ""),
        ("+C2H2O (K)", "", 42.010565, "K", ""),
        ("-H2O (N-term E)", "", -18.010565, "E", "N-term"),
        ("+H(-1) N(-1) O (NQ)", "", 0.984016, "NQ", ""),
        ("-1 (protein c-term)", "", -1, "", "Protein C-term"),
    ],
)
def test_spellings(spelling, name, mass_da, residues, terminus):
    assert look_up(spelling) == Modification(name, pytest.approx(mass_da, abs=1e-6), residues, terminus)


def test_every_search_modification_of_openms_is_read_back_with_its_mass():
    database = pyopenms.ModificationsDB()
    entries = map(database.getModification, range(database.getNumberOfModifications()))
    spellings = [entry.getFullId() for entry in entries if entry.getUniModAccession()]
    assert len(spellings) > 2000
    for spelling in spellings:
        modification = look_up(spelling)
        place = {"": 2, "N-term": 0, "C-term": 4}[modification.terminus.removeprefix("Protein ")]
        placed = [PlacedModification(place, modification.name, modification.mass_da)]
        assert added_da((modification.residues or "A") * 3, placed) == pytest.approx(modification.mass_da, abs=1e-3)
        assert parse_modifications(format_modifications(placed))[0].name == modification.name


@pytest.mark.parametrize(
    "spelling",
    ["", "Oxidation", "Oxydation (M)", "Phospho (SG)", "+16", "nan (M)", "+1 (B)", "DSS (K)", "+Qq2 (K)", "+ (K)"],
)
def test_unknown_spellings_are_refused(spelling):
    with pytest.raises(SettingsError, match="modification"):
        look_up(spelling)


@pytest.mark.parametrize("spelling", ["Oxydation (M)", "oxidation", "Oxidation M", "Oxidised (M)"])
def test_a_misspelling_gets_a_suggestion(spelling):
    with pytest.raises(SettingsError, match=r"nearest names are 'Oxidation \(M\)'"):
        look_up(spelling)


def test_a_name_with_a_namesake_is_a_mass_even_when_openms_happens_to_read_it_right(monkeypatch):
    monkeypatch.setattr("xl_plugin.chemistry.modifications.openms_sequence", lambda *_: "E[+129.042593]")
    assert look_up("Glu (E)").name == ""


def test_letters_that_openms_cannot_tag_are_written_as_it_can():
    placed = [PlacedModification(place, "", mass_da) for place, mass_da in enumerate((251.1, 100.5, 200.5, 9.25), 1)]
    written = pyopenms.AASequence.fromString(openms_sequence("XBZJK", placed))
    assert written.getMonoWeight() == pytest.approx(pyopenms.AASequence.fromString("LK").getMonoWeight() + 561.35)


def test_every_place_and_two_on_one_place():
    placed = (
        PlacedModification(0, "", 156.078644),
        PlacedModification(1, "Oxidation", 15.994915),
        PlacedModification(3, "Label:13C(6)", 6.020129),
        PlacedModification(3, "", 100.5),
        PlacedModification(4, "Amidated", -0.984016),
    )
    assert openms_sequence("MAK", placed) == ".[+156.078644]M(Oxidation)AK[+106.520129].(Amidated)"
    assert added_da("MAK", placed) == pytest.approx(sum(item.mass_da for item in placed), abs=1e-5)
    assert parse_modifications(format_modifications(placed)) == placed
    assert parse_modifications(format_modifications([])) == ()
