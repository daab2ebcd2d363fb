import pyopenms
import pytest

from xl_plugin.chemistry.labels import heavy_labels, is_label
from xl_plugin.chemistry.modifications import PlacedModification, look_up, openms_sequence
from xl_plugin.errors import SettingsError


def shifts_da(spelling):
    return {label.residues: label.mass_da for label in heavy_labels(spelling)}


@pytest.mark.parametrize(
    ("spellings", "expected"),
    [
        (["K8R10", "r10 k8", "Lys8+Arg10", "Lys-8, Arg-10"], {"K": 8.014199, "R": 10.008269}),
        (["K4R6"], {"K": 4.025107, "R": 6.020129}),
        (["K6"], {"K": 6.020129}),
        ([""], {}),
    ],
)
def test_silac_sets_have_the_masses_of_unimod(spellings, expected):
    for spelling in spellings:
        assert shifts_da(spelling) == pytest.approx(expected, abs=2e-6)


@pytest.mark.parametrize(("spelling", "swapped"), [("15N", "N"), ("n15", "N"), ("13C", "C"), ("13C15N", "CN")])
def test_a_metabolic_label_swaps_every_atom_of_its_element(spelling, swapped):
    for letter in "ACDEFGHIKLMNOPQRSTUVWY":
        light = pyopenms.AASequence.fromString(letter).getFormula().toString()
        heavy = light
        for element in swapped:
            heavy = heavy.replace(element, {"N": "(15)N", "C": "(13)C"}[element])
        light_da, heavy_da = (pyopenms.EmpiricalFormula(formula).getMonoWeight() for formula in (light, heavy))
        assert shifts_da(spelling)[letter] == pytest.approx(heavy_da - light_da, abs=1e-5)


@pytest.mark.parametrize("spelling", ["15N", "13C", "13C15N", "K8R10", "K4R6", "K6"])
def test_openms_reads_every_labelled_residue_with_its_mass(spelling):
    for label in heavy_labels(spelling):
        texts = (openms_sequence(label.residues, [PlacedModification(1, label.name, label.mass_da)]), label.residues)
        heavy_da, light_da = (pyopenms.AASequence.fromString(text.replace("J", "L")).getMonoWeight() for text in texts)
        assert heavy_da - light_da == pytest.approx(label.mass_da, abs=1e-4)
        assert is_label(label)


@pytest.mark.parametrize("spelling", ["K9", "K4K8", "SILAC", "8", "15", "K", "15NK8"])
def test_other_labels_are_refused(spelling):
    with pytest.raises(SettingsError, match=r"-peptide:label cannot be .* K8R10"):
        heavy_labels(spelling)


def test_only_what_swaps_isotopes_in_a_residue_is_a_label():
    labels = ["Label:13C(6)15N(2) (K)", "Label:2H(4) (K)", "+8.0142 (K)", "+6.02013 (KR)", "+[13C6]C-6 (R)"]
    others = ["Label:13C(6)+Acetyl (K)", "Dimethyl:2H(4) (K)", "Label:18O(2) (C-term)", "+8.0142 (C)", "+28.0313 (K)"]
    assert [name for name in labels + others if is_label(look_up(name))] == labels
