"""Search results built by hand, with every kind of match."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from xl_plugin.chemistry.crosslinker import Crosslinker, LinkerEnd
from xl_plugin.chemistry.masses import PROTON_DA, RESIDUES_DA, WATER_DA
from xl_plugin.columns import AMOUNT_COLUMNS, MATCH_COLUMNS
from xl_plugin.confidence.estimate import add_confidence
from xl_plugin.database.protein import Protein
from xl_plugin.results.outputs import write_outputs
from xl_plugin.search_result import RunRecord, SearchResult
from xl_plugin.settings import Settings

LINK_DA, MONO_LINK_DA, OXIDATION_DA = 138.06807956, 156.07864425, 15.994915
_END = LinkerEnd(("K", "N-term"), ("S", "T", "Y"), (MONO_LINK_DA,))
DSS = Crosslinker("DSS", LINK_DA, _END, _END, max_distance_angstrom=30.0, accession="XLMOD:02001")
SEQUENCES = {
    "P1": "MDEKTAYRGGKLMVDERSHKAEDKWQRTTVKPNGFR",
    "P2": "MAAHRVNKEFTGRQQLKSDYKAGRTTVKPNGFR",
    "P3": "MSSRWWKHHPDERNNKYFGAR",
}
AWKWARD_TEXT = '=A1,"x";-2\t<i>&lt \x01\r\n 50%~#[\'α\udc80'
_BLANKS = {"str": "", "int64": 0, "Int64": None, "float64": 0.0, "bool": False}
_ESTIMATED = ("decoys", "fdr_class", "homo_oligomer", "contaminant", "score", "q_value", "pep")


def database(sequences=SEQUENCES):
    targets = [Protein(name, f"Protein {name}", sequence) for name, sequence in sequences.items()]
    decoys = [Protein(f"DECOY_{p.accession}", "", p.sequence[::-1], p.accession) for p in targets]
    return {protein.accession: protein for protein in targets + decoys}


def match(a, site_a=None, b="", site_b=None, *, proteins=None, **values):
    """One row. Its type follows from which peptides and sites are given."""
    proteins = proteins or database()
    single = "loop-link" if site_b else "mono-link" if site_a else "linear"
    link_type = ("cross-link" if site_a else "non-covalent") if b else single
    link_da = {"cross-link": LINK_DA, "loop-link": LINK_DA, "mono-link": MONO_LINK_DA}.get(link_type, 0.0)
    row = {"type": link_type, "link_mass_da": link_da, "linker": "DSS" if link_da else ""}
    mass_da = link_da
    for side, peptide, site in (("a", a, site_a), ("b", b, site_b)):
        holder = peptide or a
        starts = {name: p.sequence.find(holder) + 1 for name, p in proteins.items() if holder in p.sequence}
        if site:
            row[f"site_{side}"] = site
            row[f"positions_{side}"] = ";".join(str(start + site - 1) for start in starts.values())
        if peptide:
            row[f"peptide_{side}"] = row[f"sequence_{side}"] = peptide
            row[f"proteins_{side}"] = ";".join(starts)
            row[f"starts_{side}"] = ";".join(map(str, starts.values()))
            row[f"decoy_{side}"] = proteins[next(iter(starts))].decoy_of is not None
            modifications = filter(None, values.get(f"modifications_{side}", "").split(";"))
            mass_da += sum(RESIDUES_DA[residue] for residue in peptide) + WATER_DA
            mass_da += sum(float(entry.rpartition("|")[2]) for entry in modifications)
    return row | {"calculated_mass_da": mass_da, "precursor_mz": mass_da / 3 + PROTON_DA} | values


def every_kind():
    return [
        match("GGKLMVDER", 3, "DEKTAYR", 3),
        match("VNKEFTGR", 3, "DEKTAYR", 3, isotope_error=1, rt_seconds=np.nan),
        match("TTVKPNGFR", 4, "NNKYFGAR", 3, other_sites_a="1;2", site_probability=0.4),
        match("WWKHHPDER", 3, "WWKHHPDER", 3),
        match("GGKLMVDER", 3, "MDEKTAYR", 1, terminus_b="N-term",
              sequence_a="GGKLM(Oxidation)VDER", modifications_a=f"5|Oxidation|{OXIDATION_DA}"),
        match("SHKAEDKWQR", 3, "VNKEFTGR", 3,
              sequence_a=f"SHKAEDK[+{MONO_LINK_DA}]WQR", modifications_a=f"7||{MONO_LINK_DA}"),
        match("SHKAEDKWQR", 3, "", 7),
        match("TTVKPNGFR", 4),
        match("MSSRWWK", sequence_a=".(Acetyl)MSSRWWK", modifications_a="0|Acetyl|42.010565"),
        match("GGKLMVDER", None, "MAAHR"),
        match("GGKLMVDER", 3, "YATKEDM", 4),
        match("EDPHHKWWR", 6, "GTFEKNVR", 5),
        match("GTFEKNVR", 5),
    ]  # fmt: skip


def searched(rows, *, proteins=None, run="run", decoy_ratio=1.0, **settings):
    """What the engine hands on. Unless they say otherwise, rows are a spectrum each, and their scores fall."""
    columns = [column for column in MATCH_COLUMNS if column.name not in _ESTIMATED]
    filled = []
    for place, row in enumerate(rows):
        index = row.get("index", place)
        usual = {
            "run": run, "index": index, "scan": 100 + index, "spectrum_id": f"scan={100 + index}", "charge": 3,
            "rank": 1, "rt_seconds": 60 + index / 7, "site_probability": 1.0, "search_score": 8 - place / 3,
            "next_search_score": np.nan if place % 2 else -place / 3, "linear_ions_a": 4, "linked_ions_a": 3,
            "feature_ions": place % 5 / 3,
        }  # fmt: skip
        usual |= {column.name: np.nan for column in AMOUNT_COLUMNS}
        filled.append({column.name: _BLANKS[column.dtype] for column in columns} | usual | row)
    table = pd.DataFrame(filled) if filled else pd.DataFrame(columns=[column.name for column in columns])
    table = table.astype({column.name: column.dtype for column in columns})
    runs = tuple(
        RunRecord(name, f"/data/{name}.mzML", len(rows) + 2, {"too few peaks": 1}, {"offset_ppm": [0.1, -2.0]})
        for name in dict.fromkeys(table["run"].tolist() or [run])
    )
    # A search resolves auto.
    settings = {"algorithm_rank_by": "model"} | settings
    return SearchResult(
        table, Settings(**settings), (DSS,), runs, proteins or database(), ("/data/proteins.fasta",), decoy_ratio
    )


def finished(rows, **options):
    return add_confidence(searched(rows, **options))


def awkward():
    """Every kind of match, with names that must stay text."""
    names = dict(zip(SEQUENCES, ("=1+1", '<b>"P2"&amp~', "@P_x0041_'é"), strict=True))
    proteins = {}
    for protein in database({names[name]: sequence for name, sequence in SEQUENCES.items()}).values():
        proteins[protein.accession] = replace(protein, description=AWKWARD_TEXT)
    rows = every_kind()
    for row in rows:
        for key in {"proteins_a", "proteins_b"} & set(row):
            row[key] = re.sub(r"P\d", lambda found: names[found[0]], row[key])
    return finished([row | {"spectrum_id": AWKWARD_TEXT} for row in rows], proteins=proteins, run=AWKWARD_TEXT)


def written(result, key, path):
    write_outputs(result, {key: path})
    return path
