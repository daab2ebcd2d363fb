"""Tables of cross-links in the columns that xiVIEW, xiFDR and pyXLMS read."""

import logging
import re
from operator import eq
from typing import Any, TextIO

import pandas as pd

from xl_plugin.chemistry.masses import PROTON_DA
from xl_plugin.columns import LIST_SEPARATOR, is_best_match
from xl_plugin.confidence.levels import residue_pairs
from xl_plugin.results.cells import write_table
from xl_plugin.results.chains import WrittenChain, chains_of
from xl_plugin.results.peak_lists import peak_lists, searched_series
from xl_plugin.search_result import SearchResult


def write_xiview(result: SearchResult, file: TextIO) -> None:
    """The accepted residue pairs alone, because xiVIEW draws whatever it is given."""
    links = _of_accepted_residue_pairs(result)
    files = peak_lists(result, "xiVIEW table", ("mzML", "MGF"), by_ending=True)
    runs = {run.name: (run, run.settings or result.settings) for run in result.runs}
    tolerances = {
        name: f"{s.fragment_mass_tolerance:g} {s.fragment_mass_tolerance_unit}" for name, (_, s) in runs.items()
    }
    ion_types = {name: ";".join(["peptide", *searched_series(*searched)]) for name, searched in runs.items()}
    ids = zip(links["run"], links["index"], links["spectrum_id"], strict=True)
    columns: dict[str, Any] = {}
    for number, side, chains in _sides(links):
        columns |= {
            f"PepSeq{number}": list(map(_xi_sequence, chains)),
            f"PepPos{number}": links[f"starts_{side}"],
            f"LinkPos{number}": links[f"site_{side}"],
            f"Protein{number}": links[f"proteins_{side}"],
            f"Decoy{number}": links[f"decoy_{side}"],
        }
    columns |= {
        "Score": links["score"],
        "Rank": links["rank"],
        "PassThreshold": True,
        "PeakListFileName": [files[run].name for run in links["run"]],
        "ScanId": [str(index) if files[run].format == "MGF" else native_id for run, index, native_id in ids],
        "Charge": links["charge"],
        "CrossLinkerModMass": links["link_mass_da"],
        "ExpMz": links["precursor_mz"],
        "CalcMz": links["calculated_mass_da"] / links["charge"] + PROTON_DA,
        "FragmentTolerance": [tolerances[run] for run in links["run"]],
        "IonTypes": [ion_types[run] for run in links["run"]],
    }
    _write(columns, links, file)


def _of_accepted_residue_pairs(result: SearchResult) -> pd.DataFrame:
    """Each such pair's best match, and its accepted ones. One that states other residues would draw another link."""

    def residues(table: pd.DataFrame) -> list[frozenset[tuple[str, str]]]:
        sides = (zip(table[f"proteins_{side}"], table[f"positions_{side}"], strict=True) for side in "ab")
        return list(map(frozenset, zip(*sides, strict=True)))

    table, rows = residue_pairs(result)
    links, fdr = result.matches.loc[rows.index], result.settings.fdr
    pairs = table.iloc[rows.to_numpy()].set_axis(rows.index)
    is_best = (links["run"] == pairs["run"]) & (links["index"] == pairs["index"])
    agrees = pd.Series(list(map(eq, residues(links), residues(pairs))), rows.index, bool)
    return links[(pairs["decoys"] == 0) & (pairs["q_value"] <= fdr) & (is_best | (agrees & (links["q_value"] <= fdr)))]


def write_xifdr(result: SearchResult, file: TextIO) -> None:
    """xiFDR pairs a decoy with its target by a shared accession, so decoys lose their tag."""

    def untagged(group: str) -> str:
        return LIST_SEPARATOR.join(result.proteins[name].decoy_of or name for name in group.split(LIST_SEPARATOR))

    if round(result.decoy_ratio, 2) != 1:
        logging.getLogger("xl_plugin").warning(
            "xiFDR expects one decoy for each target, and this search has %g, so its error rates will be wrong. "
            "For xiFDR, search with -decoy:multiple 1 and a database of targets alone.",
            result.decoy_ratio,
        )
    links = _cross_links(result)
    columns: dict[str, Any] = {"psmid": range(1, len(links) + 1), "run": links["run"], "scan": links["scan"]}
    for number, side, chains in _sides(links):
        columns |= {
            f"peptide{number}": list(map(_xi_sequence, chains)),
            f"peptide length {number}": [len(chain.peptide) for chain in chains],
            f"peptide link {number}": links[f"site_{side}"],
            f"is decoy {number}": links[f"decoy_{side}"],
            f"accession{number}": list(map(untagged, links[f"proteins_{side}"])),
            f"peptide position {number}": links[f"starts_{side}"],
        }
    columns |= {
        "precursor charge": links["charge"],
        "score": links["score"],
        "rank": links["rank"],
        "crosslinker": links["linker"],
        "crossLinkerModMass": links["link_mass_da"],
    }
    _write(columns, links, file)


def write_pyxlms(result: SearchResult, file: TextIO) -> None:
    links = _cross_links(result)
    columns: dict[str, Any] = {}
    for number, side, chains in _sides(links):
        greek = ("Alpha", "Beta")[number - 1]
        modifications = map(_pyxlms_modifications, chains, links["linker"], links["link_mass_da"])
        columns |= {
            f"{greek} Peptide": links[f"peptide_{side}"],
            f"{greek} Peptide Modifications": list(modifications),
            f"{greek} Peptide Crosslink Position": links[f"site_{side}"],
            f"{greek} Proteins": links[f"proteins_{side}"],
            f"{greek} Proteins Crosslink Positions": links[f"positions_{side}"],
            f"{greek} Proteins Peptide Positions": links[f"starts_{side}"],
            f"{greek} Decoy": links[f"decoy_{side}"],
        }
    columns |= {
        "CSM Score": links["score"],
        "Spectrum File": links["run"],
        "Scan Nr": links["scan"],
        "Precursor Charge": links["charge"],
        "Retention Time": links["rt_seconds"],
    }
    _write(columns, links, file)


def _cross_links(result: SearchResult) -> pd.DataFrame:
    return result.matches[(result.matches["type"] == "cross-link") & is_best_match(result.matches)]


def _sides(links: pd.DataFrame) -> list[tuple[int, str, list[WrittenChain]]]:
    pairs = list(chains_of(links))
    return [(number, side, [pair[number - 1] for pair in pairs]) for number, side in enumerate("ab", 1)]


def _write(columns: dict[str, Any], links: pd.DataFrame, file: TextIO) -> None:
    write_table(pd.DataFrame(columns | {"homo_oligomer": links["homo_oligomer"]}, links.index), file, ",")


def _xi_sequence(chain: WrittenChain) -> str:
    """Masses follow their residues. The xi tools allow no plus sign, and know no terminus apart from its residue."""
    masses_da: dict[int, float] = {}
    for place, _, mass_da in chain.modifications:
        place = min(max(place, 1), len(chain.peptide))
        masses_da[place] = masses_da.get(place, 0) + mass_da
    tags = {place: f"({mass_da:.5f})" for place, mass_da in masses_da.items()}
    return "".join(residue + tags.get(place, "") for place, residue in enumerate(chain.peptide, 1))


def _pyxlms_modifications(chain: WrittenChain, linker: str, link_mass_da: float) -> str:
    """pyXLMS allows one modification a place, and splits at the marks that some names hold."""
    by_place: dict[int, tuple[str, float]] = {}
    for place, name, mass_da in (*chain.modifications, (chain.link_places[0], linker, link_mass_da)):
        by_place[place] = ("", by_place[place][1] + mass_da) if place in by_place else (name, mass_da)
    return ";".join(
        f"({place}:[{re.sub(r'[][():;|]', '_', name) or f'{mass_da:.4f}'}|{mass_da}])"
        for place, (name, mass_da) in sorted(by_place.items())
    )
