"""Searches of the real spectra, counted by the judge that comes with them. Tests and benchmarks share these."""

import importlib
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

import xl_plugin
from xl_plugin.confidence.levels import residue_pairs
from xl_plugin.engine.search import run_search

ECOLI = "fasta/ecoli_k12.fasta"
FUNGI = tuple(f"fasta/{name}.fasta.gz" for name in ("yeast", "chaetomium_thermophilum", "podospora_anserina"))
ION_TRAP = (("fragment_mass_tolerance", 0.3), ("fragment_mass_tolerance_unit", "Da"))
_UNCHECKED = {"algorithm_check_settings": False}
"""The check of the settings changes no result."""


class Case(NamedTuple):
    folder: str
    foreign: tuple = ()
    settings: tuple = ()
    own_proteins: bool = True


LYSATE = Case("ecoli_bs3_lysate")
POLII = Case("polii_bs3", (ECOLI,))
LIBRARY = Case("beveridge_dss_library", (ECOLI,))
DSSO = Case("bsa_dsso", (ECOLI,), (("cross_linker_name", "DSSO"),))
SDA = Case("hsa_sda", (), (("cross_linker_name", "SDA"), ("cross_linker_side_reactions", True)))
NO_LINKER = Case("bsa_no_linker_control", (), ION_TRAP)
HUMAN_NO_LINKER = Case("human_no_linker", ("human_no_linker/proteins.fasta.gz",), own_proteins=False)
WRONG_SPECIES = Case("polii_bs3", (ECOLI,), own_proteins=False)


def search(data, case, threads=2, **changes):
    folder = data / case.folder
    databases = [folder / "proteins.fasta"] * case.own_proteins + [data / name for name in case.foreign]
    settings = xl_plugin.Settings(**_UNCHECKED | dict(case.settings) | changes)
    return xl_plugin.search(next(folder.glob("spectra.*")), databases, settings, threads=threads)


def shared_tool(data, name):
    """judge or run_like. The second imports the first."""
    sys.path.append(str(data.parent / "tools"))
    try:
        return importlib.import_module(name)
    finally:
        sys.path.pop()


def _tables(folder, frames):
    for number, matches in enumerate(frames):
        matches.to_csv(table := Path(folder) / f"{number}.tsv", sep="\t", index=False)
        yield table


def judged(data, case, matches, fdr=0.01):
    groups = data / case.folder / "library_groups.tsv"
    with tempfile.TemporaryDirectory() as folder:
        (table,) = _tables(folder, [matches])
        sample = data / case.folder / "proteins.fasta"
        return shared_tool(data, "judge").judge(table, sample, groups if groups.exists() else None, fdr)


def search_mixture(data, case, seed, databases=None, copies=9):
    """The result for a set's spectra among copies with moved precursors; against its own proteins unless given."""
    with tempfile.TemporaryDirectory() as folder:
        shared_tool(data, "run_like").make(
            data / case.folder / "spectra.mgf", mixture := Path(folder, "run.mgf"), copies, seed
        )
        settings = xl_plugin.Settings(**_UNCHECKED | dict(case.settings))
        return run_search([mixture], databases or [data / case.folder / "proteins.fasta"], settings, threads=2)


def counted(data, results, fdr):
    """By class of spectrum match, and for residue pairs: the accepted, those known to be false, and those allowed."""
    with tempfile.TemporaryDirectory() as folder:
        figures = shared_tool(data, "run_like").count(list(_tables(folder, [one.matches for one in results])), fdr)
    accepted = false = 0
    for result in results:
        best = residue_pairs(result).table.query("decoys == 0 and q_value <= @fdr")["index"]
        accepted += len(best)
        false += int(result.matches.set_index("index")["spectrum_id"][best].str.startswith("moved").sum())
    allowed = shared_tool(data, "judge").poisson_bound(fdr * accepted)
    return figures | {"residue pairs": {"accepted": accepted, "false": false, "allowed": allowed}}
