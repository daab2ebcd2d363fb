"""Formulas, residues and sites that a user spells out, and what is said when they cannot be read."""

import pyopenms
import pytest

from xl_plugin import Settings
from xl_plugin.candidates.method import choose_method
from xl_plugin.chemistry.masses import ELEMENTS_DA, formula_mass_da
from xl_plugin.chemistry.residues import custom_residues_da
from xl_plugin.errors import SettingsError

NEW = {"cross_linker_name": ("own",), "cross_linker_residue1": ("K",), "cross_linker_residue2": ("K",)}


def linker(**values):
    return choose_method(Settings(**values)).linkers[0]


@pytest.mark.parametrize("element", sorted(ELEMENTS_DA.keys() - {"D"}))
def test_elements_weigh_what_they_do_in_openms(element):
    symbol = element.lstrip("0123456789")
    isotope = element.removesuffix(symbol)
    ours, theirs = (f"[{element}]", f"({isotope}){symbol}") if isotope else (element, element)
    assert formula_mass_da(ours) == pytest.approx(pyopenms.EmpiricalFormula(theirs).getMonoWeight(), abs=1e-5)


@pytest.mark.parametrize("formula", ["[13C6]H6O2", "[13C6] H6 O2", "H(6) 13C(6) O(2)", "[13C7][13C-1]H6OO"])
def test_spellings_of_one_formula(formula):
    assert formula_mass_da(formula) == pytest.approx(116.05691, abs=1e-5)


@pytest.mark.parametrize("formula", ["c8h10", "C8H10Q", "138.07", "13C6", "O(13)C6", "(CH2)6", "C8 10", "[14C]"])
def test_what_could_be_misread_is_no_formula(formula):
    with pytest.raises(ValueError, match="not a formula"):
        formula_mass_da(formula)


def test_a_linker_by_formula():
    own = linker(**NEW, cross_linker_formula="C8H10O2", cross_linker_formula_mono_link=("C8H12O3", "C8H13NO2"))
    assert own.mass_da == pytest.approx(linker().mass_da)
    assert own.end_b.mono_link_masses_da == pytest.approx(linker().end_b.mono_link_masses_da)
    assert linker(cross_linker_formula="C8H10O2", cross_linker_mass=138.068).mass_da == linker().mass_da


def test_spellings_of_a_peptides_termini():
    own = linker(cross_linker_residue1=("Peptide N-term", "peptide_c-term", "Protein N-term"))
    assert own.end_a.sites == ("N-term", "peptide-N-term", "peptide-C-term")


def test_custom_residues_by_mass_and_by_formula():
    settings = Settings(peptide_custom_residues=("X=251.09463", "b = C16H13NO2", "U:100"))
    assert custom_residues_da(settings) == pytest.approx({"X": 251.09463, "B": 251.09463, "U": 100}, abs=1e-5)


@pytest.mark.parametrize(
    ("values", "words"),
    [
        (NEW | {"cross_linker_formula": "138.07"}, "-cross_linker:formula: '138.07' is not a formula"),
        ({"cross_linker_formula": "C8H10O2", "cross_linker_mass": 150}, "weighs 138.06808 Da, but"),
        ({"cross_linker_name": ("DSS", "EDC"), "cross_linker_formula": "C2"}, "formula cannot hold for all"),
        ({"peptide_custom_residues": ("X=100", "X=200")}, "X two masses"),
        *(({"peptide_custom_residues": (text,)}, "as in X=C16") for text in ("K=100", "X", "X=0", "X=-5", "X=Bpa")),
    ],
)
def test_refusals(values, words):
    with pytest.raises(SettingsError, match=words):
        linker(**values)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("peptide_enzyme", "Lys–C"),
        ("peptide_label", "Lys–8"),
        ("peptide_custom_residues", "X=C9H–1"),
        ("cross_linker_name", "DSS–d12"),
        ("cross_linker_residue1", "N–term"),
        ("cross_linker_formula", "H–2"),
        ("modifications_variable", "Acetyl (N–term)"),
        ("modifications_variable", "–17.03 (Q)"),
        ("modifications_fixed", "–fdr"),
        ("algorithm_link_types", "cross–link"),
    ],
)
def test_a_pasted_dash_is_named(name, value):
    with pytest.raises(SettingsError, match=r"pasted en dash \(–\)"):
        linker(**{name: value})
