import pytest

from tests.topp.files import read_table
from xl_plugin import __version__
from xl_plugin.topp import demo, fdr_tool, report_tool, search_tool


def test_the_demo_needs_no_file_and_says_where_its_results_are(folder, capsys):
    assert demo.main(["-out_html", "mine.html"]) == 0
    assert capsys.readouterr().out.endswith("browser: mine.html\n")
    assert (folder / "mine.html").stat().st_size
    assert len(read_table(folder / "demo-results" / "residue_pairs.tsv").query("q_value <= 0.01")) > 20


def test_a_folder_that_cannot_be_made_is_named(folder, capsys):
    (folder / "demo-results").touch()
    assert demo.main([]) == 5
    assert "demo-results" in capsys.readouterr().err


@pytest.mark.parametrize("tool", [search_tool, fdr_tool, report_tool, demo])
def test_version_and_help_write_nothing(folder, capsys, tool):
    assert tool.main(["--version"]) == tool.main(["--help"]) == 0
    assert capsys.readouterr().out.split()[-1] == __version__
    assert len(list(folder.iterdir())) == 2
