import re
from itertools import accumulate

import numpy as np
import pyopenms
import pytest

from xl_plugin import Settings
from xl_plugin.chemistry.enzymes import enzyme_patterns, openms_enzyme, protease
from xl_plugin.errors import SettingsError

PROTEIN = "".join(np.random.default_rng(1).choice(list("ACDEFGHIJKLMNOPQRSTUVWXYKRPD"), 2000))


def enzyme(name, second=""):
    return protease(Settings(peptide_enzyme=name, peptide_second_enzyme=second))


@pytest.mark.parametrize("name", [name for name in enzyme_patterns() if name != "unspecific cleavage"])
def test_cuts_are_those_of_openms(name):
    digestion, peptides = pyopenms.ProteaseDigestion(), []
    digestion.setEnzyme(name)
    digestion.digest(pyopenms.AASequence.fromString(PROTEIN), peptides)
    assert enzyme(name.upper()).cuts(PROTEIN).tolist() == list(accumulate(item.size() for item in peptides))[:-1]


def test_two_enzymes_on_joined_proteins():
    both = enzyme("Trypsin", "asp-n")
    assert both.cuts("AKPRADK\nDKA").tolist() == [4, 5, 10]
    assert (both.cuts_after, both.cuts_before, both.unspecific) == ("KR", "D", False)


def test_unspecific_cleavage_cuts_every_bond_and_blocks_no_site():
    anywhere = enzyme("Trypsin", "unspecific cleavage")
    assert anywhere.cuts("AKP\nGG").tolist() == [1, 2, 5]
    assert (anywhere.cuts_after, anywhere.cuts_before, anywhere.unspecific) == ("", "", True)


@pytest.mark.parametrize("text", ["", "K", "HP"])
def test_short_texts(text):
    assert enzyme("proline endopeptidase").cuts(text).tolist() == []


@pytest.mark.parametrize("spelling", ["LysQ", "", "|", "[KR]", "[KR]|P", "[K]|[R]|[P]", "[]|{P}", "(?<=K)"])
def test_an_unknown_enzyme_is_answered_with_the_known_ones(spelling):
    with pytest.raises(SettingsError, match=f"enzyme cannot be {re.escape(repr(spelling))}.*rule.*Lys-C"):
        enzyme(spelling)


@pytest.mark.parametrize(
    ("spellings", "name"),
    [
        (["GluC", "Glu-C", "glu c", "glu_c"], "glutamyl endopeptidase"),
        (["LysC", "lys_c"], "Lys-C"),
        (["LysC/P"], "Lys-C/P"),
        (["AspN"], "Asp-N"),
        (["pepsin"], "PepsinA"),
        (["non-specific"], "unspecific cleavage"),
    ],
)
def test_usual_spellings(spellings, name):
    assert {openms_enzyme(spelling) for spelling in spellings} == {name}


def test_no_name_of_openms_is_taken_for_another():
    assert list(map(openms_enzyme, enzyme_patterns())) == list(enzyme_patterns())


@pytest.mark.parametrize(
    ("rule", "pattern", "cuts_after", "cuts_before"),
    [
        ("[KR]|{P}", "[KR](?=[^P])", "KR", ""),
        ("[fw] |", "[FW](?=.)", "FW", ""),
        ("[X]|[DE]", ".(?=[DE])", "", "DE"),
        ("{P}|[K]", "[^P](?=K)", "", "K"),
        ("[N]|[G]", "N(?=G)", "N", "G"),
        ("[X]|[X]", ".(?=.)", "", ""),
    ],
)
def test_a_rule_of_the_users(rule, pattern, cuts_after, cuts_before):
    own = enzyme(rule)
    assert own.cuts(PROTEIN).tolist() == [found.end() for found in re.finditer(pattern, PROTEIN)] != []
    assert (own.cuts_after, own.cuts_before) == (cuts_after, cuts_before)


def test_more_than_two_enzymes():
    settings = Settings(peptide_second_enzyme="AspN", peptide_more_enzymes=("[W]|", "", "CNBr"))
    assert protease(settings).cuts("AKADAWAMA").tolist() == [2, 3, 6, 8]


@pytest.mark.parametrize(("name", "cuts"), [("Trypsin", [4, 6]), ("Asp-N", []), ("[X]|", [2]), ("[K]|{X}", [4])])
def test_a_custom_residue_is_cut_only_by_a_rule_that_names_it(name, cuts):
    assert protease(Settings(peptide_enzyme=name, peptide_custom_residues=("X=200",))).cuts("AXAKAKX").tolist() == cuts
