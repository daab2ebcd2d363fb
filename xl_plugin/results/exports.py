"""Tables of cross-links in the columns that xiVIEW, xiFDR and pyXLMS read."""

import re
from pathlib import PureWindowsPath
from typing import Any, TextIO

import pandas as pd

from xl_plugin.chemistry.masses import PROTON_DA
from xl_plugin.columns import LIST_SEPARATOR, is_best_match
from xl_plugin.results.cells import write_table
from xl_plugin.results.chains import WrittenChain, chains_of
from xl_plugin.search_result import SearchResult


def write_xiview(result: SearchResult, file: TextIO) -> None:
    """Accepted targets alone, because xiVIEW draws whatever it is given."""
    links, settings = _cross_links(result), result.settings
    links = links[(links["decoys"] == 0) & (links["q_value"] <= settings.fdr)]
    peak_lists = links["run"].map({run.name: PureWindowsPath(run.path).name for run in result.runs}).astype("str")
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
        "PeakListFileName": peak_lists,
        "ScanId": links["index"].where(peak_lists.str.contains(r"(?i)\.mgf(?:\.gz)?$"), links["scan"]),
        "Charge": links["charge"],
        "CrossLinkerModMass": links["link_mass_da"],
        "ExpMz": links["precursor_mz"],
        "CalcMz": links["calculated_mass_da"] / links["charge"] + PROTON_DA,
        "FragmentTolerance": f"{settings.fragment_mass_tolerance:g} {settings.fragment_mass_tolerance_unit}",
    }
    _write(columns, links, file)


def write_xifdr(result: SearchResult, file: TextIO) -> None:
    """xiFDR pairs a decoy with its target by a shared accession, so decoys lose their tag."""

    def untagged(group: str) -> str:
        return LIST_SEPARATOR.join(result.proteins[name].decoy_of or name for name in group.split(LIST_SEPARATOR))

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
    write_table(pd.DataFrame(columns, links.index), file, ",")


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
