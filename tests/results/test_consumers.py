"""Our files in the programs of PRIDE, xiVIEW and xiFDR."""

import gzip
import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from tests.programs import require_program, run_program
from tests.results.made_up import database, every_kind, finished, match, written
from xl_plugin.chemistry.enzymes import enzyme_patterns
from xl_plugin.plugins.formats import Spectrum
from xl_plugin.simulate.files import write_mgf, write_mzml

RESULT = finished(every_kind(), algorithm_link_types=("cross-link", "loop-link", "mono-link", "linear", "non-covalent"))
SPECTRA = [
    Spectrum(
        row.Index,
        row.scan,
        row.spectrum_id,
        60.0,
        row.precursor_mz,
        (3,),
        np.array([200.5, 300.5]),
        np.ones(2, "f4"),
        "HCD",
    )
    for row in RESULT.matches.itertuples()
]
PEAK_LISTS = ["a.mgf", "b.mzML", "c.mgf.gz", "d.mzML.gz", "e.txt", "5%_sda[1] é#.mgf", "f.ms2"]


def consumed(script, *paths):
    python = require_program("python-with-mzidentml-reader", "XL_PLUGIN_CONSUMERS_PYTHON")
    return json.loads(run_program(python, Path(__file__).with_name(script), *paths).splitlines()[-1])


def searched_in(path, **settings):
    """The result, with its spectra in that file."""
    if path.suffix == ".ms2":
        scans = (f"S\t{one.scan}\t{one.scan}\t{one.precursor_mz}\nZ\t3\t0\n200.5 1\n" for one in SPECTRA)
        path.write_text("".join(scans))
    else:
        plain = path.with_name("plain.mzML" if ".mzML" in path.name else "plain.mgf")
        (write_mzml if ".mzML" in path.name else write_mgf)(SPECTRA, plain)
        path.write_bytes((gzip.compress if path.suffix == ".gz" else bytes)(plain.read_bytes()))
    return replace(
        RESULT, runs=(replace(RESULT.runs[0], path=str(path)),), settings=replace(RESULT.settings, **settings)
    )


def test_the_parser_loads_every_link_type_from_every_peak_list_with_scores_and_ion_types(tmp_path):
    results = [searched_in(tmp_path / name, fragment_activation="ETD") for name in PEAK_LISTS]
    paths = [written(result, "out_mzIdentML", tmp_path / f"{number}.mzid") for number, result in enumerate(results)]
    for found in consumed("read_with_pride.py", *paths):
        assert [one["precursor_mz"] for one in found["spectrum"]] == pytest.approx(
            RESULT.matches["precursor_mz"].tolist()
        )
        assert all(0 < json.loads(one["scores"])["PSM-level FDRScore"] <= 1 for one in found["match"])
        peptides = {None: {}} | {one["id"]: one for one in found["modifiedpeptide"]}
        for one, row in zip(
            found["match"], RESULT.matches.fillna({"site_a": 0, "site_b": 0}).itertuples(), strict=True
        ):
            chains = [peptides[one[key]] for key in ("pep1_id", "pep2_id")]
            assert {chain.get("base_sequence", "") for chain in chains} == {row.peptide_a, row.peptide_b}
            sites = [chain[key] for chain in chains for key in ("link_site1", "link_site2") if chain.get(key)]
            assert sorted(sites) == (sorted([row.site_a, row.site_b]) if row.site_b else [])
        searched = set(json.loads(found["spectrumidentificationprotocol"][0]["additional_search_params"]))
        assert {"MS:1001119", "MS:1001263", "MS:1003343"} <= searched and "MS:1001118" not in searched


def test_the_parser_takes_every_enzyme(tmp_path):
    names, result = list(enzyme_patterns()), searched_in(tmp_path / "a.mgf")
    paths = []
    for first, second in zip(names[::2], [*names[1::2], ""], strict=False):
        settings = replace(result.settings, peptide_enzyme=first, peptide_second_enzyme=second)
        paths.append(written(replace(result, settings=settings), "out_mzIdentML", tmp_path / f"{len(paths)}.mzid"))
    enzymes = [enzyme for found in consumed("read_with_pride.py", *paths) for enzyme in found["enzyme"]]
    assert len(enzymes) == len(names) and "Arg-C/P" in {enzyme["name"] for enzyme in enzymes}
    assert [one["site_regexp"] is None for one in enzymes] == [name == "no cleavage" for name in names]


def test_the_parser_loads_the_xiview_table_with_its_peak_lists(tmp_path):
    results = [searched_in(tmp_path / name, fragment_activation="EThcD") for name in PEAK_LISTS[:-1]]
    paths = [written(result, "out_xiview", tmp_path / f"{number}.csv") for number, result in enumerate(results)]
    # As the manual and the warning ask.
    (tmp_path / "e.txt").rename(tmp_path / "e.txt.mgf")
    for packed in tmp_path.glob("*.gz"):
        packed.with_suffix("").write_bytes(gzip.decompress(packed.read_bytes()))
    accepted = RESULT.matches.loc[[0, 1, 3, 4, 5]]
    for found in consumed("read_with_pride.py", *paths):
        assert [one["precursor_mz"] for one in found["spectrum"]] == pytest.approx(accepted["precursor_mz"].tolist())
        scores = [json.loads(json.loads(one["scores"]))["score"] for one in found["match"]]
        assert scores == pytest.approx(accepted["score"].tolist())
        assert set(found["ion_types"]) == {"peptide;b;c;y;z"}


def test_xifdr_agrees_with_our_decoy_formula(tmp_path):
    """Half-decoys outnumber whole ones here, as they do in a search. Otherwise our floor of DD / TT would show."""
    kinds = {
        "self": [("GGKLMVDER", "DEKTAYR"), ("GGKLMVDER", "YATKEDM"), ("EDVMLKGG", "YATKEDM")],
        "between": [("GGKLMVDER", "VNKEFTGR"), ("GGKLMVDER", "GTFEKNVR"), ("EDVMLKGG", "GTFEKNVR")],
    }
    random, proteins, rows, groups = np.random.default_rng(1), database(), [], []
    for group, (target, half, whole) in kinds.items():
        decoys = iter([half, half, whole, half] * 200)
        for place in range(300):
            a, b = next(decoys) if random.random() < place / 500 else target
            rows.append(match(a, a.index("K") + 1, b, b.index("K") + 1, proteins=proteins, search_score=99 - place / 4))
            groups.append(group)
    result = finished(rows, algorithm_rank_by="score")
    theirs = consumed("read_with_xifdr.py", written(result, "out_xifdr", tmp_path / "r.csv"))
    assert theirs["fdr_group"] == groups
    assert result.matches["q_value"].nunique() > 30
    assert theirs["csm_fdr"] == pytest.approx(result.matches["q_value"].tolist(), abs=1e-6)
