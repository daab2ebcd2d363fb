"""The spectra of the page with their ions: as many as fit, the most wanted first."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from xl_plugin.chemistry.masses import PROTON_DA
from xl_plugin.chemistry.products import Product
from xl_plugin.compiled.arrays import Floats, Ints
from xl_plugin.database.rules import search_rules
from xl_plugin.model.annotation import can_fragment, match_ions
from xl_plugin.model.calibration import Calibration
from xl_plugin.model.ions import ION
from xl_plugin.model.observing import calibrated_preparer
from xl_plugin.plugins.formats import Spectrum
from xl_plugin.plugins.hooktypes import PreparedSpectrum
from xl_plugin.report.packing import intensity_steps, mass_steps, pack_columns
from xl_plugin.search_result import SearchResult
from xl_plugin.spectra.prepare import Preparer
from xl_plugin.spectra.store import SpectrumStore, Stored

SPECTRA_A_BLOCK = 64
"""The page unpacks one block to show one spectrum."""
NOT_FOUND, NO_ROOM = -1, -2
ION_FIELDS = ("series", "bond", "linear_side", "cargo", "charge", "variant")

_LOOSEST_USUAL_FDR = 0.05


@dataclass(frozen=True, eq=False)
class AnnotatedSpectra:
    blocks: list[str]
    places: Ints
    """For each match, its spectrum's place among those of the blocks, or NOT_FOUND or NO_ROOM."""
    fragment_errors_ppm: Floats
    """For each match, the mean over its matched ions; NaN without any."""


def annotate(
    result: SearchResult, matches: pd.DataFrame, found: Mapping[int, Stored], store: SpectrumStore, room_bytes: float
) -> AnnotatedSpectra:
    """`found` says where the store has the spectrum of each row of `matches`."""
    spectra = AnnotatedSpectra([], np.full(len(matches), NOT_FOUND), np.full(len(matches), np.nan))
    if not found:
        return spectra
    rules = search_rules(result.settings, result.linkers)
    calibrations = {run.name: Calibration.from_lists(run.calibration) for run in result.runs}
    preparer = cache(lambda run: calibrated_preparer(result.settings, rules.cleavable, calibrations[run]))
    rows = [row for row in _most_wanted_first(matches, result.settings.fdr) if row in found]
    spectra.places[rows] = NO_ROOM
    columns = {name: matches[name].tolist() for name in matches.columns}
    for start in range(0, len(rows), SPECTRA_A_BLOCK):
        block_rows, parts = rows[start : start + SPECTRA_A_BLOCK], []
        block_matches = [{name: values[row] for name, values in columns.items()} for row in block_rows]
        recorded = store.load(found[row] for row in block_rows)
        prepared = _prepared(recorded, block_matches, preparer)
        for place, (row, match) in enumerate(zip(block_rows, block_matches, strict=True)):
            part, spectra.fragment_errors_ppm[row] = _columns(recorded[place], prepared[place], match, rules.products)
            parts.append(part)
        block = pack_columns([np.concatenate(column) for column in zip(*parts, strict=True)])
        room_bytes -= len(block)
        if room_bytes < 0:
            break
        spectra.blocks.append(block)
        spectra.places[block_rows] = range(start, start + len(block_rows))
    return spectra


def _most_wanted_first(matches: pd.DataFrame, fdr: float) -> list[int]:
    q_values, is_other_type = matches["q_value"].to_numpy(), (matches["type"] != "cross-link").to_numpy()
    is_rejected = q_values > max(fdr, _LOOSEST_USUAL_FDR)
    return np.lexsort((-matches["score"].to_numpy(), q_values, is_other_type, is_rejected)).tolist()


def _prepared(
    spectra: Sequence[Spectrum], matches: Sequence[Mapping[str, Any]], preparer: Callable[[str], Preparer]
) -> dict[int, PreparedSpectrum]:
    """By place. Those of one run are prepared in one go."""
    prepared: dict[int, PreparedSpectrum] = {}
    for run in {match["run"] for match in matches}:
        own = [place for place, match in enumerate(matches) if match["run"] == run]
        ready = preparer(run).at_charges([spectra[place] for place in own], [matches[place]["charge"] for place in own])
        prepared |= zip(own, ready, strict=True)
    return prepared


def _columns(
    spectrum: Spectrum, prepared: PreparedSpectrum, match: Mapping[str, Any], products: Sequence[Product]
) -> tuple[list[Ints], float]:
    """One spectrum's share of each column of a block, and its mean fragment error in ppm."""
    chains = []
    if len(prepared.mono_mz) and all(can_fragment(match, side) for side in "ab"):
        chains = match_ions(prepared.calibration, match, products)
    ions = np.frombuffer(b"".join(chain.tobytes() for chain in chains), ION)
    is_matched = ions["peak"] >= 0
    # The ions point at deisotoped peaks, and the page shows all peaks as they were recorded.
    kept = prepared.mz.searchsorted(prepared.mono_mz)
    peaks, is_left_out = np.full(len(ions), -1), np.ones(len(spectrum.mz), bool)
    peaks[is_matched], is_left_out[kept] = kept[ions["peak"][is_matched]], False
    errors_ppm = (spectrum.mz[peaks[is_matched]] / ions["mz"][is_matched] - 1) * 1e6
    columns = [
        np.array([len(spectrum.mz)]),
        np.array([len(peaks)]),
        mass_steps(spectrum.mz),
        intensity_steps(spectrum.intensity),
        # Which peaks the search took for isotopes of another.
        is_left_out,
        # As neutral masses, the charges of one fragment cost next to nothing.
        mass_steps((ions["mz"] - PROTON_DA) * ions["charge"]),
        peaks + 1,
        np.repeat(np.arange(len(chains)), np.array([len(chain) for chain in chains], int)),
        *(ions[name] for name in ION_FIELDS),
    ]
    return columns, errors_ppm.mean() if len(errors_ppm) else np.nan
