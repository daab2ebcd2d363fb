import pyopenms
import pytest
from lxml import etree

from tests.programs import run_program
from tests.results.made_up import LINK_DA, awkward, every_kind, finished, match, written
from xl_plugin.chemistry.openms import as_text
from xl_plugin.results.merge import merge_results


def load(path):
    proteins, peptides = [], getattr(pyopenms, "PeptideIdentificationList", list)()
    pyopenms.IdXMLFile().load(str(path), proteins, peptides)
    return proteins, list(peptides)


@pytest.mark.parametrize("result", [finished(every_kind()), finished([]), awkward()], ids=["usual", "empty", "awkward"])
def test_the_file_is_valid_and_has_one_identification_a_spectrum(result, tmp_path, schemas):
    path = written(result, "out_idXML", tmp_path / "r.idXML")
    etree.XMLSchema(file=schemas / "IdXML_1_5.xsd").assertValid(etree.parse(path))
    assert len(load(path)[1]) == len(result.matches)


def test_pyopenms_finds_openpepxls_keys(tmp_path):
    rows = [match("TTVKPNGFR", 4, "MDEKTAYR", 1, terminus_b="N-term"), match("TTVKPNGFR", 4, index=0, rank=2)]
    result = finished(rows, modifications_variable=["+14.01565 (DE)", "Phospho (ST)", "Acetyl (Protein N-term)"])
    (run,), (spectrum,) = load(written(result, "out_idXML", tmp_path / "r.idXML"))
    link, mono_link = spectrum.getHits()
    expected = {
        "xl_type": "cross-link", "xl_rank": 1, "xl_pos1": 3, "xl_pos2": 0, "xl_pos1_protein": "31,28",
        "xl_pos2_protein": "1", "xl_term_spec_beta": "N_TERM", "xl_mass": LINK_DA, "sequence_beta": "MDEKTAYR",
        "accessions_beta": "P1", "BetaPepEv:pre": "[", "BetaPepEv:post": "G", "BetaPepEv:start": "0",
        "BetaPepEv:end": "7", "target_decoy": "target",
    }  # fmt: skip
    assert {key: link.getMetaValue(key) for key in expected} == expected
    assert [(e.getProteinAccession(), e.getStart(), e.getEnd()) for e in link.getPeptideEvidences()] == [
        ("P1", 27, 35),
        ("P2", 24, 32),
    ]
    assert [mono_link.getMetaValue(key) for key in ("xl_type", "xl_rank", "xl_pos2")] == ["mono-link", 2, "-"]
    names = list(map(as_text, run.getSearchParameters().variable_modifications))
    assert names == ["Phospho (S)", "Phospho (T)", "Acetyl (Protein N-term)"]


@pytest.mark.parametrize("result", [finished(every_kind()), awkward()], ids=["usual", "awkward"])
def test_openms_tools_take_the_file_and_we_take_theirs(result, tmp_path):
    path = written(result, "out_idXML", tmp_path / "r.idXML")
    judged, converted, exported = (tmp_path / name for name in ("xfdr.idXML", "r.mzid", "r.tsv"))
    run_program("XFDR", "-in", path, "-out_idXML", judged, "-binsize", 0.1, "-minscore", -1000)
    hits = [spectrum.getHits()[0] for spectrum in load(judged)[1]]
    assert [hit.getMetaValue("XFDR:is_intraprotein") for hit in hits[:2]] == ["true", "false"]
    assert merge_results([judged]).matches.equals(result.matches)

    run_program("IDFileConverter", "-in", judged, "-out", converted)
    accessions = etree.parse(converted).xpath("//@accession")
    assert accessions.count("MS:1002511") == 2 * (result.matches["type"] == "cross-link").sum()

    run_program("TextExporter", "-in", path, "-out", exported)
    assert exported.read_text(encoding="utf-8").count("\nPEPTIDE\t") == len(result.matches)
