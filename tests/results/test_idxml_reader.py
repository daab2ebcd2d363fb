import gzip
import re

import pandas as pd
import pytest

from tests.results.made_up import awkward, every_kind, finished, match, written
from xl_plugin.errors import IncompatibleInputError, InputCorruptError, InputEmptyError, InputNotFoundError
from xl_plugin.results.idxml_reader import read_idxml
from xl_plugin.results.merge import merge_results

RANKED = [match("TTVKPNGFR", 4, "MDEKTAYR", 4), match("TTVKPNGFR", 4, index=0, rank=2), match("MAAHR", run="NA")]
RESULTS = {
    "usual": finished(every_kind(), cross_linker_mass_mono_link=(), plugin={"my:list": (1, 2), "my:text": "it's"}),
    "ranked": finished(RANKED, run="007", decoy_ratio=2.0),
    "empty": finished([]),
    "awkward": awkward(),
}


@pytest.mark.parametrize("name", RESULTS)
def test_a_search_comes_back_whole(name, tmp_path):
    result = RESULTS[name]
    path = written(result, "out_idXML", tmp_path / "r.idXML")
    (read,) = read_idxml(path)
    pd.testing.assert_frame_equal(read.matches, result.matches, check_exact=True)
    pd.testing.assert_frame_equal(read.null, result.null, check_exact=True)
    assert vars(read) | {"matches": None, "null": None} == vars(result) | {"matches": None, "null": None}
    again = written(merge_results([path]), "out_tsv", tmp_path / "again.tsv")
    assert again.read_bytes() == written(result, "out_tsv", tmp_path / "r.tsv").read_bytes()


@pytest.fixture
def text(tmp_path):
    return written(RESULTS["usual"], "out_idXML", tmp_path / "r.idXML").read_text()


@pytest.mark.parametrize(
    "save", [lambda text: text.encode("utf-16"), lambda text: gzip.compress(text.replace("\n", "\r\n").encode())]
)
def test_it_does_not_matter_how_the_file_was_saved(save, text, tmp_path):
    (tmp_path / "saved").write_bytes(save(text))
    assert read_idxml(tmp_path / "saved")[0].matches.equals(RESULTS["usual"].matches)


def test_proteins_that_a_filter_dropped_keep_their_roles(text, tmp_path):
    (tmp_path / "filtered").write_text(re.sub("<ProteinHit .*?</ProteinHit>", "", text, flags=re.DOTALL))
    proteins = read_idxml(tmp_path / "filtered")[0].proteins
    assert (proteins["P1"].decoy_of, proteins["DECOY_P1"].decoy_of) == (None, "P1")


@pytest.mark.parametrize(
    ("damage", "error", "words"),
    [
        (lambda text: "", InputEmptyError, "is empty"),
        (lambda text: text[:9000], InputCorruptError, r"line \d+: .*cut off"),
        (lambda text: "<IdXML/>", InputEmptyError, "holds no search"),
        (lambda text: "<mzML/>", InputCorruptError, "starts with <mzML>"),
        (lambda text: "<IdXML>" + "<a>" * 200, InputCorruptError, "deeper than the limit of 100"),
        (lambda text: text.replace("<IdXML", "<!DOCTYPE a>\n<IdXML"), InputCorruptError, "DOCTYPE"),
        (lambda text: text.replace("~cross-link~", "~", 1), InputCorruptError, "does not fit"),
        (lambda text: text.replace("run~0~100", "run~x~100"), InputCorruptError, "cannot be read"),
        (lambda text: text.replace("xl_plugin:row", "other", 1), InputCorruptError, "xl_plugin:row' is missing"),
        (lambda text: text.replace('format" value="2', 'format" value="3'), IncompatibleInputError, "Update"),
        (lambda text: re.sub("xl_plugin|cross_link", "x", text), IncompatibleInputError, "no cross-linker"),
    ],
)
def test_bad_files_are_named_with_the_cause(damage, error, words, text, tmp_path):
    (tmp_path / "bad.idXML").write_text(damage(text))
    with pytest.raises(error, match=rf"bad\.idXML.*{words}"):
        read_idxml(tmp_path / "bad.idXML")


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(InputNotFoundError, match="absent"):
        read_idxml(tmp_path / "absent")
