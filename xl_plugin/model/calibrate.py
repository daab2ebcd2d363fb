"""Learns a file's Calibration from its own sure matches. Targets and decoys count alike, so neither is favoured."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from xl_plugin.chemistry.masses import Tolerance
from xl_plugin.chemistry.products import Product
from xl_plugin.compiled.arrays import Floats, Ints
from xl_plugin.confidence.fdr import ODDS_COLUMN, SURE_ODDS
from xl_plugin.model import ion_model as im
from xl_plugin.model.annotation import fragmentation, match_ions
from xl_plugin.model.calibration import ISOTOPE_ERRORS, Calibration, deisotopes
from xl_plugin.model.ions import ION, PLAIN
from xl_plugin.model.match_rows import Columns
from xl_plugin.spectra.prepare import Preparer
from xl_plugin.spectra.spectrum import Spectrum

_FEWEST_MATCHES = 8
_STARTING_WEIGHT = 12
"""How many observations a starting value counts for."""
_LOGIT_RIDGE = 2.0
_NARROWEST_PRECURSOR_PPM, _NARROWEST_FRAGMENT_PPM = 0.8, 1.2
_SPREAD_PER_DEVIATION = 1.6
"""Of the median absolute deviation: a little over a normal curve's 1.48, since sure matches are the cleaner ones."""


def sample_size(spectrum_count: int) -> int:
    """How many of a file's spectra to learn from. They are searched twice, so a small file gives fewer."""
    return 128 if spectrum_count < 1000 else 256 if spectrum_count < 10_000 else 1024


def learn_calibration(
    preparer: Preparer, products: Sequence[Product], spectra: Sequence[Spectrum], matches: Columns
) -> Calibration:
    """`matches` are what the default method found for `spectra` with this preparer."""
    start, by_index = preparer.calibration, {spectrum.index: spectrum for spectrum in spectra}
    sure = np.flatnonzero(matches[ODDS_COLUMN] >= SURE_ODDS) if matches else np.empty(0, int)
    if len(sure) < _FEWEST_MATCHES:
        return start
    settings, sure_matches = preparer.settings, {name: values[sure] for name, values in matches.items()}
    tolerance = Tolerance(settings.precursor_mass_tolerance, settings.precursor_mass_tolerance_unit)
    masses_da = sure_matches["calculated_mass_da"]
    precursor_offset_ppm, precursor_spread = _offset_and_spread(
        sure_matches["precursor_error_ppm"],
        tolerance.da(masses_da) / masses_da * 1e6,
        start.precursor_spread,
        _NARROWEST_PRECURSOR_PPM,
    )
    isotopes = np.bincount(sure_matches["isotope_error"] - ISOTOPE_ERRORS[0], minlength=len(ISOTOPE_ERRORS))
    rows = [dict(zip(sure_matches, values, strict=True)) for values in zip(*sure_matches.values(), strict=True)]
    ions, peak_mz, outcomes = _observed_ions(preparer, products, [(by_index[row["index"]], row) for row in rows])
    seen = ions[ions["peak"] >= 0]
    tolerances = preparer.model.tolerances[(seen["form"] == im.LINKED).astype(int)]
    tolerances_mz = tolerances[:, 0] + tolerances[:, 1] * np.maximum(seen["mz"], im.STEADY_BELOW_MZ)
    fragment_offset_ppm, fragment_spread = _offset_and_spread(
        (peak_mz / seen["mz"] - 1) * 1e6,
        tolerances_mz / seen["mz"] * 1e6,
        start.fragment_spread,
        _NARROWEST_FRAGMENT_PPM,
    )
    learned = replace(
        _with_logits(start, ions),
        precursor_offset_ppm=precursor_offset_ppm,
        precursor_spread=precursor_spread,
        fragment_offset_ppm=start.fragment_offset_ppm + fragment_offset_ppm,
        fragment_spread=fragment_spread,
        matches=len(sure),
        isotope_shares=_shares(isotopes, start.isotope_shares),
        outcomes=_outcome_shares(start.outcomes, seen, outcomes, deisotopes(settings)),
    )
    # Rounded, so that result files can hold it exactly in little space.
    return Calibration.from_lists({name: np.round(values, 5).tolist() for name, values in learned.as_lists().items()})


def _observed_ions(
    preparer: Preparer, products: Sequence[Product], matches: Sequence[tuple[Spectrum, Mapping[str, Any]]]
) -> tuple[np.ndarray, Floats, Ints]:
    """The plain ions of all matches, and the m/z and outcome of the peak of each that is matched."""
    ions, peak_mz, outcomes = [], [], []
    for spectrum, match in matches:
        how = fragmentation(preparer.prepare(spectrum, int(match["charge"])), preparer)
        for listed in match_ions(how, match, products):
            plain = listed.compress(listed["variant"] == PLAIN)
            peaks = plain["peak"][plain["peak"] >= 0]
            ions.append(plain.view(np.uint8))
            peak_mz.append(how.peaks.mz[peaks])
            outcomes.append(how.peaks.outcomes[peaks])
    return np.concatenate(ions).view(ION), np.concatenate(peak_mz), np.concatenate(outcomes)


def _offset_and_spread(
    errors_ppm: Floats, tolerances_ppm: Floats, starting_spread: float, narrowest_ppm: float
) -> tuple[float, float]:
    offset_ppm = float(np.median(errors_ppm))
    spread = _SPREAD_PER_DEVIATION * float(np.median(np.abs(errors_ppm - offset_ppm) / tolerances_ppm))
    starting_share = 2 / (2 + len(errors_ppm))
    spread += starting_share * (starting_spread - spread)
    return offset_ppm, max(spread, narrowest_ppm / float(np.median(tolerances_ppm)))


def _shares(counts: np.ndarray, starting_shares: Floats) -> Floats:
    weighted = counts + _STARTING_WEIGHT * starting_shares
    return np.maximum(weighted / weighted.sum(axis=-1, keepdims=True), 1e-3)


def _outcome_shares(start: Floats, seen: np.ndarray, outcomes: Ints, knows_charges: bool) -> Floats:
    counts = np.zeros(start.shape)
    groups = (seen["series"] // 3, np.minimum(seen["form"], im.FIRST_STUB), (seen["charge"] > 1).astype(int))
    np.add.at(counts, (*groups, outcomes), 1)
    if not knows_charges:
        unknown, known = np.split(start, 2, axis=-1)
        start = np.concatenate([unknown + known, 0 * known], axis=-1)
    return _shares(counts, start)


def _with_logits(start: Calibration, ions: np.ndarray) -> Calibration:
    """Logistic regression of whether an ion is seen, drawn towards the starting values, one table at a time."""
    shape = start.seen_logits().shape
    charge_levels = np.minimum(ions["charge"], im.CHARGE_LEVELS) - 1
    cells = np.ravel_multi_index((ions["series"], ions["form"], ions["bond_kind"], charge_levels, ions["level"]), shape)
    cells, members, tried = np.unique(cells, return_inverse=True, return_counts=True)
    seen = np.bincount(members, ions["peak"] >= 0)
    series, form, bond_kind, charge_level, level = np.unravel_index(cells, shape)
    starts = (start.kind_logits, start.bond_logits, start.charge_logits)
    keys = ((series, form), (series, form, bond_kind), (np.minimum(form, im.FIRST_STUB), charge_level, level))
    places = [np.ravel_multi_index(key, table.shape) for key, table in zip(keys, starts, strict=True)]
    tables = [table.flatten() for table in starts]
    for _ in range(25):
        for table, place, starting in zip(tables, places, starts, strict=True):
            chance = 1 / (1 + np.exp(-sum(other[at] for other, at in zip(tables, places, strict=True))))
            slope = np.bincount(place, seen - tried * chance, len(table)) - _LOGIT_RIDGE * (table - starting.ravel())
            curvature = np.bincount(place, tried * chance * (1 - chance), len(table)) + _LOGIT_RIDGE
            table += np.clip(slope / curvature, -1, 1)
    kind, bond, charge = (table.reshape(starting.shape) for table, starting in zip(tables, starts, strict=True))
    return replace(start, kind_logits=kind, bond_logits=bond, charge_logits=charge)
