import random
import subprocess
import sys
from dataclasses import replace
from functools import partial
from pathlib import Path

import numba
import pandas as pd
import pyopenms
import pytest
from tqdm import tqdm

import xl_plugin
from xl_plugin import Settings
from xl_plugin.columns import MATCH_COLUMNS
from xl_plugin.database.protein import Protein
from xl_plugin.engine import dispatch
from xl_plugin.engine import search as engine
from xl_plugin.engine.search import run_search
from xl_plugin.errors import MissingParameterError, SettingsError
from xl_plugin.results.outputs import OUTPUTS
from xl_plugin.simulate import Design, Instrument, random_proteins, simulate
from xl_plugin.simulate.files import write_fasta, write_mgf
from xl_plugin.topp import fdr_tool, search_tool

assert_same = partial(pd.testing.assert_frame_equal, check_exact=True)


def test_simulated_cross_links_are_found(experiment, unbroken):
    matches = unbroken.assign(index=unbroken["scan"] - 1)
    links = (experiment.simulation.truth["type"] == "cross-link").sum()
    assert (experiment.simulation.correct(matches) & (matches["type"] == "cross-link")).sum() >= 0.9 * links > 15


@pytest.mark.parametrize(("threads", "batch_spectra"), [(1, 1), (2, 5), (7, 16), (0, 200)])
def test_threads_and_batches_change_nothing(experiment, unbroken, monkeypatch, threads, batch_spectra):
    monkeypatch.setattr(dispatch, "batch_size", lambda count: batch_spectra)
    assert_same(experiment.search(threads=threads), unbroken)


def test_the_order_of_spectra_and_files_changes_nothing(experiment, unbroken):
    spectra = list(experiment.simulation.spectra[:24])
    random.Random(1).shuffle(spectra)
    write_mgf(spectra, experiment.spectra[0])
    experiment.spectra.reverse()
    tables = (table.drop(columns="index") for table in (experiment.search(), unbroken))
    assert_same(*(table.sort_values("scan", ignore_index=True) for table in tables))


def test_one_search_a_file_and_a_merge_give_the_table_of_one_search(experiment, tmp_path):
    def tool(module, *arguments):
        assert module.main(list(map(str, arguments))) == 0

    parts = [path.with_suffix(".idXML") for path in experiment.spectra]
    for spectra, part in zip(experiment.spectra, parts, strict=True):
        tool(search_tool, "-in", spectra, "-database", experiment.fasta, "-out_idXML", part)
    tool(fdr_tool, "-in", *parts, "-out_tsv", tmp_path / "merged.tsv")
    tool(search_tool, *experiment.arguments("-out_tsv", tmp_path / "whole.tsv"))
    assert (tmp_path / "merged.tsv").read_text() == (tmp_path / "whole.tsv").read_text()


@pytest.mark.parametrize("case", ["one spectrum", "no match", "no peptide", "no spectrum to search"])
def test_next_to_nothing_still_gives_every_file(experiment, tmp_path, case):
    link = experiment.simulation.truth["type"].tolist().index("cross-link")
    spectrum = experiment.simulation.spectra[link]
    changes = {"no match": {"precursor_mz": 9000.0}, "no spectrum to search": {"charges": (1,)}}
    write_mgf([replace(spectrum, **changes.get(case, {}))], experiment.spectra.pop(0))
    experiment.spectra = [tmp_path / "a.mgf"]
    if case == "no peptide":
        write_fasta([Protein("P", "", "AKR")], experiment.fasta)
    paths = {output.key: tmp_path / f"{output.key}.{output.endings[0]}" for output in OUTPUTS}
    flags = [item for key, path in paths.items() for item in (f"-{key}", path)]
    assert search_tool.main(experiment.arguments(*flags, "-precursor:verify", "false")) == 0
    assert all(path.stat().st_size for path in paths.values())
    assert len(pd.read_csv(paths["out_tsv"], sep="\t")) == (case == "one spectrum")
    assert list(experiment.search())[: len(MATCH_COLUMNS)] == [column.name for column in MATCH_COLUMNS]


@pytest.mark.parametrize("matcher", ["deque", "exhaustive", "binned"])
def test_a_database_with_nothing_to_link_gives_linear_matches(experiment, matcher):
    proteins = [replace(item, sequence=item.sequence.replace("W", "")) for item in experiment.simulation.proteins]
    write_fasta(proteins, experiment.fasta)
    settings = Settings(cross_linker_residue1="W", cross_linker_residue2="W", algorithm_matcher=matcher)
    assert set(experiment.search(settings)["type"]) == {"linear"}


def test_impossible_arguments_are_refused(experiment):
    with pytest.raises(MissingParameterError):
        xl_plugin.search([], experiment.fasta)
    with pytest.raises(SettingsError, match="-threads cannot be -1"):
        experiment.search(threads=-1)


def test_the_bar_ends_full_and_shows_only_on_request(experiment, batches, tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(
        dispatch,
        "tqdm",
        type("AtOnce", (tqdm,), {"__init__": lambda bar, **options: tqdm.__init__(bar, **options | {"delay": 0})}),
    )
    batches.limit = 4
    with pytest.raises(KeyboardInterrupt):
        experiment.search(checkpoint=tmp_path / "kept")
    assert capsys.readouterr().err == ""
    experiment.search(checkpoint=tmp_path / "kept", progress=True)
    assert capsys.readouterr().err.rpartition("\r")[2].startswith("Searching 100%")


def test_compiling_is_announced_once_and_only_when_it_happens(experiment, unbroken, monkeypatch, caplog):
    caplog.clear()
    experiment.search()
    assert "Compiling" not in caplog.text
    build_space = engine.build_space

    def compiling_plan(*arguments):
        assert numba.njit(lambda: 1)() + numba.njit(lambda: 2)() == 3
        return build_space(*arguments)

    monkeypatch.setattr(engine, "build_space", compiling_plan)
    experiment.search()
    assert caplog.text.count("Compiling the search kernels") == 1


@pytest.fixture(scope="module")
def with_linear_ids(tmp_path_factory):
    """Masses too far off for the tolerances, and an idXML of the linear peptides of the first two proteins."""
    folder, instrument = tmp_path_factory.mktemp("ids"), Instrument(precursor_offset_ppm=18, fragment_offset_ppm=35)
    design = Design(spectra=100, proteins=3, shares={"linear": 0.6, "intra": 0.4}, instrument=instrument)
    simulation = simulate(replace(design, oxidised_share=0, carbamidomethyl=False))
    spectra, fasta, _ = simulation.write(folder)
    truth = simulation.truth
    linear = truth[(truth["type"] == "linear") & (truth["protein_a"] != simulation.proteins[2].accession)]
    search, records = pyopenms.ProteinIdentification(), pyopenms.PeptideIdentificationList()
    search.setIdentifier("linear")
    for index, peptide, charge in zip(linear["index"], linear["peptide_a"], linear["charge"], strict=True):
        record = pyopenms.PeptideIdentification()
        record.setIdentifier("linear")
        record.setScoreType("q-value")
        record.setHigherScoreBetter(False)
        record.setRT(simulation.spectra[index].rt_seconds)
        record.setMZ(simulation.spectra[index].precursor_mz)
        record.setHits([pyopenms.PeptideHit(0.0, 1, charge, pyopenms.AASequence.fromString(peptide))])
        records.push_back(record)
    pyopenms.IdXMLFile().store(str(folder / "linear.idXML"), [search], records)

    def searched(**changes):
        settings = Settings(modifications_fixed=(), **changes)
        return run_search([spectra], [fasta], settings, linear_id_paths=[folder / "linear.idXML"])

    return simulation, set(linear["index"]), searched


def test_spectra_that_a_linear_search_explains_are_skipped(with_linear_ids):
    _, explained, searched = with_linear_ids
    result = searched()
    assert result.runs[0].skipped == {"explained by the linear search": len(explained)}
    assert not explained & set(result.matches["index"])
    assert explained <= set(searched(ids_skip_spectra=False).matches["index"])


def test_a_linear_search_recalibrates(with_linear_ids):
    simulation, explained, searched = with_linear_ids
    assert simulation.correct(searched().matches).sum() >= 0.9 * (100 - len(explained))
    assert simulation.correct(searched(ids_recalibrate=False).matches).sum() < 10


def test_a_linear_search_narrows_the_database(with_linear_ids):
    simulation, _, searched = with_linear_ids
    kept, kept_too, unseen = (protein.accession for protein in simulation.proteins)
    assert unseen in searched().proteins
    narrowed = searched(ids_narrow_database=True).proteins
    assert {protein.decoy_of or protein.accession for protein in narrowed.values()} == {kept, kept_too}


CAPPED_SEARCH = """
import resource, sys
resource.setrlimit(resource.RLIMIT_AS, (3 << 30, 3 << 30))
resource.setrlimit(resource.RLIMIT_CPU, (40, 40))
from xl_plugin.topp.search_tool import main
sys.exit(main())
"""


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the cap on memory")
@pytest.mark.parametrize(
    ("flags", "what"),
    [
        (["-peptide:enzyme", "unspecific cleavage", "-peptide:max_mass", "14000"], "peptides"),
        (["-modifications:variable", "Phospho (STY)", "+14.01565 (DE)", "+1 (AGLV)"], "modified peptides"),
    ],
)
def test_an_index_that_cannot_fit_is_refused_in_little_memory_and_time(
    experiment, unbroken, tmp_path, monkeypatch, flags, what
):
    write_fasta(random_proteins(1500, 1, 400), experiment.fasta)
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "1")
    flags = [*flags, "-modifications:variable_max_per_peptide", "5", "-out_tsv", tmp_path / "r.tsv"]
    command = [sys.executable, "-c", CAPPED_SEARCH, *experiment.arguments(*flags)]
    done = subprocess.run(command, cwd=Path(__file__).parents[2], capture_output=True, text=True)
    assert done.returncode == 6, done.stderr
    assert done.stderr.startswith("Error: The index will not fit")
    assert f"{what} or more" in done.stderr
    assert not list(tmp_path.glob("r.tsv*"))
