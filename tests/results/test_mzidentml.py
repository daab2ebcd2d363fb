import re
from pathlib import Path

import pyopenms
import pytest
from lxml import etree

from tests.results.made_up import LINK_DA, MONO_LINK_DA, awkward, database, every_kind, finished, match, written
from xl_plugin.chemistry.enzymes import enzyme_patterns, protease
from xl_plugin.confidence.levels import protein_pairs, residue_pairs
from xl_plugin.results.escaping import unescape
from xl_plugin.results.mzidentml import fdr_scores
from xl_plugin.settings import Settings

RESULTS = {
    "usual": finished(every_kind(), modifications_variable=["Acetyl (Protein N-term)", "+14.01565 (DE)"]),
    "empty": finished([]),
    "awkward": awkward(),
}


def document(result, folder):
    return etree.parse(written(result, "out_mzIdentML", folder / "r.mzid"))


@pytest.mark.parametrize("name", RESULTS)
def test_the_file_is_valid(name, tmp_path, schemas):
    etree.XMLSchema(file=schemas / "mzIdentML1.3.0.xsd").assertValid(document(RESULTS[name], tmp_path))


def test_accessions_read_back(tmp_path):
    accessions = [element.get("accession") for element in document(awkward(), tmp_path).iter("{*}DBSequence")]
    assert list(map(unescape, accessions)) == list(awkward().proteins)


@pytest.mark.parametrize(
    ("row", "expected"),
    [
        (
            match("DEKTAYR", 3, "GGKLMVDER", 3, modifications_b="5|Oxidation|15.994915"),
            [
                ("GGKLMVDER", 3, LINK_DA, "XLMOD:02001 MS:1002509"),
                ("GGKLMVDER", 5, 15.994915, "UNIMOD:35"),
                ("DEKTAYR", 3, 0, "MS:1002510"),
            ],
        ),
        (
            match("MDEKTAYR", 1, "", 4, terminus_a="N-term"),
            [("MDEKTAYR", 1, LINK_DA, "XLMOD:02001 MS:1002509"), ("MDEKTAYR", 4, 0, "MS:1002510")],
        ),
        (match("TTVKPNGFR", 9, terminus_a="C-term"), [("TTVKPNGFR", 10, MONO_LINK_DA, "MS:1001460")]),
    ],
)
def test_links_are_encoded_as_the_standard_says(row, expected, tmp_path):
    found = [
        (
            element.getparent()[0].text,
            int(element.get("location")),
            pytest.approx(float(element.get("monoisotopicMassDelta"))),
            " ".join(term.get("accession") for term in element),
        )
        for element in document(finished([row]), tmp_path).iter("{*}Modification")
    ]
    assert found == expected


def values(element, accession):
    return [term.get("value") for term in element.iter("{*}cvParam") if term.get("accession") == accession]


@pytest.fixture(scope="module")
def vocabulary():
    """Each term's lines, from the PSI-MS vocabulary that comes with pyOpenMS."""
    text = next(Path(pyopenms.__file__).parent.rglob("psi-ms.obo")).read_text(encoding="utf-8")
    return {block[5:15]: block for block in text.split("[Term]")[1:]}


def test_terms_have_the_vocabularys_names(tmp_path, vocabulary):
    for term in document(RESULTS["usual"], tmp_path).iter("{*}cvParam"):
        if term.get("cvRef") == "PSI-MS":
            assert f"name: {term.get('name')}\n" in vocabulary[term.get("accession")]
            assert "is_obsolete" not in vocabulary[term.get("accession")]


def test_an_enzyme_gets_a_term_only_if_it_cuts_as_that_says(tmp_path, vocabulary):
    residues = "ACDEFGHIKLMNPQRSTVWY"
    text, checked = "".join(a + b + c for a in residues for b in residues for c in residues), 0
    for name in enzyme_patterns():
        (enzyme,) = document(finished([], peptide_enzyme=name), tmp_path).iter("{*}Enzyme")
        assert enzyme.get("name") == name
        for term in enzyme.iter("{*}cvParam"):
            assert "is_a: MS:1001045" in vocabulary[term.get("accession")]
            if rule := re.search(r"has_regexp \S+ ! (.*)", vocabulary[term.get("accession")]):
                cuts = [cut.start() for cut in re.finditer(rule[1].replace("\\", ""), text)]
                assert protease(Settings(peptide_enzyme=name)).cuts(text).tolist() == [
                    cut for cut in cuts if 0 < cut < len(text)
                ]
                checked += 1
    assert checked >= 16


def test_both_ends_of_a_searched_linker_name_it(tmp_path):
    ends = [
        one for one in document(RESULTS["usual"], tmp_path).iter("{*}SearchModification") if values(one, "MS:1002510")
    ]
    assert ends and all(values(one, "XLMOD:02001") for one in ends)


def test_no_peptide_or_evidence_is_written_twice(tmp_path):
    rows = [
        match("GGKLMVDER", None, "MAAHR"),
        match("GGKLMVDER", None, "DEKTAYR"),
        match("MAAHR"),
        match("MAAHR", None, "MAAHR"),
    ]
    found = document(finished(rows), tmp_path)
    assert [one.text for one in found.iter("{*}PeptideSequence")] == ["GGKLMVDER", "MAAHR", "DEKTAYR"]
    assert len(list(found.iter("{*}PeptideEvidence"))) == 3


@pytest.mark.parametrize(
    ("partner", "expected"),
    [("DEKTAYR", {("NSDKLIAR", "P1")}), ("VNKEFTGR", {("NSDKLIAR", "P1"), ("NSDKILAR", "P0")})],
    ids=["beside its partner", "open"],
)
def test_peptides_are_spelled_as_in_the_protein_that_is_named(tmp_path, partner, expected):
    proteins = database({"P0": "MRNSDKILAR", "P1": "MDEKTAYRNSDKLIAR", "P2": "MRVNKEFTGR"})
    row = match("NSDKILAR", 4, partner, 3, proteins=proteins, proteins_a="P0;P1", starts_a="3;9", positions_a="6;12")
    found = document(finished([row], proteins=proteins), tmp_path)
    by_id = {element.get("id"): element for element in found.iter()}
    named = {
        (by_id[one.get("peptide_ref")][0].text, by_id[one.get("dBSequence_ref")].get("accession"))
        for one in found.iter("{*}PeptideEvidence")
    }
    assert {one for one in named if one[0] != partner} == expected


def test_pairs_read_back_as_the_tables_have_them_and_items_refer_to_their_ends(tmp_path):
    result = RESULTS["usual"]
    found = document(result, tmp_path)
    by_id = {element.get("id"): element for element in found.iter()}
    residues = residue_pairs(result).table
    for accession, table, first in (
        ("MS:1002677", residues, 1),
        ("MS:1002676", protein_pairs(result).table, len(residues) + 1),
    ):
        expected = {
            (name, f"{number}.{end}:{position}:{pair['q_value']}:{str(pair['q_value'] <= 0.01).lower()}")
            for number, pair in enumerate(table.to_dict("records"), first)
            for end in "ab"
            for name, position in zip(
                pair[f"proteins_{end}"].split(";"), pair.get(f"positions_{end}", "null;null").split(";"), strict=False
            )
        }
        assert expected == {
            (by_id[protein.get("dBSequence_ref")].get("accession"), value)
            for protein in found.iter("{*}ProteinDetectionHypothesis")
            for value in values(protein, accession)
        }
        assert values(next(found.iter("{*}ProteinDetectionProtocol")), accession) == ["0.01"]
    linked = [item for item in found.iter("{*}SpectrumIdentificationItem") if values(item, "MS:1002511")]
    assert len(linked) == 16
    for item in linked:
        number, end = values(item, "MS:1003344")[0].split(".")
        link = next(
            one for one in by_id[item.get("peptide_ref")] if values(one, "MS:1002509") + values(one, "MS:1002510")
        )
        starts = (int(by_id[one.get("peptideEvidence_ref")].get("start")) for one in item.iter("{*}PeptideEvidenceRef"))
        positions = ";".join(str(start + int(link.get("location")) - 1) for start in starts)
        assert positions == residues[f"positions_{end}"][int(number) - 1]


def test_the_fdr_score_joins_the_rises_of_the_q_value():
    best = finished([match("MAAHR")] * 5).matches.assign(q_value=[0, 0, 0.2, 0.2, 0.4])
    assert fdr_scores(best).tolist() == pytest.approx([0.2 / 3, 0.4 / 3, 0.2, 0.3, 0.4])
    assert fdr_scores(best.assign(q_value=0.0)).tolist() == pytest.approx([rank / 36 for rank in range(1, 6)])
