"""The spectrum sequence list (.ssl) from which Skyline builds a spectral library."""

import logging
from collections import Counter, defaultdict
from pathlib import PureWindowsPath
from typing import Any, TextIO

import pandas as pd

from xl_plugin.chemistry.masses import MASSLESS_LETTERS
from xl_plugin.columns import is_best_match
from xl_plugin.results.cells import records, write_table
from xl_plugin.results.chains import WrittenChain, chains_of
from xl_plugin.results.openpepxl import SCORER as OPENPEPXL
from xl_plugin.search_result import RunRecord, SearchResult
from xl_plugin.settings import Settings

logger = logging.getLogger("xl_plugin")


def write_skyline(result: SearchResult, file: TextIO) -> None:
    """The accepted targets. Unlinked peptides are among them, since Skyline can normalise by those."""
    matches = result.matches
    matches = matches[is_best_match(matches) & (matches["decoys"] == 0) & (matches["q_value"] <= result.settings.fdr)]
    has_custom_residue = (matches["peptide_a"] + matches["peptide_b"]).str.contains(f"[{MASSLESS_LETTERS}]")
    if (is_unwritable := has_custom_residue | (matches["type"] == "non-covalent")).any():
        logger.warning(
            "The Skyline list leaves out %d accepted matches: it cannot hold non-covalent pairs, nor B, X or Z.",
            is_unwritable.sum(),
        )
    matches = matches[~is_unwritable]
    runs, files = {run.name: run for run in result.runs}, _file_names(result)
    columns = {
        "file": [files[name] for name in matches["run"]],
        "scan": [_spectrum_key(match, runs[match.run], result.settings) for match in records(matches)],
        "charge": matches["charge"],
        "sequence": list(map(_sequence, chains_of(matches), matches["link_mass_da"])),
        "score-type": "GENERIC Q-VALUE",
        "score": matches["q_value"],
        "retention-time": (matches["rt_seconds"] / 60).round(5),
    }
    write_table(pd.DataFrame(columns, matches.index), file)


def _file_names(result: SearchResult) -> dict[str, str]:
    """Skyline looks for them beside the list. Namesakes keep their folders."""
    paths = {run.name: PureWindowsPath(run.path) for run in result.runs}
    counts = Counter(path.name for path in paths.values())
    return {run: path.name if counts[path.name] == 1 else path.as_posix() for run, path in paths.items()}


def _spectrum_key(match: Any, run: RunRecord, settings: Settings) -> str:
    """Skyline counts a timsTOF's spectra in another way. With no key, it takes the precursor and its time alone."""
    if settings.algorithm_scorer == OPENPEPXL:
        # Its index need not count the MS1 scans.
        return match.spectrum_id
    return {"Thermo": str(match.scan), "Bruker": ""}.get(run.format, f"index={match.index}")


def _sequence(chains: tuple[WrittenChain, ...], link_mass_da: float) -> str:
    """As in `KC[+57.021464]DK-EKR-[+138.068080@1,2]`. A loop-link ends in `@1-4]`. A mono-link is a modification."""
    if sum(len(chain.link_places) for chain in chains) < 2:
        return _modified(chains[0], link_mass_da)
    sites = ",".join("-".join(str(_residue(chain, place)) for place in chain.link_places) for chain in chains)
    return "-".join([*map(_modified, chains), f"[{link_mass_da:+.6f}@{sites}]"])


def _modified(chain: WrittenChain, mono_link_da: float = 0.0) -> str:
    shifts_da: dict[int, float] = defaultdict(float)
    for place, _, mass_da in (*chain.modifications, *((place, "", mono_link_da) for place in chain.link_places)):
        shifts_da[_residue(chain, place)] += mass_da
    letters = enumerate(chain.peptide.replace("J", "L"), 1)
    return "".join(f"{letter}[{shifts_da[at]:+.6f}]" if shifts_da[at] else letter for at, letter in letters)


def _residue(chain: WrittenChain, place: int) -> int:
    """Skyline has what is on a terminus on its residue."""
    return min(max(place, 1), len(chain.peptide))
