"""Each reason why a pair is not a spectrum's match."""

from dataclasses import replace

import pytest

import xl_plugin
from tests.searches import ideal_spectrum, ladder_da, peptide_da
from xl_plugin.plugins import registry
from xl_plugin.simulate.files import write_mgf
from xl_plugin.topp import report_tool

A, B, B_SHUFFLED = "LVTDKEAGFSR", "AEFKVDGR", "EAFKDVGR"
PROTEINS = {"one": f"MSR{A}{B}{B_SHUFFLED}GGKAAKLLKEER", "two": "MAARDGKLAKPRAAGSWVLRWGKRYYKWWR"}
LINK_DA = registry().crosslinkers["DSS"].mass_da


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    """Scans 1 to 3 hold A with B: as they are, 4 isotope steps off, and with the mass of a phosphate."""
    folder, mass_da = tmp_path_factory.mktemp("why"), peptide_da(A) + peptide_da(B) + LINK_DA
    ions_da = ladder_da(A, {5: mass_da - peptide_da(A)}) + ladder_da(B, {4: mass_da - peptide_da(B)})
    spectra = [
        replace(ideal_spectrum(mass_da + shift_da, ions_da), scan=scan, spectrum_id=f"ideal{scan}")
        for scan, shift_da in enumerate((0, 4.01342, 79.96633), 1)
    ]
    write_mgf(spectra, folder / "a.mgf")
    (folder / "p.fasta").write_text("".join(f">{name}\n{text}\n" for name, text in PROTEINS.items()))
    return folder / "a.mgf", folder / "p.fasta"


@pytest.fixture(scope="module")
def result(files):
    return xl_plugin.run(*files)


@pytest.mark.parametrize(
    ("scan", "other", "reason", "is_scored"),
    [
        (1, B, "This pair is the spectrum's best match", False),
        (1, B_SHUFFLED, "lost to the winner by", True),
        (2, B, "with 4 among -precursor:corrections", True),
        (3, B, "the mass of Phospho (", True),
        (1, "YYKWWR", "Its mass does not fit", True),
        (1, "PEPTIDEK", "in no protein of the database", False),
        (1, "DGKLAK", "ends between K and P, where Trypsin does not cut. -peptide:enzyme Trypsin/P", False),
        (1, "EFKVDGR", "-peptide:specificity semi", False),
        (1, "GGKAAKLLKEER", "-peptide:missed_cleavages 3", False),
        (1, "WGKR", "-peptide:min_size 4", False),
        (1, "AAGSWVLR", "AAGSWVLR: no free site", False),
    ],
)
def test_the_reason_is_given(result, scan, other, reason, is_scored):
    explanation = result.why_not(scan, A, other)
    assert reason in explanation.reasons[0]
    assert ("asked" in explanation.scores.index) == ("asked" in explanation.figures) == is_scored


def test_the_winner_has_the_score_of_the_search_and_its_parts_add_up(result):
    scores = result.why_not("ideal1", B_SHUFFLED, A).scores
    assert scores.loc["winner", "score"] == pytest.approx(result.matches["search_score"][0])
    assert list(scores[["evidence", "priors", "rivals"]].sum(axis=1)) == pytest.approx(list(scores["score"]))
    assert scores.loc["asked", "score"] < 0 < scores.loc["winner", "score"]


@pytest.mark.parametrize(("scan", "peptide", "fault"), [(9, B, "scan number or id 9"), (1, "AEMoxK", "in capitals")])
def test_a_bad_question_is_refused(result, scan, peptide, fault):
    with pytest.raises(xl_plugin.XLPluginError, match=fault):
        result.why_not(scan, A, peptide)


def test_the_command_prints_the_reason_and_writes_both_spectra(result, files, tmp_path, capsys):
    result.write(tmp_path / "r.idXML")
    given = ["-in", str(tmp_path / "r.idXML"), "-in_spectra", str(files[0]), "-out_why_not", str(tmp_path / "w.html")]
    assert report_tool.main(given) == 0 and "No pair was named" in capsys.readouterr().err
    assert report_tool.main([*given, "-why_not:scan", "1"]) != 0 and "-why_not:peptides" in capsys.readouterr().err
    assert report_tool.main([*given, "-why_not:scan", "1", "-why_not:peptides", A, B_SHUFFLED]) == 0
    assert "lost to the winner" in capsys.readouterr().out
    page = (tmp_path / "w.html").read_text(encoding="utf-8")
    assert 'id="winner"' in page and 'id="asked"' in page


def test_a_real_peptide_that_trypsin_does_not_make(real_data):
    folder, settings = real_data / "polii_bs3", xl_plugin.Settings(algorithm_check_settings=False)
    result = xl_plugin.run(folder / "spectra.mgf", folder / "proteins.fasta", settings)
    assert "Trypsin/P" in result.why_not(1808, "KAAPSPISHVAEIR", "DGKLAK").reasons[0]
