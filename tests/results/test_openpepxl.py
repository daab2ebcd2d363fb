import pytest

from tests.results.made_up import written
from xl_plugin.chemistry.masses import ISOTOPE_STEP_DA, PROTON_DA
from xl_plugin.errors import IncompatibleInputError
from xl_plugin.results.merge import merge_results
from xl_plugin.results.outputs import OUTPUTS, write_outputs

FILES = [
    "openms_labelfree/OpenPepXLLF_output.idXML",
    "openms_labelfree/OpenPepXLLF_output2.idXML",
    "openms_labelfree/XFDR_test_in1.idXML",
    "openms_dss_d0d12/OpenPepXL_output.idXML",
    "openms_dss_d0d12/XFDR_test_in4.idXML",
]


@pytest.mark.parametrize("name", FILES)
def test_matches_have_the_mass_that_openpepxl_says_and_reach_every_output(name, real_data, tmp_path):
    result = merge_results([real_data / name])
    matches = result.matches
    observed_da = (matches["precursor_mz"] - PROTON_DA) * matches["charge"] - matches["isotope_error"] * ISOTOPE_STEP_DA
    errors_ppm = (observed_da / matches["calculated_mass_da"] - 1) * 1e6
    assert errors_ppm.tolist() == pytest.approx(matches["precursor_error_ppm"].tolist(), abs=0.1)
    assert not matches[matches["rank"] == 1].duplicated(["run", "index"]).any()
    write_outputs(result, {output.key: tmp_path / output.key for output in OUTPUTS})
    again = written(merge_results([tmp_path / "out_idXML"]), "out_tsv", tmp_path / "again")
    assert again.read_bytes() == (tmp_path / "out_tsv").read_bytes()


def test_a_link_keeps_its_sites_and_proteins(real_data):
    matches = merge_results([real_data / "openms_dss_d0d12/OpenPepXL_output.idXML"]).matches
    link = matches[(matches["index"] == 107) & (matches["rank"] == 1)].iloc[0]
    columns = ["peptide_a", "site_a", "positions_a", "peptide_b", "site_b", "positions_b", "proteins_b", "fdr_class"]
    assert link[columns].tolist() == ["FIVKASSGPR", 4, "71", "SAVIKTSTR", 5, "124", "Protein2", "inter"]


def test_a_linear_search_is_refused(real_data):
    with pytest.raises(IncompatibleInputError, match="OMSSA, with no cross-linker"):
        merge_results([real_data / "bsa_no_linker_control/BSA1_OMSSA.idXML"])
