import pytest

from xl_plugin.errors import InputCorruptError, InputEmptyError
from xl_plugin.files import limits
from xl_plugin.files.idxml import parse_idxml
from xl_plugin.linear_ids.hits import read_confident
from xl_plugin.results.idxml_reader import read_idxml
from xl_plugin.settings import Settings

RUN = "<IdXML><IdentificationRun>"
USES = {"linear": lambda path: read_confident(path, Settings(), []), "results": read_idxml}
FAULTS = {
    "cut off": RUN,
    "line 70001: not well-formed": "\n" * 70_000 + RUN + "<<",
    "starts with <mzML>": "<mzML/>",
    "before any <IdentificationRun>": "<IdXML><ProteinHit/></IdXML>",
    "DOCTYPE": '<!DOCTYPE IdXML [<!ENTITY a "b">]><IdXML/>',
    "deeper than the limit": RUN + "<a>" * limits.MAX_XML_DEPTH,
    "1,000 elements": RUN + "<PeptideIdentification>" + "<PeptideHit/>" * 2000,
    "200,000 characters": RUN + '<ProteinHit sequence="' + "A" * 300_000,
}


@pytest.fixture
def path(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_XML_RECORD_ELEMENTS", 1000)
    monkeypatch.setattr(limits, "MAX_RECORD_CHARACTERS", 200_000)
    return tmp_path / "a.idXML"


def test_records_come_in_order_with_their_own_values(path):
    path.write_text(
        '<IdXML><SearchParameters id="s"><FixedModification name="A"/><FixedModification name="B"/></SearchParameters>'
        '<IdentificationRun search_parameters_ref="s"><ProteinIdentification><ProteinHit id="p"/>'
        '<UserParam name="spectra_data" value="[a]"/></ProteinIdentification><PeptideIdentification RT="9">'
        '<PeptideHit score="1"><UserParam name="score" value="2"/></PeptideHit></PeptideIdentification>'
        "</IdentificationRun><IdentificationRun/></IdXML>"
    )
    run, protein, identification, second_run = parse_idxml(path, "")
    assert (run.parameters["FixedModification"], run.values["spectra_data"]) == ("A\nB", "[a]")
    assert protein == ({"id": "p"}, {})
    assert identification == ({"RT": "9"}, {}, [({"score": "1"}, {"score": "2"})])
    assert second_run == ({}, {})


def test_records_stream_and_the_limits_hold_for_each_one(path):
    path.write_text(RUN + "<PeptideIdentification><PeptideHit/></PeptideIdentification>" * 10_000)
    records = []
    with pytest.raises(InputCorruptError, match="cut off"):
        records.extend(parse_idxml(path, ""))
    assert len(records) == 10_001


@pytest.mark.parametrize("use", USES)
@pytest.mark.parametrize("cause", FAULTS)
def test_both_uses_refuse_the_same_files(path, use, cause):
    path.write_text(FAULTS[cause])
    with pytest.raises(InputCorruptError, match=rf"a\.idXML.*{cause}"):
        USES[use](path)


@pytest.mark.parametrize("use", USES)
def test_a_blank_file_is_empty(path, use):
    path.write_text(" \n")
    with pytest.raises(InputEmptyError, match="is empty"):
        USES[use](path)
