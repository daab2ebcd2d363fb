import codecs
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.topp.files import ini, write
from xl_plugin.errors import XLPluginError
from xl_plugin.files import limits
from xl_plugin.topp.descriptors import ctd_text
from xl_plugin.topp.ini_reader import read_ini
from xl_plugin.topp.search_tool import declare

CLEAN = ini({"decoy_string": "köder_", "precursor:corrections": [1, 0], "fragment:mass_tolerance": 0.5})
MEANING = {"decoy_string": "köder_", "precursor:corrections": (1, 0), "fragment:mass_tolerance": 0.5}


def test_precedence(call):
    keys = ["threads", "decoy:seed", "peptide:min_size", "algorithm:candidates"]
    levels = ["XLPairSearch:1:", "common:XLPairSearch:", "common:"]
    values = {level + key: place + 2 for place, level in enumerate(levels) for key in keys[: place + 2]}
    values |= {"common:FileFilter:threads": 9, "XLPairSearch:2:threads": 8, "FileFilter:1:rt": "1:2"}
    done = call("-ini", write(ini(values, section="")), "-threads", "7")
    assert ([done.values[key] for key in keys], done.err) == ([7, 2, 3, 4], "")
    assert call("-ini", "x.ini", "-instance", "2").values["threads"] == 8


def test_an_empty_list_on_the_command_line_overrides_the_file(call):
    path = write(ini({"cross_linker:mass_mono_link": [156.08]}))
    assert call("-ini", path, "-cross_linker:mass_mono_link").values["cross_linker:mass_mono_link"] == ()
    assert call("-ini", path, "-cross_linker:mass_mono_link", "auto").values["cross_linker:mass_mono_link"] is None


def test_a_ctd_is_told_by_its_root_and_needs_no_ctd_version(call):
    filled = ctd_text(declare()).replace(' ctdVersion="1.7"', "").replace('value="Trypsin"', 'value="Lys-C"')
    assert call("-ini", write(filled, "params.ini")).values == call("-peptide:enzyme", "Lys-C").values | {
        "ini": Path("params.ini")
    }


@pytest.mark.parametrize(
    "saved",
    [
        CLEAN.encode(),
        CLEAN.encode("latin-1"),
        CLEAN.encode("utf-16"),
        codecs.BOM_UTF8 + CLEAN.encode(),
        CLEAN.replace("ISO-8859-1", "UTF-8").encode("cp1252"),
        CLEAN.replace("\n", "\r\n").encode(),
        CLEAN.replace("\n", "\r").encode(),
        f"\n \n{CLEAN}\n\n".encode(),
        CLEAN.partition("\n")[2].encode(),
        CLEAN.replace("<NODE", "<!-- changed on Friday --><NODE").encode(),
        CLEAN.replace("ITEM", "item").replace("value=", "Value=").replace('"', "'").encode(),
        CLEAN.replace(' type="string"', "").replace('value="', 'value=" ').encode(),
    ],
)
def test_however_it_was_saved(tmp_path, saved):
    (tmp_path / "x.INI").write_bytes(saved)
    assert read_ini(tmp_path / "x.INI", declare()) == MEANING


@pytest.mark.parametrize(
    ("key", "typed", "meant"),
    [
        ("fragment:mass_tolerance", "0,02", 0.02),
        ("fragment:mass_tolerance", "0,020", 0.02),
        ("fragment:mass_tolerance", "2E-2", 0.02),
        ("fragment:mass_tolerance_xlinks", "", None),
        ("cross_linker:mass", "−18.01", -18.01),
        ("cross_linker:mass_mono_link", "156.08, 155.09", (156.08, 155.09)),
        ("cross_linker:mass_mono_link", "156.08,155.09", (156.08, 155.09)),
        ("cross_linker:mass_mono_link", "156,08; 155,09", (156.08, 155.09)),
        ("cross_linker:mass_mono_link", [], ()),
        ("cross_linker:mass_mono_link", ["auto"], None),
        ("cross_linker:name", "DSSO", ("DSSO",)),
        ("precursor:corrections", "2 1 0", (2, 1, 0)),
        ("peptide:min_size", "6.0", 6),
        ("peptide:min_size", [6], 6),
        ("ions:a_ions", "TRUE", True),
        ("ions:b_ions", "no", False),
        ("modifications:fixed", [""], ()),
        ("out_tsv", "R&amp;D, 1.tsv", Path("R&D, 1.tsv")),
    ],
)
def test_values_as_people_type_them(folder, key, typed, meant):
    assert read_ini(Path(write(ini({key: typed}))), declare()) == {key: meant}


@pytest.mark.parametrize(
    ("text", "code", "words"),
    [
        (ini({"peptide:min_sise": 5}), 6, "line 6: XLPairSearch has no parameter 'peptide:min_sise'. Did you mean"),
        (ini({"peptide:min_size": "five"}), 6, "line 6: -peptide:min_size cannot be 'five'"),
        (ini({"peptide:max_mass": "5,000"}), 6, "ambiguous. Write 5000 or 5.000"),
        (ini({"threads": 1, "threads ": 2}), 6, "set twice"),
        (ini({"threads": 2}, "XLPairSearch:"), 6, "outside the tool's numbered section"),
        (ini({"threads": 2}, ""), 6, "outside the tool's numbered section"),
        ("\n\n" + ini({"log": "R&D"}), 3, "line 7: not well-formed"),
        (CLEAN[:-40], 3, "x.ini, line"),
        (CLEAN.replace("ITEM ", "ITME ", 1), 3, "<ITME> cannot stand inside <NODE>"),
        (CLEAN.replace(' value="0.5"', ""), 3, 'has no value="..."'),
        (CLEAN.replace("</ITEMLIST>", "2</ITEMLIST>"), 3, "'2' stands outside a tag"),
        ("[search]\nthreads = 2\n", 3, "An INI file is XML"),
        ("<mzML/>", 3, "neither an INI nor a CTD"),
        ("<tool/>", 3, "neither an INI nor a CTD"),
        (" \n", 4, "is empty"),
        ('<!DOCTYPE PARAMETERS [<!ENTITY a "b">]><PARAMETERS/>', 3, "entity"),
        ("<PARAMETERS>" + '<NODE name="a">' * limits.MAX_XML_DEPTH, 3, "nested"),
    ],
    ids=lambda value: str(value)[-30:],
)
def test_refusals_name_the_file_and_the_cause(call, text, code, words):
    done = call("-ini", write(text))
    assert (done.code, done.err.count("\n")) == (code, 1)
    assert "x.ini" in done.err and words in done.err


def test_a_file_past_the_limit_is_refused(call):
    done = call("-ini", write(CLEAN + " " * limits.MAX_INI_CHARACTERS))
    assert done.code == 3 and "too long for an INI file" in done.err


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"CometAdapter:1:threads": 3}, "the defaults apply. Its sections: CometAdapter:1."),
        ({"XLPairSearch:1:threads": 1, "XLPairSearch:version": "0.0.1"}, "written for version 0.0.1"),
        ({"XLPairSearch:1:threads": 1, "common:thraeds": 3}, "thraeds (not a parameter of XLPairSearch)"),
    ],
)
def test_what_only_warns(call, values, words):
    done = call("-ini", write(ini(values, section="")))
    assert (done.code, done.values["threads"], done.err.count("Warning")) == (0, 1, 1)
    assert words in done.err


@given(st.integers(0, len(CLEAN)), st.integers(0, 30), st.text("<>/\"'=&;:,.01 \nEITM\0é", max_size=6))
def test_any_slip_of_the_hand_gives_values_or_a_message(tmp_path, start, length, typed):
    path = tmp_path / "x.ini"
    path.write_text(CLEAN[:start] + typed + CLEAN[start + length :], encoding="utf-8")
    try:
        assert set(read_ini(path, declare())) <= set(MEANING)
    except XLPluginError as refusal:
        assert "x.ini" in str(refusal)
